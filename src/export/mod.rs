//! The model in other tools' languages, for a second opinion.

mod aiger;
mod promela;

use crate::check::DEFAULT_MEMORY;
use crate::engine::Budget;
use crate::model::compose::{Tags, compose};
use crate::scheme::{Assume, Assumptions, Scheme};
use crate::source::Error;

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
    scheme.require_routes()?;
    let assumptions = Assumptions::of(scheme, assume);
    let composed = compose(scheme, &assumptions, Tags::LeftOut, &Budget::new(DEFAULT_MEMORY))
        .map_err(|_| Error::plain("the model is too big to export"))?;
    let model = composed.limited(scheme, &assumptions);
    let title = format!("{}: {}", scheme.name, crate::report::wording::assumed(&assumptions));
    let step = |label: crate::model::Label| composed.events[label].parts(scheme).join(".");
    let hazard = |label: crate::model::Label| composed.dangers[label].event.parts(scheme).join(".");
    Ok(match peer {
        Peer::Promela => promela::write(&model, &title, step, hazard).into_bytes(),
        Peer::Aiger => aiger::write(&model, &title),
    })
}
