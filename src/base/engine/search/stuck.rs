//! The search of a model for a state from which it cannot finish.

use super::program::Program;
use super::{Ending, Finishing, Outcomes, Searched, Space, Width, explore_endings};
use crate::base::engine::model::{Label, Model};
use crate::base::engine::{Budget, Limit};

/// A model whose hazards say only that a state is not finished.
struct Unfinished<'a> {
    program: Program<'a>,
    /// By the step's place in the model.
    is_unwanted: Vec<bool>,
}

impl Space for Unfinished<'_> {
    type Desk = ();

    fn words(&self) -> usize {
        self.program.words()
    }

    fn most_successors(&self) -> usize {
        self.program.most_successors()
    }

    fn bytes(&self) -> usize {
        self.program.bytes()
    }

    fn work_for_a_state(&self) -> u64 {
        self.program.work_for_a_state()
    }

    fn keeps_steps(&self) -> bool {
        true
    }

    fn hazard(&self, _: &[u64]) -> Option<usize> {
        None
    }

    /// Every step is needed here, so none is skipped for the sake of the one before.
    #[inline(always)]
    fn successors<W: Width>(
        &self,
        width: W,
        state: &[u64],
        _: usize,
        next: &mut [u64],
        found: impl FnMut(usize, &mut [u64]),
    ) -> usize {
        self.program.successors(width, state, 0, next, found)
    }
}

impl Finishing for Unfinished<'_> {
    fn is_finished(&self, state: &[u64]) -> bool {
        self.program.hazard(state).is_none()
    }

    fn outcomes(&self, step: usize) -> Outcomes {
        if self.is_unwanted[step] { Outcomes::Unwanted } else { Outcomes::One }
    }
}

/// The fewest steps to a state from which no run of wanted steps leads to one that meets no hazard's guard.
pub(crate) fn search_for_stuck(
    model: &Model,
    is_unwanted: impl Fn(Label) -> bool,
    budget: &Budget,
) -> Result<Option<Vec<Label>>, Limit> {
    let is_unwanted = model.steps.iter().map(|step| is_unwanted(step.label)).collect();
    let space = Unfinished { program: Program::new(model, budget)?, is_unwanted };
    match explore_endings(&space, budget) {
        (_, Some(Ending::Stuck(steps))) => {
            Ok(Some(steps.into_iter().map(|step| model.steps[step].label).collect()))
        }
        (_, Some(Ending::Certain | Ending::Possible)) => Ok(None),
        (Searched::Stopped { limit, .. }, None) => Err(limit),
        (_, None) => unreachable!("a space with no hazard is searched to its end, or to a limit"),
    }
}
