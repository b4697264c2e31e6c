//! One pass over the steps that are due in a stripe.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::agenda::Agenda;
use super::due::Due;
use super::standing::{Member, Standing};
use crate::base::engine::model::compact::Transition;
use crate::base::engine::prove::bits::{self, Row};
use crate::base::engine::prove::invariant::Invariant;
use crate::base::engine::prove::reading::{Pairs, Reading, choices};
use crate::base::engine::prove::rows;
use crate::base::engine::prove::shape::{Shape, WIDTH};

/// What a visit has found, beside its rows. Steps go by their places in the agenda.
pub(super) struct Findings {
    /// The steps that it has found to be possible, or more so.
    pub revised: FxHashMap<u32, Standing>,
    pub is_revised: Vec<bool>,
    /// This stripe's columns may yet make the step, or more of its choices, possible.
    pub is_watched: Vec<bool>,
    /// For each run of [`WIDTH`] slots, the columns that one of its rows has gained.
    pub gained: Vec<Row>,
}

/// The invariant, with a visit's rows in place of its own.
struct Draft<'a> {
    rows: &'a [Row],
    stripe: usize,
    first_narrow: usize,
    invariant: &'a Invariant,
}

impl Pairs for Draft<'_> {
    #[inline(always)]
    fn shape(&self) -> &Shape {
        &self.invariant.shape
    }

    #[inline(always)]
    fn wide(&self, one: usize, other: usize) -> bool {
        match (one / WIDTH == self.stripe, other / WIDTH == self.stripe) {
            (true, true) => bits::has(&self.rows[one], other) || bits::has(&self.rows[other], one),
            (true, false) => bits::has(&self.rows[other], one),
            (false, true) => bits::has(&self.rows[one], other),
            (false, false) => self.invariant.wide(one, other),
        }
    }

    #[inline(always)]
    fn narrow(&self, index: usize, column: usize) -> bool {
        if column / WIDTH == self.stripe {
            bits::has(&self.rows[self.first_narrow + index], column)
        } else {
            self.invariant.narrow(index, column)
        }
    }
}

pub(super) struct Pass<'a> {
    pub agenda: &'a Agenda<'a>,
    pub invariant: &'a Invariant,
    pub stripe: usize,
    pub rows: &'a mut [Row],
    pub reached: &'a mut Row,
    pub due: &'a mut Due,
    pub found: &'a mut Findings,
    /// In the pass before, or before the visit.
    pub had_narrow_gained: bool,
    pub has_narrow_gained: bool,
    pub has_changed: bool,
    pub taken: usize,
}

