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
use crate::scheme::{Assume, Event, Scheme};
use crate::source::{count, printable};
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
    certify_under(scheme, certificate, &Assume::default())
}

/// As [`certify`], but the certificate must also cover each assumption that is given.
pub fn certify_under(scheme: &Scheme, certificate: &[u8], assume: &Assume) -> Result<String, Refusal> {
    let saved = reading::read(certificate).map_err(Refusal)?;
    if let Some(flag) = saved.assumptions.uncovered(assume) {
        return Err(Refusal(format!(
            "it does not cover `{flag}`; it assumes {}",
            assumed(&saved.assumptions)
        )));
    }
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
    let event = |event: Event| event.parts(scheme).join(".");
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
    if !checker::possible(&composed.model, &claim)
        .any(|step| matches!(composed.events[step], Event::Move(..)))
    {
        return Err(Refusal(
            "no train can move under its assumptions, so it shows nothing of the tables".into(),
        ));
    }
    let total = scheme.routes.len();
    let usable = total - crate::verify::Runs::drive(scheme, &saved.assumptions).unusable().count();
    let own_rules = saved.assumptions.rules.own().map(|(text, _)| {
        let lines: String = text.lines().map(|line| format!("\n    {}", printable(line))).collect();
        format!("\nThe driving rules are the certificate's own:{lines}")
    });
    Ok(format!(
        "The invariant holds at the start, is preserved by all {}, and excludes every hazard.\n\
         So no train can collide or derail, assuming {}.\n\
         A train can run {usable} of {} to the end.{}",
        count(composed.model.steps.len(), "step"),
        assumed(&saved.assumptions),
        count(total, "route"),
        own_rules.unwrap_or_default(),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{every_assumption, random_scheme, shipped};
    use crate::verify::Question;

    /// With the checksum made right again, so that only the checker stands in the way.
    fn forged(body: &str) -> Vec<u8> {
        format!("{body}end {}\n", crate::source::sha256(body.as_bytes())).into_bytes()
    }

    #[test]
    fn the_checker_accepts_an_invariant_exactly_when_the_prover_leaves_no_hazard_open() {
        let mut accepted = [0, 0];
        for seed in 0..250 {
            let (scheme, budget) = (random_scheme(seed), Budget::new(1 << 30));
            let assumptions = &every_assumption(["1", "unlimited"][seed as usize % 2].parse().unwrap())
                [seed as usize / 2 % 8];
            let proof = Question::new(&scheme, assumptions, &budget).prove().unwrap();
            match certify(&scheme, write(&scheme, assumptions, &proof).as_bytes()) {
                Ok(_) => assert!(proof.open.is_empty()),
                Err(why) if why.0.contains("no train can move") => assert!(proof.open.is_empty()),
                Err(why) => {
                    assert!(!proof.open.is_empty() && why.0.contains("does not exclude"), "{seed}: {why}")
                }
            }
            accepted[usize::from(proof.open.is_empty())] += 1;
        }
        assert!(accepted.iter().all(|&count| count > 50), "{accepted:?}");
    }

    #[test]
    fn a_forged_certificate_fails_the_obligation_that_it_breaks() {
        let scheme = &shipped()[0];
        let honest = crate::check(scheme, &crate::Options::default()).unwrap().certificate().unwrap();
        let (head, _) = honest.split_at(honest.match_indices('\n').nth(2).unwrap().0 + 1);
        let refusal = |scheme: &Scheme, body: &str| certify(scheme, &forged(body)).unwrap_err().0;
        assert!(refusal(scheme, head).contains("does not exclude"));
        assert!(refusal(scheme, &format!("{head}track \"AA\" clear\tnever\n")).contains("at the start"));
        assert!(
            refusal(scheme, &format!("{head}point \"P101\" reverse\tnever\n"))
                .contains("not preserved by request.3B")
        );
        assert!(refusal(scheme, &format!("{head}track \"AA\" clear\t7\n")).contains("line 4"));

        let body = &honest[..honest.rfind("end ").unwrap()];
        let faulty = crate::testing::read(include_str!("../../schemes/faulty/missing_clear.yaml"));
        assert!(
            refusal(&faulty, &body.replace(&digest::of(scheme), &digest::of(&faulty)))
                .contains("its invariant")
        );
        assert!(refusal(scheme, &body.replace("\"short\"", "\"long\"")).contains("its invariant"));
    }
}
