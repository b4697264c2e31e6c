//! `export`: the model for another verifier, as a second opinion.

use crate::base::engine::model::Label;
use crate::base::engine::{Budget, DEFAULT_MEMORY};
use crate::base::source::Error;
use crate::meaning::compose::{Goal, Tags, compose};
use crate::output::export::{aiger, promela};
use crate::railway::scheme::{Assume, Scheme};

/// A language that another verifier reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Peer {
    /// For SPIN. A hazard is a failed assertion.
    Promela,
    /// Binary AIGER, for ABC. The one output is high when a hazard can happen.
    Aiger,
}

/// The same model that the search explores.
pub fn export(scheme: &Scheme, assume: &Assume, peer: Peer) -> Result<Vec<u8>, Error> {
    let assumptions = super::check::assumptions(scheme, assume)?;
    let (budget, too_big) = (Budget::new(DEFAULT_MEMORY), |_| Error::plain("the model is too big to export"));
    let composed =
        compose(scheme, &assumptions, Goal::ANY_HAZARD, Tags::LeftOut, &budget).map_err(too_big)?;
    let model = composed.limited(scheme, &assumptions, &budget).map_err(too_big)?;
    let title = format!("{}: {}", scheme.name, crate::output::report::wording::assumed(&assumptions));
    let step = |label: Label| composed.events[label].parts(scheme).join(".");
    let hazard = |label: Label| {
        composed.danger(label).map(|danger| danger.event.parts(scheme).join(".")).unwrap_or_default()
    };
    Ok(match peer {
        Peer::Promela => promela::write(&model, &title, step, hazard).into_bytes(),
        Peer::Aiger => aiger::write(&model, &title),
    })
}
