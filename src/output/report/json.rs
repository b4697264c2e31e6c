//! The report for scripts.

use serde_json::{Value, json};

use super::{Counterexample, Report, SuspectEntry, TraceEvent};
use crate::analysis::blame::PlanChange;
use crate::analysis::blame::faults::Fault;
use crate::analysis::verify::margins::Standing;
use crate::analysis::verify::{Answer, Reason, StageOutcome, StageRecord};
use crate::base::engine::Limit;
use crate::base::source::is_unprintable;
use crate::railway::scheme::Strain;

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
        line(&self.json_value())
    }

    pub(super) fn json_value(&self) -> Value {
        let scheme = self.scheme();
        let mut object = json!({"verdict": self.verdict().to_string(), "engine": self.engine_word(), "text": self.headline()});
        match &self.answer {
            Answer::Searched { states, transitions } => {
                merge(&mut object, json!({"states": states, "transitions": transitions}))
            }
            Answer::Undecided(doubt) => {
                object["limit"] = json!(match doubt.reason {
                    Reason::Limit(limit) => limit.word(),
                    Reason::ProofTooWeak => "proof",
                    Reason::Disagreement => Limit::Abandoned.word(),
                });
                let open = doubt
                    .open
                    .iter()
                    .map(|danger| json!({"kind": danger.harm.word(), "track": scheme.name(danger.track)}));
                // An empty list would read as "nothing is open".
                object["open"] = if doubt.open.is_empty() { json!("all") } else { open.collect() };
                object["unsettled_routes"] = doubt.routes.iter().map(|&route| scheme.name(route)).collect();
            }
            Answer::Argued(limit) => merge(&mut object, json!({"checked": false, "limit": limit.word()})),
            Answer::Proved(_) => object["checked"] = json!(true),
            Answer::Focused | Answer::Unsafe(_) | Answer::Reached(_) => {}
        }
        let layout = &scheme.layout;
        if scheme.format > 2 && self.lint.assumptions.has(Strain::Overruns) {
            let own = layout
                .signals
                .iter()
                .filter_map(|signal| Some((signal.name.clone(), json!(signal.overrun?.word()))));
            object["overrun_assumed"] = json!({
             "overrun": layout.practice.overrun.word(),
             "signals": Value::Object(own.collect()),
             "overlaps": if layout.practice.shares_overlaps { "shared" } else { "exclusive" },
            });
        }
        object["stages"] = self.stages.iter().map(stage_json).collect();
        let faults: Vec<_> = self.counterexamples().iter().zip(&self.faults).map(fault_json).collect();
        merge(&mut object, faults.first().cloned().unwrap_or_default());
        if self.rest.is_some() {
            object["faults"] = faults.into();
        }
        if !self.overruns.is_empty() {
            object["overruns"] = self.overruns_json();
        }
        if let Some(unusable) = &self.unusable {
            let margins = self.margins.iter().map(|margin| {
                let verdict = match margin.holds {
                    Standing::Yes => "safe",
                    Standing::No(_) => "unsafe",
                    Standing::Unknown => "undecided",
                };
                json!({"flag": margin.strain.flag(), "verdict": verdict})
            });
            let (total, margins) = (scheme.routes.len(), margins.collect::<Value>());
            merge(
                &mut object,
                json!({"total_routes": total, "usable_routes": total - unusable.len(), "margins": margins}),
            );
        }
        if let Some(passing) = &self.passing {
            let unpassed = passing
                .unpassed
                .as_ref()
                .map(|signals| Vec::from_iter(signals.iter().map(|&id| scheme.name(id))));
            object["moving_block"] = json!({"unpassed": unpassed, "shared": passing.shared});
        }
        if self.answer.is_safe() {
            object["principles"] = self.principles_json();
        }
        self.lint.json_with(object)
    }
}

impl Limit {
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Memory => "memory",
            Self::Time | Self::Effort => "time",
            Self::Cancelled => "cancelled",
            Self::Abandoned => "internal",
        }
    }
}

fn stage_json(stage: &StageRecord) -> Value {
    let outcome = match stage.outcome {
        StageOutcome::Excluded => "safe",
        StageOutcome::Reached => "unsafe",
        StageOutcome::Inconclusive => "inconclusive",
        StageOutcome::Stopped(Limit::Effort) => "effort",
        StageOutcome::Stopped(limit) => limit.word(),
    };
    json!({"stage": stage.name, "outcome": outcome})
}

pub(super) fn trace_json(events: &[TraceEvent]) -> Value {
    let event = |event: &TraceEvent| {
        let parts = [std::slice::from_ref(&event.channel), &event.arguments].concat();
        json!({"event": parts, "text": event.text})
    };
    events.iter().map(event).collect()
}

impl SuspectEntry {
    /// `outcome` is the key that says what came of trying the fix.
    pub(super) fn json(&self, outcome: &str) -> Value {
        json!({
        "route": self.route,
        "column": self.column.name(),
        "item": self.item,
        "fix": self.fix,
        outcome: self.makes_safe,
        "location": self.location,
        })
    }
}

fn fault_json((fault, Fault { scheme, blame, .. }): (&Counterexample, &Fault)) -> Value {
    let in_area = blame.plan.iter().filter_map(|plan| {
        let PlanChange::Area(change) = plan.change else { return None };
        Some(json!({
            "route": null,
            "column": "moving_block",
            "item": change.key(),
            "signal": change.signal().map(|signal| scheme.name(signal)),
            "fix": plan.change.text(scheme),
            "makes_safe": plan.makes_safe,
            "location": scheme.sources.locate(plan.change.span(scheme)),
        }))
    });
    let suspects = fault.suspects.iter().map(|suspect| suspect.json("makes_safe"));
    json!({
        "hazard": {"kind": fault.cause.kind(), "cause": fault.cause.word(), "track": fault.track},
        "shortest": fault.shortest,
        "routes": fault.routes,
        "trace": trace_json(&fault.events),
        "suspects": in_area.chain(suspects).collect::<Value>(),
        "advice": fault.advice,
    })
}
