//! Sentences that the text, the JSON and the page share.

use super::story::headline;
use super::{Report, Verdict};
use crate::analysis::blame::faults::{Fault, Rest};
use crate::analysis::verify::margins::Standing;
use crate::analysis::verify::passage::Passing;
use crate::analysis::verify::{Answer, Doubt, Extent, Reason};
use crate::base::engine::Limit;
use crate::base::source::{capitalised, count, digits, list, printable, quoted};
use crate::meaning::compose::Danger;
use crate::railway::rules::Conduct;
use crate::railway::scheme::{Assumptions, Overrun, Scheme, Strain};

const PROPERTIES: &str =
    "No train can run into another or through a point set against it, and no point can move under a train.";

const NOT_COVERED: &str = "Signal replacement, approach locking and the default route release are \
    assumed, not read from the tables. Equipment failures, the time that points take to move, vehicles standing \
    foul, shunting onto occupied tracks and the railway beyond the entries and exits are not modelled. Sending a \
    train to the wrong place is no hazard.";

const NOT_COVERED_IN_FORMAT_2: &str = "Drivers read a signal only from its berth, and timers have no seconds: \
    `ixlcheck braking` judges approach locking and timed releases. A row with no `approach`, `replacement` or \
    `release` is assumed to have the usual one. Swinging overlaps, joining and dividing, equipment failures, the time \
    that points take to move and the railway beyond the entries and exits are not modelled. Sending a train to the \
    wrong place is no hazard.";

const NOT_COVERED_IN_AN_AREA: &str = " Under moving block, trains are taken to stay within their authorities and to stay \
    whole, positions to be exact, messages to be late at worst and never lost, and no authority to be shortened. \
    Unfitted trains, a second centre and deadlock are not modelled.";

pub(super) fn properties(scheme: &Scheme) -> String {
    let layout = &scheme.layout;
    let more = [
        (
            !layout.foul_joints.is_empty() || !layout.foul_pairs.is_empty(),
            " No two trains can foul each other.",
        ),
        (!layout.crossings.is_empty(), " No train can be on an open level crossing."),
        (layout.has_traps(), " No authorised train can run into a trap."),
        (
            scheme.area.is_some(),
            " No authority can reach into a train, over points set against it or past a red signal, or be taken from under a train, and no train can enter the area without one.",
        ),
    ];
    more.iter().filter(|more| more.0).fold(PROPERTIES.to_owned(), |text, more| text + more.1)
}

pub(super) fn not_covered(scheme: &Scheme) -> String {
    let text = if scheme.format > 1 { NOT_COVERED_IN_FORMAT_2 } else { NOT_COVERED };
    text.to_owned() + scheme.area.as_ref().map_or("", |_| NOT_COVERED_IN_AN_AREA)
}

pub(crate) fn assumed(assumptions: &Assumptions) -> String {
    let trains = assumptions
        .trains
        .limit()
        .map_or("any number of trains".into(), |most| format!("at most {}", count(most, "train")));
    let length = if assumptions.long() { "of any length" } else { "each within one track" };
    let points =
        if assumptions.keyed() { "points moved by routes or by key" } else { "points moved by routes only" };
    let drivers = match assumptions.rules.conduct() {
        Conduct::Stop => "drivers who obey signals".into(),
        Conduct::MayOverrunOneTrack => "drivers who may overrun a red signal by one track".into(),
        Conduct::PayNoHeed => "drivers who ignore signals".into(),
        Conduct::Unknown => format!("drivers who follow {}", printable(assumptions.rules.name())),
    };
    format!("{trains}, {length}; {points}; {drivers}")
}

