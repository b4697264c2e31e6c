//! What each entry of a safe scheme is for: the scheme is verified again without it.

mod purpose;

use rayon::prelude::*;

use crate::analysis::principles::{Effort, Judge, Judgement};
use crate::analysis::verify::{Accident, Answer, Proof, Question, plans};
use crate::meaning::interpreter::{Hazard, Interpreter};
use crate::railway::scheme::{
    Demand, Entry, Event, Item, Passage, Principle, RouteId, Scheme, Sharing, Strain,
};
use purpose::Purposes;

pub(crate) enum Role {
    /// With the route that the train at fault had taken last.
    Vital(Accident, Option<RouteId>),
    /// This principle holds with it, and fails without.
    NeededBy(Box<Judgement>),
    SecondLine(Cover),
    /// With the routes that it needlessly keeps apart from its own.
    Spare(Vec<RouteId>),
    Unknown,
}

/// Why the scheme is safe without an entry that guards something.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cover {
    /// None at all: what it guards against is kept from arising by the working of the whole scheme.
    Entries(Vec<Entry>),
    TrackLocking,
    /// The scheme is safe under this too, and without the entry has this accident.
    Strain(Strain, Hazard),
    /// It guards the track past the end signal.
    Overlap,
    /// It guards the route's side.
    Flank,
    /// It guards a driver who sees the signal from further off than the model allows.
    Sighting,
}

/// `proof` is that of the scheme as it is, and `kept` are the principles that hold there.
pub(crate) fn roles(
    question: &Question,
    proof: Option<&Proof>,
    kept: &[&Principle],
    routes: &[RouteId],
) -> Vec<(Entry, Role)> {
    let (scheme, made, shared) = (question.scheme, question.assumptions, question.budget.for_a_part());
    let entries: Vec<Entry> = routes.iter().flat_map(|&id| with_detected(scheme, id)).collect();
    let (sharing, done) = (Sharing::of(scheme), question.budget.counting(entries.len()));
    let withstands = |strain: &Strain| {
        let harsher = made.with(*strain);
        !made.has(*strain)
            && Question::new(scheme, &harsher, &shared).piloted_by(question).ask(&plans::GLANCE).is_safe()
    };
    let strains: Vec<Strain> = Strain::ALL.into_iter().filter(withstands).collect();
    // A thread that waited for these runs inside the pool could be given another entry, and wait for itself.
    question.runs();
    let plan = plans::without_an_entry(scheme);
    let role = |without: &Scheme, entry: Entry| {
        let answer = |assumptions, earlier| {
            let side =
                Question::new(without, assumptions, &shared).piloted_by(question).starting_from(earlier);
            side.ask(plan)
        };
        let harsher: Vec<_> = strains.iter().map(|&strain| (strain, made.with(strain))).collect();
        if matches!(entry.item, Item::Detected(_)) {
            let detection = kept.iter().copied().filter(|principle| principle.demand == Demand::Detection);
            let side = Question::new(without, made, &shared);
            let judge = Judge { question: &side, proof: None, effort: Effort::Brief };
            return broken(judge, detection).unwrap_or(Role::Spare(Vec::new()));
        }
        match answer(made, proof) {
            Answer::Unsafe(accident) => {
                let route = last_route(Interpreter::new(without, made), &accident);
                Role::Vital(accident, route)
            }
            Answer::Undecided(_) => Role::Unknown,
            safe => {
                let side = Question::new(without, made, &shared).piloted_by(question);
                if let Some(role) = broken(Judge::new(&side, &safe, Effort::Brief), kept.iter().copied()) {
                    return role;
                }
                let strained =
                    harsher.iter().find_map(|(strain, assumptions)| match answer(assumptions, None) {
                        Answer::Unsafe(accident) => Some(Cover::Strain(*strain, accident.hazard)),
                        _ => None,
                    });
                let purposes = Purposes { scheme, sharing: &sharing };
                strained
                    .or_else(|| purposes.cover(entry))
                    .map_or_else(|| Role::Spare(purposes.kept_apart(entry)), Role::SecondLine)
            }
        }
    };
    let judge = |copy: &mut Scheme, &entry: &Entry| {
        let mut found = Role::Unknown;
        if shared.check(0).is_ok() {
            found = copy.with_row(entry.route, entry.taken_out(scheme), |without| role(without, entry));
        }
        // Any other role may rest on a question that the limit cut short.
        if shared.check(0).is_err() && !matches!(found, Role::Vital(..) | Role::NeededBy(_)) {
            found = Role::Unknown;
        }
        done();
        (entry, found)
    };
    // Each share of the work copies the scheme.
    let share = entries.len().div_ceil(4 * rayon::current_num_threads());
    entries.par_iter().with_min_len(share).map_init(|| scheme.clone(), judge).collect()
}

fn with_detected(scheme: &Scheme, id: RouteId) -> Vec<Entry> {
    let detected =
        scheme.routes[id].detects.iter().map(|&(point, _)| Entry { route: id, item: Item::Detected(point) });
    scheme.entries_of(id).into_iter().chain(detected).collect()
}

/// The role that some principles give an entry, unless they all hold without it.
fn broken<'a>(judge: Judge, principles: impl Iterator<Item = &'a Principle>) -> Option<Role> {
    let mut role = None;
    for judgement in principles.map(|principle| judge.judge(principle)) {
        if judgement.fails() {
            return Some(Role::NeededBy(Box::new(judgement)));
        }
        if !judgement.holds() {
            role = Some(Role::Unknown);
        }
    }
    role
}

fn last_route(interpreter: Interpreter, accident: &Accident) -> Option<RouteId> {
    let (mut state, mut route) = (interpreter.initial(), None);
    for &event in &accident.events {
        if let Event::Move(from, to) = event
            && let Some(train) = state.train_on(from).filter(|train| train.number == accident.hazard.train)
            && let Some(signal) =
                interpreter.signal_before(Passage { track: from, from: None, to: Some(to) }, train.authority)
        {
            route = state.proceed.get(&signal).copied().or(route);
        }
        interpreter.apply(&mut state, event);
    }
    route
}
