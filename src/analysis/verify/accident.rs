//! From an engine's trace to an answer: put in a natural order, then replayed on the interpreter.

use index_vec::{IndexVec, index_vec};

use super::stages::Pass;
use super::{Answer, Question};
use crate::base::engine::model::{Guard, Label, Step, VarId};
use crate::base::engine::{Limit, Trace};
use crate::meaning::compose::{Composed, Danger, Goal, Target};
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
        for (event, &is_approach) in self.events.iter().zip(&self.approach) {
            if let Some(route) = event.requested()
                && !is_approach
                && !routes.contains(&route)
            {
                routes.push(route);
            }
        }
        routes
    }
}

/// A trace of the composed model, which nothing has confirmed yet.
pub(crate) struct Found {
    pub steps: Vec<FoundStep>,
    pub hazard: Label,
    pub is_shortest: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct FoundStep {
    pub label: Label,
    pub is_approach: bool,
}

impl Found {
    pub fn of(trace: &Trace) -> Self {
        let steps = trace.steps.iter().map(|&label| FoundStep { label, is_approach: false });
        Self { steps: steps.collect(), hazard: trace.hazard, is_shortest: false }
    }
}

/// If the interpreter refuses the trace, the whole job is given up.
pub(super) fn confirm(question: &Question, composed: &Composed, found: &Found) -> Result<Answer, Pass> {
    let confirmed = match (composed.targets[found.hazard], question.goal) {
        (Target::Danger(danger), _) => replay(question, composed, found, danger).map(Answer::Unsafe),
        (Target::Condition(index), Goal::Conditions(conditions)) => {
            let guard = composed.model.guard(&composed.model.hazards[found.hazard].needs);
            let events =
                guard.and_then(|guard| run_to(question, composed, found, &guard)).unwrap_or_default();
            let interpreter = Interpreter::new(question.scheme, question.assumptions);
            // The model runs on past a fouling, which only a scheme that is unsafe has.
            if interpreter.first_hazard(&events).is_some_and(|(_, hazard)| hazard.cause == Cause::Foul) {
                return Err(Pass::Inconclusive);
            }
            interpreter.reaches(&events, &conditions[index]).then_some(Answer::Reached(events))
        }
        (Target::Condition(_), Goal::Hazards { .. }) => None,
    };
    confirmed.ok_or_else(|| {
        question.budget.abandon();
        Pass::Stopped(Limit::Abandoned)
    })
}

/// The events of a trace that ends where a guard holds, in their natural order.
pub(crate) fn run_to(
    question: &Question,
    composed: &Composed,
    found: &Found,
    goal: &Guard,
) -> Option<Vec<Event>> {
    Some(
        natural_order(question, composed, found, goal)?
            .iter()
            .map(|step| composed.events[step.label])
            .collect(),
    )
}

fn replay(question: &Question, composed: &Composed, found: &Found, danger: Danger) -> Option<Accident> {
    let (mut events, mut approach) = (Vec::new(), Vec::new());
    let guard = composed.model.guard(&composed.model.hazards[found.hazard].needs)?;
    for step in natural_order(question, composed, found, &guard)? {
        events.push(composed.events[step.label]);
        approach.push(step.is_approach);
    }
    events.push(danger.event);
    approach.push(false);

    let (count, hazard) = Interpreter::new(question.scheme, question.assumptions).first_hazard(&events)?;
    // A model that has had hazards taken out runs on past a fouling, or past a place that is set aside.
    let is_set_aside = matches!(question.goal, Goal::Hazards { set_aside } if !set_aside.is_empty());
    let may_end_early = is_set_aside || hazard.cause == Cause::Foul && !found.is_shortest;
    if count < events.len() && !may_end_early {
        return None;
    }
    events.truncate(count);
    approach.truncate(count);
    Some(Accident { events, approach, hazard, shortest: found.is_shortest })
}

/// Who last changed a variable, and who has relied on its value since. Both are places in the trace.
#[derive(Clone, Default)]
struct Uses {
    writer: Option<usize>,
    readers: Vec<usize>,
}

/// What each step of a trace, and then its hazard, has to come after.
struct Precedence {
    before: Vec<Vec<usize>>,
    /// The last step of the train that causes the accident.
    last_move: Option<usize>,
}

fn precedence(
    question: &Question,
    composed: &Composed,
    found: &Found,
    steps: &[Step],
    hazard: &Guard,
) -> Precedence {
    let mut values: IndexVec<VarId, u32> = index_vec![0; composed.model.sizes.len()];
    let mut uses: IndexVec<VarId, Uses> = index_vec![Uses::default(); values.len()];
    let (mut all_before, mut last_counted) = (Vec::new(), None);
    for (index, step) in steps.iter().enumerate() {
        let mut before = Vec::new();
        // An approach stays whole, or a long train's rear would be left where the train entered.
        if index > 0 && found.steps[index - 1].is_approach && found.steps[index].is_approach {
            before.push(index - 1);
        }
        for var in step.guard.vars().chain(step.effects.iter().map(|effect| effect.var)) {
            before.extend(uses[var].writer);
            uses[var].readers.push(index);
        }
        for effect in step.effects.iter().filter(|effect| values[effect.var] != effect.value) {
            before.append(&mut uses[effect.var].readers);
            uses[effect.var].writer = Some(index);
        }
        if step.tally != 0 && question.assumptions.trains.limit().is_some() {
            before.extend(last_counted.replace(index));
        }
        step.apply(&mut values);
        before.retain(|&other| other != index);
        all_before.push(before);
    }
    all_before.push(hazard.vars().filter_map(|var| uses[var].writer).collect());
    let mover = hazard.all.iter().find(|&&fact| composed.variables.train(fact).is_some());
    Precedence { before: all_before, last_move: mover.and_then(|fact| uses[fact.var].writer) }
}

/// Orders the steps so that each comes just before the first that needs it. Unneeded steps are left out.
fn natural_order(
    question: &Question,
    composed: &Composed,
    found: &Found,
    hazard: &Guard,
) -> Option<Vec<FoundStep>> {
    let steps: Vec<Step> =
        found.steps.iter().map(|step| composed.model.step(step.label)).collect::<Option<_>>()?;
    let Precedence { mut before, last_move } = precedence(question, composed, found, &steps, hazard);

    // Trains run as far as they can before the signaller acts, and the train that causes the accident runs last.
    let rank =
        |index: usize| (composed.events[steps[index].label].by_signaller(), Some(index) == last_move, index);
    for earlier in &mut before {
        earlier.sort_by_key(|&index| std::cmp::Reverse(rank(index)));
    }
    let (mut order, mut is_placed, mut stack) = (Vec::new(), vec![false; steps.len()], vec![steps.len()]);
    while let Some(&top) = stack.last() {
        match before[top].pop() {
            Some(next) if !is_placed[next] => {
                is_placed[next] = true;
                stack.push(next);
            }
            Some(_) => {}
            None => {
                stack.pop();
                order.extend(found.steps.get(top));
            }
        }
    }
    Some(order)
}
