//! Confirms that an invariant holds at the start and that every step keeps it, and lists the hazards that it allows.
//!
//! It knows nothing of how the invariant was found. A step keeps the invariant if, where its guard can hold:
//!
//! 1. each fact that it makes is paired with each column that can hold afterwards;
//! 2. each narrow fact that can outlast it is paired with each column that it makes;
//! 3. each support still holds.
//!
//! Two facts of which it makes neither held together before it. Pairs of columns are stored once, so 1 covers both orders.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::bits::{self, Row};
use super::invariant::Invariant;
use super::reading::{Reading, Supports, by_fact};
use super::rows::{self, RowStep, Slot, Slots, Stripe};
use super::shape::WIDTH;
use crate::base::engine::model::compact::{Compact, Hazard, Needs, Transition, Witnesses};
use crate::base::engine::model::{Fact, Label};
use crate::base::engine::{Budget, Limit, Work, vectorised};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// A support has a fact that is not wide, or a stripe's pairs with itself are not symmetric.
    Malformed,
    FalseAtStart,
    /// This step makes a pair that the invariant rules out.
    Pair(Label),
    /// The first step that breaks a support, and every support that some step breaks.
    Supports {
        step: Label,
        broken: Vec<usize>,
    },
    Stopped(Limit),
}

/// An invariant that has passed the checker. Nothing else can make one.
pub(crate) struct Checked {
    invariant: Invariant,
    supports: Supports,
    open: Vec<Label>,
    possible: Vec<Label>,
}

/// An invariant that has not, and why.
pub(crate) struct Refused {
    pub invariant: Invariant,
    pub flaw: Flaw,
}

/// A step whose guard can hold.
struct LiveStep {
    label: Label,
    rows: RowStep,
    choices: Vec<Vec<Fact>>,
    choice_slots: Vec<Vec<Slot>>,
}

/// A hazard that needs one of many facts. Those are looked for by rows, since one at a time would be slow.
struct Lookout {
    label: Label,
    filters: Vec<Slot>,
    /// By its place among the checker's sets of witnesses.
    witnesses: usize,
}

struct Checker<'a> {
    model: &'a Compact,
    invariant: &'a Invariant,
    reading: Reading<'a, Invariant>,
    slots: Slots<'a>,
    steps: Vec<LiveStep>,
    step_slots: Vec<Slot>,
}

pub(crate) fn check(model: &Compact, invariant: Invariant, budget: &Budget) -> Result<Checked, Box<Refused>> {
    let supports = by_fact(&invariant.supports);
    let checker = Checker::new(model, &invariant, &supports);
    let (verdict, possible) =
        (checker.open_hazards(budget), checker.steps.iter().map(|step| step.label).collect());
    match verdict {
        Ok(open) => Ok(Checked { invariant, supports, open, possible }),
        Err(flaw) => Err(Box::new(Refused { invariant, flaw })),
    }
}

impl<'a> Checker<'a> {
    fn new(model: &'a Compact, invariant: &'a Invariant, supports: &'a Supports) -> Self {
        let (shape, reading) = (&invariant.shape, Reading { model, pairs: invariant, supports });
        let (slots, mut steps, mut step_slots) = (Slots::new(model, shape), Vec::new(), Vec::new());
        let live: Vec<_> = model
            .steps
            .raw
            .par_iter()
            .with_min_len(2000)
            .map(|step| reading.live_choices(&step.needs))
            .collect();
        for ((label, step), choices) in model.steps.iter_enumerated().zip(live) {
            let Some(choices) = choices else { continue };
            let slots_of = |choice: &Vec<Fact>| choice.iter().map(|&fact| slots.of(shape, fact)).collect();
            let choice_slots = choices.iter().map(slots_of).collect();
            steps.push(LiveStep {
                label,
                rows: slots.add_step(shape, step, &mut step_slots),
                choices,
                choice_slots,
            });
        }
        Self { model, invariant, reading, slots, steps, step_slots }
    }

