//! The backward search as a stage.

use super::{Learnt, Pass, Stage};
use crate::analysis::verify::accident::{Found, confirm};
use crate::analysis::verify::{Accident, Answer, Question};
use crate::base::engine::Budget;
use crate::base::engine::backward::search_backwards;
use crate::railway::scheme::{Event, Scheme};

/// The most events that are worth reading one by one.
const TOLD_IN_FULL: usize = 80;

pub(in crate::analysis::verify) struct Backward;

impl Stage for Backward {
    fn name(&self) -> &'static str {
        "backward"
    }

    fn run(&self, question: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
        let proof = learnt.proof.as_ref().ok_or(Pass::DoesNotApply)?;
        let (flat, most) = (proof.flat(budget)?, question.assumptions.trains.limit());
        let trace = search_backwards(flat, &proof.checked, most, &budget.less(proof.bytes()))?;
        let mut answer = confirm(question, &proof.composed, &Found::of(&trace.ok_or(Pass::Inconclusive)?))?;
        if let Answer::Unsafe(accident) = &mut answer
            && accident.events.len() > TOLD_IN_FULL
        {
            mark_approaches(question.scheme, accident);
        }
        Ok(answer)
    }
}

/// Marks what happens away from the routes that have to do with the accident's track, so that it is told in brief.
fn mark_approaches(scheme: &Scheme, accident: &mut Accident) {
    let (layout, mut near, mut routes) = (&scheme.layout, vec![accident.hazard.track], Vec::new());
    for id in accident.events.iter().filter_map(|event| event.requested()) {
        let touched = layout.touched(&scheme.routes[id]);
        if touched.contains(&accident.hazard.track) {
            near.extend(touched);
            routes.push(id);
        }
    }
    let last = accident.events.len() - 1;
    for (event, is_approach) in accident.events[..last].iter().zip(&mut accident.approach) {
        *is_approach = match *event {
            Event::Request(id) | Event::Unlock(id, _) => !routes.contains(&id),
            Event::Read(signal, _) => !near.contains(&layout.signals[signal].berth),
            Event::Enter(track) | Event::Move(track, _) | Event::Clear(track) => !near.contains(&track),
            _ => false,
        };
    }
}
