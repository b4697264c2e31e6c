//! A step as operations on rows, which settles its pairs with a whole stripe of columns at once.
//!
//! Whether a column can outlast a step depends only on that column's own bits. So stripes can be worked on apart, each
//! within the cache.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};

use super::bits::{self, Row};
use super::invariant::Invariant;
use super::shape::{Place, Shape, WIDTH, hull, stripes_of};
use crate::base::engine::Limit;
use crate::base::engine::model::Fact;
use crate::base::engine::model::compact::{Compact, ListId, Needs, Transition};
use crate::base::engine::pages::Pages;

/// Where a row is in a [`Stripe`]. A wide fact's slot is its column.
pub(super) type Slot = u32;

/// The slots of a model: its wide facts, its narrow facts, two for each list, and one for all that is unpaired.
pub(super) struct Slots<'a> {
    model: &'a Compact,
    first_narrow: usize,
    first_list: usize,

    /// For each list, the stripes of its variables' windows at 0.
    list_stripes: IndexVec<ListId, Range<usize>>,
    /// For each list, the columns that say that one of its variables is not 0.
    pub list_columns: IndexVec<ListId, Vec<Slot>>,
    /// For each stripe, the narrow facts whose windows reach into it.
    pub narrow_in: Vec<Vec<usize>>,
}

/// A step's slots, as four runs of one shared list.
pub(super) struct RowStep {
    start: u32,
    guard_end: u32,
    ended: u32,
    made_wide: u32,
    made_other: u32,
    end: u32,
    /// A bit for each stripe, modulo 64, in which it ends or makes a column.
    changed_stripes: u64,
    /// Those in which something that it makes has a pair.
    pub first_stripe: u32,
    pub end_stripe: u32,
}

impl RowStep {
    /// The rows in which a column has to be, if it is to outlast the step.
    #[inline(always)]
    pub fn filters<'a>(&self, all: &'a [Slot]) -> &'a [Slot] {
        &all[self.start as usize..self.ended as usize]
    }

    /// The first of those, which are its guard's.
    #[inline(always)]
    pub fn guard<'a>(&self, all: &'a [Slot]) -> &'a [Slot] {
        &all[self.start as usize..self.guard_end as usize]
    }

    /// The wide facts that may have held, and that its own effects end.
    #[inline(always)]
    pub fn ended<'a>(&self, all: &'a [Slot]) -> &'a [Slot] {
        &all[self.ended as usize..self.made_wide as usize]
    }

    #[inline(always)]
    pub fn made_wide<'a>(&self, all: &'a [Slot]) -> &'a [Slot] {
        &all[self.made_wide as usize..self.made_other as usize]
    }

    /// Wide facts, narrow facts and lists.
    #[inline(always)]
    pub fn made<'a>(&self, all: &'a [Slot]) -> &'a [Slot] {
        &all[self.made_wide as usize..self.end as usize]
    }

    #[inline(always)]
    pub fn stripes(&self) -> Range<usize> {
        self.first_stripe as usize..self.end_stripe as usize
    }
}

impl<'a> Slots<'a> {
    pub fn new(model: &'a Compact, shape: &Shape) -> Self {
        let first_narrow = shape.stripes() * WIDTH;
        let mut slots = Self {
            model,
            first_narrow,
            first_list: first_narrow + shape.windows().len(),

            list_stripes: index_vec![0..0; model.lists.len()],
            list_columns: index_vec![Vec::new(); model.lists.len()],
            narrow_in: vec![Vec::new(); shape.stripes()],
        };
        for (list, vars) in model.lists.iter_enumerated() {
            for &var in vars {
                if let Place::Narrow(index) = shape.place(var.is(0)) {
                    let stripes = stripes_of(&shape.windows()[index as usize].columns);
                    slots.list_stripes[list] = hull(slots.list_stripes[list].clone(), stripes);
                }
                let columns = (1..model.sizes[var]).filter_map(|value| shape.column(var.is(value)));
                slots.list_columns[list].extend(columns.map(|column| column as Slot));
            }
        }
        for (index, window) in shape.windows().iter().enumerate() {
            stripes_of(&window.columns).for_each(|stripe| slots.narrow_in[stripe].push(index));
        }
        slots
    }

