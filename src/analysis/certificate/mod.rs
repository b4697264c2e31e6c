//! A proof as a file, which a small checker can confirm without trusting the prover.
//!
//! `docs/proof.md` gives the format. Facts are named in the railway's words, so a certificate does not
//! depend on how a release numbers them.

pub(crate) mod digest;
mod invariant;
mod principles;
mod reading;
mod runs;
mod writing;

pub(crate) use writing::write;

use crate::analysis::principles::PrincipleVerdict;
use crate::analysis::verify::{Answer, Question, Runs, plans};
use crate::base::engine::prove::{self, Checked, Flaw};
use crate::base::engine::{Budget, DEFAULT_MEMORY};
use crate::meaning::compose::{Composed, Goal};
use crate::railway::scheme::{Assume, Assumptions, Event, Scheme};

const HEADING: &str = "ixlcheck certificate";
const FORMAT: u32 = 3;
/// It begins the line that names a principle.
const PRINCIPLE: &str = "principle\t";

/// What an accepted certificate shows.
pub(crate) struct Certified {
    pub assumptions: Assumptions,
    pub basis: Basis,
    pub usable_routes: usize,
    pub principles: Vec<principles::CertifiedPrinciple>,
}

/// Why the scheme is known to be safe.
pub(crate) enum Basis {
    Invariant {
        steps: usize,
    },
    /// The certificate's own argument has this defect, and a new proof has none.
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
    /// Its argument is of a kind that is no longer checked.
    OlderFormat(u32),
    /// It names this fact, which the model does not have.
    UnknownFact(String),
    /// It has this defect, and a fresh check finds an accident.
    Unsafe(Box<Defect>),
    /// It does not show this principle, and a fresh check comes to this.
    Principle(String, PrincipleVerdict),
}

pub(crate) fn judge(scheme: &Scheme, certificate: &[u8], assume: &Assume) -> Result<Certified, Defect> {
    let saved = reading::read(certificate).map_err(Defect::Unreadable)?;
    if let Some(flag) = saved.assumptions.uncovered(assume) {
        return Err(Defect::Narrower(flag, saved.assumptions));
    }
    if saved.scheme != digest::of(scheme) {
        return Err(Defect::OtherScheme);
    }
    let checked =
        if saved.format == FORMAT { check(scheme, &saved) } else { Err(Defect::OlderFormat(saved.format)) };
    let (basis, main) = match checked {
        Ok(main) => (Basis::Invariant { steps: main.composed.model.steps.len() }, Some(main)),
        Err(defect) => (prove_afresh(scheme, &saved.assumptions, defect)?, None),
    };
    let principles = principles::judge(scheme, &saved, main.as_ref())?;
    let usable_routes = scheme.routes.len() - Runs::drive(scheme, &saved.assumptions).unusable().count();
    Ok(Certified { basis, assumptions: saved.assumptions, usable_routes, principles })
}

/// A certificate that an earlier release saved may rest on a model that has since been corrected.
fn prove_afresh(scheme: &Scheme, assumptions: &Assumptions, defect: Defect) -> Result<Basis, Defect> {
    let may_be_sound = matches!(
        defect,
        Defect::NotPreserved(_) | Defect::LeavesHazard(_) | Defect::OlderFormat(_) | Defect::UnknownFact(_)
    );
    if !may_be_sound {
        return Err(defect);
    }
    let budget = Budget::new(DEFAULT_MEMORY);
    match Question::new(scheme, assumptions, &budget).ask(&plans::VERDICT) {
        Answer::Unsafe(_) | Answer::Reached(_) => Err(Defect::Unsafe(Box::new(defect))),
        Answer::Undecided(_) => Err(defect),
        Answer::Argued(_) => Err(Defect::TooBig),
        Answer::Proved(proof) if !lets_a_train_move(&proof.composed, &proof.checked) => {
            Err(Defect::NothingMoves)
        }
        Answer::Proved(_) | Answer::Focused | Answer::Searched { .. } => Ok(Basis::ProvedAfresh(defect)),
    }
}

fn lets_a_train_move(composed: &Composed, checked: &Checked) -> bool {
    checked.possible().iter().any(|&step| matches!(composed.events[step], Event::Move(..)))
}

/// An invariant that the checker has accepted, with its model.
struct Passed {
    composed: Composed,
    checked: Checked,
}

fn passed(scheme: &Scheme, assumptions: &Assumptions, goal: Goal, body: &str) -> Result<Passed, Defect> {
    let budget = Budget::new(4 * DEFAULT_MEMORY);
    let composed =
        invariant::detail(body)?.model(scheme, assumptions, goal, &budget).map_err(|_| Defect::TooBig)?;
    let invariant = invariant::read(body, &composed, scheme, &budget)?;
    let checked =
        prove::check(&composed.model, invariant, &budget).map_err(|refused| match refused.flaw {
            Flaw::Malformed => Defect::Unreadable("one of its supports names a fact that has no row".into()),
            Flaw::FalseAtStart => Defect::FalseAtStart,
            Flaw::Pair(step) | Flaw::Supports { step, .. } => Defect::NotPreserved(composed.events[step]),
            Flaw::Stopped(_) => Defect::TooBig,
        })?;
    Ok(Passed { composed, checked })
}

fn check(scheme: &Scheme, saved: &reading::Saved) -> Result<Passed, Defect> {
    let Passed { composed, checked } = passed(scheme, &saved.assumptions, Goal::ANY_HAZARD, &saved.body)?;
    if let Some(&hazard) = checked.open().first() {
        return Err(Defect::LeavesHazard(composed.danger(hazard).expect("the goal is any hazard").event));
    }
    if !lets_a_train_move(&composed, &checked) {
        return Err(Defect::NothingMoves);
    }
    Ok(Passed { composed, checked })
}