    fn open_hazards(&self, budget: &Budget) -> Result<Vec<Label>, Flaw> {
        self.check_supports()?;
        let visits: usize = self.steps.iter().map(|step| step.rows.stripes().len()).sum();
        budget.spend(Work::of(visits, 20) + Work::of(self.model.steps.len() + self.model.hazards.len(), 300));

        let (mut lookouts, mut witnesses, mut suspects) = (Vec::new(), Vec::new(), Vec::new());
        let mut known = FxHashMap::default();
        for (label, hazard) in self.model.hazards.iter_enumerated() {
            if !self.reading.allows_facts(&hazard.needs) {
                continue;
            }
            let set = hazard.witnesses().and_then(|set| {
                *known.entry(set).or_insert_with(|| {
                    witnesses.push(self.witness_rows(set)?);
                    Some(witnesses.len() - 1)
                })
            });
            let Some(set) = set else {
                suspects.push(label);
                continue;
            };
            let mut filters = Vec::new();
            self.slots.add_guard(&self.invariant.shape, &hazard.needs, &mut filters);
            lookouts.push(Lookout { label, filters, witnesses: set });
        }

        let stripes = self.invariant.shape.stripes();
        let share = stripes.div_ceil(rayon::current_num_threads()).max(1);
        let check_some = |first: usize| {
            let (mut stripe, mut seen) = (Stripe::new(&self.slots).map_err(Flaw::Stopped)?, Vec::new());
            for number in first..stripes.min(first + share) {
                budget.check(0).map_err(Flaw::Stopped)?;
                stripe.load(number, self.invariant, &self.slots);
                self.check_start(&stripe)?;
                vectorised(
                    #[inline(always)]
                    || self.check_steps(&stripe),
                )?;
                vectorised(
                    #[inline(always)]
                    || look_out(&stripe, &lookouts, &witnesses, &mut seen),
                );
            }
            Ok(seen)
        };
        let results: Vec<Result<_, Flaw>> =
            (0..stripes).into_par_iter().step_by(share).map(check_some).collect();
        for seen in results {
            suspects.extend(seen?);
        }
        suspects.sort_unstable();
        suspects.dedup();
        let is_open = |label: &Label| can_happen(&self.reading, &self.model.hazards[*label]);
        Ok(suspects.into_par_iter().with_min_len(200).filter(is_open).collect())
    }

    /// A row for each stripe. None if one of the facts has no column.
    fn witness_rows(&self, set: Witnesses) -> Option<Vec<Row>> {
        let mut rows = vec![bits::NONE; self.invariant.shape.stripes()];
        for fact in self.model.witnesses(set) {
            let column = self.invariant.shape.column(fact)?;
            bits::set(&mut rows[column / WIDTH], column);
        }
        Some(rows)
    }

    /// At the start every variable is 0.
    fn check_start(&self, stripe: &Stripe) -> Result<(), Flaw> {
        let (shape, mut initial) = (&self.invariant.shape, bits::NONE);
        let mut turned = [bits::NONE; WIDTH];
        bits::transpose(self.invariant.tile(stripe.number, stripe.number), &mut turned);
        if turned != self.invariant.tile(stripe.number, stripe.number) {
            return Err(Flaw::Malformed);
        }
        let is_initial = |column: &usize| shape.columns()[*column].value == 0;
        shape.columns_in(stripe.number).filter(is_initial).for_each(|column| bits::set(&mut initial, column));
        let wide = shape.band(stripe.number).flat_map(|other| shape.columns_in(other)).filter(is_initial);
        let narrow = self.slots.narrow_in[stripe.number]
            .iter()
            .filter(|&&index| shape.windows()[index].fact.value == 0);
        let mut slots = wide.chain(narrow.map(|&index| self.slots.narrow(index)));
        if slots.all(|slot| bits::is_empty(&bits::without(initial, &stripe.rows[slot]))) {
            Ok(())
        } else {
            Err(Flaw::FalseAtStart)
        }
    }

    #[inline(always)]
    fn check_steps(&self, stripe: &Stripe) -> Result<(), Flaw> {
        let (rows, all) = (&stripe.rows[..], &self.step_slots[..]);
        for step in &self.steps {
            if !step.rows.stripes().contains(&stripe.number) {
                continue;
            }
            let before = rows::in_each_choice(rows, stripe.reached, &step.choice_slots);
            let after = rows::after(rows, stripe.number, before, &step.rows, all);
            for &made in step.rows.made(all) {
                let unpaired = bits::without(after, &rows[made as usize]);
                if !bits::is_empty(&unpaired) && !self.are_unsupported(unpaired, stripe.number, step) {
                    return Err(Flaw::Pair(step.label));
                }
            }
            for &made in step.rows.made_wide(all) {
                if made as usize / WIDTH == stripe.number
                    && !self.has_narrow_pairs(made as usize, stripe, step)
                {
                    return Err(Flaw::Pair(step.label));
                }
            }
        }
        Ok(())
    }

    /// A column that a step does not make cannot have held, if the guard rules out its whole support.
    fn are_unsupported(&self, columns: Row, stripe: usize, step: &LiveStep) -> bool {
        let transition = &self.model.steps[step.label];
        bits::ones(columns).all(|bit| {
            let fact = self.invariant.shape.columns()[stripe * WIDTH + bit];
            !transition.changes.facts.contains(&fact)
                && !self.reading.has_support(fact, &transition.needs, &step.choices)
        })
    }

    fn has_narrow_pairs(&self, made: usize, stripe: &Stripe, step: &LiveStep) -> bool {
        let (shape, transition) = (&self.invariant.shape, &self.model.steps[step.label]);
        shape.covering(made).all(|index| {
            let row = &stripe.rows[self.slots.narrow(index)];
            bits::has(row, made)
                || rows::lacks_any(row, stripe.number, step.rows.guard(&self.step_slots))
                || !self.reading.narrow_outlasts(shape.windows()[index].fact, transition)
        })
    }

