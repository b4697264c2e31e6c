//! Sentences about a principle, which the text, the JSON and the page share.

use super::Judged;
use crate::analysis::blame::principles::TriedFix;
use crate::analysis::lint::Findings;
use crate::analysis::principles::deadlock::{Hindrance, Wait};
use crate::analysis::principles::{Grounds, deadlock};
use crate::analysis::verify::Reason;
use crate::base::source::{capitalised, count, list};
use crate::meaning::interpreter::{Interpreter, Obstacle};
use crate::output::report::fixes::edits_text;
use crate::railway::scheme::{Class, Condition, Demand, Event, Need, Observation, RouteId, Scheme};

/// The routes of a signal that are told one by one.
const MOST_REFUSALS: usize = 4;

impl TriedFix {
    /// The fix, and what came of trying it.
    pub(in crate::output::report) fn proposal(&self, scheme: &Scheme) -> String {
        let outcome = if self.makes_it_hold {
            "the principle then holds"
        } else {
            "this mends the fault shown, but the principle does not yet hold"
        };
        format!("{}. Tried: the scheme stays safe, and {outcome}.", edits_text(&self.edits, scheme))
    }
}

fn seen_text(seen: Observation, scheme: &Scheme) -> String {
    match seen {
        Observation::SignalProceeds(signal) => format!("{} shows proceed", scheme.name(signal)),
        Observation::RouteProceeds(id) => {
            format!("{} shows proceed for {}", scheme.routes[id].post(&scheme.layout), scheme.name(id))
        }
        Observation::Is(need @ Need::Lies(..)) => <[_; 2]>::from(need.subject(scheme)).join(" lies "),
        Observation::Is(need) => <[_; 2]>::from(need.subject(scheme)).join(" is "),
    }
}

fn hindrance_text(hindrance: Hindrance, scheme: &Scheme) -> String {
    let (route, entry, obstacle, train) = match hindrance {
        Hindrance::BufferStop => return "it faces a buffer stop".to_owned(),
        Hindrance::Train { number, track } => {
            return format!("it waits on sight for train {number}, which is on {}", scheme.name(track));
        }
        Hindrance::NoRoute(signal) => return format!("no route leads on from {}", scheme.name(signal)),
        Hindrance::LeadsNowhere => return "it can go on, but never so as to get home".to_owned(),
        Hindrance::Refused { route, entry, obstacle, train } => (route, entry, obstacle, train),
    };
    let asking = entry.map_or(scheme.name(route).to_owned(), |entry| entry.mention(scheme));
    match (obstacle, train) {
        (Obstacle::Train(track) | Obstacle::TrackLocking(track), Some(train)) => {
            format!("{asking} waits for train {train} to leave {}", scheme.name(track))
        }
        (Obstacle::Lock(held), _) => format!("{asking} waits for {} to be released", held.mention(scheme)),
        (Obstacle::RouteLock(other), _) => {
            format!("{asking} waits for route {} to be released", scheme.name(other))
        }
        (Obstacle::AtProceed(signal), _) => {
            format!("{asking} waits for {} to go back to red", scheme.name(signal))
        }
        (Obstacle::LockingCondition(point), _) => {
            format!("{asking} waits on the `locked_by` of {}", scheme.name(point))
        }
        (Obstacle::Unmet, _) => format!("{asking} is not met"),
        _ => format!("{asking} is refused"),
    }
}

fn wait_text(wait: &Wait, scheme: &Scheme) -> String {
    let told = |hindrances: &[Hindrance]| {
        let mut texts: Vec<String> =
            hindrances.iter().take(MOST_REFUSALS).map(|&own| hindrance_text(own, scheme)).collect();
        if let Some(more) = hindrances.len().checked_sub(MOST_REFUSALS).filter(|&more| more > 0) {
            texts.push(format!("the same goes for {}", count(more, "more route")));
        }
        texts.join("; ")
    };
    let turned = if wait.once_turned.is_empty() {
        String::new()
    } else {
        format!(" If it turns: {}.", told(&wait.once_turned))
    };
    format!("Train {} is on {}: {}.{turned}", wait.train, scheme.name(wait.track), told(&wait.ahead))
}

