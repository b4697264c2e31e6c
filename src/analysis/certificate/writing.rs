//! Writes a proof as a certificate.

use super::{FORMAT, HEADING, digest};
use crate::analysis::verify::Proof;
use crate::base::source::sha256;
use crate::railway::scheme::{Assumptions, Scheme};

pub(crate) fn write(scheme: &Scheme, assumptions: &Assumptions, proof: &Proof) -> String {
    let (invariant, model) = (&proof.invariant, &proof.composed.model);
    let assume = serde_json::json!({
        "trains": assumptions.trains.to_string(),
        "length": assumptions.length.to_string(),
        "points": assumptions.points.to_string(),
        "rules": assumptions.rules.name(),
        "rules_text": assumptions.rules.own().map(|(text, _)| text),
    });
    let mut out = format!("{HEADING} {FORMAT}\nscheme {}\nassume {assume}\n", digest::of(scheme));
    for fact in
        model.sizes.iter_enumerated().flat_map(|(var, &size)| (0..size).map(move |value| var.is(value)))
    {
        out += &proof.composed.variables.describe(fact, scheme);
        out.push('\t');
        let number = invariant.numbering.of(fact);
        if !invariant.reachable(number) {
            out += "never\n";
            continue;
        }
        let later: Vec<usize> = invariant.excluded_after(number).collect();
        let ranges = later.chunk_by(|a, b| a + 1 == *b).map(|range| match range {
            [first, .., last] => format!("{}-{}", first - number, last - number),
            _ => (range[0] - number).to_string(),
        });
        out += &ranges.collect::<Vec<_>>().join(" ");
        out.push('\n');
    }
    let sum = sha256(out.as_bytes());
    out + &format!("end {sum}\n")
}
