//! Facts that have to hold at once.

use bitvec::vec::BitVec;

use crate::base::engine::model::{Fact, Step, VarId};

/// Most of a goal's facts say that a lock is free, so the zeros are kept as bits.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Goal {
    /// Those whose value is not 0, in order.
    pub facts: Vec<Fact>,
    zeros: BitVec<u64>,
}

/// A bit vector would hash itself a bit at a time.
impl std::hash::Hash for Goal {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.facts.hash(state);
        self.zeros.as_raw_slice().hash(state);
    }
}

impl Goal {
    pub fn of(variables: usize, facts: &[Fact]) -> Self {
        let mut goal = Self { facts: Vec::new(), zeros: BitVec::repeat(false, variables) };
        facts.iter().for_each(|&fact| goal.add(fact));
        goal
    }

    #[inline]
    pub fn has_zero(&self, var: VarId) -> bool {
        self.zeros.as_raw_slice()[var.index() / 64] >> (var.index() % 64) & 1 == 1
    }

    pub fn has(&self, fact: Fact) -> bool {
        if fact.value == 0 { self.has_zero(fact.var) } else { self.facts.contains(&fact) }
    }

    /// Its fact about a variable, if it has one.
    pub fn value_of(&self, var: VarId) -> Option<Fact> {
        if self.has_zero(var) {
            Some(var.is(0))
        } else {
            self.facts.iter().copied().find(|fact| fact.var == var)
        }
    }

    pub fn add(&mut self, fact: Fact) {
        if fact.value == 0 {
            self.zeros.as_raw_mut_slice()[fact.var.index() / 64] |= 1 << (fact.var.index() % 64);
        } else if let Err(place) = self.facts.binary_search(&fact) {
            self.facts.insert(place, fact);
        }
    }

    /// One of its facts that a step ends.
    pub fn ended_by(&self, step: &Step) -> Option<Fact> {
        for &effect in &step.effects {
            if effect.value != 0 && self.has_zero(effect.var) {
                return Some(effect.var.is(0));
            }
            if let Some(&ended) = self.facts.iter().find(|fact| fact.var == effect.var && **fact != effect) {
                return Some(ended);
            }
        }
        None
    }

    /// What has to hold before a step that ends none of its facts, apart from the step's choices.
    pub fn before(&self, step: &Step) -> Self {
        let mut earlier = self.clone();
        earlier.facts.retain(|fact| !step.sets(*fact));
        for effect in &step.effects {
            earlier.zeros.as_raw_mut_slice()[effect.var.index() / 64] &= !(1 << (effect.var.index() % 64));
        }
        step.guard.all.iter().for_each(|&need| earlier.add(need));
        earlier
    }

    /// With its share of the search's own records.
    pub fn bytes(&self) -> usize {
        size_of_val(self.zeros.as_raw_slice()) + 300
    }
}
