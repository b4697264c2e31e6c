//! Whether trains get through a safe moving-block area, and whether they ever share a track in it.
//!
//! An area that lets nothing pass is safe for the wrong reason. A random run shows most of what can happen at
//! once; the engines are asked only about the rest.

use std::ops::ControlFlow;

use super::{Question, SIDE_STATES};
use crate::base::engine::focus::{Cap, focus};
use crate::base::engine::model::{Bad, Guard, Step};
use crate::base::engine::prove::fixpoint;
use crate::base::engine::search::{Searched, search};
use crate::base::engine::walk::Walk;
use crate::meaning::compose::{Composed, Tags, compose};
use crate::railway::scheme::{Event, SignalId};

const WALK_TESTS: usize = 20_000_000;

/// Each is none if a limit was reached.
#[derive(Clone, Debug, Default)]
pub(crate) struct Passing {
    pub unpassed: Option<Vec<SignalId>>,
    pub shared: Option<bool>,
}

/// None for a scheme with no area.
pub(crate) fn passing(question: &Question) -> Option<Passing> {
    let scheme = question.scheme;
    scheme.area.as_ref()?;
    let Ok(mut composed) = compose(scheme, question.assumptions, Tags::LeftOut, question.budget) else {
        return Some(Passing::default());
    };
    // Each question is a set of steps, any of which will do. The last is that of sharing.
    let signals: Vec<SignalId> = scheme.posts().map(|(signal, _)| signal).collect();
    let mut goals: Vec<Vec<Bad>> = vec![Vec::new(); signals.len() + 1];
    for step in &composed.model.steps {
        let Event::Move(from, to) = composed.events[step.label] else { continue };
        let signal =
            scheme.layout.signal_at(from, Some(to)).and_then(|signal| signals.binary_search(&signal).ok());
        if let Some(index) = signal {
            goals[index].push(Bad { label: step.label, guard: step.guard.clone() });
        }
        if scheme.in_area(to) {
            let choices = [&step.guard.choices[..], &[composed.variables.occupied(to)]].concat();
            goals[signals.len()]
                .push(Bad { label: step.label, guard: Guard { all: step.guard.all.clone(), choices } });
        }
    }
    let weight = |step: &Step| if composed.events[step.label].by_signaller() { 1 } else { 4 };
    let (most, mut seen) = (question.assumptions.trains.limit(), vec![false; goals.len()]);
    Walk { model: &composed.model, most, weight: &weight, tests: WALK_TESTS }.run(
        question.budget,
        |values, _| {
            for (goal, seen) in goals.iter().zip(&mut seen).filter(|(_, seen)| !**seen) {
                *seen = goal.iter().any(|own| own.guard.holds(values));
            }
            if seen.contains(&false) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        },
    );
    let mut answers: Vec<Option<bool>> = goals
        .into_iter()
        .zip(seen)
        .map(|(goal, seen)| if seen { Some(true) } else { can_happen(question, &mut composed, goal) })
        .collect();
    let shared = answers.pop().flatten();
    let passed: Option<Vec<bool>> = answers.into_iter().collect();
    let unpassed =
        passed.map(|passed| signals.into_iter().zip(passed).filter(|own| !own.1).map(|own| own.0).collect());
    Some(Passing { unpassed, shared })
}

fn can_happen(question: &Question, composed: &mut Composed, goal: Vec<Bad>) -> Option<bool> {
    composed.model.hazards = goal;
    let (model, budget) = (&composed.model, question.budget.less(2 * composed.bytes));
    let counts = |fact| composed.variables.is_front(fact);
    let cap = question.assumptions.trains.limit().map(|most| Cap { most, counts: &counts });
    let near = composed.neighbourhoods(question.scheme);
    let focused =
        fixpoint(model, Some(&near), &budget).and_then(|invariant| focus(model, &invariant, cap, &budget));
    if let Ok(trace) = focused {
        return Some(trace.is_some());
    }
    match search(
        &composed.limited(question.scheme, question.assumptions),
        &budget.with_states(8 * SIDE_STATES),
    ) {
        Searched::Safe { .. } => Some(false),
        Searched::Unsafe(_) => Some(true),
        Searched::Stopped { .. } => None,
    }
}