/// What the scheme leaves out of the overruns that the driving rules allow, as sentences that each begin with a space.
pub(super) fn overruns_assumed(scheme: &Scheme, assumptions: &Assumptions) -> String {
    let (layout, mut text) = (&scheme.layout, String::new());
    if !assumptions.has(Strain::Overruns) {
        return text;
    }
    for (overrun, who) in [
        (Overrun::Arriving, "Only a train that arrives on a main route overruns"),
        (Overrun::None, "No train overruns"),
    ] {
        let (with, others): (Vec<_>, Vec<_>) =
            layout.signals.indices().partition(|&signal| layout.overrun_at(signal) == overrun);
        let signals = if with.is_empty() {
            continue;
        } else if others.is_empty() {
            "a signal".to_owned()
        } else if others.len() < with.len() {
            format!("a signal other than {}", scheme.names(others))
        } else {
            scheme.names(with)
        };
        text += &format!(" {who} {signals} (`overrun: {}`).", overrun.word());
    }
    if layout.practice.shares_overlaps {
        text += " Two trains do not overrun at once into overlaps (`overlaps: shared`).";
    }
    text
}

impl Strain {
    pub fn what(self) -> &'static str {
        match self {
            Self::LongTrains => "long trains",
            Self::KeyedPoints => "keyed points",
            Self::Overruns => "overruns",
        }
    }

    /// The flag that assumes it.
    pub(super) fn flag(self) -> &'static str {
        match self {
            Self::LongTrains => "--length long",
            Self::KeyedPoints => "--points keyed",
            Self::Overruns => "--rules overrun",
        }
    }

    pub(super) fn opposite_flag(self) -> &'static str {
        match self {
            Self::LongTrains => "--length short",
            Self::KeyedPoints => "--points routed",
            Self::Overruns => "--rules standard",
        }
    }
}

pub(super) fn danger(scheme: &Scheme, danger: Danger) -> String {
    format!("{} on {}", danger.harm.text(), scheme.name(danger.track))
}

/// What the verdict does not rest on, as sentences that each begin with a space.
fn coverage(scheme: &Scheme) -> String {
    let cut = scheme.cut_routes().into_iter();
    let cut = list(cut.map(|(route, signal)| format!("{} at {}", scheme.name(route), scheme.name(signal))));
    let parts = [
        ("Not checked past a shunt signal (`route-cut-at-shunt-signal`)", cut),
        ("Derived, and so not checked", list(&scheme.derived)),
        ("Not read", list(scheme.unread().map(|(caution, _)| quoted(&caution.what)))),
    ];
    parts
        .iter()
        .filter(|(_, what)| !what.is_empty())
        .map(|(label, what)| format!(" {label}: {what}."))
        .collect()
}

impl Fault {
    pub(super) fn headline(&self) -> String {
        capitalised(&headline(&self.scheme, self.accident.hazard)) + "."
    }

    /// What the trace is, and the routes that it needs.
    pub(super) fn scope(&self) -> String {
        let routes = self.accident.routes();
        let needs = match routes.len() {
            0 => "It needs no route".to_owned(),
            1 => format!("It needs route {}", self.scheme.names(routes)),
            _ => format!("It needs routes {}", self.scheme.names(routes)),
        };
        let events = count(self.accident.events.len(), "event");
        match self.accident.shortest {
            true => format!("{needs}. No accident takes fewer than these {events}."),
            false => format!("{needs}, and takes {events}. There may be a shorter way."),
        }
    }
}

impl Report {
    /// The verdict's own sentence.
    pub(crate) fn headline(&self) -> String {
        match (&self.answer, self.faults.first()) {
            (_, Some(fault)) => fault.headline(),
            (Answer::Undecided(doubt), _) => {
                format!("{}. This does not show that it is safe.", self.why_undecided(doubt.reason))
            }
            (Answer::Argued(_), _) => format!(
                "No train can collide or derail, by the route-wise argument alone: the model was too big to check.{}{}",
                self.principles_tally(),
                coverage(self.scheme())
            ),
            _ => format!(
                "No train can collide or derail.{}{}",
                self.principles_tally(),
                coverage(self.scheme())
            ),
        }
    }

