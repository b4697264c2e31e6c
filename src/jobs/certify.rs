//! `certify`: checks a saved proof.

use crate::analysis::certificate::judge;
use crate::railway::scheme::{Assume, Scheme};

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
    match judge(scheme, certificate, assume) {
        Ok(certified) => Ok(certified.text(scheme)),
        Err(defect) => Err(Refusal(defect.text(scheme))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::certificate::{digest, write};
    use crate::analysis::verify::Question;
    use crate::base::engine::Budget;
    use crate::testing::{any_scheme, every_assumption, shipped};

    /// With the checksum made right again, so that only the checker stands in the way.
    fn forged(body: &str) -> Vec<u8> {
        format!("{body}end {}\n", crate::base::source::sha256(body.as_bytes())).into_bytes()
    }

    #[test]
    fn the_checker_accepts_an_invariant_exactly_when_the_prover_leaves_no_hazard_open() {
        let mut accepted = [0, 0];
        for seed in 0..250 {
            let (scheme, budget) = (any_scheme(seed), Budget::new(1 << 30));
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
