//! What an invariant says about a guard, fact by fact. Each `false` here is something that the invariant rules out.

use rustc_hash::FxHashMap;

use super::invariant::Support;
use super::shape::{Place, Shape};
use crate::base::engine::model::compact::{Compact, Needs, Transition};
use crate::base::engine::model::{Fact, VarId};

/// Whether pairs may hold.
pub(super) trait Pairs {
    fn shape(&self) -> &Shape;
    fn wide(&self, one: usize, other: usize) -> bool;
    fn narrow(&self, index: usize, column: usize) -> bool;
}

/// Each supported fact's members.
pub(super) type Supports = FxHashMap<Fact, Vec<Fact>>;

pub(super) fn by_fact(supports: &[Support]) -> Supports {
    supports.iter().map(|support| (support.fact, support.members.clone())).collect()
}

pub(super) struct Reading<'a, P> {
    pub model: &'a Compact,
    pub pairs: &'a P,
    pub supports: &'a Supports,
}

/// The lists of facts of which one holds wherever a guard does: its own choices, and the supports of its facts.
pub(super) fn choices(model: &Compact, supports: &Supports, needs: &Needs) -> Vec<Vec<Fact>> {
    let mut choices: Vec<Vec<Fact>> =
        needs.choices.iter().map(|choice| choice.facts_among(&model.sizes).collect()).collect();
    if !supports.is_empty() {
        let members = needs.facts.iter().filter_map(|fact| supports.get(fact));
        choices.extend(
            members
                .filter(|members| !needs.facts.iter().any(|fact| members.binary_search(fact).is_ok()))
                .cloned(),
        );
    }
    choices
}

impl<P: Pairs> Reading<'_, P> {
    #[inline(always)]
    pub fn together(&self, one: Fact, other: Fact) -> bool {
        if one.var == other.var && one != other {
            return false;
        }
        match (self.pairs.shape().place(one), self.pairs.shape().place(other)) {
            (Place::Column(one), Place::Column(other)) => self.pairs.wide(one as usize, other as usize),
            (Place::Narrow(index), Place::Column(column)) | (Place::Column(column), Place::Narrow(index)) => {
                self.pairs.narrow(index as usize, column as usize)
            }
            _ => true,
        }
    }

    /// None if the step leaves the variable alone.
    pub fn value_after(&self, step: &Transition, var: VarId) -> Option<u32> {
        if let Some(effect) = step.changes.facts.iter().find(|effect| effect.var == var) {
            return Some(effect.value);
        }
        self.pairs.shape().is_listed(var, &step.changes.zeroed).then_some(0)
    }

    /// Whether a fact can hold while the variables of a guard's lists are 0.
    fn fits_lists(&self, fact: Fact, needs: &Needs) -> bool {
        let shape = self.pairs.shape();
        let (Some(column), false) = (shape.column(fact), needs.zero.is_empty()) else { return true };
        let is_needed = |zero: Fact| zero.value == 0 && shape.is_listed(zero.var, &needs.zero);
        (fact.value == 0 || !is_needed(fact.var.is(0)))
            && shape
                .covering(column)
                .all(|index| self.pairs.narrow(index, column) || !is_needed(shape.windows()[index].fact))
    }

    /// Whether a fact can hold beside a guard's facts and lists.
    pub fn fits(&self, fact: Fact, needs: &Needs) -> bool {
        needs.facts.iter().all(|&need| self.together(fact, need))
            && self.together(fact, fact)
            && self.fits_lists(fact, needs)
    }

    /// Whether a guard's facts and lists can hold. Its choices are left aside.
    pub fn allows_facts(&self, needs: &Needs) -> bool {
        let facts = &needs.facts;
        let mut wide = facts.iter().filter(|&&fact| self.pairs.shape().column(fact).is_some());
        // Where there are several, a fact that never holds has no pair with the others either.
        if let (Some(&only), None) = (wide.next(), wide.next())
            && !self.together(only, only)
        {
            return false;
        }
        (1..facts.len())
            .all(|later| facts[..later].iter().all(|&earlier| self.together(earlier, facts[later])))
            && facts.iter().all(|&fact| self.fits_lists(fact, needs))
    }

    /// Each of a guard's choices, with only the facts that fit the guard. None if the guard cannot hold.
    pub fn live_choices(&self, needs: &Needs) -> Option<Vec<Vec<Fact>>> {
        if !self.allows_facts(needs) {
            return None;
        }
        let mut choices = choices(self.model, self.supports, needs);
        for choice in &mut choices {
            choice.retain(|&fact| self.fits(fact, needs));
        }
        choices.iter().all(|choice| !choice.is_empty()).then_some(choices)
    }

    /// Whether a fact can hold beside a guard that has these choices.
    pub fn fits_all(&self, fact: Fact, needs: &Needs, choices: &[Vec<Fact>]) -> bool {
        self.fits(fact, needs)
            && choices.iter().all(|choice| choice.iter().any(|&chosen| self.together(chosen, fact)))
    }

    /// Whether a fact has no support, or a member of it can hold beside a guard.
    pub fn has_support(&self, fact: Fact, needs: &Needs, choices: &[Vec<Fact>]) -> bool {
        self.supports
            .get(&fact)
            .is_none_or(|members| members.iter().any(|&member| self.fits_all(member, needs, choices)))
    }

    /// Whether a narrow fact, which a step does not make, can hold after it.
    pub fn narrow_outlasts(&self, fact: Fact, step: &Transition) -> bool {
        self.value_after(step, fact.var).is_none()
            && step.needs.facts.iter().all(|&need| self.together(fact, need))
    }

    /// Whether a support that holds before a step, whose guard has these choices, holds after it.
    pub fn keeps(&self, support: &Support, step: &Transition, choices: &[Vec<Fact>]) -> bool {
        let new_value = |fact: Fact| self.value_after(step, fact.var);
        let is_sure_after = |&member: &Fact| match new_value(member) {
            Some(value) => value == member.value,
            None => step.needs.facts.contains(&member),
        };
        let may_be_lost = |&member: &Fact| {
            new_value(member).is_some()
                && self.together(member, support.fact)
                && self.fits_all(member, &step.needs, choices)
        };
        let is_at_risk = match new_value(support.fact) {
            Some(value) => value == support.fact.value,
            None => {
                self.fits_all(support.fact, &step.needs, choices)
                    && self.has_support(support.fact, &step.needs, choices)
                    && support.members.iter().any(may_be_lost)
            }
        };
        !is_at_risk || support.members.iter().any(is_sure_after) || self.leaves_only_members(support, step)
    }

    /// Whether a step leaves the first member's variable alone, and its guard rules out each value that is no member.
    fn leaves_only_members(&self, support: &Support, step: &Transition) -> bool {
        let Some(var) = support.members.first().map(|member| member.var) else { return false };
        let mut values = (0..self.model.sizes[var]).map(|value| var.is(value));
        self.value_after(step, var).is_none()
            && values
                .all(|fact| support.members.binary_search(&fact).is_ok() || !self.fits(fact, &step.needs))
    }
}
