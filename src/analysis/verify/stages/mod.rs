//! The stages of a plan, each behind the one interface.

pub(super) mod backward;
pub(super) mod derivation;
pub(super) mod direct;
mod few_rows;
pub(super) mod focus;
pub(super) mod near_rows;
pub(super) mod pairs;
pub(super) mod route_wise;
pub(super) mod search;
pub(super) mod slices;
pub(super) mod walk;

use super::answer::Extent;
use super::routewise::Breach;
use super::{Answer, Proof, Question};
use crate::base::engine::{Budget, Limit};
use crate::meaning::compose::Danger;
use crate::railway::scheme::RouteId;

pub(super) trait Stage: Sync {
    /// Its name in the JSON.
    fn name(&self) -> &'static str;

    /// One that takes none runs even once a limit has been reached.
    fn takes_work(&self) -> bool {
        true
    }

    /// The answer is never undecided: a stage that has none passes.
    fn run(&self, question: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass>;
}

/// Why a stage has no answer.
pub(super) enum Pass {
    /// It is not for this kind of question, or lacks what an earlier stage should have learnt. It did not run.
    DoesNotApply,
    Inconclusive,
    Stopped(Limit),
}

impl From<Limit> for Pass {
    fn from(limit: Limit) -> Self {
        Self::Stopped(limit)
    }
}

/// What earlier stages have found out.
#[derive(Default)]
pub(super) struct Learnt {
    /// The duties of the route-wise argument that fail.
    pub breaches: Vec<Breach>,
    /// The argument applies, and none does.
    pub is_argued: bool,
    pub proof_stopped_by: Option<Limit>,
    /// The routes from which the first open hazard derives, likeliest first.
    pub unsettled: Vec<RouteId>,
    /// An invariant that leaves some hazards open.
    pub proof: Option<Proof>,
    /// Those hazards, each kind once for each track.
    pub open: Vec<Danger>,
    /// As [`Inquiry::left_open`](super::Inquiry::left_open).
    pub left_open: usize,
    pub searched: Option<Extent>,
}

/// How many places a stage that looks for a trace tries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Breadth {
    /// Only the likeliest.
    Nearest,
    Wide,
}
