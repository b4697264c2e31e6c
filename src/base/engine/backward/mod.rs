//! A search backwards from the open hazards, along the proof's own derivation. It finds a trace, and never excludes one.
//!
//! It exists for the accident that needs three trains and a hundred events, which no search from the start gets to. A *goal*
//! is some facts that have to hold at once. Undoing a step that makes one of them gives an earlier goal, and a goal of
//! nothing but zeros holds at the start. The costs of pairs rule most goals out, and the nearest of the rest goes first.

mod costs;
mod goal;
mod queue;
mod undoing;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::model::{Bad, Label, Model, Step};
use super::prove::Checked;
use super::{Budget, Limit, Trace, Work};
use costs::{Costs, NEVER};
use goal::Goal;
use queue::Queue;
use undoing::{Distance, Effort, Undoer};

const WORK_FOR_A_GOAL: u64 = 1500;
const WORK_FOR_KEEPING_A_GOAL: u64 = 500;
/// A goal that has more ways of being undone waits for them as if it were so many steps further from the hazard.
const DELAY: usize = 5;

struct Node {
    goal: Rc<Goal>,
    distance: Distance,
    leads_to: Next,
    depth: usize,
    /// For its next turn.
    effort: Effort,
}

#[derive(Clone, Copy)]
enum Next {
    Hazard(Label),
    Step { label: Label, node: usize },
}

#[derive(Default)]
struct Tree {
    nodes: Vec<Node>,
    seen: FxHashSet<Rc<Goal>>,
    queue: Queue,
    bytes: usize,
}

impl Tree {
    fn add(&mut self, goal: Goal, distance: Distance, leads_to: Next, depth: usize) {
        let goal = Rc::new(goal);
        if distance.dearest != NEVER && self.seen.insert(Rc::clone(&goal)) {
            self.bytes += goal.bytes();
            self.queue.add(self.nodes.len(), distance, depth);
            self.nodes.push(Node { goal, distance, leads_to, depth, effort: Effort::UntilNearer });
        }
    }

    fn trace_from(&self, mut at: usize) -> Trace {
        let mut steps = Vec::new();
        loop {
            match self.nodes[at].leads_to {
                Next::Hazard(hazard) => return Trace { steps, hazard },
                Next::Step { label, node } => {
                    steps.push(label);
                    at = node;
                }
            }
        }
    }
}

fn highest_tally(model: &Model, trace: &Trace) -> usize {
    let (mut tally, mut highest) = (0_usize, 0);
    for &label in &trace.steps {
        tally = tally.saturating_add_signed(model.step(label).tally.into());
        highest = highest.max(tally);
    }
    highest
}

/// `model` is the flat form of the one that was checked. `most` is a limit on the steps' tally.
pub(crate) fn search_backwards(
    model: &Model,
    checked: &Checked,
    most: Option<usize>,
    budget: &Budget,
) -> Result<Option<Trace>, Limit> {
    let open = model.hazards.iter().filter(|hazard| checked.open().binary_search(&hazard.label).is_ok());
    BackwardSearch::new(model, checked, budget)?.trace_to(open, most, budget)
}

/// The costs of a model's pairs, which serve for any goals.
pub(crate) struct BackwardSearch<'a> {
    model: &'a Model,
    undoer: Undoer<'a>,
    bytes: usize,
}

impl<'a> BackwardSearch<'a> {
    pub fn new(model: &'a Model, checked: &Checked, budget: &Budget) -> Result<Self, Limit> {
        let is_possible = |step: &&Step| checked.possible().binary_search(&step.label).is_ok();
        let steps: Vec<&Step> = model.steps.iter().filter(is_possible).collect();
        let costs = Costs::new(model, &steps, &checked.invariant().supports, budget)?;
        Ok(Self { model, bytes: costs.bytes(), undoer: Undoer::new(model, &steps, costs) })
    }

    /// A run to any one of some guards.
    pub fn trace_to<'g>(
        &mut self,
        goals: impl Iterator<Item = &'g Bad>,
        most: Option<usize>,
        budget: &Budget,
    ) -> Result<Option<Trace>, Limit> {
        let (model, undoer) = (self.model, &mut self.undoer);
        let mut tree = Tree { bytes: self.bytes, ..Tree::default() };
        for hazard in goals {
            for goal in undoer.goals_of(&hazard.guard) {
                let distance = undoer.distance(&goal);
                tree.add(goal, distance, Next::Hazard(hazard.label), 0);
            }
        }
        while let Some(node) = tree.queue.take() {
            budget.spend(Work::of(std::mem::take(&mut undoer.weighed), WORK_FOR_A_GOAL));
            budget.check(tree.bytes)?;
            let Node { ref goal, distance, depth, effort, .. } = tree.nodes[node];
            if goal.facts.is_empty() {
                let trace = tree.trace_from(node);
                if most.is_none_or(|most| highest_tally(model, &trace) <= most) {
                    return Ok(Some(trace));
                }
                continue;
            }
            let undone = undoer.before(goal, distance, effort);
            budget.spend(Work::of(undone.earlier.len(), WORK_FOR_KEEPING_A_GOAL));
            for earlier in undone.earlier {
                tree.add(earlier.goal, earlier.distance, Next::Step { label: earlier.step, node }, depth + 1);
            }
            if !undone.is_complete {
                tree.nodes[node].effort = Effort::Whole;
                tree.queue.add(node, distance, depth + DELAY);
            }
        }
        Ok(None)
    }
}
