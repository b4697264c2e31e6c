//! Which pairs of facts an invariant speaks of. It takes any other pair to be possible.
//!
//! A *wide* fact has a column. Columns come in stripes, and each stripe is paired with a band of stripes around it. A
//! *narrow* fact is paired only with the columns in its window.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};

use crate::base::engine::model::compact::{Compact, ListId};
use crate::base::engine::model::{Fact, Numbering, VarId};

/// The columns in a stripe.
pub(crate) const WIDTH: usize = 512;
/// Narrow facts are looked up by groups of so many columns.
const GROUP: usize = 16;

/// A narrow fact, and the columns that it is paired with.
#[derive(Clone)]
pub(crate) struct Window {
    pub fact: Fact,
    pub columns: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Column(u32),
    /// By its place among the windows.
    Narrow(u32),
    Unpaired,
}

pub(crate) struct Shape {
    numbering: Numbering,
    places: Vec<Place>,
    columns: Vec<Fact>,
    windows: Vec<Window>,
    /// For each stripe, the last that it is paired with.
    reach: Vec<usize>,
    /// For each group of columns, the windows that have some of them.
    groups: Vec<Vec<u32>>,
    /// For each variable, the model's lists that have it.
    lists_of: IndexVec<VarId, Vec<ListId>>,
}

/// The stripes that have some of these columns.
pub(super) fn stripes_of(columns: &Range<usize>) -> Range<usize> {
    columns.start / WIDTH..columns.end.div_ceil(WIDTH)
}

/// The least range that has both.
pub(crate) fn hull(one: Range<usize>, other: Range<usize>) -> Range<usize> {
    match (one.is_empty(), other.is_empty()) {
        (true, _) => other,
        (_, true) => one,
        _ => one.start.min(other.start)..one.end.max(other.end),
    }
}

impl Shape {
    /// None if it is not a shape for this model.
    pub fn new(model: &Compact, columns: Vec<Fact>, windows: Vec<Window>, reach: Vec<usize>) -> Option<Self> {
        let (numbering, stripes) = (Numbering::new(&model.sizes), columns.len().div_ceil(WIDTH));
        let is_banded = reach.len() == stripes
            && reach.is_sorted()
            && reach.iter().enumerate().all(|(stripe, last)| (stripe..stripes).contains(last));
        if !is_banded
            || windows.iter().any(|window| window.columns.is_empty() || window.columns.end > columns.len())
        {
            return None;
        }
        let mut places = vec![Place::Unpaired; numbering.count()];
        let wide = columns.iter().copied().zip((0..).map(Place::Column));
        for (fact, place) in
            wide.chain(windows.iter().map(|window| window.fact).zip((0..).map(Place::Narrow)))
        {
            if fact.value >= *model.sizes.get(fact.var)? || places[numbering.of(fact)] != Place::Unpaired {
                return None;
            }
            places[numbering.of(fact)] = place;
        }
        // A list stands for its variables at 0 in one row, which only narrow facts can share.
        if model.lists.iter().flatten().any(|var| matches!(places[numbering.of(var.is(0))], Place::Column(_)))
        {
            return None;
        }
        let mut groups = vec![Vec::new(); columns.len().div_ceil(GROUP)];
        for (window, index) in windows.iter().zip(0..) {
            for group in &mut groups[window.columns.start / GROUP..window.columns.end.div_ceil(GROUP)] {
                group.push(index);
            }
        }
        let mut lists_of = index_vec![Vec::new(); model.sizes.len()];
        for (list, vars) in model.lists.iter_enumerated() {
            vars.iter().for_each(|&var| lists_of[var].push(list));
        }
        Some(Self { numbering, places, columns, windows, reach, groups, lists_of })
    }

    pub(super) fn lists_of(&self, var: VarId) -> &[ListId] {
        &self.lists_of[var]
    }

    /// Whether one of some lists has a variable.
    pub(super) fn is_listed(&self, var: VarId, lists: &[ListId]) -> bool {
        lists.iter().any(|list| self.lists_of[var].contains(list))
    }

    /// The lists that a narrow fact is part of: none unless it says that its variable is 0.
    pub(super) fn lists_with(&self, index: usize) -> &[ListId] {
        let fact = self.windows[index].fact;
        if fact.value == 0 { &self.lists_of[fact.var] } else { &[] }
    }

    #[inline]
    pub fn columns(&self) -> &[Fact] {
        &self.columns
    }

    #[inline]
    pub fn windows(&self) -> &[Window] {
        &self.windows
    }

    #[inline]
    pub fn reach(&self) -> &[usize] {
        &self.reach
    }

    /// The columns that one is paired with, from itself on.
    pub fn partners(&self, column: usize) -> Range<usize> {
        column..self.columns_in(self.reach[column / WIDTH]).end
    }

    pub(super) fn stripes(&self) -> usize {
        self.reach.len()
    }

    /// The stripes that one is paired with, itself among them.
    pub(super) fn band(&self, stripe: usize) -> Range<usize> {
        self.reach.partition_point(|&last| last < stripe)..self.reach[stripe] + 1
    }

    pub(super) fn columns_in(&self, stripe: usize) -> Range<usize> {
        stripe * WIDTH..self.columns.len().min((stripe + 1) * WIDTH)
    }

    #[inline(always)]
    pub(super) fn place(&self, fact: Fact) -> Place {
        self.places[self.numbering.of(fact)]
    }

    #[inline(always)]
    pub fn column(&self, fact: Fact) -> Option<usize> {
        if let Place::Column(column) = self.place(fact) { Some(column as usize) } else { None }
    }

    /// The narrow facts whose windows have a column.
    #[inline(always)]
    pub(super) fn covering(&self, column: usize) -> impl Iterator<Item = usize> + '_ {
        let near = self.groups[column / GROUP].iter().map(|&index| index as usize);
        near.filter(move |&index| self.windows[index].columns.contains(&column))
    }
}