    pub(super) fn why_undecided(&self, reason: Reason) -> String {
        match reason {
            Reason::Limit(Limit::Memory) => {
                format!("The memory limit of {} was reached", size(self.memory))
            }
            Reason::Limit(Limit::Time | Limit::Effort) => "The time limit was reached".into(),
            Reason::Limit(Limit::Cancelled) => "The check was cancelled".into(),
            Reason::ProofTooWeak => "The proof alone cannot exclude every hazard".into(),
            Reason::Disagreement | Reason::Limit(Limit::Abandoned) => {
                "The reference interpreter refused a trace, which is a fault in ixlcheck".into()
            }
        }
    }

    /// Labelled paragraphs on what was shown, how, and under what.
    pub(super) fn facts(&self) -> Vec<(&'static str, String)> {
        let (scheme, assumptions) = (self.scheme(), &self.lint.assumptions);
        let (mut facts, properties) = (Vec::new(), properties(scheme));
        match &self.answer {
            Answer::Proved(_) => {
                let trains =
                    if assumptions.trains.limit() == Some(1) { "one train" } else { "any number of trains" };
                facts.push((
                    "Shown",
                    format!("{properties} This is proved for {trains} and runs of any length."),
                ));
            }
            Answer::Argued(limit) => {
                let flag = if *limit == Limit::Memory { "--max-memory" } else { "--timeout" };
                let how = "Every route keeps its path to itself. That was not checked against the model, so there is no certificate.";
                facts.push(("Shown", format!("{properties} {how} Raise `{flag}` to have it checked.")));
            }
            Answer::Focused => {
                let how =
                    "This is proved for runs of any length, by a search of all that each hazard rests on.";
                facts.push(("Shown", format!("{properties} {how}")));
            }
            Answer::Searched { states, .. } => {
                facts.push((
                    "Shown",
                    format!(
                        "{properties} Every one of the {} was searched.",
                        count(*states, "reachable state")
                    ),
                ));
            }
            Answer::Undecided(doubt) => facts.extend(self.what_is_open(doubt)),
            Answer::Unsafe(_) | Answer::Reached(_) => {}
        }
        let locking = if scheme.track_locking { "; track locking" } else { "" };
        facts.push((
            "Assumed",
            format!(
                "{}{locking}.{}",
                capitalised(&assumed(assumptions)),
                overruns_assumed(scheme, assumptions)
            ),
        ));
        let read = match &scheme.columns_read()[..] {
            [] => "only each route's signal".to_owned(),
            [only] => (*only).to_owned(),
            [most @ .., last] => format!("{} and {last}", most.join(", ")),
        };
        facts.push(("Coverage", format!("Read: {read}.{}", coverage(scheme))));
        if let Some(unusable) = &self.unusable {
            let total = scheme.routes.len();
            let usable = format!(
                "A train can run {} of {} to the end.",
                digits(total - unusable.len()),
                count(total, "route")
            );
            facts.push((
                "Routes",
                match unusable.is_empty() {
                    true => usable,
                    false => format!(
                        "{usable} Warning: the scheme may be safe only because no train can use {}.",
                        scheme.names(unusable.iter().copied())
                    ),
                },
            ));
        }
        facts.extend(self.passing.as_ref().map(|passing| ("Area", self.passing_text(passing))));
        facts.extend(self.principles_unjudged().map(|text| ("Principles", text)));
        facts.extend(self.margins().map(|margins| ("Margins", margins)));
        facts
    }

    fn passing_text(&self, passing: &Passing) -> String {
        let passed = match passing.unpassed.as_deref() {
            Some([]) => "A train can pass every signal of the area.".to_owned(),
            Some(signals) => format!(
                "Warning: the scheme may be safe only because no train can pass {}.",
                self.scheme().names(signals.iter().copied())
            ),
            None => "It is not known whether a train can pass every signal of the area.".to_owned(),
        };
        passed
            + match passing.shared {
                Some(true) => " Trains can follow one another onto the same track.",
                Some(false) => " No two trains are ever on the same track, so moving block gains nothing.",
                None => " It is not known whether trains can follow one another onto the same track.",
            }
    }

