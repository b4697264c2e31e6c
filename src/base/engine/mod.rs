//! The engines. They see a `Model` and no railway words.

pub(crate) mod backward;
mod budget;
pub(crate) mod focus;
pub(crate) mod model;
mod pages;
pub(crate) mod prove;
pub(crate) mod search;
#[cfg(test)]
mod tests;
pub(crate) mod walk;

pub(crate) use budget::{Budget, DEFAULT_MEMORY, Limit, Watcher, Work};
pub use budget::{Cancellation, Progress};

use model::Label;

/// A run from the initial state that ends in a hazard.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Trace<Step = Label> {
    pub steps: Vec<Step>,
    pub hazard: Step,
}

/// Runs a job with the widest vector instructions that this processor has. Only what is inlined into it gains.
#[inline(always)]
fn vectorised<T>(job: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(job)
}
