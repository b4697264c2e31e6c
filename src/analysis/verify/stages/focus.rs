//! The focused search as a stage.

use super::{Learnt, Pass, Stage};
use crate::analysis::verify::accident::{Found, confirm};
use crate::analysis::verify::{Answer, Question};
use crate::base::engine::Budget;
use crate::base::engine::focus::{Cap, Known, focus};

pub(in crate::analysis::verify) struct Focus;

impl Stage for Focus {
    fn name(&self) -> &'static str {
        "focus"
    }

    fn run(&self, question: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
        let proof = learnt.proof.as_ref().ok_or(Pass::DoesNotApply)?;
        let (composed, flat) = (&proof.composed, proof.flat(budget)?);
        let known = Known { model: &composed.model, checked: &proof.checked };
        let counts = |fact| composed.variables.is_front(fact);
        let cap = question.assumptions.trains.limit().map(|most| Cap { most, counts: &counts });
        match focus(flat, known, cap, &budget.less(proof.bytes()))? {
            Some(trace) => confirm(question, composed, &Found::of(&trace)),
            None => Ok(Answer::Focused),
        }
    }
}
