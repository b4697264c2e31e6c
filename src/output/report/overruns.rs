//! A row for each signal: whether an overrun there is protected, and by what or against what.

use serde_json::{Value, json};

use super::Report;
use super::story::accident;
use super::text::hanging;
use crate::analysis::verify::overruns::{Protection, SignalOverrun};
use crate::base::source::capitalised;
use crate::railway::scheme::{End, Overrun, Scheme, SignalId};

pub(super) const HEADING: &str = "Overruns, at each signal by itself";

impl SignalOverrun {
    pub(super) fn word(&self) -> &'static str {
        match self.protection {
            Protection::NotAssumed | Protection::RuledOut => "not assumed",
            Protection::Protected => "protected",
            Protection::Unprotected(..) => "unprotected",
            Protection::Hidden | Protection::Unknown => "unknown",
        }
    }

    pub(super) fn reason(&self, scheme: &Scheme) -> String {
        match &self.protection {
            Protection::NotAssumed => "The scheme says `overrun: none`.".to_owned(),
            Protection::RuledOut => {
                "Its berth is an entry, and the driving rules take no train from there past a red signal."
                    .to_owned()
            }
            Protection::Protected => protected_by(scheme, self.signal),
            Protection::Unprotected(hazard, routes) => {
                let with = if routes.is_empty() {
                    "no route".to_owned()
                } else {
                    scheme.names(routes.iter().copied())
                };
                format!("{}, with {with} set.", capitalised(&accident(scheme, *hazard, "a train", "another")))
            }
            Protection::Hidden => "The scheme has an accident with no overrun. Mend that first.".to_owned(),
            Protection::Unknown => "A limit was reached.".to_owned(),
        }
    }
}

/// What lies past a signal that has been shown to be protected.
fn protected_by(scheme: &Scheme, id: SignalId) -> String {
    let (layout, signal) = (&*scheme.layout, &scheme.layout.signals[id]);
    let beyond = scheme.name(signal.ahead);
    if layout.tracks[signal.ahead].is_exit() {
        return format!("{beyond}, the track beyond, is off the plan.");
    }
    let ends_here = |route: &_| layout.reach(route).ends.iter().any(|&(_, end)| end == End::Signal(id));
    let arrivals: Vec<_> =
        scheme.routes.indices().filter(|&route| ends_here(&scheme.routes[route])).collect();
    let holding =
        scheme.names(arrivals.iter().copied().filter(|&route| scheme.routes[route].proves(signal.ahead)));
    let is_trap = layout.ways_from(signal.ahead, Some(signal.berth)).any(|(to, _)| to.is_none())
        && !layout.tracks[signal.ahead].is_plain();
    let has_main_arrival = arrivals.iter().any(|&route| !scheme.routes[route].class.is_subsidiary());
    if !holding.is_empty() {
        format!("By the overlap of {holding}, on {beyond}.")
    } else if layout.overrun_at(id) == Overrun::Arriving && !has_main_arrival {
        "No main route ends there, and only a train that arrives on one overruns.".to_owned()
    } else if is_trap {
        format!("By the trap on {beyond}.")
    } else {
        format!("No route has an overlap there, but no train that overruns can come to harm on {beyond}.")
    }
}

impl Report {
    /// Empty unless every fault was asked for, under overruns.
    pub(super) fn overruns_text(&self) -> String {
        let scheme = self.scheme();
        let Some(width) = self.overruns.iter().map(|row| scheme.name(row.signal).chars().count()).max()
        else {
            return String::new();
        };
        let row = |row: &SignalOverrun| {
            hanging(
                &format!("  {:width$}  {:11}  ", scheme.name(row.signal), row.word()),
                &row.reason(scheme),
            )
        };
        format!("\n{HEADING}:\n{}", self.overruns.iter().map(row).collect::<String>())
    }

    pub(super) fn overruns_json(&self) -> Value {
        let scheme = self.scheme();
        let row = |row: &SignalOverrun| {
            let mut object =
                json!({"signal": scheme.name(row.signal), "result": row.word(), "text": row.reason(scheme)});
            if let Protection::Unprotected(hazard, routes) = &row.protection {
                object["hazard"] = json!({"kind": hazard.cause.kind(), "cause": hazard.cause.word(), "track": scheme.name(hazard.track)});
                object["routes"] = routes.iter().map(|&route| scheme.name(route)).collect();
            }
            object
        };
        self.overruns.iter().map(row).collect()
    }
}
