//! The route-wise proof as a stage.

use super::{Learnt, Pass, Stage};
use crate::analysis::verify::{Answer, Evidence, Question, routewise};
use crate::base::engine::{Budget, Work};
use crate::meaning::compose::Goal;

const WORK_FOR_A_ROUTE: u64 = 10_000;

pub(in crate::analysis::verify) struct RouteWise;

impl Stage for RouteWise {
    fn name(&self) -> &'static str {
        "route-wise"
    }

    fn run(&self, question: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
        let Goal::Hazards { .. } = question.goal else { return Err(Pass::DoesNotApply) };
        let argument =
            routewise::argue(question.scheme, question.assumptions, budget).ok_or(Pass::DoesNotApply)?;
        budget.spend(Work::of(question.scheme.routes.len(), WORK_FOR_A_ROUTE));
        if argument.breaches.is_empty() {
            return Ok(Answer::Proved(Evidence::RouteWise(argument)));
        }
        learnt.left_open = argument.breaches.len();
        learnt.breaches = argument.breaches;
        Err(Pass::Inconclusive)
    }
}
