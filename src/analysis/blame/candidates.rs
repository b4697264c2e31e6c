//! Edits that might have stopped an accident, most plausible first.

use rustc_hash::FxHashSet;

use super::guesses::guesses;
use super::sense::makes_sense;
use crate::analysis::lint::Findings;
use crate::analysis::verify::{Accident, Question};
use crate::railway::scheme::{Change, Edit, Event, IdSet, RouteId};

pub(super) struct Candidate {
    pub edits: Vec<Edit>,
    pub reason: Option<String>,
}

/// The fixes of lint findings on the accident's routes come first, and then guesses from its events.
pub(super) fn of(question: &Question, accident: &Accident, findings: &Findings) -> Vec<Candidate> {
    let scheme = question.scheme;
    let is_met = |id: &RouteId| {
        let signal = &scheme.layout.signals[scheme.routes[*id].signal];
        accident.events.contains(&Event::Move(signal.berth, signal.ahead))
    };
    let set = accident.events.iter().filter_map(|event| event.requested());
    let requested = IdSet::of(scheme.routes.len(), set.chain(scheme.automatic_routes().filter(is_met)));
    let mut candidates = Vec::new();
    for finding in findings.open.iter().chain(findings.allowed.iter().map(|(finding, _)| finding)) {
        let Some(edit) = finding.fix else { continue };
        let names_unused_route = matches!(edit.change, Change::Conflict(other) if !requested.contains(other));
        if requested.contains(edit.route) && !names_unused_route {
            candidates.push(Candidate { edits: vec![edit], reason: Some(finding.message.clone()) });
        }
    }
    candidates.extend(whole_clear_lists(question, accident, &candidates));
    candidates.extend(guesses(question, accident).into_iter().map(|edits| Candidate { edits, reason: None }));
    let mut seen = FxHashSet::default();
    candidates.retain(|candidate| {
        seen.insert(candidate.edits.clone()) && candidate.edits.iter().all(|&edit| makes_sense(scheme, edit))
    });
    candidates
}

/// For each row whose `clear` is blank, all that lint finds missing there. The accident's own track comes first.
fn whole_clear_lists(question: &Question, accident: &Accident, found: &[Candidate]) -> Vec<Candidate> {
    let is_for_blank = |own: &&Candidate| {
        matches!(own.edits[0].change, Change::Clear(_))
            && question.scheme.routes[own.edits[0].route].clear.is_empty()
    };
    let mut single: Vec<&Candidate> = found.iter().filter(is_for_blank).collect();
    single
        .sort_by_key(|own| (own.edits[0].route, own.edits[0].change != Change::Clear(accident.hazard.track)));
    let rows =
        single.chunk_by(|one, next| one.edits[0].route == next.edits[0].route).filter(|row| row.len() > 1);
    rows.map(|row| Candidate {
        edits: row.iter().map(|own| own.edits[0]).collect(),
        reason: row[0].reason.clone(),
    })
    .collect()
}
