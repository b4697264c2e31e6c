//! `export`: the model for another verifier, as a second opinion.

use crate::base::engine::model::Label;
use crate::base::engine::{Budget, DEFAULT_MEMORY};
use crate::base::source::Error;
use crate::meaning::compose::{Tags, compose};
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
    let composed = compose(scheme, &assumptions, Tags::LeftOut, &Budget::new(DEFAULT_MEMORY))
        .map_err(|_| Error::plain("the model is too big to export"))?;
    let model = composed.limited(scheme, &assumptions);
    let title = format!("{}: {}", scheme.name, crate::output::report::wording::assumed(&assumptions));
    let step = |label: Label| composed.events[label].parts(scheme).join(".");
    let hazard = |label: Label| composed.dangers[label].event.parts(scheme).join(".");
    Ok(match peer {
        Peer::Promela => promela::write(&model, &title, step, hazard).into_bytes(),
        Peer::Aiger => aiger::write(&model, &title),
    })
}
