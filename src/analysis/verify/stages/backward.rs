//! The backward search as a stage.

use super::{Learnt, Pass, Stage};
use crate::analysis::verify::accident::{Found, confirm};
use crate::analysis::verify::{Answer, Question};
use crate::base::engine::Budget;
use crate::base::engine::backward::search_backwards;

pub(in crate::analysis::verify) struct Backward;

impl Stage for Backward {
    fn name(&self) -> &'static str {
        "backward"
    }

    fn run(&self, question: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
        let proof = learnt.proof.as_ref().ok_or(Pass::DoesNotApply)?;
        let (flat, most) = (proof.flat(budget)?, question.assumptions.trains.limit());
        let trace = search_backwards(flat, &proof.checked, most, &budget.less(proof.bytes()))?;
        confirm(question, &proof.composed, &Found::of(&trace.ok_or(Pass::Inconclusive)?))
    }
}
