//! Steps that each stand for a whole run: to a signal from where trains appear, or from one stand to the next.

use std::collections::VecDeque;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lever, Slicer};
use crate::base::engine::Work;
use crate::base::engine::model::{Label, Step, VarId};
use crate::railway::scheme::{Event, SignalId};

/// Copying and reading a state.
const WORK_FOR_A_VARIABLE: u64 = 5;

pub(super) struct Shortcut {
    /// None for a hop, which every slice that has hops allows.
    pub signal: Option<SignalId>,
    pub arrival: Option<Lever>,
    pub labels: Vec<Label>,
    pub step: Step,
}

impl Slicer<'_> {
    /// Runs some events on the model.
    fn labels(&self, events: &[Event], values: &mut IndexVec<VarId, u32>) -> Option<Vec<Label>> {
        let mut labels = Vec::new();
        for event in events {
            let mut steps =
                self.by_event.get(event).into_iter().flatten().map(|&label| self.model.step(label));
            match steps.find(|step| step.guard.holds(values)) {
                Some(step) => {
                    step.apply(values);
                    labels.push(step.label);
                }
                // A reading that changes nothing has no step.
                None if matches!(event, Event::Read(..)) => {}
                None => return None,
            }
        }
        Some(labels)
    }

    /// Shortcuts are labelled after the composed steps.
    fn add_shortcut(
        &mut self,
        signal: Option<SignalId>,
        mut labels: Vec<Label>,
        mut before: IndexVec<VarId, u32>,
    ) -> usize {
        let (composed, index) = (self.composed, self.shortcuts.len());
        // The train's appearing stays a step of its own, since all starts must come before any request.
        let first = labels.first().and_then(|&label| self.lever(composed.events[label]));
        let arrival = first.filter(|lever| matches!(lever, Lever::Arrival(_)));
        if arrival.is_some() {
            self.model.step(labels.remove(0)).apply(&mut before);
        }
        let label = Label::new(composed.events.len() + index);
        let step = Step::sequence(label, labels.iter().map(|&label| self.model.step(label)), &before);
        self.shortcuts.push(Shortcut { signal, arrival, labels, step });
        index
    }

    pub(super) fn plan_approach(&mut self, signal: SignalId) -> Option<usize> {
        let initial = self.model.initial();
        let labels = self.labels(&self.question.runs().approach(signal)?, &mut initial.clone())?;
        Some(self.add_shortcut(Some(signal), labels, initial))
    }

    /// A hop for each route, and for each tag with which a train can stand before it.
    pub(super) fn plan_hops(&mut self) {
        let mut leaving = FxHashMap::<_, Vec<_>>::default();
        self.question.runs().hops.iter().for_each(|hop| leaving.entry(hop.from).or_default().push(hop));
        let (mut open, mut seen) = (VecDeque::from([(None, self.model.initial())]), FxHashSet::default());
        while let Some((stand, before)) = open.pop_front()
            && self.budget.check(0).is_ok()
        {
            for hop in leaving.get(&stand).into_iter().flatten() {
                self.budget.spend(Work::of(before.len(), WORK_FOR_A_VARIABLE));
                let mut after = before.clone();
                let Some(labels) = self.labels(&hop.events, &mut after) else { continue };
                let mut facts = after.iter_enumerated().map(|(var, &value)| var.is(value));
                let front = facts.find(|&fact| self.composed.variables.is_front(fact));
                self.add_shortcut(None, labels, before.clone());
                if hop.to.is_some() && seen.insert((hop.to, front)) {
                    open.push_back((hop.to, after));
                }
            }
        }
    }
}
