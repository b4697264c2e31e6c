//! An exhaustive search of only the variables that a hazard turns out to rest on.
//!
//! It exists for the safe table whose reason is no pair of facts, such as "one train at a time", and for a limit
//! on trains, which pairs cannot count. The variables out of view may have any value that the pairwise invariant
//! allows, so every real run has its image, and a view with no trace proves the hazard impossible. A trace is
//! tried on the whole model. Where it fails, the variable that stopped it comes into view.

mod replay;
mod view;

use bitvec::vec::BitVec;

use super::model::{Bad, Fact, Model, Step, VarId};
use super::prove::Invariant;
use super::search::{Searched, explore};
use super::{Budget, Limit, Trace};
use replay::Replay;
use view::View;

/// A view that needs more has lost its point.
const MOST_STATES: usize = 2_000_000;
const MOST_VARIABLES: usize = 160;

/// A limit on the steps' tally. Each counted fact that holds stands for a different one of the things tallied.
#[derive(Clone, Copy)]
pub(crate) struct Cap<'a> {
    pub most: usize,
    pub counts: &'a (dyn Fn(Fact) -> bool + Sync),
}

struct Focus<'a> {
    model: &'a Model,
    invariant: &'a Invariant,
    /// Those that the invariant does not rule out.
    steps: Vec<&'a Step>,
    cap: Option<Cap<'a>>,
    in_view: BitVec,
}

/// A trace to a hazard, or none if no hazard can happen.
pub(crate) fn focus(
    model: &Model,
    invariant: &Invariant,
    cap: Option<Cap>,
    budget: &Budget,
) -> Result<Option<Trace>, Limit> {
    let steps = model.steps.iter().filter(|step| invariant.allows(model, &step.guard)).collect();
    let mut focus = Focus { model, invariant, steps, cap, in_view: BitVec::repeat(false, model.sizes.len()) };
    let (mut open, achievers): (Vec<&Bad>, _) =
        (invariant.open(model).collect(), replay::achievers(&focus.steps));
    let mut left = MOST_STATES.min(budget.states);
    while let Some(first) = open.first() {
        // The next hazard most often rests on the same things as the last, unless it is elsewhere.
        if !first.guard.vars().any(|var| focus.sees(var)) {
            focus.in_view.fill(false);
        }
        let mut wanted: Vec<VarId> = first.guard.vars().collect();
        loop {
            wanted.iter().for_each(|var| focus.in_view.set(var.index(), true));
            if focus.in_view.count_ones() > MOST_VARIABLES {
                return Err(Limit::Effort);
            }
            let in_view = |hazard: &&Bad| hazard.guard.vars().all(|var| focus.sees(var));
            let view = View::new(&focus, open.iter().copied().filter(in_view).collect());
            match explore(&view, &budget.with_states(left)) {
                Searched::Stopped { limit, .. } => return Err(limit),
                Searched::Safe { states, .. } => {
                    left = left.saturating_sub(states);
                    open.retain(|hazard| !in_view(hazard));
                    break;
                }
                Searched::Unsafe(trace) => match Replay::run(&focus, &achievers, view.meaning(&trace)) {
                    Ok(trace) => return Ok(Some(trace)),
                    Err(lacking) if lacking.iter().all(|&var| focus.sees(var)) => return Err(Limit::Effort),
                    Err(lacking) => wanted = lacking,
                },
            }
        }
    }
    Ok(None)
}

impl Focus<'_> {
    fn sees(&self, var: VarId) -> bool {
        self.in_view[var.index()]
    }
}
