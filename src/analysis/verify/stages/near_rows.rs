//! Counterexamples in a big scheme, from a copy that has only the rows near a breach.
//!
//! The model of the whole scheme is never built. The trace is replayed on the whole, so nothing rests on the copy.

use super::{Breadth, Learnt, Pass, Stage};
use crate::analysis::verify::routewise::Breach;
use crate::analysis::verify::{Accident, Answer, Plan, Question, Runs, plans};
use crate::base::engine::Budget;
use crate::meaning::interpreter::Interpreter;
use crate::railway::scheme::{Event, Need, Requirement, Route, RouteId, Scheme};

/// Which breaches are tried, and how.
struct Tries {
    breaches: usize,
    /// The numbers of rows to add around each.
    neighbours: &'static [usize],
    plan: &'static Plan,
}

impl Breadth {
    fn tries(self) -> Tries {
        match self {
            // No neighbours, and then those that could put a second train there.
            Self::Nearest => Tries { breaches: 1, neighbours: &[0, 6], plan: &plans::FEW_ROWS },
            // One slip breaches a few duties of its own row, and one of each row that it lets in. A junction has some 24 rows.
            Self::Wide => Tries { breaches: 6, neighbours: &[0, 6, 24], plan: &plans::FEW_ROWS_SHORT_TRACE },
        }
    }
}

pub(in crate::analysis::verify) struct NearRows(pub Breadth);

impl Stage for NearRows {
    fn name(&self) -> &'static str {
        "near-rows"
    }

    fn run(&self, question: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
        // With a proof of the whole, slices do better.
        if learnt.breaches.is_empty() || learnt.proof.is_some() {
            return Err(Pass::DoesNotApply);
        }
        let (scheme, runs, tries) =
            (question.scheme, question.pilot.unwrap_or(question).runs(), self.0.tries());
        let mut breaches = learnt.breaches.clone();
        breaches.sort_by_cached_key(|breach| {
            let distance = breach.route.and_then(|id| runs.distance(scheme.routes[id].signal));
            (breach.duty, distance.unwrap_or(usize::MAX))
        });
        for &neighbours in tries.neighbours {
            for breach in breaches.iter().take(tries.breaches) {
                budget.check(0)?;
                let rows = rows_near(scheme, runs, breach, neighbours);
                if let Some(accident) = accident_among(question, &rows, tries.plan, budget) {
                    return Ok(Answer::Unsafe(accident));
                }
            }
        }
        Err(Pass::Inconclusive)
    }
}

/// A breach's own rows, so many others on its track, and those that bring trains to them all. They are in order.
fn rows_near(scheme: &Scheme, runs: &Runs, breach: &Breach, neighbours: usize) -> Vec<RouteId> {
    let is_near = |route: &Route| route.proves(breach.track) || route.sections.contains(&breach.track);
    let near: Vec<RouteId> = scheme.routes.indices().filter(|&id| is_near(&scheme.routes[id])).collect();
    // Spread over the table, since neighbouring rows come from one signal.
    let stride = near.len().div_ceil(neighbours.max(1)).max(1);
    let mut rows: Vec<RouteId> = breach.route.into_iter().chain(breach.rival).collect();
    rows.extend(near.into_iter().step_by(stride).take(neighbours));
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
            ..route.clone()
        }
    };
    scheme.with_routes(rows.iter().map(row).collect())
}

fn accident_among(question: &Question, rows: &[RouteId], plan: &Plan, budget: &Budget) -> Option<Accident> {
    let copy = with_rows(question.scheme, rows);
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
