//! Asks whether something can happen on a railway, and turns what the engines find back into events.
//!
//! A [`Question`] is put to a [`Plan`], which is a list of stages. Each stage answers, or passes on what it has learnt.

mod accident;
mod answer;
pub(crate) mod direct;
pub(crate) mod margins;
pub(crate) mod overruns;
pub(crate) mod passage;
pub(crate) mod plans;
mod proof;
pub(crate) mod routewise;
mod runner;
mod runs;

mod stages;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

pub(crate) use accident::{Accident, Found, run_to};
pub(crate) use answer::{Answer, Doubt, Extent, Reason};
pub use plans::Engine;
pub(crate) use plans::Plan;
pub(crate) use proof::{Detail, Proof, excludes};
pub(crate) use runner::{Inquiry, StageOutcome, StageRecord};
pub(crate) use runs::{Runs, Usability, preparations};

use crate::base::engine::Budget;
use crate::meaning::compose::Goal;
use crate::railway::scheme::{Assumptions, Scheme};

/// Whether a goal can be reached in a scheme, under some assumptions.
pub(crate) struct Question<'a> {
    pub scheme: &'a Scheme,
    pub assumptions: &'a Assumptions,
    pub goal: Goal<'a>,
    pub budget: &'a Budget,
    runs: OnceLock<Runs>,
    /// A question with the same rows, whose runs will do to find the routes that lead to a signal.
    pilot: Option<&'a Question<'a>>,
    /// The proof of a scheme that allows less, and differs by an entry or so.
    earlier: Option<&'a Proof>,
}

impl<'a> Question<'a> {
    /// Whether any hazard can happen.
    pub fn new(scheme: &'a Scheme, assumptions: &'a Assumptions, budget: &'a Budget) -> Self {
        Self {
            scheme,
            assumptions,
            goal: Goal::ANY_HAZARD,
            budget,
            runs: OnceLock::new(),
            pilot: None,
            earlier: None,
        }
    }

    pub fn with_goal(self, goal: Goal<'a>) -> Self {
        Self { goal, ..self }
    }

    pub fn piloted_by(self, pilot: &'a Question<'a>) -> Self {
        Self { pilot: Some(pilot), ..self }
    }

    pub fn starting_from(self, earlier: Option<&'a Proof>) -> Self {
        Self { earlier, ..self }
    }

    /// The question whose runs serve for this one.
    pub fn pilot(&self) -> &Self {
        self.pilot.unwrap_or(self)
    }

    pub fn runs(&self) -> &Runs {
        self.runs.get_or_init(|| Runs::drive(self.scheme, self.assumptions))
    }

    pub fn ask(&self, plan: &Plan) -> Answer {
        self.inquire(plan).answer
    }

    /// As [`ask`](Self::ask), with how the answer came about.
    pub fn inquire(&self, plan: &Plan) -> Inquiry {
        runner::run(self, plan)
    }
}
