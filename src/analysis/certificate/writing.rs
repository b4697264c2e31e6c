//! Writes a proof as a certificate.

use super::{HEADING, PAIRS, ROUTE_WISE, digest};
use crate::analysis::verify::{Evidence, Proof};
use crate::base::source::sha256;
use crate::railway::scheme::{Assumptions, Route, Scheme, TrackId};

pub(crate) fn write(scheme: &Scheme, assumptions: &Assumptions, evidence: &Evidence) -> String {
    let assume = serde_json::json!({
        "trains": assumptions.trains.to_string(),
        "length": assumptions.length.to_string(),
        "points": assumptions.points.to_string(),
        "rules": assumptions.rules.name(),
        "rules_text": assumptions.rules.own().map(|(text, _)| text),
    });
    let (format, body) = match evidence {
        Evidence::Pairs(proof) => (PAIRS, pairs(scheme, proof)),
        Evidence::RouteWise(argument) => {
            let line = |(route, path): (&Route, &Vec<TrackId>)| {
                let tracks: Vec<_> = path.iter().map(|&track| scheme.name(track)).collect();
                format!("{}\n", serde_json::json!([route.name, tracks]))
            };
            (ROUTE_WISE, scheme.routes.iter().zip(&argument.paths).map(line).collect())
        }
    };
    let out = format!("{HEADING} {format}\nscheme {}\nassume {assume}\n{body}", digest::of(scheme));
    format!("{out}end {}\n", sha256(out.as_bytes()))
}

fn pairs(scheme: &Scheme, proof: &Proof) -> String {
    let (invariant, model, mut out) = (&proof.invariant, &proof.composed.model, String::new());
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
    out
}
