//! The exhaustive search as a stage.

use super::{Learnt, Pass, Stage};
use crate::analysis::verify::accident::{Found, confirm};
use crate::analysis::verify::answer::Extent;
use crate::analysis::verify::{Answer, Question};
use crate::base::engine::Budget;
use crate::base::engine::search::{Searched, search};
use crate::meaning::compose::{Tags, compose};

/// With more, the first few events alone take up a small allowance.
const MOST_ROUTES_FOR_A_BRIEF_SEARCH: usize = 80;

fn search_all(question: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
    let (scheme, assumptions) = (question.scheme, question.assumptions);
    let composed = compose(scheme, assumptions, question.goal, Tags::LeftOut, budget)?;
    let model = composed.limited(scheme, assumptions, budget)?;
    match search(&model, &budget.less(composed.bytes + composed.model.flat_bytes())) {
        Searched::Safe { states, transitions } => Ok(Answer::Searched { states, transitions }),
        Searched::Unsafe(trace) => {
            confirm(question, &composed, &Found { is_shortest: true, ..Found::of(&trace) })
        }
        Searched::Stopped { limit, states, depth } => {
            learnt.searched = Some(Extent { states, depth });
            Err(Pass::Stopped(limit))
        }
    }
}

/// For a small allowance, after a proof that later stages still need. A model with no proof is too big for it.
pub(in crate::analysis::verify) struct BriefSearch;

impl Stage for BriefSearch {
    fn name(&self) -> &'static str {
        "brief-search"
    }

    fn run(&self, question: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
        let proof = learnt.proof.as_ref().ok_or(Pass::DoesNotApply)?;
        if question.scheme.routes.len() > MOST_ROUTES_FOR_A_BRIEF_SEARCH {
            return Err(Pass::DoesNotApply);
        }
        let held = proof.bytes();
        search_all(question, learnt, &budget.less(held))
    }
}

/// A plan's last stage, which gets all the memory.
pub(in crate::analysis::verify) struct WholeSearch;

impl Stage for WholeSearch {
    fn name(&self) -> &'static str {
        "search"
    }

    fn run(&self, question: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
        learnt.proof = None;
        search_all(question, learnt, budget)
    }
}
