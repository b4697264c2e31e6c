//! The engines. They see a `Model` and no railway words.

mod budget;
mod pages;
pub(crate) mod prove;
pub(crate) mod search;

pub use budget::Progress;
pub(crate) use budget::{Budget, Limit, Watcher};

use crate::model::Label;

/// A run from the initial state that ends in a hazard.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Trace {
    pub steps: Vec<Label>,
    pub hazard: Label,
}
