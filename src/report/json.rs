//! The report for scripts.

use serde_json::{Value, json};

use super::Report;
use super::story::Story;
use crate::blame::Effect;
use crate::blame::faults::Fault;
use crate::engine::Limit;
use crate::source::is_unprintable;
use crate::verify::margins::Holds;
use crate::verify::{Answer, Reason};

/// JSON leaves some control characters unescaped, and this may be going to a terminal.
pub(crate) fn line(value: &Value) -> String {
    let mut out = String::new();
    for c in value.to_string().chars() {
        if is_unprintable(c) { out += &format!("\\u{:04x}", c as u32) } else { out.push(c) }
    }
    out + "\n"
}

pub(crate) fn merge(object: &mut Value, more: Value) {
    if let (Value::Object(object), Value::Object(more)) = (object, more) {
        object.extend(more);
    }
}

impl Report {
    /// One JSON object, on one line.
    pub fn json(&self) -> String {
        let scheme = self.scheme();
        let mut object = json!({"verdict": self.verdict().to_string(), "engine": self.engine_word(), "text": self.headline()});
        match &self.answer {
            Answer::Searched { states, transitions } => {
                merge(&mut object, json!({"states": states, "transitions": transitions}))
            }
            Answer::Undecided(doubt) => {
                object["limit"] = json!(match doubt.reason {
                    Reason::Limit(Limit::Memory) => "memory",
                    Reason::Limit(Limit::Time | Limit::Effort) => "time",
                    Reason::ProofTooWeak => "proof",
                    Reason::Disagreement => "internal",
                });
                let open = doubt.open.iter().map(|danger| {
                    json!({"kind": if danger.collision { "collision" } else { "derailment" }, "track": scheme.name(danger.track)})
                });
                // An empty list would read as "nothing is open".
                object["open"] = if doubt.open.is_empty() { json!("all") } else { open.collect() };
            }
            Answer::Proved(_) | Answer::Unsafe(_) => {}
        }
        if let Some(fault) = self.faults.first() {
            merge(&mut object, self.fault_json(fault));
        }
        if self.rest.is_some() {
            object["faults"] = self.faults.iter().map(|fault| self.fault_json(fault)).collect();
        }
        if let Some(unusable) = &self.unusable {
            let margins = self.margins.iter().map(|margin| {
                let verdict = match margin.holds {
                    Holds::Yes => "safe",
                    Holds::No(_) => "unsafe",
                    Holds::Unknown => "undecided",
                };
                json!({"flag": margin.flag, "verdict": verdict})
            });
            let (total, margins) = (scheme.routes.len(), margins.collect::<Value>());
            merge(
                &mut object,
                json!({"total_routes": total, "usable_routes": total - unusable.len(), "margins": margins}),
            );
        }
        line(&self.lint.json_with(object))
    }

    fn fault_json(&self, fault: &Fault) -> Value {
        let (scheme, accident) = (&fault.scheme, &fault.accident);
        let story = Story::of(scheme, &self.lint.assumptions, accident);
        let trace = accident
            .events
            .iter()
            .zip(&story.texts)
            .map(|(event, text)| json!({"event": event.parts(scheme), "text": text}));
        let suspects = fault.blame.suspects.iter().map(|suspect| {
            let edit = suspect.edits[0];
            json!({
                "route": scheme.name(edit.route),
                "column": edit.column(scheme).name(),
                "item": edit.item(scheme),
                "fix": suspect.fix(scheme),
                "makes_safe": suspect.effect == Effect::Safe,
                "location": scheme.sources.locate(edit.span(scheme)),
            })
        });
        let cause = accident.hazard.cause;
        json!({
            "hazard": {"kind": cause.kind(), "cause": cause.word(), "track": scheme.name(accident.hazard.track)},
            "shortest": accident.shortest,
            "routes": accident.routes().into_iter().map(|route| scheme.name(route)).collect::<Value>(),
            "trace": trace.collect::<Value>(),
            "suspects": suspects.collect::<Value>(),
            "advice": fault.blame.advice,
        })
    }
}
