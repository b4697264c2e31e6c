//! The route-wise argument as a stage. It says where to look, and concludes only where nothing can check it.

use super::{Learnt, Pass, Stage};
use crate::analysis::verify::{Answer, Question, routewise};
use crate::base::engine::{Budget, Limit, Work};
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
        learnt.is_argued = argument.breaches.is_empty();
        learnt.left_open = argument.breaches.len();
        learnt.breaches = argument.breaches;
        Err(Pass::Inconclusive)
    }
}

/// For a model that is too big to check within the user's own limits.
pub(in crate::analysis::verify) struct ArgumentAlone;

impl Stage for ArgumentAlone {
    fn name(&self) -> &'static str {
        "argument-alone"
    }

    fn takes_work(&self) -> bool {
        false
    }

    fn run(&self, _: &Question, learnt: &mut Learnt, _: &Budget) -> Result<Answer, Pass> {
        match learnt.proof_stopped_by {
            Some(limit @ (Limit::Memory | Limit::Time)) if learnt.is_argued && learnt.proof.is_none() => {
                Ok(Answer::Argued(limit))
            }
            _ => Err(Pass::DoesNotApply),
        }
    }
}
