//! `certify`: checks a saved proof.

use crate::analysis::certificate::{Basis, Defect, judge};
use crate::base::source::list;
use crate::railway::scheme::{Assume, Demand, Scheme};

/// What an accepted certificate shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certification {
    /// The assumptions under which the scheme is safe. None is left out.
    pub assume: Assume,
    /// The certificate does not fit this release's model, and the scheme was proved again in its place.
    pub proved_afresh: bool,
    /// The routes that a train can run to the end.
    pub usable_routes: usize,
    /// All that, in sentences.
    pub text: String,
}

/// Why a certificate was not accepted.
#[derive(Clone, Debug)]
pub struct Refusal {
    kind: RefusalKind,
    text: String,
}

/// The kinds of [`Refusal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RefusalKind {
    /// It is damaged, or is no certificate that this release can read.
    Unreadable,
    /// It is for another layout or other tables.
    OtherScheme,
    /// It assumes less than was asked for.
    Narrower,
    /// It does not show the scheme to be safe, and nothing else was found to.
    NotShown,
    /// It does not, and a fresh check finds an accident.
    Unsafe,
}

impl Refusal {
    /// Its kind.
    pub fn kind(&self) -> RefusalKind {
        self.kind
    }

    fn of(defect: &Defect, scheme: &Scheme) -> Self {
        let kind = match defect {
            Defect::Unreadable(_) => RefusalKind::Unreadable,
            Defect::OtherScheme => RefusalKind::OtherScheme,
            Defect::Narrower(..) => RefusalKind::Narrower,
            Defect::Unsafe(_) => RefusalKind::Unsafe,
            _ => RefusalKind::NotShown,
        };
        Self { kind, text: defect.text(scheme) }
    }
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for Refusal {}

/// Checks that a certificate proves a scheme safe, under assumptions that cover each one that is given.
pub fn certification(scheme: &Scheme, certificate: &[u8], assume: &Assume) -> Result<Certification, Refusal> {
    if scheme.area.is_some() {
        return Err(Refusal {
            kind: RefusalKind::NotShown,
            text: "no certificate covers a moving-block area".into(),
        });
    }
    let certified = judge(scheme, certificate, assume).map_err(|defect| Refusal::of(&defect, scheme))?;
    let covered = &certified.assumptions;
    Ok(Certification {
        assume: Assume {
            trains: Some(covered.trains),
            length: Some(covered.length),
            points: Some(covered.points),
            rules: Some(covered.rules.clone()),
        },
        proved_afresh: matches!(certified.basis, Basis::ProvedAfresh(_)),
        usable_routes: certified.usable_routes,
        text: certified.text(scheme) + &uncovered_principles(scheme),
    })
}

fn uncovered_principles(scheme: &Scheme) -> String {
    let principles = scheme.principles_to_judge();
    let others = list(
        principles
            .iter()
            .filter(|own| !matches!(own.demand, Demand::Never(_)))
            .map(|own| format!("`{}`", own.demand.text(scheme))),
    );
    if others.is_empty() {
        others
    } else {
        format!("A certificate does not cover {others}: `ixlcheck check` judges them.\n")
    }
}

/// Checks that a certificate proves a scheme safe, and says under which assumptions.
pub fn certify(scheme: &Scheme, certificate: &[u8]) -> Result<String, Refusal> {
    certify_under(scheme, certificate, &Assume::default())
}

/// The text of a [`certification`].
pub fn certify_under(scheme: &Scheme, certificate: &[u8], assume: &Assume) -> Result<String, Refusal> {
    Ok(certification(scheme, certificate, assume)?.text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::certificate::{digest, write};
    use crate::analysis::verify::{Detail, Proof, Question};
    use crate::base::engine::Budget;
    use crate::testing::{any_scheme, every_assumption, shipped};

    /// Why the certificate's own argument fails, whether or not a fresh proof then stands in for it.
    fn flaw(scheme: &Scheme, certificate: &[u8]) -> Option<String> {
        match certify(scheme, certificate) {
            Ok(text) => text.contains("proved afresh").then_some(text),
            Err(refusal) => Some(refusal.text),
        }
    }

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
            let detail = if seed % 5 == 0 { Detail::Full } else { Detail::Lean };
            let proof =
                Proof::of(&Question::new(&scheme, assumptions, &budget), detail, &budget).unwrap().unwrap();
            let closed = proof.open().is_empty();
            match flaw(&scheme, write(&scheme, assumptions, &proof, &[]).as_bytes()) {
                None => assert!(closed),
                Some(why) if why.contains("no train can move") => assert!(closed),
                Some(why) => assert!(!closed && why.contains("does not exclude"), "{seed}: {why}"),
            }
            accepted[usize::from(closed)] += 1;
        }
        assert!(accepted.iter().all(|&count| count > 50), "{accepted:?}");
    }

    #[test]
    fn a_forged_certificate_fails_the_obligation_that_it_breaks() {
        let scheme = &shipped()[0];
        let honest = crate::check(scheme, &crate::Options::default()).unwrap().certificate().unwrap();
        let (head, _) = honest.split_at(honest.match_indices('\n').nth(3).unwrap().0 + 1);
        let refusal = |scheme: &Scheme, body: &str| flaw(scheme, &forged(body)).unwrap();
        assert!(refusal(scheme, head).contains("does not exclude"));
        for (lines, why) in [
            ("never\ttrack \"AA\" clear", "at the start"),
            ("never\tpoint \"P101\" reverse", "not preserved by request.3B"),
            ("fact\tpoint \"P101\" reverse\t\nsupport\t0", "not preserved by request.3B"),
            ("fact\ttrack \"AA\" clear\t\nsupport\t0", "at the start"),
            ("fact\ttrack \"AA\" clear\t7", "line 6"),
            ("fact\ttrack \"AA\" clear\t\nsupport\t0 1", "line 7"),
            ("never\ttrack \"AA\" clear\nnever\ttrack \"AA\" clear", "twice"),
            ("never\ttrack \"nowhere\" clear", "nowhere"),
        ] {
            let refusal = refusal(scheme, &format!("{head}reach\t0\n{lines}\n"));
            assert!(refusal.contains(why), "{lines}: {refusal}");
        }

        let body = &honest[..honest.rfind("end ").unwrap()];
        let faulty = crate::testing::read(include_str!("../../schemes/faulty/missing_clear.yaml"));
        assert!(
            refusal(&faulty, &body.replace(&digest::of(scheme), &digest::of(&faulty)))
                .contains("its invariant")
        );
        assert!(refusal(scheme, &body.replace("\"short\"", "\"long\"")).contains("its invariant"));
    }
}
