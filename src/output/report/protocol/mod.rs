//! What was found of the reservation protocol, as text and JSON.

#[cfg(feature = "html")]
mod page;
mod story;

use serde_json::{Value, json};

use super::json::{line, merge};
use super::text::{hanging, labelled};
use super::{Verdict, styled};
use crate::analysis::protocol::remedies::Alteration;
use crate::analysis::protocol::timed::{RunEnding, Tally, Timing};
use crate::analysis::protocol::{Found, Mishap, Search};
use crate::base::engine::Limit;
use crate::base::source::{count, list, printable};
use crate::meaning::protocol::Protocol;
use crate::railway::protocol::{Harm, Journeys};

const LEFT_OUT: &str = "It holds for these trains and journeys only. Points, signals, train movement, crashes, corrupt \
    messages, resending and pointer overflow are not modelled. With no fault flags every message arrives exactly once: one \
    loss can deadlock, and one duplicate can give a resource to two trains.";
const MAY_NEVER_FINISH: &str = "only chance in the order of messages ends a run, with probability 1; that bounds no wait, and \
    with fixed delays trains can renegotiate for ever";
const ENDINGS: [&str; 4] = ["finished", "stuck", "unsafe", "timed_out"];

pub(crate) enum ProtocolResult {
    Search(Found, Vec<(Alteration, Option<bool>)>),
    /// Depths with their probabilities. The last is the one that was asked for.
    Lanes(Vec<(u32, f64)>),
    Timed(Timing, Tally),
    Stopped(Limit),
}

/// What a search, a lane probability or a simulation of the protocol found.
pub struct ProtocolReport {
    pub(crate) journeys: Journeys,
    pub(crate) search: Search,
    pub(crate) result: ProtocolResult,
}

fn limit_word(limit: Option<Limit>) -> &'static str {
    limit.map_or("internal", Limit::word)
}

impl Tally {
    /// Each total by its name in JSON, for one reservation.
    fn means(&self) -> [(&'static str, Option<f64>); 5] {
        let each = |total: f64| (self.reservations > 0).then(|| total / self.reservations as f64);
        [
            ("messages", each(self.messages as f64)),
            ("renegotiations", each(self.renegotiations as f64)),
            ("back_offs", each(self.back_offs as f64)),
            ("wait", each(self.wait)),
            ("longest_wait", each(0.0).and(Some(self.longest_wait))),
        ]
    }
}

impl ProtocolReport {
    /// For a simulation, unsafe if a run was unsafe or stuck, and undecided if one timed out. Safe then only means
    /// that every run finished, and for a lane probability that there is an answer.
    pub fn verdict(&self) -> Verdict {
        match &self.result {
            ProtocolResult::Search(Found::Unsafe(_), _) => Verdict::Unsafe,
            ProtocolResult::Search(Found::Undecided { .. }, _) | ProtocolResult::Stopped(_) => {
                Verdict::Undecided
            }
            ProtocolResult::Timed(_, tally)
                if tally.runs[RunEnding::Stuck as usize] + tally.runs[RunEnding::Unsafe as usize] > 0 =>
            {
                Verdict::Unsafe
            }
            ProtocolResult::Timed(_, tally) if tally.runs[RunEnding::TimedOut as usize] > 0 => {
                Verdict::Undecided
            }
            _ => Verdict::Safe,
        }
    }

    /// How many warnings there are, the reader's among them.
    pub fn warnings(&self) -> usize {
        self.journeys.warnings() + usize::from(self.may_never_finish())
    }

    fn may_never_finish(&self) -> bool {
        matches!(self.result, ProtocolResult::Search(Found::Safe { cycles: Some(true), .. }, _))
    }

    fn protocol(&self) -> Protocol<'_> {
        Protocol { journeys: &self.journeys, variant: self.search.variant }
    }

    fn mishap(&self) -> Option<&Mishap> {
        if let ProtocolResult::Search(Found::Unsafe(mishap), _) = &self.result { Some(mishap) } else { None }
    }

