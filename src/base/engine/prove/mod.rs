//! Pairs with supports: an invariant that says which facts can hold together, and what must hold beside some.
//!
//! It exists because the number of states is exponential in the size of a model, and the number of pairs is not. The
//! pairs are the h² reachability of classical planning. `docs/proof.md` gives the argument.
//!
//! `finder` looks for an invariant, and nothing rests on it. A proof rests on `checker`, and on what that reads the
//! invariant and the model with: `shape`, `invariant`, `bits`, `reading` and `rows`.

mod bits;
mod checker;
mod finder;
mod invariant;
mod reading;
mod rows;
mod shape;

pub(crate) use checker::{Checked, Flaw, check};
pub(crate) use finder::HeadStart;
pub(crate) use invariant::{Invariant, Support};

pub(crate) use shape::{Shape, WIDTH, Window, hull};

use super::model::Fact;
use super::model::compact::Compact;
use super::{Budget, Limit};

/// What the maker of a model guesses about its invariant. A wrong guess can cost a proof, and cannot give a wrong one.
#[derive(Default)]
pub(crate) struct Hints {
    /// The facts that are paired with each other. Those that belong together should be next to each other.
    pub columns: Vec<Fact>,
    /// For each column, whether steps of many kinds read it.
    pub is_common: Vec<bool>,
    /// Runs of columns that are all to be paired. With none, every column is paired with every other.
    pub neighbourhoods: Vec<std::ops::Range<usize>>,
    /// Other facts, each paired with a few columns only.
    pub windows: Vec<Window>,
    pub supports: Vec<Support>,
}

impl Hints {
    /// Every pair of facts, for a small model that has no lists.
    pub fn every_pair(model: &Compact) -> Self {
        let columns: Vec<Fact> = model.facts().collect();
        Self { is_common: vec![true; columns.len()], columns, ..Self::default() }
    }
}

/// An invariant that the checker has accepted. None if the hints do not fit the model, or the checker refuses it.
pub(crate) fn prove(
    model: &Compact,
    hints: Hints,
    head_start: Option<HeadStart>,
    budget: &Budget,
) -> Result<Option<Checked>, Limit> {
    finder::find(model, hints, head_start, budget)
}
