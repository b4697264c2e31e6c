//! Edits that might make a principle hold, most plausible first. Each list of edits is one fix.

use super::guesses::against_run;
use super::sense::makes_sense;
use crate::analysis::lint::Findings;
use crate::analysis::principles::deadlock::{Deadlock, Hindrance};
use crate::analysis::principles::obstacles::taking_out;
use crate::analysis::verify::Question;
use crate::meaning::interpreter::{Interpreter, Obstacle, State};
use crate::railway::scheme::{
    Change, Condition, Demand, Edit, Entry, Event, Item, Need, Observation, Passage, RouteId, Scheme, Trigger,
};

fn add_conflicts(scheme: &Scheme, one: RouteId, other: RouteId, edits: &mut Vec<Edit>) {
    for [route, listed] in [[one, other], [other, one]] {
        let edit = Edit { route, change: Change::Conflict(listed) };
        if route != listed && !scheme.routes[route].conflicts.contains(&listed) && !edits.contains(&edit) {
            edits.push(edit);
        }
    }
}

fn sensible(scheme: &Scheme, mut fixes: Vec<Vec<Edit>>) -> Vec<Vec<Edit>> {
    fixes.retain(|edits| !edits.is_empty() && edits.iter().all(|&edit| makes_sense(scheme, edit)));
    fixes
}

/// The routes whose being set would make one of some observations true.
fn routes_in(scheme: &Scheme, any_of: &[Observation]) -> Vec<RouteId> {
    let is_meant = |id: &RouteId| {
        any_of.iter().any(|&seen| match seen {
            Observation::RouteProceeds(route) | Observation::Is(Need::Set(route)) => route == *id,
            Observation::SignalProceeds(signal) => scheme.routes[*id].signals().any(|own| own == signal),
            Observation::Is(_) => false,
        })
    };
    scheme.routes.indices().filter(is_meant).collect()
}

/// What would refuse a route while an observation is true.
fn refusing(scheme: &Scheme, id: RouteId, seen: Observation) -> Option<Change> {
    let route = &scheme.routes[id];
    match seen {
        Observation::Is(Need::Occupied(track)) if !route.proves(track) => Some(Change::Clear(track)),
        Observation::Is(Need::Lies(point, lie)) if scheme.layout.is_automatic(route) => {
            Some(Change::Require(Need::Lies(point, lie.other()), None))
        }
        Observation::Is(Need::Lies(point, lie)) if route.sets(&scheme.layout, point).is_none() => {
            let flank = !scheme.layout.points[point].is_lever();
            Some(Change::AddPoint { point, lie: lie.other(), flank, release: None })
        }
        _ => None,
    }
}

/// Each keeps the routes of one of the conditions apart from all that another asks for.
pub(super) fn against_never(question: &Question, condition: &Condition, events: &[Event]) -> Vec<Vec<Edit>> {
    let (scheme, mut fixes) = (question.scheme, Vec::new());
    for (index, own) in condition.requires.iter().enumerate() {
        for others in condition.requires.iter().take(index).chain(&condition.requires[index + 1..]) {
            let (mut edits, mut with_arrivals) = (Vec::new(), Vec::new());
            for route in routes_in(scheme, own) {
                edits.extend(
                    others
                        .iter()
                        .filter_map(|&seen| refusing(scheme, route, seen))
                        .map(|change| Edit { route, change }),
                );
                for other in routes_in(scheme, others) {
                    add_conflicts(scheme, route, other, &mut edits);
                }
                let is_wanted = |at: &Passage| others.contains(&Observation::Is(Need::Occupied(at.track)));
                for arriving in scheme.set_routes() {
                    if scheme.layout.reach(&scheme.routes[arriving]).passages.iter().any(is_wanted) {
                        add_conflicts(scheme, route, arriving, &mut with_arrivals);
                    }
                }
            }
            fixes.extend([edits.clone(), [edits, with_arrivals].concat()]);
        }
    }
    fixes.extend(against_run(question, events, &vec![false; events.len()], None));
    sensible(scheme, fixes)
}