    /// Only a search gives a verdict on the protocol, or a limit that of undecided.
    fn has_verdict(&self) -> bool {
        matches!(self.result, ProtocolResult::Search(..) | ProtocolResult::Stopped(_))
    }

    fn headline(&self) -> String {
        let stopped = |limit| match limit {
            None => "The plain interpreter refused a trace, which is a fault in ixlcheck.".to_owned(),
            limit => format!("The {} limit was reached.", limit_word(limit)),
        };
        match &self.result {
            ProtocolResult::Search(Found::Unsafe(mishap), _) => self.protocol().headline(mishap),
            ProtocolResult::Search(Found::Undecided { limit, .. }, _) => {
                stopped(*limit) + " This does not show that it is safe."
            }
            ProtocolResult::Stopped(limit) => stopped(Some(*limit)),
            ProtocolResult::Search(..) => match self.search.only {
                None => "No two trains can hold one resource, and every train can always finish.",
                Some(Harm::Saf1) => "No two trains can hold one resource. Nothing else was looked for.",
                Some(Harm::Saf2) => {
                    "No train can hold a resource that is not locked for it. Nothing else was looked for."
                }
                Some(Harm::Saf3) => "No train's slots can differ. Nothing else was looked for.",
                Some(_) => "There is no such dead end. Nothing else was looked for.",
            }
            .into(),
            ProtocolResult::Lanes(curve) => {
                let (train, (depth, probability)) = (&self.journeys.trains[0].train, curve[curve.len() - 1]);
                format!("{train} agrees a lane below {depth} with probability {probability:.9}.")
            }
            ProtocolResult::Timed(timing, tally) => {
                let endings = tally.runs.iter().zip(ENDINGS).filter(|own| *own.0 > 0);
                let endings = list(endings.map(|(&runs, word)| {
                    format!("{} {}", crate::base::source::digits(runs as usize), word.replace('_', " "))
                }));
                format!(
                    "Of {}: {endings}. A simulation proves nothing safe.",
                    count(timing.runs as usize, "run")
                )
            }
        }
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let (journeys, faults) = (&self.journeys, self.search.faults);
        let mut facts = vec![("File", format!("{} ({})", journeys.name, printable(&journeys.path)))];
        let network = match (faults.losses, faults.duplications) {
            (0, 0) => "every message arrives exactly once, in any order".to_owned(),
            (lost, doubled) => format!("of the messages, up to {lost} may be lost and {doubled} duplicated"),
        };
        let trains = count(journeys.trains.len(), "train");
        facts
            .push(("Assumed", format!("{trains}; the `{}` variant; {network}.", self.search.variant.word())));
        match &self.result {
            ProtocolResult::Search(Found::Safe { states, transitions, cycles }, _) => {
                facts.push((
                    "Searched",
                    format!("All {} and {}.", count(*states, "state"), count(*transitions, "transition")),
                ));
                facts.extend(cycles.map(|cycles| {
                    (
                        "Ends",
                        if cycles { "Almost surely." } else { "Certainly: no run goes on for ever." }.into(),
                    )
                }));
                facts.extend(
                    self.may_never_finish()
                        .then(|| ("Warning", format!("`may-never-finish`: {MAY_NEVER_FINISH}."))),
                );
                facts.push(("Left out", LEFT_OUT.into()));
            }
            ProtocolResult::Search(Found::Undecided { limit: Some(_), states, depth }, _) => {
                facts.push((
                    "Searched",
                    format!("{}, about {} deep.", count(*states, "state"), count(*depth, "step")),
                ));
                facts.push(("Next", "Simulate it, as with `--simulate 1000`. Or search fewer trains, group tracks under `areas`, or raise the limit.".into()));
            }
            ProtocolResult::Stopped(_) => facts.push((
                "Next",
                "Raise the limit, or ask for less. `--simulate` suits a file of any size.".into(),
            )),
            ProtocolResult::Timed(timing, tally) => {
                let ((low, high), seed) = (timing.delay, timing.seed);
                facts.push((
                    "Timing",
                    format!("Delays from {low} to {high}, seed {seed}, and a horizon of {}.", timing.horizon),
                ));
                if let [Some(messages), Some(again), Some(back), Some(wait), Some(longest)] =
                    tally.means().map(|mean| mean.1)
                {
                    let each =
                        format!("{messages:.2} messages, {again:.3} renegotiations and {back:.3} back-offs");
                    facts.push((
                        "Cost",
                        format!("For each of {}: {each}.", count(tally.reservations as usize, "reservation")),
                    ));
                    facts.push((
                        "Wait",
                        format!(
                            "{wait:.2} on average from `start` to `use`, and {longest:.2} at the longest."
                        ),
                    ));
                }
            }
            _ => {}
        }
        facts
    }

