//! Brings one stripe to a fixpoint, in a copy of its rows.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::agenda::Agenda;
use super::due::Due;
use super::pass::{Findings, Pass};
use crate::base::engine::prove::bits::{self, Row};
use crate::base::engine::prove::invariant::Invariant;
use crate::base::engine::prove::rows::Stripe;
use crate::base::engine::prove::shape::{Shape, WIDTH, hull};
use crate::base::engine::{Limit, Work, vectorised};

pub(super) const WORK_FOR_A_STEP: u64 = 40;
pub(super) const WORK_FOR_A_TILE: u64 = 6000;

pub(super) struct Visitor {
    stripe: Stripe,
    due: Due,
    found: Findings,
    pub work: Work,
}

impl Visitor {
    pub fn new(agenda: &Agenda) -> Result<Self, Limit> {
        let found = Findings {
            revised: FxHashMap::default(),
            is_revised: vec![false; agenda.steps.len()],
            is_watched: vec![false; agenda.steps.len()],
            gained: vec![bits::NONE; agenda.slots.count().div_ceil(WIDTH)],
        };
        Ok(Self { stripe: Stripe::new(&agenda.slots)?, due: Due::new(agenda), found, work: Work(0) })
    }

    pub fn visit(&mut self, number: usize, agenda: &Agenda, invariant: &Invariant) {
        let (shape, band, watched) =
            (&invariant.shape, invariant.shape.band(number), &agenda.watched[number]);
        self.stripe.load(number, invariant, &agenda.slots);
        self.found.gained.fill(bits::NONE);
        self.work = Work::of(band.len(), WORK_FOR_A_TILE);
        let ends = watched
            .first()
            .zip(watched.last())
            .map_or(0..0, |(&first, &last)| first as usize..last as usize + 1);
        let steps = hull(agenda.relevant[number].clone(), ends);
        self.hear_news(agenda, &band);

        // A column that is newly reached bears on every step. They are all taken once no more columns come.
        let mut are_all_due = agenda.news[number].is_unvisited || !bits::is_empty(&agenda.supported[number]);
        let mut has_narrow_gained = true;
        loop {
            let reached = self.stripe.reached;
            agenda.makers[number].iter().for_each(|&step| self.due.add(step as usize));
            let mut pass = Pass {
                agenda,
                invariant,
                stripe: number,
                rows: &mut self.stripe.rows,
                reached: &mut self.stripe.reached,
                due: &mut self.due,
                found: &mut self.found,
                had_narrow_gained: has_narrow_gained,
                has_narrow_gained: false,
                has_changed: false,
                taken: 0,
            };
            vectorised(
                #[inline(always)]
                || pass.take(&steps),
            );
            let Pass { has_changed, taken, .. } = pass;
            has_narrow_gained = pass.has_narrow_gained;
            self.work = self.work + Work::of(taken + 2 * WIDTH, WORK_FOR_A_STEP);
            if !has_changed && !are_all_due {
                break;
            }
            if has_narrow_gained {
                self.share_out_lists(agenda, shape);
            }
            self.mirror_own_tile(agenda);
            self.due.tell_the_rest(agenda);
            if reached != self.stripe.reached {
                are_all_due = true;
            } else if are_all_due {
                self.due.add_all(&steps);
                are_all_due = false;
            }
        }
        watched.iter().for_each(|&step| self.found.is_watched[step as usize] = false);
        // The invariant keeps the tile of a later stripe the other way round.
        let mut turned = [bits::NONE; WIDTH];
        for later in (number + 1..band.end).filter(|&later| !bits::is_empty(&self.found.gained[later])) {
            let block = &mut self.stripe.rows[later * WIDTH..][..WIDTH];
            bits::transpose(block, &mut turned);
            block.copy_from_slice(&turned);
        }
    }