impl Judged<'_> {
    pub fn text(self) -> String {
        let (scheme, demand) = (self.report.scheme(), &self.judgement.principle.demand);
        match (&self.judgement.grounds, demand.condition()) {
            (Grounds::Run(events), Some(condition)) => self.reached(events, condition),
            (Grounds::Deadlock(found), _) => {
                let waits: Vec<String> = found.waits.iter().map(|wait| wait_text(wait, scheme)).collect();
                format!("After {}, no run brings every train home. {}", count(found.events.len(), "event"), waits.join(" "))
            }
            (Grounds::Findings(findings), _) => self.of_findings(findings),
            (Grounds::Doubt(Reason::ProofTooWeak), None) => {
                "No deadlock was found, but some trains at rest could not be shown to get home by whole routes.".to_owned()
            }
            (Grounds::Doubt(reason), _) => format!("{}.", self.report.why_undecided(*reason)),
            (Grounds::NothingToJudge, _) => "No row has `aspects`, so there is nothing to judge.".to_owned(),
            (Grounds::UnsafeUnderStandardRules, _) => {
                "It is judged under `--rules standard`, and there the scheme has an accident.".to_owned()
            }
            (grounds, None) => {
                let most = deadlock::assumptions(&self.report.lint.assumptions).trains.limit().unwrap_or(0);
                let how = if matches!(grounds, Grounds::Searched) { "Every state was searched." } else { "That is proved for every way in which they can come to rest." };
                format!("With at most {} and drivers who obey signals, each can always be got home. {how}", count(most, "train"))
            }
            (grounds, Some(_)) => {
                let how = if matches!(grounds, Grounds::Searched) { "A search shows" } else { "It is proved" };
                format!("{how} that this never comes about.{}", self.in_the_way())
            }
        }
    }

    fn in_the_way(self) -> String {
        let entries = list(self.blame.in_the_way.iter().map(|entry| entry.mention(self.report.scheme())));
        if entries.is_empty() { entries } else { format!(" In the way: {entries}.") }
    }

    fn reached(self, events: &[Event], condition: &Condition) -> String {
        let (scheme, interpreter) =
            (self.report.scheme(), Interpreter::new(self.report.scheme(), &self.report.lint.assumptions));
        let state = interpreter.state_after(events);
        let is_seen = |seen: &&Observation| interpreter.observes(&state, **seen, condition.needs_clear_line);
        let seen = condition.requires.iter().filter_map(|any_of| any_of.iter().find(is_seen));
        let when = if events.is_empty() {
            "At the start".to_owned()
        } else {
            format!("After {}", count(events.len(), "event"))
        };
        format!("{when}, {}.", list(seen.map(|&seen| seen_text(seen, scheme))))
    }

    fn of_findings(self, findings: &Findings) -> String {
        let (scheme, demand) = (self.report.scheme(), &self.judgement.principle.demand);
        if let Some(first) = findings.open.first() {
            let mut routes: Vec<_> = findings.open.iter().filter_map(|finding| finding.route).collect();
            routes.dedup();
            let all =
                format!(" In all, {} on {}.", count(findings.open.len(), "finding"), scheme.names(routes));
            return format!(
                "{}.{}",
                capitalised(&first.message),
                if findings.open.len() > 1 { &all } else { "" }
            );
        }
        let kept = match demand {
            Demand::FlankProtection => "Each flank of each main route is barred, with its space proved clear",
            Demand::Detection => "Each row detects every point end that it runs over or locks",
            _ => "No aspect is more than one step above the next",
        };
        let allowed = if findings.allowed.is_empty() {
            String::new()
        } else {
            format!(", but for {}", count(findings.allowed.len(), "allowed finding"))
        };
        let is_blank = |id: &RouteId| {
            *demand == Demand::Aspects
                && scheme.routes[*id].class == Class::Main
                && scheme.routes[*id].aspects.is_empty()
        };
        let blank = scheme.names(scheme.routes.indices().filter(is_blank));
        let unjudged =
            if blank.is_empty() { blank } else { format!(" Not judged, for want of `aspects`: {blank}.") };
        format!("{kept}{allowed}.{unjudged}")
    }

    /// What is wrong with the entry that a fix changes.
    pub fn complaint(self, fix: &TriedFix) -> String {
        let route = fix.edits[0].route;
        if let Grounds::Findings(findings) = &self.judgement.grounds
            && let Some(finding) = findings.open.iter().find(|finding| finding.route == Some(route))
        {
            return finding.message.clone();
        }
        let verb = if matches!(self.judgement.principle.demand, Demand::Possible(_)) {
            "prevents it"
        } else {
            "lets it happen"
        };
        format!("this entry of route {} {verb}", self.report.scheme().name(route))
    }

    pub fn why_no_fix(self) -> &'static str {
        if self.judgement.principle.demand == Demand::FlankProtection && self.report.scheme().format < 3 {
            return "No change to the tables was found that mends it. A signal can bar a flank only under `stop`, which needs `format: 3`.";
        }
        "No change to the tables was found that mends it, and keeps the scheme safe and its routes usable."
    }
}