    fn what_is_open(&self, doubt: &Doubt) -> Vec<(&'static str, String)> {
        let open = match list(doubt.open.iter().map(|&open| danger(self.scheme(), open))) {
            none if none.is_empty() => "Every hazard: collisions and derailments, on any track.".to_owned(),
            dangers => format!("{}.", capitalised(&dangers)),
        };
        let searched = doubt.searched.filter(|extent| extent.depth > 1).map(|Extent { states, depth }| {
            (
                "Searched",
                format!(
                    "{}. No accident takes fewer than {}.",
                    count(states, "state"),
                    count(depth, "event")
                ),
            )
        });
        let can_assume_less = self.lint.assumptions.trains.limit().is_none_or(|most| most > 2);
        let or_less = if can_assume_less { ", or assume less, as with `--trains 2`" } else { "" };
        let next = match doubt.reason {
            Reason::Disagreement | Reason::Limit(Limit::Abandoned) => {
                "Please report it, with this scheme.".into()
            }
            Reason::Limit(Limit::Memory) => format!("Raise `--max-memory`{or_less}."),
            Reason::Limit(Limit::Cancelled) => "Check it again.".into(),
            Reason::Limit(_) => format!("Raise `--timeout`{or_less}."),
            Reason::ProofTooWeak => "Use `--engine auto`, which goes on to look for the accident.".into(),
        };
        let routes = (!doubt.routes.is_empty()).then(|| {
            let names = self.scheme().names(doubt.routes.iter().copied());
            ("Look at", format!("{names}. The proof could not keep their trains safe. See what `ixlcheck lint` says of these rows."))
        });
        [("Still open", open)].into_iter().chain(routes).chain(searched).chain([("Next", next)]).collect()
    }

    fn margins(&self) -> Option<String> {
        let with = |holds: Standing| self.margins.iter().filter(move |margin| margin.holds == holds);
        let mut sentences = Vec::new();
        if with(Standing::Yes).next().is_some() {
            sentences.push(format!(
                "Also safe with {}.",
                with(Standing::Yes).map(|margin| margin.strain.what()).collect::<Vec<_>>().join(", or with ")
            ));
        }
        if with(Standing::Yes).any(|margin| margin.strain == Strain::Overruns) {
            let limits = overruns_assumed(self.scheme(), &self.lint.assumptions.with(Strain::Overruns));
            sentences.extend((!limits.is_empty()).then(|| limits.trim_start().to_owned()));
        }
        for margin in &self.margins {
            if let Standing::No(hazard) = margin.holds {
                let (kind, track) = (hazard.cause.harm().text(), self.scheme().name(hazard.track));
                sentences.push(format!(
                    "Not safe with {} ({kind} on {track}): see `{}`.",
                    margin.strain.what(),
                    margin.strain.flag()
                ));
            }
        }
        let untold = list(
            with(Standing::Unknown)
                .map(|margin| format!("`{}` for {}", margin.strain.flag(), margin.strain.what())),
        );
        sentences.extend((!untold.is_empty()).then(|| format!("Not known at once: try {untold}.")));
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }

    /// The last word of a run that was asked for every fault.
    pub(super) fn tally(&self) -> Option<String> {
        let faults = count(self.faults.len(), "independent fault");
        Some(match self.rest.filter(|_| self.verdict() == Verdict::Unsafe)? {
            Rest::Safe => format!("{faults}. With the first fix given for each, the scheme is safe."),
            Rest::NothingElsewhere => format!("{faults}. Once those with no fix are mended, check again."),
            Rest::Unknown => format!("{faults}, and there may be more: a limit was reached."),
        })
    }
}

fn size(bytes: usize) -> String {
    let units = [("GiB", 1 << 30), ("MiB", 1 << 20), ("KiB", 1 << 10)];
    match units.into_iter().find(|&(_, unit)| bytes >= unit) {
        Some((name, unit)) => format!("{:.2} {name}", bytes as f64 / unit as f64),
        None => format!("{bytes} B"),
    }
}