    fn advice(&self) -> Vec<String> {
        let ProtocolResult::Search(_, tried) = &self.result else { return Vec::new() };
        tried.iter().map(|(change, is_safe)| change.text(*is_safe)).collect()
    }

    /// The whole report, for a designer to read.
    pub fn text(&self, colour: bool) -> String {
        let verdict = if self.has_verdict() { self.verdict().shouted(colour) + ": " } else { String::new() };
        let mut out = format!("{verdict}{}\n\n{}", self.headline(), labelled(&self.facts()));
        if let Some(mishap) = self.mishap() {
            let (protocol, width) = (self.protocol(), mishap.moves.len().to_string().len());
            out.push('\n');
            out.extend((1..).zip(&mishap.moves).map(|(number, step): (usize, _)| {
                hanging(&format!("  {number:>width$}. "), &protocol.tell(step))
            }));
            out += &match mishap.moves.len() {
                0 => "It is so from the start.\n".to_owned(),
                steps => format!("\nNo such hazard takes fewer than these {}.\n", count(steps, "step")),
            };
            out.extend(protocol.ending(mishap).iter().map(|line| styled(&hanging("", line), "1", colour)));
        }
        out + &self
            .advice()
            .iter()
            .map(|advice| format!("\n{}", hanging("Change: ", advice)))
            .collect::<String>()
    }

    /// One JSON object, on one line.
    pub fn json(&self) -> String {
        let (protocol, mut object) =
            (self.protocol(), json!({"file": self.journeys.path, "variant": self.search.variant.word()}));
        if self.has_verdict() {
            object["verdict"] = json!(self.verdict().to_string());
        }
        let more = match &self.result {
            ProtocolResult::Search(Found::Safe { states, transitions, cycles }, _) => {
                let warning = self.may_never_finish().then(|| json!({"code": "may-never-finish", "severity": "warning", "message": MAY_NEVER_FINISH}));
                let mut safe = json!({"states": states, "transitions": transitions, "findings": Vec::from_iter(warning)});
                cycles.inspect(|&cycles| {
                    safe["termination"] = json!(if cycles { "almost-sure" } else { "certain" })
                });
                safe
            }
            ProtocolResult::Search(Found::Unsafe(mishap), _) => json!({
                "hazard": {"kind": mishap.harm.word()},
                "steps": mishap.moves.len(),
                "shortest": true,
                "trace": mishap.moves.iter().map(|step| json!({"event": protocol.parts(step.happening), "text": protocol.tell(step)})).collect::<Value>(),
                "ending": protocol.ending(mishap),
                "advice": self.advice(),
            }),
            ProtocolResult::Search(Found::Undecided { limit, states, .. }, _) => {
                json!({"limit": limit_word(*limit), "searched": states})
            }
            ProtocolResult::Stopped(limit) => json!({"limit": limit_word(Some(*limit))}),
            ProtocolResult::Lanes(curve) => {
                json!({"depth": curve[curve.len() - 1].0, "probability": curve[curve.len() - 1].1})
            }
            ProtocolResult::Timed(_, tally) => {
                let mut timed = json!({"runs": Value::from_iter(ENDINGS.into_iter().zip(tally.runs)), "reservations": tally.reservations});
                merge(&mut timed, tally.means().into_iter().collect());
                timed
            }
        };
        merge(&mut object, more);
        object["text"] = json!(self.headline());
        line(&object)
    }
}
