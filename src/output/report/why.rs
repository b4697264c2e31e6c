//! What each entry is for, in words.

use serde_json::{Value, json};

use super::json::{line, merge, trace_json};
use super::story::{Story, accident};
use super::text::hanging;
use super::{Report, Verdict, styled};

use crate::analysis::why::{Cover, Role};
use crate::base::source::{Location, count, digits, list, printable};
use crate::railway::scheme::{Cause, Column, Entry, Held, Item, Scheme};

const ROLES: [&str; 4] = ["vital", "second-line", "spare", "unknown"];

/// What each entry of a safe scheme is for.
pub struct Reasons {
    pub(crate) report: Report,
    pub(crate) roles: Vec<(Entry, Role)>,
}

/// What one entry of the tables is for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EntryReason {
    /// Its row.
    pub route: String,
    /// Its column. An entry of a release table is under [`Column::Release`].
    pub column: Column,
    /// What it names.
    pub item: String,
    /// What comes of taking it out.
    pub role: EntryRole,
    /// The reason, in a sentence or two.
    pub text: String,
    /// Where it is written.
    pub location: Location,
}

/// What comes of taking an entry out. None is advice to delete it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EntryRole {
    /// There is an accident of this kind.
    Vital(Cause),

    /// The scheme stays safe, but the entry guards something.
    SecondLine,
    /// The scheme stays safe, and nothing was found that the entry guards.
    Spare,
    /// A limit was reached.
    Unknown,
    /// The scheme stays safe, but a principle that held then fails.
    VitalToPrinciple,
}

impl Role {
    fn word(&self) -> &'static str {
        ROLES[match self {
            Self::Vital(..) | Self::NeededBy(_) => 0,
            Self::SecondLine(_) => 1,
            Self::Spare(_) => 2,
            Self::Unknown => 3,
        }]
    }

    fn text(&self, scheme: &Scheme, entry: Entry) -> String {
        let without = match entry.item {
            Item::Trigger(Held::Aspect, _) => "If the signal goes back as it is passed",
            Item::Trigger(..) => "If the lock goes as the signal is passed",
            _ => "Without it",
        };
        match self {
            Self::Vital(found, route) => {
                let train =
                    route.map_or("a train".into(), |route| format!("a train on {}", scheme.name(route)));
                format!("{without}, {}.", accident(scheme, found.hazard, &train, "another"))
            }
            Self::NeededBy(judgement) => {
                format!("{without}, the principle `{}` fails.", judgement.principle.demand.text(scheme))
            }
            Self::SecondLine(cover) => cover.text(scheme, entry, without),
            Self::Spare(apart) if apart.is_empty() => "Nothing was found that it guards.".into(),
            Self::Spare(apart) => format!(
                "Nothing was found that it guards. It keeps {} apart from {}, though they share no track.",
                scheme.name(entry.route),
                scheme.names(apart.iter().copied())
            ),
            Self::Unknown => "There was no answer within the limits.".into(),
        }
    }
}

impl Cover {
    fn text(&self, scheme: &Scheme, entry: Entry, without: &str) -> String {
        let route = scheme.name(entry.route);
        match self {
            Self::Entries(others) if others.is_empty() => {
                format!("It guards {route}'s own track, against something that the other routes never bring about.")
            }
            Self::Entries(others) => format!("It is covered by {}.", list(others.iter().map(|other| other.mention(scheme)))),
            Self::TrackLocking => "It is covered by track locking.".into(),
            Self::Strain(strain, hazard) => format!(
                "It matters with {} (`{}`). {without}, {}.",
                strain.what(),
                strain.flag(),
                accident(scheme, *hazard, "a train", "another")
            ),
            Self::Overlap => format!("It guards an overlap, which matters if a driver overruns the end signal of a route such as {route}."),
            Self::Flank => format!("It guards the flank of {route}, which matters if another driver overruns a signal."),
            Self::Sighting => {
                "It matters if a driver has seen the signal at green from further back than its berth: `ixlcheck braking` judges that.".into()
            }
        }
    }
}