    #[inline(always)]
    pub fn narrow(&self, index: usize) -> usize {
        self.first_narrow + index
    }

    /// The columns that can hold with all of a list's variables at 0.
    pub fn all_zero(&self, list: ListId) -> usize {
        self.first_list + 2 * list.index()
    }

    /// The columns that do not say that one of them is anything else.
    fn none_other(&self, list: ListId) -> usize {
        self.all_zero(list) + 1
    }

    fn unpaired(&self) -> usize {
        self.first_list + 2 * self.model.lists.len()
    }

    pub fn count(&self) -> usize {
        self.unpaired() + 1
    }

    pub fn bytes_for_a_stripe(&self) -> usize {
        self.count() * size_of::<Row>()
    }

    pub fn of(&self, shape: &Shape, fact: Fact) -> Slot {
        match shape.place(fact) {
            Place::Column(column) => column,
            Place::Narrow(index) => self.narrow(index as usize) as Slot,
            Place::Unpaired => self.unpaired() as Slot,
        }
    }

    /// Adds the rows in which a column has to be, if it is to hold beside a guard's facts and lists.
    pub fn add_guard(&self, shape: &Shape, needs: &Needs, all: &mut Vec<Slot>) {
        all.extend(
            needs
                .facts
                .iter()
                .map(|&fact| self.of(shape, fact))
                .filter(|&slot| slot != self.unpaired() as Slot),
        );
        for &list in &needs.zero {
            all.push(self.all_zero(list) as Slot);
            self.add_none_other(list, all);
        }
    }

    fn add_none_other(&self, list: ListId, all: &mut Vec<Slot>) {
        if !self.list_columns[list].is_empty() {
            all.push(self.none_other(list) as Slot);
        }
    }

    pub fn add_step(&self, shape: &Shape, step: &Transition, all: &mut Vec<Slot>) -> RowStep {
        let (start, effects) = (all.len() as u32, &step.changes.facts);
        self.add_guard(shape, &step.needs, all);
        let guard_end = all.len() as u32;
        step.changes.zeroed.iter().for_each(|&list| self.add_none_other(list, all));

        let ended = all.len() as u32;
        for &effect in effects {
            // Where the guard gives the variable a wide value, no other can have held.
            let needed =
                step.needs.facts.iter().find(|need| need.var == effect.var && shape.column(**need).is_some());
            let values = needed.map_or(0..self.model.sizes[effect.var], |need| need.value..need.value + 1);
            let others = values.filter(|&value| value != effect.value);
            all.extend(
                others.filter_map(|value| shape.column(effect.var.is(value))).map(|column| column as Slot),
            );
        }

        let (made_wide, mut stripes) = (all.len() as u32, 0..0);
        for column in effects.iter().filter_map(|&effect| shape.column(effect)) {
            all.push(column as Slot);
            stripes = hull(stripes, shape.band(column / WIDTH));
        }
        let made_other = all.len() as u32;
        for &effect in effects {
            if let Place::Narrow(index) = shape.place(effect) {
                all.push(self.of(shape, effect));
                stripes = hull(stripes, stripes_of(&shape.windows()[index as usize].columns));
            }
        }
        for &list in &step.changes.zeroed {
            all.push(self.all_zero(list) as Slot);
            stripes = hull(stripes, self.list_stripes[list].clone());
        }
        let changed = all[ended as usize..made_other as usize].iter();
        let changed_stripes = changed.fold(0, |bits, &column| bits | 1 << (column as usize / WIDTH % 64));
        let (first_stripe, end_stripe) = (stripes.start as u32, stripes.end as u32);
        RowStep {
            start,
            guard_end,
            ended,
            made_wide,
            made_other,
            end: all.len() as u32,
            changed_stripes,
            first_stripe,
            end_stripe,
        }
    }
}

/// Every slot's row in the columns of one stripe. A row that is not paired with the stripe is full.
pub(super) struct Stripe {
    pub number: usize,
    pub rows: Pages<Row>,
    /// The columns that can hold at all.
    pub reached: Row,
    /// The rows that may not be full.
    band: Range<usize>,
    pub others: Vec<usize>,
}

impl Stripe {
    pub fn new(slots: &Slots) -> Result<Self, Limit> {
        let mut rows = Pages::zeroed(slots.count()).ok_or(Limit::Memory)?;
        rows.fill(bits::ALL);
        Ok(Self { number: 0, rows, reached: bits::NONE, band: 0..0, others: Vec::new() })
    }

