//! One step that stands for a train's whole run to a signal.

use super::{Lever, Slicer};
use crate::base::engine::model::{Label, Step};
use crate::railway::scheme::{Event, SignalId};

pub(super) struct Approach {
    pub arrival: Option<Lever>,
    pub labels: Vec<Label>,
    pub step: Step,
}

impl Slicer<'_> {
    pub(super) fn plan_approach(&self, signal: SignalId) -> Option<Approach> {
        let composed = self.composed;
        let mut values = composed.model.initial();
        let mut labels = Vec::new();
        for event in self.question.runs().approach(signal)? {
            // A reading that changes nothing has no step.
            let steps = self.by_event.get(&event).into_iter().flatten().map(|&label| composed.step(label));
            match steps.into_iter().find(|step| step.guard.holds(&values)) {
                Some(step) => {
                    step.apply(&mut values);
                    labels.push(step.label);
                }
                None if matches!(event, Event::Read(..)) => {}
                None => return None,
            }
        }
        // The train's appearing stays a step of its own, since all starts must come before any request.
        let arrival =
            self.lever(composed.events[*labels.first()?]).filter(|lever| matches!(lever, Lever::Arrival(_)));
        let mut before = composed.model.initial();
        if arrival.is_some() {
            composed.step(labels.remove(0)).apply(&mut before);
        }
        let label = Label::new(composed.events.len() + signal.index());
        let step = Step::sequence(label, labels.iter().map(|&label| composed.step(label)), &before);
        Some(Approach { arrival, labels, step })
    }
}
