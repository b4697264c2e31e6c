//! From an engine's trace to a counterexample: put in a natural order, then replayed.

use index_vec::{IndexVec, index_vec};

use super::{Answer, Question, Reason, undecided};
use crate::base::engine::Trace;
use crate::base::engine::model::{Guard, Label, VarId};
use crate::meaning::compose::Composed;
use crate::meaning::interpreter::{Hazard, Interpreter};
use crate::railway::scheme::{Cause, Event, RouteId};

/// A run that the reference interpreter has confirmed.
#[derive(Clone, Debug)]
pub(crate) struct Accident {
    pub events: Vec<Event>,
    /// For each event, whether it only brings a train to where the accident begins.
    pub approach: Vec<bool>,
    pub hazard: Hazard,
    /// Found by a search of the whole scheme, and not of a slice.
    pub shortest: bool,
}

impl Accident {
    /// The routes that the accident needs, beyond those of the approach.
    pub fn routes(&self) -> Vec<RouteId> {
        let mut routes = Vec::new();
        for (event, _) in self.events.iter().zip(&self.approach).filter(|(_, approach)| !**approach) {
            routes.extend(event.requested().filter(|route| !routes.contains(route)));
        }
        routes
    }
}

pub(super) fn of_trace(question: &Question, composed: &Composed, trace: &Trace, shortest: bool) -> Answer {
    let steps: Vec<_> = trace.steps.iter().map(|&label| (label, false)).collect();
    confirm(question, composed, &steps, trace.hazard, shortest)
}

/// Each step comes with whether it is part of an approach.
pub(super) fn confirm(
    question: &Question,
    composed: &Composed,
    steps: &[(Label, bool)],
    hazard: Label,
    shortest: bool,
) -> Answer {
    let counted = question.assumptions.trains.limit().is_some();
    let order = natural_order(composed, steps, &composed.hazard(hazard).guard, counted);
    let last = (composed.dangers[hazard].event, false);
    let (mut events, mut approach): (Vec<_>, Vec<_>) = order
        .into_iter()
        .map(|index| (composed.events[steps[index].0], steps[index].1))
        .chain([last])
        .unzip();
    match Interpreter::new(question.scheme, question.assumptions).first_hazard(&events) {
        // A model that has had hazards taken out runs on past a fouling.
        Some((count, hazard))
            if count == events.len()
                || hazard.cause == Cause::Foul && !shortest
                || !question.set_aside.is_empty() =>
        {
            events.truncate(count);
            approach.truncate(count);
            Answer::Unsafe(Accident { events, approach, hazard, shortest })
        }
        _ => {
            question.budget.abandon();
            undecided(Reason::Disagreement)
        }
    }
}

/// Who last changed a variable, and who has relied on its value since.
#[derive(Clone, Default)]
struct Uses {
    writer: Option<usize>,
    readers: Vec<usize>,
}

/// Orders the steps so that each comes just before the first that needs it. Unneeded steps are left out.
fn natural_order(composed: &Composed, steps: &[(Label, bool)], hazard: &Guard, counted: bool) -> Vec<usize> {
    let labels: Vec<Label> = steps.iter().map(|step| step.0).collect();
    let mut values = composed.model.initial();
    let mut uses: IndexVec<VarId, Uses> = index_vec![Uses::default(); values.len()];
    let mut last_count = None;
    let mut needs: Vec<Vec<usize>> = Vec::new();
    for (index, step) in labels.iter().map(|&label| composed.step(label)).enumerate() {
        // An approach stays whole, or a long train's rear would be left where the train entered.
        let mut before = Vec::from_iter(index.checked_sub(1).filter(|&last| steps[last].1 && steps[index].1));
        for var in step.guard.vars().chain(step.effects.iter().map(|effect| effect.var)) {
            before.extend(uses[var].writer);
            uses[var].readers.push(index);
        }
        for effect in step.effects.iter().filter(|effect| values[effect.var] != effect.value) {
            before.append(&mut uses[effect.var].readers);
            uses[effect.var].writer = Some(index);
        }
        if counted && step.tally != 0 {
            before.extend(last_count.replace(index));
        }
        step.apply(&mut values);
        before.retain(|&other| other != index);
        needs.push(before);
    }
    needs.push(hazard.vars().filter_map(|var| uses[var].writer).collect());

    // Trains run as far as they can before the signaller acts, and the train that causes the accident runs last.
    let mover = hazard.all.iter().find(|&&fact| composed.variables.train(fact).is_some());
    let mover = mover.and_then(|fact| uses[fact.var].writer);
    for before in &mut needs {
        let rank =
            |&index: &usize| (composed.events[labels[index]].by_signaller(), Some(index) == mover, index);
        before.sort_by_key(|index| std::cmp::Reverse(rank(index)));
    }
    let (mut order, mut seen, mut stack) = (Vec::new(), vec![false; labels.len()], vec![labels.len()]);
    while let Some(&top) = stack.last() {
        match needs[top].pop() {
            Some(next) if !std::mem::replace(&mut seen[next], true) => stack.push(next),
            Some(_) => {}
            None => order.extend(stack.pop().filter(|&index| index < labels.len())),
        }
    }
    order
}
