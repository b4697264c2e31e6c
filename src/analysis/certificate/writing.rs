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

/// Only the facts and pairs that the proof needs.
fn pairs(scheme: &Scheme, proof: &Proof) -> String {
    let needed = proof.invariant.needed(&proof.model.flat);
    let mut facts: Vec<_> = needed.iter().flatten().copied().collect();
    facts.sort_unstable();
    facts.dedup();
    let (mut pairs, mut out) = (needed.iter().peekable(), String::new());
    for (line, &fact) in facts.iter().enumerate() {
        let own = std::iter::from_fn(|| pairs.next_if(|pair| pair[0] == fact));
        let later: Vec<_> = own.map(|pair| facts.partition_point(|&other| other < pair[1]) - line).collect();
        let ranges = later.chunk_by(|a, b| a + 1 == *b).map(|range| match range {
            [first, .., last] => format!("{first}-{last}"),
            _ => range[0].to_string(),
        });
        let said =
            if later.first() == Some(&0) { "never".into() } else { ranges.collect::<Vec<_>>().join(" ") };
        out += &format!("{}\t{said}\n", proof.model.composed.variables.describe(fact, scheme));
    }
    out
}
