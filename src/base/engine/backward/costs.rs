//! For each pair of facts, about how many steps it takes to make both hold at once.
//!
//! It is the prover's fixpoint with a number in place of each bit: the h² estimate of classical planning. Of all that an
//! invariant leaves open, it tells what a fault causes directly from what only follows once a train has strayed.

use crate::base::engine::model::{Fact, Guard, Model, Numbering, Step};
use crate::base::engine::prove::Support;
use crate::base::engine::{Budget, Limit, Work, vectorised};

pub(super) type Cost = u8;
/// The cost of what cannot happen. Anything else stays below it, however far off.
pub(super) const NEVER: Cost = Cost::MAX;

/// So many costs are compared at once.
const CHUNK: usize = 32;
const WORK_FOR_A_CHUNK: u64 = 2;
/// With its mirror image, which is in another cache line.
const WORK_FOR_A_LOWERED_COST: u64 = 3;
const USUAL_SWEEPS: usize = 6;
/// Longer supports say too little to be worth a look at every step.
const MOST_MEMBERS: usize = 40;

pub(super) struct Costs {
    pub numbering: Numbering,
    /// A row for each fact.
    table: Vec<Cost>,
    width: usize,
    /// For each row, when it was last lowered.
    changed: Vec<u32>,
    clock: u32,
}

impl Costs {
    pub fn new(model: &Model, steps: &[&Step], supports: &[Support], budget: &Budget) -> Result<Self, Limit> {
        let numbering = model.numbering();
        let width = numbering.count().next_multiple_of(CHUNK);
        let rows: usize = steps.iter().map(|step| step.guard.all.len() + step.effects.len() + 2).sum();
        let sweep = Work::of(rows * width / CHUNK, WORK_FOR_A_CHUNK);
        budget.afford(Work::of(USUAL_SWEEPS, sweep.0) + Work::of(width * width, WORK_FOR_A_LOWERED_COST))?;
        budget.check(width * width)?;

        let mut costs = Self {
            table: vec![NEVER; numbering.count() * width],
            numbering,
            width,
            changed: vec![0; width],
            clock: 0,
        };
        let mut initial = vec![NEVER; width];
        model.sizes.indices().for_each(|var| initial[costs.numbering.of(var.is(0))] = 0);
        for var in model.sizes.indices() {
            let start = costs.numbering.of(var.is(0)) * width;
            costs.table[start..start + width].copy_from_slice(&initial);
        }
        let mut sweeper = Sweeper {
            model,
            supports: supports.iter().filter(|support| support.members.len() <= MOST_MEMBERS).collect(),
            beside: vec![0; width],
            either: vec![0; width],
            costs,
        };
        let steps = in_order_of_reach(model, steps);
        let mut last_taken = vec![0; steps.len()];
        loop {
            let (mut lowered, mut taken) = (0, 0);
            vectorised(
                #[inline(always)]
                || {
                    for (step, last) in steps.iter().zip(&mut last_taken) {
                        if sweeper.has_news(&step.guard, *last) {
                            sweeper.costs.clock += 1;
                            *last = sweeper.costs.clock;
                            (lowered, taken) = (lowered + sweeper.take(step), taken + 1);
                        }
                    }
                },
            );
            let share = sweep.0 * taken / steps.len().max(1) as u64;
            budget.spend(Work(share) + Work::of(lowered, WORK_FOR_A_LOWERED_COST));
            budget.check(width * width)?;
            if lowered == 0 {
                return Ok(sweeper.costs);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.table.len()
    }

    /// A fact with itself: the cost of that fact.
    #[inline]
    pub fn of(&self, one: Fact, other: Fact) -> Cost {
        self.row(one)[self.numbering.of(other)]
    }

    #[inline]
    fn row(&self, fact: Fact) -> &[Cost] {
        &self.table[self.numbering.of(fact) * self.width..][..self.width]
    }

    /// Lowers a fact's row, and its column, to at most these costs. Returns how many fell.
    #[inline(always)]
    fn lower(&mut self, fact: Fact, costs: &[Cost]) -> usize {
        let (number, mut lowered) = (self.numbering.of(fact), 0);
        for (chunk, new) in costs.as_chunks::<CHUNK>().0.iter().enumerate() {
            let start = number * self.width + chunk * CHUNK;
            let (old, mut gains) = (&self.table[start..start + CHUNK], 0);
            for offset in 0..CHUNK {
                gains |= old[offset].saturating_sub(new[offset]);
            }
            if gains == 0 {
                continue;
            }
            for (offset, &cost) in new.iter().enumerate() {
                if cost < self.table[start + offset] {
                    self.table[start + offset] = cost;
                    self.table[(chunk * CHUNK + offset) * self.width + number] = cost;
                    self.changed[chunk * CHUNK + offset] = self.clock;
                    lowered += 1;
                }
            }
        }
        if lowered > 0 {
            self.changed[number] = self.clock;
        }
        lowered
    }
}

/// As they would become possible if no fact ever ceased. Taken so, one sweep carries a train all the way.
fn in_order_of_reach<'a>(model: &Model, steps: &[&'a Step]) -> Vec<&'a Step> {
    let numbering = model.numbering();
    let mut is_reached = vec![false; numbering.count()];
    let (mut waiting, mut order) = (steps.to_vec(), Vec::new());
    loop {
        let holds = |fact: Fact| fact.value == 0 || is_reached[numbering.of(fact)];
        let is_ready = |step: &mut &Step| {
            step.guard.all.iter().all(|&fact| holds(fact))
                && step.guard.choices.iter().all(|choice| choice.facts(model).any(holds))
        };
        let first = order.len();
        order.extend(waiting.extract_if(.., is_ready));
        if order.len() == first {
            return order;
        }
        for &made in order[first..].iter().flat_map(|step| &step.effects) {
            is_reached[numbering.of(made)] = true;
        }
    }
}

