//! Random runs as a stage. They can reach a goal, and never exclude it.

use std::ops::ControlFlow;

use super::{Learnt, Pass, Stage};
use crate::analysis::verify::accident::{Found, confirm};
use crate::analysis::verify::{Answer, Question};
use crate::base::engine::model::Step;
use crate::base::engine::walk::Walk;
use crate::base::engine::{Budget, Trace};
use crate::meaning::compose::{Tags, compose};

pub(in crate::analysis::verify) struct RandomRuns;

impl Stage for RandomRuns {
    fn name(&self) -> &'static str {
        "random-runs"
    }

    fn run(&self, question: &Question, _: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
        let composed = compose(question.scheme, question.assumptions, question.goal, Tags::LeftOut, budget)?;
        let model = composed.model.flat(budget)?;
        // A signaller who acted as often as the trains would cancel most routes before they were used.
        let weight = |step: &Step| if composed.events[step.label].by_signaller() { 1 } else { 4 };
        let walk = Walk {
            model: &model,
            most: question.assumptions.trains.limit(),
            weight: &weight,
            tests: usize::MAX,
        };
        let mut trace = None;
        walk.run(budget, |position| {
            let Some(hazard) = model.hazards.iter().find(|hazard| hazard.guard.holds(&position.values))
            else {
                return ControlFlow::Continue(());
            };
            trace = Some(Trace { steps: position.steps.clone(), hazard: hazard.label });
            ControlFlow::Break(())
        });
        confirm(question, &composed, &Found::of(&trace.ok_or(Pass::Inconclusive)?))
    }
}