    pub fn load(&mut self, number: usize, invariant: &Invariant, slots: &Slots) {
        let (shape, rows) = (&invariant.shape, &mut self.rows[..]);
        let band = shape.band(number);
        for stale in self.band.clone().filter(|stripe| !band.contains(stripe)) {
            rows[stale * WIDTH..][..WIDTH].fill(bits::ALL);
        }
        self.others.drain(..).for_each(|slot| rows[slot] = bits::ALL);

        for other in band.clone() {
            let block = &mut rows[other * WIDTH..][..WIDTH];
            if other <= number {
                block.copy_from_slice(invariant.tile(other, number));
            } else {
                bits::transpose(invariant.tile(number, other), block);
            }
        }
        for &index in &slots.narrow_in[number] {
            rows[slots.narrow(index)] = invariant.narrow_row(index, number);
            self.others.push(slots.narrow(index));
            self.others.extend(shape.lists_with(index).iter().map(|&list| slots.all_zero(list)));
        }
        self.reached = bits::NONE;
        for column in shape.columns_in(number) {
            if bits::has(&rows[column], column) {
                bits::set(&mut self.reached, column);
            }
            let fact = shape.columns()[column];
            for &list in shape.lists_of(fact.var) {
                bits::clear(&mut rows[slots.none_other(list)], column);
                self.others.push(slots.none_other(list));
            }
        }
        self.others.sort_unstable();
        self.others.dedup();
        (self.number, self.band) = (number, band);
        self.combine_lists(shape, slots);
    }

    /// Makes each list's row the columns that all of its narrow facts have.
    pub fn combine_lists(&mut self, shape: &Shape, slots: &Slots) {
        let rows = &mut self.rows[..];
        let members = slots.narrow_in[self.number].iter().map(|&index| (index, shape.lists_with(index)));
        for (_, lists) in members.clone() {
            lists.iter().for_each(|&list| rows[slots.all_zero(list)] = bits::ALL);
        }
        for (index, lists) in members {
            let member = rows[slots.narrow(index)];
            for &list in lists {
                rows[slots.all_zero(list)] = bits::and(member, &rows[slots.all_zero(list)]);
            }
        }
    }
}

/// The columns of `reached` that are in all of some rows.
#[inline(always)]
pub(super) fn in_all(rows: &[Row], reached: Row, slots: &[Slot]) -> Row {
    let mut columns = reached;
    for &slot in slots {
        columns = bits::and(columns, &rows[slot as usize]);
    }
    columns
}

/// Whether a row lacks one of a guard's columns in its stripe, so that its fact cannot hold beside the guard.
#[inline(always)]
pub(super) fn lacks_any(row: &Row, stripe: usize, guard: &[Slot]) -> bool {
    guard.iter().any(|&slot| slot as usize / WIDTH == stripe && !bits::has(row, slot as usize))
}

/// The columns that are in one row of each choice.
#[inline(always)]
pub(super) fn in_each_choice(rows: &[Row], mut columns: Row, choices: &[Vec<Slot>]) -> Row {
    for choice in choices {
        let mut any = bits::NONE;
        for &slot in choice {
            any = bits::or(any, &rows[slot as usize]);
        }
        columns = bits::and(columns, &any);
    }
    columns
}

/// The columns of a stripe that may hold after a step, of those that its choices allow before it.
#[inline(always)]
pub(super) fn after(rows: &[Row], stripe: usize, before: Row, step: &RowStep, all: &[Slot]) -> Row {
    let columns = in_all(rows, before, step.filters(all));
    let is_here = |column: &&Slot| **column as usize / WIDTH == stripe;
    // Most steps change no column of this stripe, and then the row stays in its registers.
    if step.changed_stripes >> (stripe % 64) & 1 == 0 {
        return columns;
    }
    let (mut ended, mut made) = (bits::NONE, bits::NONE);
    step.ended(all).iter().filter(is_here).for_each(|&column| bits::set(&mut ended, column as usize));
    step.made_wide(all).iter().filter(is_here).for_each(|&column| bits::set(&mut made, column as usize));
    bits::or(bits::without(columns, &ended), &made)
}
