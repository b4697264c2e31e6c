//! A claim about every reachable state:
//!
//! - any two facts that hold there have their bit set, if the shape pairs them. A wide fact is paired with itself too;
//! - for each support whose fact holds there, so does one of its members.

use std::ops::Range;

use super::bits::{self, Row};
use super::reading::Pairs;
use super::shape::{Shape, WIDTH, stripes_of};
use crate::base::engine::model::Fact;
use crate::base::engine::pages::Pages;
use crate::base::engine::{Budget, Limit};

/// While the fact holds, so does one of the members. All of them are wide.
#[derive(Clone)]
pub(crate) struct Support {
    pub fact: Fact,
    pub members: Vec<Fact>,
}

pub(crate) struct Invariant {
    pub shape: Shape,
    pub supports: Vec<Support>,
    /// For each stripe, a tile for itself and for each later one of its band, so that a pair is stored once.
    tiles: Pages<Row>,
    first_tile: Vec<usize>,
    /// For each narrow fact, a row for each stripe of its window.
    narrow: Vec<Row>,
    first_narrow: Vec<usize>,
}

/// Where each of some runs begins, when they are laid end to end. The last is their total.
fn starts(lengths: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut starts = vec![0];
    for length in lengths {
        starts.push(starts[starts.len() - 1] + length);
    }
    starts
}

impl Invariant {
    /// With no pair possible. A fact keeps only its first support, whose members are sorted.
    pub fn empty(shape: Shape, mut supports: Vec<Support>, budget: &Budget) -> Result<Self, Limit> {
        supports.sort_by_key(|support| support.fact);
        supports.dedup_by_key(|support| support.fact);
        for support in &mut supports {
            support.members.sort_unstable();
            support.members.dedup();
        }
        let first_tile = starts(shape.reach().iter().enumerate().map(|(stripe, last)| last + 1 - stripe));
        let first_narrow = starts(shape.windows().iter().map(|window| stripes_of(&window.columns).len()));
        let (wide, narrow) = (first_tile[shape.stripes()] * WIDTH, first_narrow[shape.windows().len()]);
        budget.check((wide + narrow) * size_of::<Row>())?;
        let tiles = Pages::zeroed(wide).ok_or(Limit::Memory)?;
        Ok(Self { shape, supports, tiles, first_tile, narrow: vec![bits::NONE; narrow], first_narrow })
    }

    /// Whether two columns can hold at once.
    pub fn has_pair(&self, one: usize, other: usize) -> bool {
        self.wide(one, other)
    }

    /// Whether a narrow fact, by its place among the windows, can hold with a column.
    pub fn has_narrow_pair(&self, index: usize, column: usize) -> bool {
        self.narrow(index, column)
    }

    /// The later column is one of [`Shape::partners`].
    pub fn allow_pair(&mut self, earlier: usize, later: usize) {
        let tile = self.tile_mut(earlier / WIDTH, later / WIDTH);
        bits::set(&mut tile[earlier % WIDTH], later);
        if earlier / WIDTH == later / WIDTH {
            bits::set(&mut tile[later % WIDTH], earlier);
        }
    }

    /// The column is in the fact's window.
    pub fn allow_narrow_pair(&mut self, index: usize, column: usize) {
        bits::set(self.narrow_row_mut(index, column / WIDTH), column);
    }

    pub fn bytes(&self) -> usize {
        (self.tiles.len() + self.narrow.len()) * size_of::<Row>()
    }

    #[inline(always)]
    fn tile_rows(&self, earlier: usize, later: usize) -> Range<usize> {
        let start = (self.first_tile[earlier] + later - earlier) * WIDTH;
        start..start + WIDTH
    }

    /// The rows of one stripe's facts, in the columns of the same or a later stripe of its band.
    pub(super) fn tile(&self, earlier: usize, later: usize) -> &[Row] {
        &self.tiles[self.tile_rows(earlier, later)]
    }

    pub(super) fn tile_mut(&mut self, earlier: usize, later: usize) -> &mut [Row] {
        let rows = self.tile_rows(earlier, later);
        &mut self.tiles[rows]
    }

    #[inline(always)]
    fn narrow_index(&self, index: usize, stripe: usize) -> usize {
        self.first_narrow[index] + stripe - self.shape.windows()[index].columns.start / WIDTH
    }

    /// For a stripe of its window. Outside the window, every column is possible.
    pub(super) fn narrow_row(&self, index: usize, stripe: usize) -> Row {
        let outside = bits::without(bits::ALL, &bits::within(&self.shape.windows()[index].columns, stripe));
        bits::or(outside, &self.narrow[self.narrow_index(index, stripe)])
    }

    pub(super) fn narrow_row_mut(&mut self, index: usize, stripe: usize) -> &mut Row {
        let at = self.narrow_index(index, stripe);
        &mut self.narrow[at]
    }
}

impl Pairs for Invariant {
    #[inline(always)]
    fn shape(&self) -> &Shape {
        &self.shape
    }

    #[inline(always)]
    fn wide(&self, one: usize, other: usize) -> bool {
        let (earlier, later) = (one.min(other), one.max(other));
        later / WIDTH > self.shape.reach()[earlier / WIDTH]
            || bits::has(
                &self.tiles[self.tile_rows(earlier / WIDTH, later / WIDTH).start + earlier % WIDTH],
                later,
            )
    }

    #[inline(always)]
    fn narrow(&self, index: usize, column: usize) -> bool {
        !self.shape.windows()[index].columns.contains(&column)
            || bits::has(&self.narrow[self.narrow_index(index, column / WIDTH)], column)
    }
}