struct Sweeper<'a> {
    model: &'a Model,
    supports: Vec<&'a Support>,
    costs: Costs,
    /// For each fact, its cost beside the guard in hand.
    beside: Vec<Cost>,
    either: Vec<Cost>,
}

#[inline(always)]
fn raise(costs: &mut [Cost], least: &[Cost]) {
    let least = &least[..costs.len()];
    for index in 0..costs.len() {
        costs[index] = costs[index].max(least[index]);
    }
}

#[inline(always)]
fn one_more(cost: Cost) -> Cost {
    if cost >= NEVER - 1 { cost } else { cost + 1 }
}

impl Sweeper<'_> {
    /// Whether a row that a guard reads has been lowered since a time. It is all but blind to supports.
    #[inline(always)]
    fn has_news(&self, guard: &Guard, since: u32) -> bool {
        let is_new = |fact: Fact| self.costs.changed[self.costs.numbering.of(fact)] >= since;
        guard.all.is_empty()
            || guard.all.iter().any(|&need| is_new(need))
            || guard.choices.iter().any(|choice| choice.facts(self.model).any(is_new))
    }

    /// Returns how many costs the step has lowered.
    #[inline(always)]
    fn take(&mut self, step: &Step) -> usize {
        let before = self.read_guard(&step.guard);
        if before == NEVER {
            return 0;
        }
        for cost in &mut self.beside {
            *cost = one_more(before.max(*cost));
        }
        for &effect in &step.effects {
            self.beside[self.costs.numbering.range(effect.var)].fill(NEVER);
            self.beside[self.costs.numbering.of(effect)] = one_more(before);
        }
        let mut lowered = 0;
        for &effect in &step.effects {
            lowered += self.costs.lower(effect, &self.beside);
        }
        lowered
    }

    /// Fills `beside`, and returns the cost of the guard itself.
    #[inline(always)]
    fn read_guard(&mut self, guard: &Guard) -> Cost {
        match guard.all.first() {
            Some(&first) => self.beside.copy_from_slice(self.costs.row(first)),
            None => self.read_nothing(),
        }
        for &need in guard.all.iter().skip(1) {
            raise(&mut self.beside, self.costs.row(need));
        }
        let mut cost = guard.all.iter().map(|&need| self.cost_beside(need)).max().unwrap_or(0);
        if cost == NEVER {
            return NEVER;
        }
        for choice in &guard.choices {
            cost = cost.max(self.read_choice(choice.facts(self.model)));
        }
        for &need in guard.all.iter().filter(|need| need.value != 0) {
            if let Ok(index) = self.supports.binary_search_by_key(&need, |support| support.fact) {
                cost = cost.max(self.read_choice(self.supports[index].members.iter().copied()));
            }
        }
        for support in &self.supports {
            let number = self.costs.numbering.of(support.fact);
            if self.beside[number] != NEVER {
                let cheapest = support.members.iter().map(|&member| self.cost_beside(member)).min();
                self.beside[number] = self.beside[number].max(cheapest.unwrap_or(NEVER));
            }
        }
        cost
    }

    /// Beside an empty guard, each fact costs what it does alone.
    fn read_nothing(&mut self) {
        self.beside.fill(NEVER);
        for number in 0..self.costs.numbering.count() {
            self.beside[number] = self.costs.table[number * self.costs.width + number];
        }
    }

    /// Returns the cost of its cheapest member.
    #[inline(always)]
    fn read_choice(&mut self, members: impl Iterator<Item = Fact>) -> Cost {
        let mut cheapest = NEVER;
        self.either.fill(NEVER);
        for member in members {
            let own = self.cost_beside(member);
            cheapest = cheapest.min(own);
            if own != NEVER {
                for (cost, &other) in self.either.iter_mut().zip(self.costs.row(member)) {
                    *cost = (*cost).min(other.max(own));
                }
            }
        }
        raise(&mut self.beside, &self.either);
        cheapest
    }

    #[inline(always)]
    fn cost_beside(&self, fact: Fact) -> Cost {
        self.beside[self.costs.numbering.of(fact)]
    }
}