    fn hear_news(&mut self, agenda: &Agenda, band: &Range<usize>) {
        let news = &agenda.news[self.stripe.number];
        for &step in &agenda.watched[self.stripe.number] {
            let step = step as usize;
            let has_dead = agenda.standings[step].as_ref().is_some_and(|standing| standing.has_dead());
            if !agenda.is_possible[step] || has_dead {
                self.found.is_watched[step] = true;
                self.due.add(step);
            }
        }
        if news.is_unvisited {
            return;
        }
        agenda.revised[news.revised..].iter().for_each(|&step| self.due.add(step as usize));
        for (other, &facts) in band.clone().zip(&news.rows) {
            bits::ones(facts).for_each(|bit| self.due.row_has_gained(other * WIDTH + bit, agenda));
        }
        self.due.tell_the_rest(agenda);
    }

    fn mirror_own_tile(&mut self, agenda: &Agenda) {
        let (first, mut turned) = (self.stripe.number * WIDTH, [bits::NONE; WIDTH]);
        let own = &mut self.stripe.rows[first..][..WIDTH];
        bits::transpose(own, &mut turned);
        for bit in 0..WIDTH {
            if !bits::is_empty(&bits::without(turned[bit], &own[bit])) {
                own[bit] = bits::or(own[bit], &turned[bit]);
                self.due.row_has_gained(first + bit, agenda);
            }
        }
    }

    /// What a list's row has gained, each of its narrow facts has.
    fn share_out_lists(&mut self, agenda: &Agenda, shape: &Shape) {
        let (slots, rows) = (&agenda.slots, &mut self.stripe.rows[..]);
        let before: Vec<Row> = self.stripe.others.iter().map(|&slot| rows[slot]).collect();
        for &index in &slots.narrow_in[self.stripe.number] {
            for &list in shape.lists_with(index) {
                rows[slots.narrow(index)] = bits::or(rows[slots.narrow(index)], &rows[slots.all_zero(list)]);
            }
        }
        self.stripe.combine_lists(shape, slots);
        for (&slot, row) in self.stripe.others.iter().zip(&before) {
            if self.stripe.rows[slot] != *row {
                self.due.row_has_gained(slot, agenda);
            }
        }
    }

    /// Adds what the visit found, and marks the stripes that have to hear of it. True if there was anything.
    pub fn hand_in(&mut self, agenda: &mut Agenda, invariant: &mut Invariant, is_due: &mut [bool]) -> bool {
        let (number, rows, mut affected) = (self.stripe.number, &self.stripe.rows[..], 0..0);
        for other in invariant.shape.band(number) {
            let gained = self.found.gained[other];
            if bits::is_empty(&gained) {
                continue;
            }
            let (tile, found) =
                (invariant.tile_mut(number.min(other), number.max(other)), &rows[other * WIDTH..][..WIDTH]);
            for row in 0..WIDTH {
                tile[row] = bits::or(tile[row], &found[row]);
            }
            if other != number {
                let heard = &mut agenda.news[other].rows[number - invariant.shape.band(other).start];
                *heard = bits::or(*heard, &gained);
                is_due[other] = true;
            }
        }
        for &index in &agenda.slots.narrow_in[number] {
            *invariant.narrow_row_mut(index, number) = rows[agenda.slots.narrow(index)];
        }
        for (step, mut standing) in self.found.revised.drain() {
            let index = step as usize;
            self.found.is_revised[index] = false;
            affected = hull(affected, agenda.steps[index].stripes());
            agenda.is_possible[index] = true;
            agenda.revised.push(step);
            // Another visit of the same batch may have found other facts of its choices.
            if let Some(earlier) = &agenda.standings[index] {
                standing = standing.merged(earlier);
            }
            if !standing.members.is_empty() {
                agenda.standings[index] = Some(Box::new(standing));
            }
        }
        affected.filter(|&other| other != number).for_each(|other| is_due[other] = true);
        self.found.gained.iter().any(|columns| !bits::is_empty(columns))
    }
}
