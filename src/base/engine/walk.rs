//! Seeded random runs. They show that something can happen, and never that it cannot.

use std::ops::ControlFlow;

use index_vec::IndexVec;

use super::model::{Label, Model, Step, VarId};
use super::{Budget, Work};

const WORK_FOR_A_TEST: u64 = 4;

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

/// Where a run has got to.
pub(crate) struct Position {
    pub values: IndexVec<VarId, u32>,
    pub tally: usize,
    pub steps: Vec<Label>,
}

impl Walk<'_> {
    /// Shows `visit` each state, until it has seen enough.
    pub fn run(&self, budget: &Budget, mut visit: impl FnMut(&Position) -> ControlFlow<()>) {
        let steps: Vec<(&Step, u32)> =
            self.model.steps.iter().map(|step| (step, (self.weight)(step))).filter(|own| own.1 > 0).collect();
        let (mut random, length) = (fastrand::Rng::with_seed(0), 20 * self.model.sizes.len());
        let start = || Position { values: self.model.initial(), tally: 0, steps: Vec::new() };
        let mut position = start();
        for count in 1..=self.tests / (steps.len() + 100) {
            budget.spend(Work::of(steps.len() + 100, WORK_FOR_A_TEST));
            if visit(&position).is_break() || count % 64 == 0 && budget.check(0).is_err() {
                return;
            }
            let (mut chosen, mut total) = (None, 0);
            for &(step, weight) in &steps {
                if step.guard.holds(&position.values) && (step.tally < 1 || Some(position.tally) != self.most)
                {
                    total += weight;
                    if random.u32(..total) < weight {
                        chosen = Some(step);
                    }
                }
            }
            match chosen {
                Some(step) if count % length != 0 => {
                    step.apply(&mut position.values);
                    position.tally = position.tally.saturating_add_signed(step.tally.into());
                    position.steps.push(step.label);
                }
                _ => position = start(),
            }
        }
    }
}
