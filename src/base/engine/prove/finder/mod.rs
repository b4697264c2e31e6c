//! Looks for the strongest invariant of a shape. Pairs start as those of the first state and grow. Supports start as
//! guessed, and any that a step breaks is dropped. The checker has the last word.
//!
//! One stripe at a time is brought to a fixpoint, and a few go at once. What a stripe gains, the others see as new rows.

mod agenda;
mod due;
mod head_start;
mod pass;
mod standing;
mod visit;

use rayon::prelude::*;

use super::checker::{Checked, Flaw, check};
use super::invariant::Invariant;
use super::shape::{Shape, WIDTH, stripes_of};
use super::{Hints, bits};
use crate::base::engine::model::compact::Compact;
use crate::base::engine::{Budget, Limit, Work};
use agenda::Agenda;
pub(crate) use head_start::HeadStart;
use visit::{Visitor, WORK_FOR_A_STEP, WORK_FOR_A_TILE};

/// Stripes that are visited at once. It is fixed, so that the work done does not depend on the threads.
const BATCH: usize = 4;
/// About how often a stripe is loaded, and how often it runs through its steps, in all.
const USUAL_VISITS: usize = 5;
const USUAL_PASSES: usize = 3;
/// With less work than this, waking another thread costs more than it saves.
const STEPS_FOR_THREADS: usize = 2000;

pub(super) fn find(
    model: &Compact,
    hints: Hints,
    head_start: Option<HeadStart>,
    budget: &Budget,
) -> Result<Option<Checked>, Limit> {
    let Hints { columns, is_common, neighbourhoods, windows, mut supports } = hints;
    let reach = reach(columns.len(), &neighbourhoods);
    let tiles: usize = reach.iter().enumerate().map(|(stripe, last)| last + 1 - stripe).sum();
    let covered: usize = windows.iter().map(|window| window.columns.len()).sum();
    // About half of the steps can happen, and each has to do with one band.
    let visits = model.steps.len() * tiles / reach.len().max(1);
    budget.afford(
        Work::of(2 * tiles * USUAL_VISITS, WORK_FOR_A_TILE)
            + Work::of((visits + covered) * USUAL_PASSES, WORK_FOR_A_STEP),
    )?;
    budget.check(covered / 2)?;

    let Some(shape) = Shape::new(model, columns, windows, reach) else { return Ok(None) };
    supports.retain(|support| {
        support.fact.value != 0
            && support.members.iter().chain([&support.fact]).all(|&fact| shape.column(fact).is_some())
    });
    let mut invariant = Invariant::empty(shape, supports, budget)?;
    add_first_state(&mut invariant);
    let mut has_lost_supports = true;
    // Most edits make no new pair, and then the check is all there is to do.
    let mut may_be_whole = head_start.is_some_and(|head_start| head_start.give(&mut invariant));
    loop {
        let has_grown = std::mem::take(&mut may_be_whole) || grow(model, &mut invariant, &is_common, budget)?;
        let refused = match check(model, invariant, budget) {
            Ok(checked) => return Ok(Some(checked)),
            Err(refused) => *refused,
        };
        invariant = refused.invariant;
        match refused.flaw {
            Flaw::Stopped(limit) => return Err(limit),
            Flaw::Supports { broken, .. } => {
                let mut indexes = 0..;
                invariant
                    .supports
                    .retain(|_| indexes.next().is_some_and(|index| broken.binary_search(&index).is_err()));
                has_lost_supports = true;
            }
            // A stripe is not told of every change that bears on a support, so it may have been left too soon.
            Flaw::Pair(_) if has_grown || has_lost_supports => has_lost_supports = false,
            Flaw::Pair(_) | Flaw::Malformed | Flaw::FalseAtStart => return Ok(None),
        }
    }
}

