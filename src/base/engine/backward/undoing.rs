//! From a goal to the goals from which one step leads to it.

use std::cmp::Reverse;

use super::costs::{Cost, Costs, NEVER};
use super::goal::Goal;
use crate::base::engine::model::{Choice, Fact, Guard, Label, Model, Step, VarId};

/// Of the values that a variable can have if it is not 0, so many of the cheapest are tried.
const MOST_WITNESSES: usize = 4;

/// How far a goal is from the start. Its dearest pair says most, and the rest tells equals apart.
#[derive(Clone, Copy)]
pub(super) struct Distance {
    pub dearest: Cost,
    pub pair: [Fact; 2],
    pub rest: usize,
}

pub(super) struct Earlier {
    pub step: Label,
    pub goal: Goal,
    pub distance: Distance,
}

/// How many of the facts that stand in the way are undone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    UntilNearer,
    Whole,
}

pub(super) struct Undone {
    pub earlier: Vec<Earlier>,
    pub is_complete: bool,
}

/// A variable whose being 0 makes some fact dearer.
#[derive(Clone, Copy)]
struct DearZero {
    var: VarId,
    cost: Cost,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Priced {
    cost: Cost,
    is_not_zero: bool,
    member: Fact,
}

pub(super) struct Undoer<'a> {
    model: &'a Model,
    costs: Costs,
    /// By the number of the fact.
    makers: Vec<Vec<&'a Step>>,
    /// By the number of the fact, dearest first. Each is made when it is first needed.
    dear_zeros: Vec<Option<Vec<DearZero>>>,
    /// How many goals have been weighed.
    pub weighed: usize,
}

