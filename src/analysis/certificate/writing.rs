//! Writes a proof as a certificate.

use super::runs::Previous;
use super::{FORMAT, HEADING, PRINCIPLE, digest};
use crate::analysis::principles::{Grounds, Judgement};
use crate::analysis::verify::{Detail, Proof};
use crate::base::source::sha256;
use crate::railway::scheme::{Assumptions, Demand, Scheme};

/// `principles` add a part for each `never` that an invariant has shown to hold.
pub(crate) fn write(
    scheme: &Scheme,
    assumptions: &Assumptions,
    proof: &Proof,
    principles: &[Judgement],
) -> String {
    let assume = serde_json::json!({
        "trains": assumptions.trains.to_string(),
        "length": assumptions.length.to_string(),
        "points": assumptions.points.to_string(),
        "rules": assumptions.rules.name(),
        "rules_text": assumptions.rules.own().map(|(text, _)| text),
    });
    let mut body = lines(scheme, proof);
    for judgement in principles.iter().filter(|own| matches!(own.principle.demand, Demand::Never(_))) {
        let own_lines = match &judgement.grounds {
            Grounds::SameProof => Vec::new(),
            Grounds::OwnProof(own) => lines(scheme, own),
            _ => continue,
        };
        body.push(format!("{PRINCIPLE}{}", judgement.principle.demand.text(scheme)));
        body.extend(own_lines);
    }
    let body = body.join("\n");
    let out = format!("{HEADING} {FORMAT}\nscheme {}\nassume {assume}\n{body}\n", digest::of(scheme));
    format!("{out}end {}\n", sha256(out.as_bytes()))
}

fn lines(scheme: &Scheme, proof: &Proof) -> Vec<String> {
    let invariant = proof.checked.invariant();
    let (shape, describe) = (&invariant.shape, |fact| proof.composed.variables.describe(fact, scheme));
    let detail = match proof.detail {
        Detail::Lean => "lean",
        // The two have one model, and a certificate lists its own pairs.
        Detail::Tagged | Detail::Full => "full",
    };
    let reach: Vec<String> = shape.reach().iter().map(usize::to_string).collect();
    let mut lines = vec![format!("detail\t{detail}"), format!("reach\t{}", reach.join(" "))];

    let mut previous = Previous::new(shape.columns().len());
    for (column, &fact) in shape.columns().iter().enumerate() {
        if invariant.has_pair(column, column) {
            let runs = previous.write(shape.partners(column), |other| invariant.has_pair(column, other));
            lines.push(format!("fact\t{}\t{runs}", describe(fact)));
        } else {
            lines.push(format!("never\t{}", describe(fact)));
        }
    }
    let mut previous = Previous::new(shape.columns().len());
    for (index, window) in shape.windows().iter().enumerate() {
        let runs = previous.write(window.columns.clone(), |column| invariant.has_narrow_pair(index, column));
        let (start, end) = (window.columns.start, window.columns.end);
        lines.push(format!("narrow\t{}\t{start} {end}\t{runs}", describe(window.fact)));
    }
    for support in &invariant.supports {
        let facts = std::iter::once(&support.fact).chain(&support.members);
        let columns: Vec<String> = facts.filter_map(|&fact| Some(shape.column(fact)?.to_string())).collect();
        lines.push(format!("support\t{}", columns.join(" ")));
    }
    lines
}