/// For each stripe, the last that shares a neighbourhood with it or with an earlier one.
fn reach(columns: usize, neighbourhoods: &[std::ops::Range<usize>]) -> Vec<usize> {
    let stripes = columns.div_ceil(WIDTH);
    let mut reach: Vec<usize> =
        (0..stripes).map(|stripe| if neighbourhoods.is_empty() { stripes - 1 } else { stripe }).collect();
    for neighbourhood in
        neighbourhoods.iter().map(stripes_of).filter(|found| !found.is_empty() && found.end <= stripes)
    {
        reach[neighbourhood.start] = reach[neighbourhood.start].max(neighbourhood.end - 1);
    }
    for stripe in 1..stripes {
        reach[stripe] = reach[stripe].max(reach[stripe - 1]);
    }
    reach
}

fn add_first_state(invariant: &mut Invariant) {
    let shape = &invariant.shape;
    let mut initial = vec![bits::NONE; shape.stripes()];
    for (column, _) in shape.columns().iter().enumerate().filter(|(_, fact)| fact.value == 0) {
        bits::set(&mut initial[column / WIDTH], column);
    }
    for stripe in 0..initial.len() {
        for other in stripe..=invariant.shape.reach()[stripe] {
            let tile = invariant.tile_mut(stripe, other);
            bits::ones(initial[stripe]).for_each(|row| tile[row] = initial[other]);
        }
    }
    for index in 0..invariant.shape.windows().len() {
        let window = invariant.shape.windows()[index].clone();
        if window.fact.value == 0 {
            stripes_of(&window.columns)
                .for_each(|stripe| *invariant.narrow_row_mut(index, stripe) = initial[stripe]);
        }
    }
}

/// Adds pairs until no stripe gains any. True if there were some.
fn grow(
    model: &Compact,
    invariant: &mut Invariant,
    is_common: &[bool],
    budget: &Budget,
) -> Result<bool, Limit> {
    let (mut agenda, stripes) = (Agenda::new(model, invariant, is_common), invariant.shape.stripes());
    budget.spend(Work::of(model.steps.len(), 300));
    budget.check(invariant.bytes() + BATCH.min(stripes) * agenda.slots.bytes_for_a_stripe())?;
    let mut visitors =
        (0..BATCH.min(stripes)).map(|_| Visitor::new(&agenda)).collect::<Result<Vec<_>, _>>()?;
    let (mut is_due, mut has_grown) = (vec![true; stripes], false);
    let mut visit = |wanted: &[usize], is_due: &mut [bool]| {
        let mut waiting = wanted.iter().copied();
        loop {
            let batch: Vec<usize> = waiting.by_ref().filter(|&stripe| is_due[stripe]).take(BATCH).collect();
            if batch.is_empty() {
                return Ok(());
            }
            budget.check(0)?;
            let share = if agenda.steps.len() < STEPS_FOR_THREADS { BATCH } else { 1 };
            let visits = visitors.par_iter_mut().zip(&batch).with_min_len(share);
            visits.for_each(|(visitor, &stripe)| visitor.visit(stripe, &agenda, invariant));
            for &stripe in &batch {
                let news = &mut agenda.news[stripe];
                news.rows.fill(bits::NONE);
                (news.is_unvisited, news.revised, is_due[stripe]) = (false, agenda.revised.len(), false);
            }
            for visitor in &mut visitors[..batch.len()] {
                budget.spend(visitor.work);
                has_grown |= visitor.hand_in(&mut agenda, invariant, is_due);
            }
        }
    };
    // The common facts say which steps can happen at all. Where they come first, they are settled first.
    let leading: Vec<usize> =
        (0..is_common.iter().take_while(|&&common| common).count().div_ceil(WIDTH).min(stripes)).collect();
    let mut order: Vec<usize> = (leading.len()..stripes).collect();
    while is_due.contains(&true) {
        while leading.iter().any(|&stripe| is_due[stripe]) {
            visit(&leading, &mut is_due)?;
        }
        visit(&order, &mut is_due)?;
        // News travels along a line in the order of the visits.
        order.reverse();
    }
    Ok(has_grown)
}
