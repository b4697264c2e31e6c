//! An exhaustive search of only the variables that a hazard turns out to rest on.
//!
//! It exists for the safe table whose reason is no pair of facts, such as "one train at a time", and for a limit
//! on trains, which pairs cannot count. The variables out of view may have any value that the pairwise invariant
//! allows, so every real run has its image, and a view with no trace proves the hazard impossible. A trace is
//! tried on the whole model. Where it fails, the variable that stopped it comes into view.

mod replay;
mod view;

use bitvec::vec::BitVec;

use super::model::compact::Compact;
use super::model::{Bad, Fact, Guard, Model, Step, VarId};
use super::prove::Checked;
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
    known: Known<'a>,
    /// Those that the invariant does not rule out.
    steps: Vec<&'a Step>,
    cap: Option<Cap<'a>>,
    in_view: BitVec,
}

/// An invariant, with the model that it was checked on.
#[derive(Clone, Copy)]
pub(crate) struct Known<'a> {
    pub model: &'a Compact,
    pub checked: &'a Checked,
}

impl Known<'_> {
    fn together(self, one: Fact, other: Fact) -> bool {
        self.checked.together(self.model, one, other)
    }

    fn fits(self, fact: Fact, guard: &Guard) -> bool {
        self.together(fact, fact) && guard.all.iter().all(|&need| self.together(fact, need))
    }

    fn leaves_open(self, hazard: &Bad) -> bool {
        self.checked.open().binary_search(&hazard.label).is_ok()
            && hazard.guard.all.iter().all(|&fact| self.fits(fact, &hazard.guard))
    }
}

/// A trace to a hazard, or none if no hazard can happen. `model` is the known one, written out.
pub(crate) fn focus(
    model: &Model,
    known: Known,
    cap: Option<Cap>,
    budget: &Budget,
) -> Result<Option<Trace>, Limit> {
    let is_possible = |step: &&Step| known.checked.possible().binary_search(&step.label).is_ok();
    let steps = model.steps.iter().filter(is_possible).collect();
    let mut focus = Focus { model, known, steps, cap, in_view: BitVec::repeat(false, model.sizes.len()) };
    let mut open: Vec<&Bad> = model.hazards.iter().filter(|hazard| known.leaves_open(hazard)).collect();
    let achievers = replay::achievers(&focus.steps);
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
