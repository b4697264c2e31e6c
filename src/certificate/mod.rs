//! The invariant as a file, which a small checker can confirm without trusting the prover.
//!
//! `docs/proof.md` gives the format. Facts are named in the railway's words, so a certificate does not
//! depend on how a release numbers them.

mod checker;
mod digest;
mod reading;
mod writing;

pub(crate) use writing::write;

use crate::engine::Budget;
use crate::report::wording::assumed;
use crate::scheme::Scheme;
use crate::source::count;
use checker::Flaw;

const HEADING: &str = "ixlcheck certificate";
const FORMAT: u32 = 1;

/// Why a certificate was not accepted.
#[derive(Clone, Debug)]
pub struct Refusal(String);

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Refusal {}

/// Checks that a certificate proves a scheme safe, and says under which assumptions.
pub fn certify(scheme: &Scheme, certificate: &[u8]) -> Result<String, Refusal> {
    let saved = reading::read(certificate).map_err(Refusal)?;
    if saved.scheme != digest::of(scheme) {
        return Err(Refusal("it is for another scheme, or the layout or tables have changed since".into()));
    }
    let composed = crate::verify::proof_model(
        scheme,
        &saved.assumptions,
        &Budget::new(4 * crate::check::DEFAULT_MEMORY),
    )
    .map_err(|_| Refusal("the scheme's model is too big to check".into()))?;
    let claim = saved.claim(&composed, scheme).map_err(Refusal)?;
    let event = |event: crate::scheme::Event| event.parts(scheme).join(".");
    checker::check(&composed.model, &claim).map_err(|flaw| {
        Refusal(match flaw {
            Flaw::Start => "its invariant does not hold at the start".into(),
            Flaw::Step(label) => {
                format!("its invariant is not preserved by {}", event(composed.events[label]))
            }
            Flaw::Hazard(label) => format!(
                "its invariant does not exclude the hazard of {}",
                event(composed.dangers[label].event)
            ),
        })
    })?;
    Ok(format!(
        "The invariant holds at the start, is preserved by all {}, and excludes every hazard.\n\
         So no train can collide or derail, assuming {}.",
        count(composed.model.steps.len(), "step"),
        assumed(&saved.assumptions),
    ))
}
