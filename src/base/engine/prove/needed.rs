//! The part of an invariant that its proof uses, which is a small fraction and is inductive by itself.
//!
//! It starts from one reason for each hazard. Each thing claimed then needs a reason for each step that could
//! end it, and a reason that is already claimed is preferred.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Invariant;
use crate::base::engine::model::{Fact, Guard, Model, Step};

/// Two facts, in order, that never hold together. A fact with itself never holds at all.
type Pair = [Fact; 2];

struct Gatherer<'a> {
    invariant: &'a Invariant,
    model: &'a Model,
    claimed: FxHashSet<Pair>,
    unproved: Vec<Pair>,
}

impl Invariant {
    pub fn needed(&self, model: &Model) -> BTreeSet<Pair> {
        let mut gatherer =
            Gatherer { invariant: self, model, claimed: FxHashSet::default(), unproved: Vec::new() };
        let mut achievers: FxHashMap<Fact, Vec<(&Step, bool)>> = FxHashMap::default();
        for step in &model.steps {
            let possible = self.allows(model, &step.guard);
            step.effects
                .iter()
                .for_each(|&effect| achievers.entry(effect).or_default().push((step, possible)));
        }
        model.hazards.iter().for_each(|hazard| gatherer.rule_out(&hazard.guard));
        let mut ruled_out = FxHashSet::default();
        while let Some([a, b]) = gatherer.unproved.pop() {
            for (effect, other) in [(a, b), (b, a)] {
                for &(step, possible) in achievers.get(&effect).into_iter().flatten() {
                    if !possible && ruled_out.insert(step.label) {
                        gatherer.rule_out(&step.guard);
                    } else if possible && step.effects.iter().all(|own| own.var != other.var) {
                        gatherer.show_absent(other, &step.guard);
                    }
                }
            }
        }
        gatherer.claimed.into_iter().collect()
    }
}

impl Gatherer<'_> {
    /// Claims one of the pairs that the invariant excludes. False if there is none.
    fn claim_one(&mut self, pairs: impl Iterator<Item = Pair> + Clone) -> bool {
        let mut pairs = pairs.map(|[a, b]| [a.min(b), a.max(b)]);
        if pairs.clone().any(|[a, b]| a.var == b.var && a != b || self.claimed.contains(&[a, b])) {
            return true;
        }
        let found = pairs.find(|&[a, b]| !self.invariant.together(a, b));
        self.claimed.extend(found);
        self.unproved.extend(found);
        found.is_some()
    }

    fn claim_unfit(&mut self, fact: Fact, others: &[Fact]) -> bool {
        self.claim_one([fact].into_iter().chain(others.iter().copied()).map(|other| [fact, other]))
    }

    fn rule_out(&mut self, guard: &Guard) {
        let all = &guard.all;
        let pairs = (0..all.len()).flat_map(|later| all[..later].iter().map(move |&fact| [fact, all[later]]));
        if !self.claim_one(all.iter().map(|&fact| [fact, fact]).chain(pairs)) {
            self.claim_a_choice(guard, None);
        }
    }

    fn show_absent(&mut self, fact: Fact, guard: &Guard) {
        if !self.claim_unfit(fact, &guard.all) {
            self.claim_a_choice(guard, Some(fact));
        }
    }

    /// Finds a choice none of whose facts fits the rest of the guard, and the fact `with` if there is one.
    fn claim_a_choice(&mut self, guard: &Guard, with: Option<Fact>) {
        let others: Vec<_> = guard.all.iter().copied().chain(with).collect();
        let unmet = guard
            .choices
            .iter()
            .find(|choice| choice.facts(self.model).all(|fact| !self.invariant.fits(fact, &others)));
        for fact in unmet.into_iter().flat_map(|choice| choice.facts(self.model)) {
            self.claim_unfit(fact, &others);
        }
    }
}
