//! Counterexamples in a big scheme, from a copy that has only the rows near a breach.
//!
//! The model of the whole scheme is never built.

use super::few_rows::{accident_among, with_approaches};
use super::{Breadth, Learnt, Pass, Stage};
use crate::analysis::verify::routewise::Breach;
use crate::analysis::verify::{Accident, Answer, Plan, Question, Runs, plans};
use crate::base::engine::Budget;
use crate::railway::scheme::{Route, RouteId, Scheme};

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
        // With a proof of the whole, its derivation does better.
        if learnt.breaches.is_empty() || learnt.proof.is_some() {
            return Err(Pass::DoesNotApply);
        }
        accident_near(question, &learnt.breaches, self.0, budget).map(Answer::Unsafe)
    }
}

pub(super) fn accident_near(
    question: &Question,
    breaches: &[Breach],
    breadth: Breadth,
    budget: &Budget,
) -> Result<Accident, Pass> {
    let (scheme, runs, tries) = (question.scheme, question.pilot().runs(), breadth.tries());
    let mut breaches = breaches.to_vec();
    breaches.sort_by_cached_key(|breach| {
        let distance = breach.route.and_then(|id| runs.distance(scheme.routes[id].signal));
        (breach.duty, distance.unwrap_or(usize::MAX))
    });
    for &neighbours in tries.neighbours {
        for breach in breaches.iter().take(tries.breaches) {
            budget.check(0)?;
            let rows = rows_near(scheme, runs, breach, neighbours);
            if let Some(accident) = accident_among(question, &rows, tries.plan, budget) {
                return Ok(accident);
            }
        }
    }
    Err(Pass::Inconclusive)
}

/// A breach's own rows, so many others on its track, and those that bring trains to them all. They are in order.
fn rows_near(scheme: &Scheme, runs: &Runs, breach: &Breach, neighbours: usize) -> Vec<RouteId> {
    let is_near = |route: &Route| route.proves(breach.track) || route.sections.contains(&breach.track);
    let near: Vec<RouteId> = scheme.routes.indices().filter(|&id| is_near(&scheme.routes[id])).collect();
    // Spread over the table, since neighbouring rows come from one signal.
    let stride = near.len().div_ceil(neighbours.max(1)).max(1);
    let mut rows: Vec<RouteId> = breach.route.into_iter().chain(breach.rival).collect();
    rows.extend(near.into_iter().step_by(stride).take(neighbours));
    with_approaches(scheme, runs, rows)
}