impl Reasons {
    /// The check of the scheme as it stands. Unless that is safe, no entry has a role.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// In the table's order.
    pub fn entries(&self) -> Vec<EntryReason> {
        let scheme = self.report.scheme();
        let reason = |(entry, role): &(Entry, Role)| EntryReason {
            route: scheme.name(entry.route).to_owned(),
            column: entry.column(scheme),
            item: entry.name(scheme),
            role: match role {
                Role::Vital(accident, _) => EntryRole::Vital(accident.hazard.cause),
                Role::NeededBy(_) => EntryRole::VitalToPrinciple,
                Role::SecondLine(_) => EntryRole::SecondLine,
                Role::Spare(_) => EntryRole::Spare,
                Role::Unknown => EntryRole::Unknown,
            },
            text: role.text(scheme, *entry),
            location: scheme.sources.locate(entry.span(scheme)),
        };
        self.roles.iter().map(reason).collect()
    }

    /// Whether every entry has an answer.
    pub fn is_complete(&self) -> bool {
        self.report.verdict() == Verdict::Safe
            && self.roles.iter().all(|(_, role)| !matches!(role, Role::Unknown))
    }

    /// The run that a vital entry prevents, if there is one.
    fn story(&self, copy: &mut Scheme, entry: Entry, role: &Role) -> Option<Story> {
        let assumptions = &self.report.lint.assumptions;
        copy.with_row(entry.route, entry.taken_out(self.report.scheme()), |without| match role {
            Role::Vital(found, _) => Some(Story::of(without, assumptions, found)),
            Role::NeededBy(judgement) => judgement.story(without, assumptions),
            _ => None,
        })
    }

    /// Route by route. With `traces`, each vital entry has its accident told step by step.
    pub fn text(&self, traces: bool, colour: bool) -> String {
        if self.report.verdict() != Verdict::Safe {
            return self.report.text(colour) + "\nEntries have roles only in a scheme that is safe.\n";
        }
        let (scheme, mut out) = (self.report.scheme(), String::new());
        let mut copy = traces.then(|| scheme.clone());
        for row in self.roles.chunk_by(|a, b| a.0.route == b.0.route) {
            let width =
                row.iter().map(|(entry, _)| entry.label(scheme).chars().count()).max().unwrap_or(0).min(36);
            out += &format!("{}\n", styled(&format!("Route {}", scheme.name(row[0].0.route)), "1", colour));
            for (entry, role) in row {
                out += &hanging(
                    &format!("  {:width$}  {:11}  ", entry.label(scheme), role.word()),
                    &role.text(scheme, *entry),
                );
                if let Some(story) = copy.as_mut().and_then(|copy| self.story(copy, *entry, role)) {
                    out += &story.text("      ");
                }
            }
            out.push('\n');
        }
        let tally =
            ROLES.map(|word| (self.roles.iter().filter(|(_, role)| role.word() == word).count(), word));
        let tally = list(
            tally.iter().filter(|own| own.0 > 0).map(|(number, word)| format!("{} {word}", digits(*number))),
        );
        let summary = format!(
            "{}: {}{}{tally}. Assumed: {}. No role is advice to delete an entry: the model does not hold every reason that a railway has.",
            printable(&scheme.path),
            count(self.roles.len(), "entry"),
            if tally.is_empty() { "" } else { ", of which " },
            super::wording::assumed(&self.report.lint.assumptions)
        );
        out + &hanging("", &summary)
    }

    /// One JSON object, on one line. With `traces`, each vital entry has a `trace`.
    pub fn json(&self, traces: bool) -> String {
        let (scheme, mut object) = (self.report.scheme(), self.report.json_value());
        let mut copy = traces.then(|| scheme.clone());
        let entry = |(entry, role): &(Entry, Role)| {
            let mut object = entry.json(scheme);
            let location = scheme.sources.locate(entry.span(scheme));
            merge(
                &mut object,
                json!({"role": role.word(), "text": role.text(scheme, *entry), "location": location}),
            );
            if let Some(story) = copy.as_mut().and_then(|copy| self.story(copy, *entry, role)) {
                object["trace"] = trace_json(&story.events(scheme));
            }
            object
        };
        object["entries"] = self.roles.iter().map(entry).collect::<Value>();
        line(&object)
    }
}
