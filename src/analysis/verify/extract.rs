//! Counterexamples in a big scheme, from a copy that has only the rows near a breach.
//!
//! The model of the whole scheme is never built. The trace is replayed on the whole, so nothing rests on the copy.

use super::routewise::Breach;
use super::{Accident, Answer, Effort, Question};
use crate::meaning::interpreter::Interpreter;
use crate::railway::scheme::{Event, Need, Route, RouteId, Scheme};

/// One slip breaches a few duties of its own row, and one of each row that it lets in.
const MOST_BREACHES: usize = 6;
/// Rows added around a breach: none, then those that could put a second train there, then a junction's worth.
const NEIGHBOURS: [usize; 3] = [0, 6, 24];

pub(super) fn find(question: &Question, breaches: &[Breach], effort: Effort) -> Option<Accident> {
    let (scheme, runs) = (question.scheme, question.pilot.unwrap_or(question).runs());
    let approach = |id: RouteId| runs.approach(scheme.routes[id].signal);
    let mut breaches = breaches.to_vec();
    breaches.sort_by_cached_key(|breach| {
        (
            breach.duty,
            breach.route.and_then(|id| runs.distance(scheme.routes[id].signal)).unwrap_or(usize::MAX),
        )
    });
    let (breaches, widths) = if effort == Effort::Full {
        (&breaches[..breaches.len().min(MOST_BREACHES)], &NEIGHBOURS[..])
    } else {
        (breaches.get(..1)?, &NEIGHBOURS[..2])
    };
    let mut tries = widths.iter().flat_map(|&width| breaches.iter().map(move |breach| (width, breach)));
    tries.find_map(|(width, breach)| {
        question.budget.check(0).ok()?;
        let is_near = |route: &Route| route.proves(breach.track) || route.sections.contains(&breach.track);
        let near: Vec<_> = scheme.routes.indices().filter(|&id| is_near(&scheme.routes[id])).collect();
        // Spread over the table, since neighbouring rows come from one signal.
        let spread = near.iter().copied().step_by(near.len().div_ceil(width.max(1)).max(1)).take(width);
        let mut rows: Vec<_> = breach.route.into_iter().chain(breach.rival).chain(spread).collect();
        rows.extend(rows.clone().into_iter().filter_map(approach).flatten().filter_map(Event::requested));
        rows.sort_unstable();
        rows.dedup();
        search(question, &rows, effort)
    })
}

/// The scheme with only some of its rows, which are in order.
fn with_rows(scheme: &Scheme, rows: &[RouteId]) -> Scheme {
    let new = |id: RouteId| rows.binary_search(&id).ok().map(RouteId::new);
    let row = |&id: &RouteId| {
        let route = &scheme.routes[id];
        let met = |needs: &&Vec<Need>| {
            needs.iter().any(|need| matches!(*need, Need::Free(other) if new(other).is_none()))
        };
        let renamed = |need: &Need| match *need {
            Need::Set(other) => new(other).map(Need::Set),
            Need::Free(other) => new(other).map(Need::Free),
            need => Some(need),
        };
        Route {
            conflicts: route.conflicts.iter().filter_map(|&other| new(other)).collect(),
            requires: route
                .requires
                .iter()
                .filter(|needs| !met(needs))
                .map(|needs| needs.iter().filter_map(renamed).collect())
                .collect(),
            ..route.clone()
        }
    };
    scheme.with_routes(rows.iter().map(row).collect())
}

fn search(question: &Question, rows: &[RouteId], effort: Effort) -> Option<Accident> {
    let copy = with_rows(question.scheme, rows);
    let part = Question::new(&copy, question.assumptions, question.budget).setting_aside(question.set_aside);
    // A search of the whole copy gives a shorter trace than a slice does, but takes ten times as long.
    let sliced = (effort == Effort::Quick).then(|| part.by_slices()).flatten();
    let Answer::Unsafe(mut accident) = sliced.unwrap_or_else(|| part.by_pairs(Effort::Quick)) else {
        return None;
    };
    for event in &mut accident.events {
        if let Event::Request(route) | Event::Release(route) | Event::Unlock(route, _) = event {
            *route = rows[route.index()];
        }
    }
    let hazard = Interpreter::new(question.scheme, question.assumptions).replay(&accident.events)?;
    Some(Accident { hazard, shortest: false, ..accident })
}
