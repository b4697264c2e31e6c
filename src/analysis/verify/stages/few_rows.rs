//! Counterexamples from a copy of a scheme that has only a few of its rows.
//!
//! The trace is replayed on the whole scheme, so nothing rests on the copy.

use crate::analysis::verify::{Accident, Answer, Plan, Question, Runs};
use crate::base::engine::Budget;
use crate::meaning::interpreter::Interpreter;
use crate::railway::scheme::{Event, LockingCondition, Need, Requirement, Route, RouteId, Scheme};

/// Some rows, and those that bring trains to them all. They are in order.
pub(super) fn with_approaches(scheme: &Scheme, runs: &Runs, mut rows: Vec<RouteId>) -> Vec<RouteId> {
    for row in rows.clone() {
        let approach = runs.approach(scheme.routes[row].signal).unwrap_or_default();
        rows.extend(approach.into_iter().filter_map(Event::requested));
    }
    rows.sort_unstable();
    rows.dedup();
    rows
}

/// The scheme with only some of its rows, which are in order. A row that is left out is never set.
fn with_rows(scheme: &Scheme, rows: &[RouteId]) -> Scheme {
    let in_copy = |id: RouteId| rows.binary_search(&id).ok().map(RouteId::new);
    // None if it is always met.
    let requirement = |needs: &Requirement| {
        let mut kept = Vec::new();
        for &need in needs {
            match need {
                Need::Set(other) => kept.extend(in_copy(other).map(Need::Set)),
                Need::Free(other) => kept.push(Need::Free(in_copy(other)?)),
                _ => kept.push(need),
            }
        }
        Some(kept)
    };
    let row = |&id: &RouteId| {
        let route = &scheme.routes[id];
        Route {
            conflicts: route.conflicts.iter().copied().filter_map(in_copy).collect(),
            requires: route.requires.iter().filter_map(requirement).collect(),
            approach_conditions: route.approach_conditions.iter().filter_map(requirement).collect(),
            ..route.clone()
        }
    };
    let mut copy = scheme.with_routes(rows.iter().map(row).collect());
    if scheme.format > 2 {
        let condition = |own: &LockingCondition| {
            Some(LockingCondition { point: own.point, needs: requirement(&own.needs)? })
        };
        copy.locking_conditions = scheme.locking_conditions.iter().filter_map(condition).collect();
        let unworked = scheme.unworked_groups();
        copy.set_by_other_rows =
            scheme.layout.groups.indices().filter(|group| !unworked.contains(group)).collect();
    }
    copy
}

pub(super) fn accident_among(
    question: &Question,
    rows: &[RouteId],
    plan: &Plan,
    budget: &Budget,
) -> Option<Accident> {
    // Automatic signals work whatever is left out.
    let mut rows: Vec<RouteId> = rows.iter().copied().chain(question.scheme.automatic_routes()).collect();
    rows.sort_unstable();
    rows.dedup();
    let copy = with_rows(question.scheme, &rows);
    let answer = Question::new(&copy, question.assumptions, budget).with_goal(question.goal).ask(plan);
    let Answer::Unsafe(mut accident) = answer else { return None };
    for event in &mut accident.events {
        if let Event::Request(route) | Event::Release(route) | Event::Unlock(route, _) = event {
            *route = rows[route.index()];
        }
    }
    let hazard = Interpreter::new(question.scheme, question.assumptions).replay(&accident.events)?;
    Some(Accident { hazard, shortest: false, ..accident })
}
