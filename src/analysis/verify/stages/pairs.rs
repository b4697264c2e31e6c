//! The pairwise invariant as a stage.

use super::{Learnt, Pass, Stage};
use crate::analysis::verify::{Answer, Evidence, Question};
use crate::base::engine::model::{Label, Model};
use crate::base::engine::prove::{Invariant, fixpoint};
use crate::base::engine::{Budget, Limit, Work};
use crate::meaning::compose::{Composed, Tags, compose};

/// Below this many facts, keeping every pair costs no more than choosing some.
const ALWAYS_DENSE: usize = 2048;
/// An entry of a table gives a step or two, each of which is composed, written out and applied several times.
const WORK_FOR_AN_ENTRY: u64 = 20_000;

/// The model that proofs and certificates are about.
pub(crate) struct ProofModel {
    pub composed: Composed,
    pub flat: Model,
}

impl ProofModel {
    pub fn of(question: &Question, budget: &Budget) -> Result<Self, Limit> {
        let composed = compose(question.scheme, question.assumptions, question.goal, Tags::Carried, budget)?;
        let mut flat = composed.model.flat(budget)?;
        // Pairs cannot count beyond one train.
        if question.assumptions.trains.limit() == Some(1) {
            flat = flat.capped(1);
        }
        Ok(Self { composed, flat })
    }

    fn bytes(&self) -> usize {
        self.composed.bytes + self.composed.model.flat_bytes()
    }
}

pub(crate) struct Proof {
    pub model: ProofModel,
    pub invariant: Invariant,
    /// The hazards that the invariant does not exclude.
    pub open: Vec<Label>,
}

impl Proof {
    pub fn of(question: &Question, budget: &Budget) -> Result<Self, Limit> {
        let entries = question.scheme.routes.iter().map(|route| route.clear.len() + route.locks.len());
        budget.afford(Work::of(entries.sum(), WORK_FOR_AN_ENTRY))?;
        let model = ProofModel::of(question, budget)?;
        let is_small = model.flat.numbering().count() <= ALWAYS_DENSE;
        let near = if is_small { None } else { Some(model.composed.neighbourhoods(question.scheme)) };
        let invariant = fixpoint(&model.flat, near.as_deref(), &budget.less(model.bytes()))?;
        Ok(Self::new(model, invariant))
    }

    fn new(model: ProofModel, invariant: Invariant) -> Self {
        let open = invariant.open(&model.flat).map(|hazard| hazard.label).collect();
        Self { model, invariant, open }
    }

    pub fn bytes(&self) -> usize {
        self.model.bytes() + self.invariant.bytes()
    }
}

fn conclude(proof: Proof, learnt: &mut Learnt) -> Result<Answer, Pass> {
    if proof.open.is_empty() {
        return Ok(Answer::Proved(Evidence::Pairs(Box::new(proof))));
    }
    learnt.left_open = proof.open.len();
    learnt.open = proof.open.iter().filter_map(|&label| proof.model.composed.danger(label)).collect();
    learnt.open.sort_by_key(|danger| (danger.track, danger.harm));
    learnt.open.dedup_by_key(|danger| (danger.track, danger.harm));
    learnt.proof = Some(proof);
    Err(Pass::Inconclusive)
}

/// Keeps only the pairs of facts that lie near each other.
pub(in crate::analysis::verify) struct Pairs;

impl Stage for Pairs {
    fn name(&self) -> &'static str {
        "pairs"
    }

    fn run(&self, question: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
        if learnt.proof.is_some() {
            return Err(Pass::DoesNotApply);
        }
        conclude(Proof::of(question, budget)?, learnt)
    }
}

/// For the rare table whose safety rests on something far away.
pub(in crate::analysis::verify) struct EveryPair;

impl Stage for EveryPair {
    fn name(&self) -> &'static str {
        "every-pair"
    }

    fn run(&self, _: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
        let earlier = learnt.proof.as_ref().ok_or(Pass::DoesNotApply)?;
        if earlier.invariant.numbering.count() <= ALWAYS_DENSE {
            return Err(Pass::DoesNotApply);
        }
        let invariant = fixpoint(&earlier.model.flat, None, &budget.less(earlier.bytes()))?;
        let model = learnt.proof.take().ok_or(Pass::DoesNotApply)?.model;
        conclude(Proof::new(model, invariant), learnt)
    }
}
