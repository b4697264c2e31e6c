//! A proof as a file, which a small checker can confirm without trusting the prover.
//!
//! `docs/proof.md` gives the format. Facts are named in the railway's words, so a certificate does not
//! depend on how a release numbers them.

mod checker;
pub(crate) mod digest;
mod movements;
mod reading;
mod writing;

pub(crate) use writing::write;

use crate::analysis::verify::{Runs, proof_model};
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
    /// None for a route-wise proof, which has no model.
    pub steps: Option<usize>,
    pub usable_routes: usize,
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
}

pub(crate) fn judge(scheme: &Scheme, certificate: &[u8], assume: &Assume) -> Result<Certified, Defect> {
    let saved = reading::read(certificate).map_err(Defect::Unreadable)?;
    if let Some(flag) = saved.assumptions.uncovered(assume) {
        return Err(Defect::Narrower(flag, saved.assumptions));
    }
    if saved.scheme != digest::of(scheme) {
        return Err(Defect::OtherScheme);
    }
    let steps = if saved.format == ROUTE_WISE {
        let paths = saved.paths(scheme).map_err(Defect::Unreadable)?;
        movements::check(scheme, &saved.assumptions, &paths).map_err(Defect::DutyNotDone)?;
        None
    } else {
        Some(judge_pairs(scheme, &saved)?)
    };
    let usable_routes = scheme.routes.len() - Runs::drive(scheme, &saved.assumptions).unusable().count();
    Ok(Certified { steps, assumptions: saved.assumptions, usable_routes })
}

/// Returns the number of steps checked.
fn judge_pairs(scheme: &Scheme, saved: &reading::Saved) -> Result<usize, Defect> {
    let composed = proof_model(scheme, &saved.assumptions, &Budget::new(4 * DEFAULT_MEMORY))
        .map_err(|_| Defect::TooBig)?;
    let claim = saved.claim(&composed, scheme).map_err(Defect::Unreadable)?;
    checker::check(&composed.model, &claim).map_err(|flaw| match flaw {
        Flaw::Start => Defect::FalseAtStart,
        Flaw::Step(label) => Defect::NotPreserved(composed.events[label]),
        Flaw::Hazard(label) => Defect::LeavesHazard(composed.dangers[label].event),
    })?;
    if !checker::possible(&composed.model, &claim)
        .any(|step| matches!(composed.events[step], Event::Move(..)))
    {
        return Err(Defect::NothingMoves);
    }
    Ok(composed.model.steps.len())
}
