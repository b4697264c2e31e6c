//! Seeded random runs. They show that something can happen, and never that it cannot.

use std::ops::ControlFlow;

use index_vec::IndexVec;

use super::Budget;
use super::model::{Model, Step, VarId};

/// How a model is to be run at random.
pub(crate) struct Walk<'a> {
    pub model: &'a Model,
    /// A limit on the steps' tally.
    pub most: Option<usize>,
    /// How likely a step is beside the others. One of weight 0 is never taken.
    pub weight: &'a dyn Fn(&Step) -> u32,
    /// About how many guards to test, over all the runs.
    pub tests: usize,
}

impl Walk<'_> {
    /// Shows `visit` each state with its tally, until it has seen enough.
    pub fn run(
        &self,
        budget: &Budget,
        mut visit: impl FnMut(&IndexVec<VarId, u32>, usize) -> ControlFlow<()>,
    ) {
        let steps: Vec<(&Step, u32)> =
            self.model.steps.iter().map(|step| (step, (self.weight)(step))).filter(|own| own.1 > 0).collect();
        let (mut random, length) = (fastrand::Rng::with_seed(0), 20 * self.model.sizes.len());
        let (mut values, mut tally) = (self.model.initial(), 0);
        for count in 1..=self.tests / (steps.len() + 100) {
            if visit(&values, tally).is_break() || count % 64 == 0 && budget.check(0).is_err() {
                return;
            }
            let (mut chosen, mut total) = (None, 0);
            for &(step, weight) in &steps {
                if step.guard.holds(&values) && (step.tally < 1 || Some(tally) != self.most) {
                    total += weight;
                    chosen = if random.u32(..total) < weight { Some(step) } else { chosen };
                }
            }
            match chosen.filter(|_| count % length != 0) {
                Some(step) => {
                    step.apply(&mut values);
                    tally = tally.saturating_add_signed(step.tally.into());
                }
                None => (values, tally) = (self.model.initial(), 0),
            }
        }
    }
}
