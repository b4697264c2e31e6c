//! A proof as a file, which a small checker can confirm without trusting the prover.
//!
//! `docs/proof.md` gives the format. Facts are named in the railway's words, so a certificate does not
//! depend on how a release numbers them.

mod checker;
pub(crate) mod digest;
mod movements;
mod reading;
mod writing;

#[cfg(test)]
pub(crate) use movements::check as check_paths;
pub(crate) use writing::write;

use crate::analysis::verify::{Answer, ProofModel, Question, Runs, plans};
use crate::base::engine::{Budget, DEFAULT_MEMORY};
use crate::railway::scheme::{Assume, Assumptions, Event, RouteId, Scheme};
use checker::Flaw;

const HEADING: &str = "ixlcheck certificate";
/// The format of a pairwise invariant, and that of a route-wise proof.
const PAIRS: u32 = 1;
const ROUTE_WISE: u32 = 2;

/// What an accepted certificate shows.
pub(crate) struct Certified {
    pub assumptions: Assumptions,
    pub basis: Basis,
    pub usable_routes: usize,
}

/// Why the scheme is known to be safe.
pub(crate) enum Basis {
    Invariant {
        steps: usize,
    },
    RouteWise,
    /// The certificate's own argument has this defect in today's model, and a new proof has none.
    ProvedAfresh(Defect),
}

pub(crate) enum Defect {
    Unreadable(String),
    /// It does not cover this flag, for it assumes less.
    Narrower(String, Assumptions),
    OtherScheme,
    TooBig,
    FalseAtStart,
    NotPreserved(Event),
    LeavesHazard(Event),
    NothingMoves,
    /// None for trains that enter or start.
    DutyNotDone(Option<RouteId>),
    /// It has this defect, and a fresh check finds an accident.
    Unsafe(Box<Defect>),
}

pub(crate) fn judge(scheme: &Scheme, certificate: &[u8], assume: &Assume) -> Result<Certified, Defect> {
    let saved = reading::read(certificate).map_err(Defect::Unreadable)?;
    if let Some(flag) = saved.assumptions.uncovered(assume) {
        return Err(Defect::Narrower(flag, saved.assumptions));
    }
    if saved.scheme != digest::of(scheme) {
        return Err(Defect::OtherScheme);
    }
    let checked = if saved.format == ROUTE_WISE {
        let paths = saved.paths(scheme).map_err(Defect::Unreadable)?;
        movements::check(scheme, &saved.assumptions, &paths)
            .map(|()| Basis::RouteWise)
            .map_err(Defect::DutyNotDone)
    } else {
        judge_pairs(scheme, &saved).map(|steps| Basis::Invariant { steps })
    };
    let basis = match checked {
        Ok(basis) => basis,
        Err(defect) => prove_afresh(scheme, &saved.assumptions, defect)?,
    };
    let usable_routes = scheme.routes.len() - Runs::drive(scheme, &saved.assumptions).unusable().count();
    Ok(Certified { basis, assumptions: saved.assumptions, usable_routes })
}

/// A certificate that an earlier release saved may rest on a model that has since been corrected.
fn prove_afresh(scheme: &Scheme, assumptions: &Assumptions, defect: Defect) -> Result<Basis, Defect> {
    if !matches!(defect, Defect::NotPreserved(_) | Defect::LeavesHazard(_) | Defect::DutyNotDone(_)) {
        return Err(defect);
    }
    let budget = Budget::new(DEFAULT_MEMORY);
    match Question::new(scheme, assumptions, &budget).ask(&plans::VERDICT) {
        Answer::Unsafe(_) => Err(Defect::Unsafe(Box::new(defect))),
        Answer::Undecided(_) => Err(defect),
        _ => Ok(Basis::ProvedAfresh(defect)),
    }
}

/// Returns the number of steps checked.
fn judge_pairs(scheme: &Scheme, saved: &reading::Saved) -> Result<usize, Defect> {
    let budget = Budget::new(4 * DEFAULT_MEMORY);
    let question = Question::new(scheme, &saved.assumptions, &budget);
    let ProofModel { composed, flat } = ProofModel::of(&question, &budget).map_err(|_| Defect::TooBig)?;
    let claim = saved.claim(&flat, &composed.variables, scheme).map_err(Defect::Unreadable)?;
    checker::check(&flat, &claim).map_err(|flaw| match flaw {
        Flaw::Start => Defect::FalseAtStart,
        Flaw::Step(label) => Defect::NotPreserved(composed.events[label]),
        Flaw::Hazard(label) => {
            Defect::LeavesHazard(composed.danger(label).expect("the goal is any hazard").event)
        }
    })?;
    if !checker::possible(&flat, &claim).any(|step| matches!(composed.events[step], Event::Move(..))) {
        return Err(Defect::NothingMoves);
    }
    Ok(flat.steps.len())
}
