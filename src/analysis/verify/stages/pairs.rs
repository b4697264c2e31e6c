//! Pairs with supports as a stage.

use super::{Learnt, Pass, Stage};
use crate::analysis::verify::{Answer, Detail, Proof, Question};
use crate::base::engine::Budget;

pub(in crate::analysis::verify) struct Pairs(pub Detail);

impl Stage for Pairs {
    fn name(&self) -> &'static str {
        match self.0 {
            Detail::Lean => "pairs",
            Detail::Tagged => "tagged-pairs",
            Detail::Full => "every-pair",
        }
    }

    fn run(&self, question: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
        let earlier = learnt.proof.as_ref();
        if earlier.is_some_and(|earlier| earlier.detail >= self.0) {
            return Err(Pass::DoesNotApply);
        }
        let proof = match Proof::of(question, self.0, &budget.less(earlier.map_or(0, Proof::bytes))) {
            Ok(proof) => proof.ok_or(Pass::Inconclusive)?,
            Err(limit) => {
                learnt.proof_stopped_by = Some(limit);
                return Err(Pass::Stopped(limit));
            }
        };
        if proof.open().is_empty() {
            return Ok(Answer::Proved(Box::new(proof)));
        }
        learnt.left_open = proof.open().len();
        learnt.open = proof.open().iter().filter_map(|&label| proof.composed.danger(label)).collect();
        learnt.open.sort_by_key(|danger| (danger.track, danger.harm));
        learnt.open.dedup_by_key(|danger| (danger.track, danger.harm));
        learnt.proof = Some(proof);
        Err(Pass::Inconclusive)
    }
}

/// The same, where the route-wise argument expects it to succeed. That is worth more work than a mere try.
pub(in crate::analysis::verify) struct ExpectedPairs(pub Detail);

impl Stage for ExpectedPairs {
    fn name(&self) -> &'static str {
        Pairs(self.0).name()
    }

    fn run(&self, question: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
        if !learnt.is_argued {
            return Err(Pass::DoesNotApply);
        }
        Pairs(self.0).run(question, learnt, budget)
    }
}
