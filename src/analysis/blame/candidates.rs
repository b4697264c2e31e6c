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
    candidates.extend(guesses(question, accident).into_iter().map(|edits| Candidate { edits, reason: None }));
    let mut seen = FxHashSet::default();
    candidates.retain(|candidate| {
        seen.insert(candidate.edits.clone()) && candidate.edits.iter().all(|&edit| makes_sense(scheme, edit))
    });
    candidates
}