/// The routes whose signals a train has read as green, in order.
fn routes_taken(interpreter: Interpreter, events: &[Event], number: usize) -> Vec<RouteId> {
    let (mut state, mut routes): (State, _) = (interpreter.initial(), Vec::new());
    for &event in events {
        if let Event::Read(signal, _) = event
            && state
                .train_on(interpreter.scheme.layout.signals[signal].berth)
                .is_some_and(|train| train.number == number)
        {
            routes.extend(state.proceed.get(&signal));
        }
        interpreter.apply(&mut state, event);
    }
    routes
}

/// An entry may hold a train for nothing, or two routes may lack the locking that would keep the second train out.
pub(super) fn against_deadlock(question: &Question, deadlock: &Deadlock) -> Vec<Vec<Edit>> {
    let (scheme, mut fixes) = (question.scheme, Vec::new());
    for hindrance in deadlock.waits.iter().flat_map(|wait| wait.ahead.iter().chain(&wait.once_turned)) {
        let Hindrance::Refused { entry, obstacle, .. } = *hindrance else { continue };
        if let Some(Entry { route, item: Item::Condition(index) }) = entry
            && let [Need::Lies(point, lie)] = scheme.routes[route].requires[index][..]
        {
            let turned = Edit { route, change: Change::Require(Need::Lies(point, lie.other()), None) };
            fixes.push(taking_out(entry.as_slice()).into_iter().chain([turned]).collect());
        }
        if let Obstacle::Lock(Entry { route, item: Item::Lock(point) }) = obstacle
            && let Some(last) = scheme.layout.last_tracks(&scheme.routes[route]).first()
        {
            let trigger = Trigger::Occupied(*last);
            fixes.push(vec![Edit { route, change: Change::ReleasePoint(point, trigger) }]);
        }
        // What a route proves of its own path is there for safety.
        let is_vital = |entry: &Entry| matches!(entry.item, Item::Clear(track) if scheme.layout.reach(&scheme.routes[entry.route]).passages.iter().any(|at| at.track == track));
        fixes.extend(entry.filter(|entry| !is_vital(entry)).map(|entry| taking_out(&[entry])));
    }
    if let [one, other] = &deadlock.waits[..] {
        let interpreter = Interpreter::new(scheme, question.assumptions);
        let [own, others] = [one, other].map(|wait| routes_taken(interpreter, &deadlock.events, wait.train));
        for [&own, &others] in own
            .iter()
            .rev()
            .take(2)
            .flat_map(|own| others.iter().rev().take(2).map(move |others| [own, others]))
        {
            fixes.push(keeping_apart(scheme, own, others));
        }
    }
    fixes.extend(against_run(question, &deadlock.events, &vec![false; deadlock.events.len()], None));
    sensible(scheme, fixes)
}

/// Neither route can be set while the other is, or has a train on it.
fn keeping_apart(scheme: &Scheme, one: RouteId, other: RouteId) -> Vec<Edit> {
    let mut edits = Vec::new();
    add_conflicts(scheme, one, other, &mut edits);
    for [route, rival] in [[one, other], [other, one]] {
        let (row, berth) = (&scheme.routes[route], scheme.layout.signals[scheme.routes[route].signal].berth);
        let tracks = scheme.layout.last_tracks(&scheme.routes[rival]).into_iter();
        let unproved = tracks
            .filter(|&track| !row.proves(track) && track != berth && !scheme.layout.tracks[track].is_exit());
        edits.extend(unproved.map(|track| Edit { route, change: Change::Clear(track) }));
    }
    edits
}

/// A fix for each row that has a finding.
pub(super) fn against_findings(question: &Question, demand: &Demand, findings: &Findings) -> Vec<Vec<Edit>> {
    let (mut scheme, mut fixes) = (question.scheme.clone(), Vec::new());
    for row in findings.open.chunk_by(|one, next| one.route == next.route) {
        let mut edits: Vec<Edit> = row.iter().filter_map(|finding| finding.fix).collect();
        edits.dedup();
        if let (Demand::FlankProtection, Some(id)) = (demand, row[0].route) {
            edits = scheme.protect_flanks(id, question.assumptions.length, |scheme, fault| {
                fault.is_allowed(scheme, id)
            });
        }
        fixes.extend((!edits.is_empty()).then_some(edits));
    }
    fixes
}