impl<'a> Undoer<'a> {
    pub fn new(model: &'a Model, steps: &[&'a Step], costs: Costs) -> Self {
        let mut makers = vec![Vec::new(); costs.numbering.count()];
        for &step in steps {
            for effect in step.effects.iter().filter(|effect| step.guard.all.binary_search(effect).is_err()) {
                makers[costs.numbering.of(*effect)].push(step);
            }
        }
        Self { model, dear_zeros: vec![None; makers.len()], costs, makers, weighed: 0 }
    }

    pub fn goals_of(&mut self, guard: &Guard) -> Vec<Goal> {
        self.with_choices(Goal::of(self.model.sizes.len(), &guard.all), &guard.choices)
    }

    /// Only the dearest pair is undone, and whatever stands in the way of that. The order of the rest does not matter.
    pub fn before(&mut self, goal: &Goal, distance: Distance, effort: Effort) -> Undone {
        let (mut earlier, mut wanted, mut tried) =
            (Vec::<Earlier>::new(), distance.pair.to_vec(), Vec::new());
        let mut next = 0;
        while let Some(&fact) = wanted.get(next) {
            let is_nearer = earlier.iter().any(|found| found.distance.dearest < distance.dearest);
            if effort == Effort::UntilNearer && next >= distance.pair.len() && is_nearer {
                return Undone { earlier, is_complete: false };
            }
            next += 1;
            let number = self.costs.numbering.of(fact);
            for index in 0..self.makers[number].len() {
                let step = self.makers[number][index];
                if tried.contains(&step.label) {
                    continue;
                }
                tried.push(step.label);
                for obstacle in self.undo(step, goal, distance, &mut earlier) {
                    if goal.has(obstacle) && !wanted.contains(&obstacle) {
                        wanted.push(obstacle);
                    }
                }
            }
        }
        Undone { earlier, is_complete: true }
    }

    /// Adds the goals before a step, and returns the facts that keep them from being nearer the start.
    fn undo(&mut self, step: &Step, goal: &Goal, later: Distance, earlier: &mut Vec<Earlier>) -> Vec<Fact> {
        if let Some(ended) = goal.ended_by(step) {
            return vec![ended];
        }
        // Most steps are ruled out by their first few facts, which takes no copy of the goal.
        for &need in step.guard.all.iter().filter(|need| need.value != 0) {
            let is_barred = |fact: &&Fact| self.costs.of(need, **fact) == NEVER && !step.sets(**fact);
            if let Some(&barred) = goal.facts.iter().find(is_barred) {
                return vec![barred];
            }
        }
        let before = goal.before(step);
        let distance = self.distance(&before);
        if distance.dearest == NEVER {
            return distance.pair.to_vec();
        }
        let (goals, mut obstacles) = (self.with_choices(before, &step.guard.choices), Vec::new());
        if goals.is_empty() {
            for choice in &step.guard.choices {
                obstacles.extend(choice.vars().into_iter().flat_map(|var| goal.value_of(var)));
            }
        }
        for goal in goals {
            let distance = if step.guard.choices.is_empty() { distance } else { self.distance(&goal) };
            if distance.dearest >= later.dearest {
                obstacles.extend(distance.pair);
            }
            earlier.push(Earlier { step: step.label, goal, distance });
        }
        obstacles
    }

    pub fn distance(&mut self, goal: &Goal) -> Distance {
        self.weighed += 1;
        let mut distance = Distance { dearest: 0, pair: [VarId::new(0).is(0); 2], rest: 0 };
        for (index, &fact) in goal.facts.iter().enumerate() {
            let DearZero { var, cost } = self.dearest_zero(fact, goal);
            distance.rest += usize::from(cost);
            if cost > distance.dearest {
                distance.dearest = cost;
                distance.pair = [fact, if var == fact.var && cost != NEVER { fact } else { var.is(0) }];
            }
            for &other in &goal.facts[..index] {
                let cost = self.costs.of(fact, other);
                if cost > distance.dearest {
                    (distance.dearest, distance.pair) = (cost, [fact, other]);
                }
            }
            if distance.dearest == NEVER {
                break;
            }
        }
        distance
    }

    /// If none of the goal's zeros makes the fact dearer, it is the fact's own variable and cost.
    fn dearest_zero(&mut self, fact: Fact, goal: &Goal) -> DearZero {
        let (costs, alone) = (&self.costs, self.costs.of(fact, fact));
        let zeros = self.dear_zeros[costs.numbering.of(fact)].get_or_insert_with(|| {
            let zeros =
                self.model.sizes.indices().map(|var| DearZero { var, cost: costs.of(fact, var.is(0)) });
            let mut zeros: Vec<DearZero> = zeros.filter(|zero| zero.cost > alone).collect();
            zeros.sort_by_key(|zero| Reverse(zero.cost));
            zeros
        });
        let dearest = zeros.iter().copied().find(|zero| goal.has_zero(zero.var));
        dearest.unwrap_or(DearZero { var: fact.var, cost: alone })
    }

    fn with_choices(&mut self, goal: Goal, choices: &[Choice]) -> Vec<Goal> {
        let mut goals = vec![goal];
        for &choice in choices {
            // Either side of an either-or will nearly always do.
            let most = if matches!(choice, Choice::Either(..)) { 1 } else { MOST_WITNESSES };
            for goal in std::mem::take(&mut goals) {
                if choice.facts(self.model).any(|member| goal.has(member)) {
                    goals.push(goal);
                    continue;
                }
                for member in self.cheapest(choice, &goal).into_iter().take(most) {
                    let mut chosen = goal.clone();
                    chosen.add(member);
                    goals.push(chosen);
                }
            }
            goals.truncate(MOST_WITNESSES);
        }
        goals
    }

    /// The facts of a choice that can hold beside a goal, cheapest first.
    fn cheapest(&mut self, choice: Choice, goal: &Goal) -> Vec<Fact> {
        let mut members = Vec::new();
        for member in choice.facts(self.model) {
            let mut cost = goal.facts.iter().map(|&fact| self.costs.of(fact, member)).max().unwrap_or(0);
            if member.value != 0 && cost != NEVER {
                cost = cost.max(self.dearest_zero(member, goal).cost);
            }
            if cost != NEVER {
                members.push(Priced { cost, is_not_zero: member.value != 0, member });
            }
        }
        members.sort_unstable();
        members.into_iter().map(|priced| priced.member).collect()
    }
}