impl<'a> Pass<'a> {
    fn draft(&self) -> Draft<'_> {
        Draft {
            rows: self.rows,
            stripe: self.stripe,
            first_narrow: self.agenda.slots.narrow(0),
            invariant: self.invariant,
        }
    }

    fn reading<'b>(&'b self, draft: &'b Draft<'b>) -> Reading<'b, Draft<'b>> {
        Reading { model: self.agenda.model, pairs: draft, supports: &self.agenda.supports }
    }

    fn transition(&self, index: usize) -> &'a Transition {
        &self.agenda.model.steps[self.agenda.labels[index]]
    }

    #[inline(always)]
    fn is_possible(&self, index: usize) -> bool {
        self.agenda.is_possible[index] || self.found.is_revised[index]
    }

    #[inline(always)]
    fn standing(&self, index: usize) -> Option<&Standing> {
        if self.found.is_revised[index] {
            self.found.revised.get(&(index as u32))
        } else {
            self.agenda.standings[index].as_deref()
        }
    }

    #[inline(always)]
    pub fn take(&mut self, range: &Range<usize>) {
        let (steps, all, stripe) = (&self.agenda.steps[..], &self.agenda.step_slots[..], self.stripe);
        let (first_narrow, mut next) = (self.agenda.slots.narrow(0), range.start);
        while let Some(index) = self.due.take_next(next, range.end) {
            next = index + 1;
            let (step, mut is_new) = (&steps[index], false);
            if self.found.is_watched[index] {
                is_new = self.reconsider(index, rows::in_all(self.rows, *self.reached, step.guard(all)));
            }
            if !self.is_possible(index) || !step.stripes().contains(&stripe) {
                continue;
            }
            self.taken += 1;
            let mut before = *self.reached;
            if let Some(standing) = self.standing(index) {
                before = rows::in_each_choice(self.rows, before, &standing.live_slots);
            }
            let after = rows::after(self.rows, stripe, before, step, all);
            for &made in step.made(all) {
                let made = made as usize;
                let mut fresh = bits::without(after, &self.rows[made]);
                if bits::is_empty(&fresh) {
                    continue;
                }
                if !bits::is_empty(&bits::and(fresh, &self.agenda.supported[stripe])) {
                    fresh = self.with_support(fresh, index);
                    if bits::is_empty(&fresh) {
                        continue;
                    }
                }
                self.rows[made] = bits::or(fresh, &self.rows[made]);
                self.found.gained[made / WIDTH] = bits::or(fresh, &self.found.gained[made / WIDTH]);
                self.due.row_has_gained(made, self.agenda);
                self.has_narrow_gained |= made >= first_narrow;
                self.has_changed = true;
            }
            if is_new || self.had_narrow_gained || self.has_narrow_gained {
                for &made in step.made_wide(all) {
                    if made as usize / WIDTH == stripe {
                        self.add_narrow_pairs(made as usize, index);
                    }
                }
            }
        }
    }

    /// `fitting` is the columns that fit the step's guard. True if the step has become possible, or more so.
    #[inline(never)]
    fn reconsider(&mut self, index: usize, fitting: Row) -> bool {
        let members = if self.is_possible(index) {
            self.more_members(index, &fitting)
        } else {
            self.first_members(index, &fitting)
        };
        let Some(members) = members else { return false };
        let standing = Standing::new(members);
        self.found.is_watched[index] = standing.has_dead();
        self.found.is_revised[index] = true;
        self.found.revised.insert(index as u32, standing);
        self.has_changed = true;
        true
    }

    /// None while the step is impossible.
    fn first_members(&self, index: usize, fitting: &Row) -> Option<Vec<Member>> {
        let (agenda, shape, needs) = (self.agenda, &self.invariant.shape, &self.transition(index).needs);
        // Most are ruled out by this stripe alone.
        if rows::lacks_any(fitting, self.stripe, agenda.steps[index].guard(&agenda.step_slots)) {
            return None;
        }
        let draft = self.draft();
        let live = self.reading(&draft).live_choices(needs)?;
        let mut members = Vec::new();
        for (choice, facts) in choices(agenda.model, &agenda.supports, needs).into_iter().enumerate() {
            let mut live = live[choice].iter().peekable();
            for fact in facts {
                members.push(Member {
                    choice,
                    fact,
                    slot: agenda.slots.of(shape, fact),
                    is_live: live.next_if_eq(&&fact).is_some(),
                });
            }
        }
        Some(members)
    }

    /// None if no more of them fit. A wide fact of another stripe is left to that stripe.
    fn more_members(&self, index: usize, fitting: &Row) -> Option<Vec<Member>> {
        let (draft, needs, first_narrow) =
            (self.draft(), &self.transition(index).needs, self.agenda.slots.narrow(0));
        let comes_alive = |member: &Member| {
            let slot = member.slot as usize;
            let may_fit = slot >= first_narrow || slot / WIDTH == self.stripe && bits::has(fitting, slot);
            !member.is_live && may_fit && self.reading(&draft).fits(member.fact, needs)
        };
        let members = &self.standing(index)?.members;
        if !members.iter().any(comes_alive) {
            return None;
        }
        Some(
            members
                .iter()
                .map(|member| Member { is_live: member.is_live || comes_alive(member), ..*member })
                .collect(),
        )
    }

    /// Without the columns whose whole support the step's guard rules out. Any pair may change that, so the step stays due.
    #[inline(never)]
    fn with_support(&mut self, fresh: Row, index: usize) -> Row {
        let (draft, step, mut columns) = (self.draft(), self.transition(index), fresh);
        let live = self.standing(index).map_or(&[][..], |standing| &standing.live);
        for bit in bits::ones(bits::and(fresh, &self.agenda.supported[self.stripe])) {
            let fact = self.invariant.shape.columns()[self.stripe * WIDTH + bit];
            if !step.changes.facts.contains(&fact)
                && !self.reading(&draft).has_support(fact, &step.needs, live)
            {
                bits::clear(&mut columns, bit);
            }
        }
        if columns != fresh {
            self.due.add(index);
        }
        columns
    }

    #[inline(never)]
    fn add_narrow_pairs(&mut self, made: usize, index: usize) {
        let (agenda, shape, step) = (self.agenda, &self.invariant.shape, self.transition(index));
        let guard = agenda.steps[index].guard(&agenda.step_slots);
        bits::set(self.reached, made);
        for window in shape.covering(made) {
            let slot = agenda.slots.narrow(window);
            if !bits::has(&self.rows[slot], made)
                && !rows::lacks_any(&self.rows[slot], self.stripe, guard)
                && self.reading(&self.draft()).narrow_outlasts(shape.windows()[window].fact, step)
            {
                bits::set(&mut self.rows[slot], made);
                bits::set(&mut self.found.gained[slot / WIDTH], made);
                self.due.row_has_gained(slot, agenda);
                (self.has_narrow_gained, self.has_changed) = (true, true);
            }
        }
    }
}
