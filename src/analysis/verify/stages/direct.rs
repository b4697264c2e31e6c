//! The obvious run as a stage. It can reach a condition, and never exclude one.

use super::{Learnt, Pass, Stage};
use crate::analysis::verify::{Answer, Question, direct};
use crate::base::engine::Budget;
use crate::meaning::compose::Goal;

pub(in crate::analysis::verify) struct DirectRun;

impl Stage for DirectRun {
    fn name(&self) -> &'static str {
        "direct-run"
    }

    fn run(&self, question: &Question, _: &mut Learnt, _: &Budget) -> Result<Answer, Pass> {
        let Goal::Conditions([condition]) = question.goal else { return Err(Pass::DoesNotApply) };
        if condition.event.is_some() {
            return Err(Pass::DoesNotApply);
        }
        direct::run_to(question, condition).map(Answer::Reached).map_err(|_| Pass::Inconclusive)
    }
}