    /// A step can break only the support of a fact that it makes, or one with a member that it ends.
    fn check_supports(&self) -> Result<(), Flaw> {
        let (shape, supports) = (&self.invariant.shape, &self.invariant.supports);
        if supports.is_empty() {
            return Ok(());
        }
        let mut of_fact = vec![Vec::new(); shape.columns().len()];
        let mut with_member = of_fact.clone();
        for (index, support) in supports.iter().enumerate() {
            if support.fact.value == 0 && support.members.iter().all(|member| member.value != 0) {
                return Err(Flaw::FalseAtStart);
            }
            of_fact[shape.column(support.fact).ok_or(Flaw::Malformed)?].push(index);
            for &member in &support.members {
                with_member[shape.column(member).ok_or(Flaw::Malformed)?].push(index);
            }
        }
        let (mut first_step, mut is_broken) = (None, vec![false; supports.len()]);
        for step in &self.steps {
            let transition = &self.model.steps[step.label];
            let by_lists = transition.changes.zeroed.iter().flat_map(|&list| &self.slots.list_columns[list]);
            let ended = step.rows.ended(&self.step_slots).iter().chain(by_lists);
            let made =
                step.rows.made_wide(&self.step_slots).iter().flat_map(|&column| &of_fact[column as usize]);
            for &index in made.chain(ended.flat_map(|&column| &with_member[column as usize])) {
                if !is_broken[index] && !self.reading.keeps(&supports[index], transition, &step.choices) {
                    is_broken[index] = true;
                    first_step.get_or_insert(step.label);
                }
            }
        }
        match first_step {
            Some(step) => Err(Flaw::Supports {
                step,
                broken: (0..supports.len()).filter(|&index| is_broken[index]).collect(),
            }),
            None => Ok(()),
        }
    }
}

/// Adds each hazard that has a witness in this stripe which fits its guard.
#[inline(always)]
fn look_out(stripe: &Stripe, lookouts: &[Lookout], witnesses: &[Vec<Row>], seen: &mut Vec<Label>) {
    let rows = &stripe.rows[..];
    for lookout in lookouts {
        let here = bits::and(stripe.reached, &witnesses[lookout.witnesses][stripe.number]);
        if !bits::is_empty(&here) && !bits::is_empty(&rows::in_all(rows, here, &lookout.filters)) {
            seen.push(lookout.label);
        }
    }
}

fn can_happen(reading: &Reading<Invariant>, hazard: &Hazard) -> bool {
    let needs = &hazard.needs;
    let Some(choices) = reading.live_choices(&hazard.other_needs()) else { return false };
    let can_hold =
        |fact: Fact| reading.fits_all(fact, needs, &choices) && reading.has_support(fact, needs, &choices);
    hazard.witnesses().is_none_or(|set| reading.model.witnesses(set).into_iter().any(can_hold))
}

impl Checked {
    pub fn invariant(&self) -> &Invariant {
        &self.invariant
    }

    /// The hazards that it does not rule out.
    pub fn open(&self) -> &[Label] {
        &self.open
    }

    /// The steps that it does not rule out, in order.
    pub fn possible(&self) -> &[Label] {
        &self.possible
    }

    fn reading<'a>(&'a self, model: &'a Compact) -> Reading<'a, Invariant> {
        Reading { model, pairs: &self.invariant, supports: &self.supports }
    }

    /// Whether two facts can hold at once. A fact with itself: whether it can hold at all.
    pub fn together(&self, model: &Compact, one: Fact, other: Fact) -> bool {
        self.reading(model).together(one, other)
    }

    /// Whether a guard can hold, as far as the invariant says.
    pub fn allows(&self, model: &Compact, needs: &Needs) -> bool {
        let reading = self.reading(model);
        reading.allows_facts(needs) && can_happen(&reading, &Hazard { needs: needs.clone(), among: None })
    }

    /// Whether a fact can hold before a step, and still after it.
    pub fn outlasts(&self, model: &Compact, fact: Fact, step: &Transition) -> bool {
        self.reading(model).value_after(step, fact.var).is_none() && self.fits(model, fact, &step.needs)
    }

    /// Those of a hazard's witnesses that can hold beside the rest of it.
    pub fn fitting_witnesses(&self, model: &Compact, hazard: &Hazard) -> Vec<Fact> {
        let mut witnesses = hazard.witnesses().map_or(Vec::new(), |witnesses| model.witnesses(witnesses));
        witnesses.retain(|&fact| self.fits(model, fact, &hazard.needs));
        witnesses
    }

    /// Whether a fact can hold beside a guard's facts and lists.
    pub fn fits(&self, model: &Compact, fact: Fact, needs: &Needs) -> bool {
        let reading = self.reading(model);
        reading.fits(fact, needs) && reading.has_support(fact, needs, &[])
    }
}
