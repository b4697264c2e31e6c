//! Results as Rust values, with names for ids. The JSON is written from these.

use super::fixes::edits_text;
use super::story::Story;
use super::{Lint, Report};
use crate::analysis::blame::Effect;
use crate::analysis::blame::faults::Fault;
use crate::analysis::lint::Finding;
use crate::base::source::{Diagnostic, Location, Problem, Severity};
use crate::railway::scheme::{Cause, Column, Edit, Route, Scheme, intended_path};

/// An accident, the run that leads to it, and what to change.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// What happens.
    pub cause: Cause,
    /// The track on which it happens.
    pub track: String,
    /// The run. Its last event is the accident.
    pub events: Vec<TraceEvent>,
    /// Whether no run of the whole scheme is shorter.
    pub shortest: bool,
    /// The routes that the accident needs.
    pub routes: Vec<String>,
    /// Most likely first.
    pub suspects: Vec<SuspectEntry>,
    /// Causes in the layout or the assumptions.
    pub advice: Vec<String>,
}

/// One event of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TraceEvent {
    /// Such as `request` or `move`.
    pub channel: String,
    /// Such as a route, or the two tracks of a move.
    pub arguments: Vec<String>,
    /// What it did, in a sentence or two.
    pub text: String,
}

/// A table entry that let an accident happen.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SuspectEntry {
    /// Its row.
    pub route: String,
    /// Its column. An entry of a release table is under [`Column::Release`].
    pub column: Column,
    /// The track, point or route that is wrong or missing.
    pub item: String,
    /// The change, in words.
    pub fix: String,
    /// Whether the scheme was verified safe with that change.
    pub makes_safe: bool,
    /// Where it is written.
    pub location: Location,
}

/// A finding of table validation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TableFinding {
    /// The rule's stable name.
    pub code: &'static str,
    /// An error or a warning.
    pub severity: Severity,
    /// The row that it is about.
    pub route: Option<String>,
    /// The track, point, signal or other route that it is about.
    pub item: Option<String>,
    /// What is wrong.
    pub message: String,
    /// The change, in words.
    pub fix: Option<String>,
    /// Where it is written.
    pub location: Location,
    /// The engineer's reason, if the warning is allowed.
    pub allowed: Option<String>,
}

/// What a verdict rests on.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The columns that came from the user's files.
    pub read: Vec<&'static str>,
    /// What an import worked out, and so was not checked.
    pub derived: Vec<&'static str>,
    /// What was left out.
    pub unread: Vec<UnreadInput>,
}

/// A column, note or element that was left out.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct UnreadInput {
    /// Its heading or name.
    pub what: String,
    /// Whether `ignore` or `allow` accepts that.
    pub acknowledged: bool,
    /// Where it first appears.
    pub location: Location,
}

/// A row of the control table.
#[derive(Clone, Copy)]
pub struct RouteRow<'a> {
    scheme: &'a Scheme,
    route: &'a Route,
}

impl<'a> RouteRow<'a> {
    /// The route's name.
    pub fn name(self) -> &'a str {
        &self.route.name
    }

    /// What one of its cells holds, entry by entry.
    pub fn entries(self, column: Column) -> Vec<String> {
        self.route.entries(column, self.scheme)
    }

    /// The tracks of the path that the row seems to mean, in running order. Empty if it leads nowhere.
    pub fn path(self) -> Vec<&'a str> {
        let path = intended_path(&self.scheme.layout, self.route);
        path.iter().flat_map(|path| path.tracks()).map(|track| self.scheme.name(track)).collect()
    }

    /// Where it is written.
    pub fn location(self) -> Location {
        self.scheme.sources.locate(self.route.span)
    }
}

impl Scheme {
    /// The rows of the control table, in their order.
    pub fn routes(&self) -> impl ExactSizeIterator<Item = RouteRow<'_>> {
        self.routes.iter().map(|route| RouteRow { scheme: self, route })
    }

    /// What was read, derived and left out.
    pub fn coverage(&self) -> Coverage {
        let unread = self.unread().map(|(caution, acknowledged)| UnreadInput {
            what: caution.what.clone(),
            acknowledged,
            location: self.sources.locate(caution.span),
        });
        Coverage { read: self.columns_read(), derived: self.derived.clone(), unread: unread.collect() }
    }
}

impl Lint {
    /// The open findings, each with its range, for an editor to mark.
    pub fn problems(&self) -> Vec<Problem> {
        let problem = |finding: &Finding| {
            let diagnostic = Diagnostic {
                severity: finding.severity,
                ..Diagnostic::error(finding.span, &finding.message)
            };
            let help = finding.fix.map(|fix| fix.text(&self.scheme));
            self.sources_of(finding).problem(&diagnostic.code(finding.code).help(help))
        };
        self.findings.open.iter().map(problem).collect()
    }

    pub(super) fn typed(&self, finding: &Finding, allowed: Option<&String>) -> TableFinding {
        TableFinding {
            code: finding.code,
            severity: finding.severity,
            route: finding.route.map(|route| self.scheme.name(route).into()),
            item: finding.item.clone(),
            message: finding.message.clone(),
            fix: finding.fix.map(|fix| fix.text(&self.scheme)),
            location: self.sources_of(finding).locate(finding.span),
            allowed: allowed.cloned(),
        }
    }

    /// The open findings, errors first, and then the allowed ones.
    pub fn findings(&self) -> Vec<TableFinding> {
        let allowed = self.findings.allowed.iter().map(|(finding, reason)| self.typed(finding, Some(reason)));
        self.findings.open.iter().map(|finding| self.typed(finding, None)).chain(allowed).collect()
    }
}

impl SuspectEntry {
    /// The first edit is to the entry that is blamed.
    pub(super) fn of(edits: &[Edit], makes_safe: bool, scheme: &Scheme) -> Self {
        let edit = edits[0];
        Self {
            route: scheme.name(edit.route).into(),
            column: edit.column(scheme),
            item: edit.item(scheme),
            fix: edits_text(edits, scheme),
            makes_safe,
            location: scheme.sources.locate(edit.span(scheme)),
        }
    }
}

impl Report {
    /// One for an unsafe verdict, or with [`Options::all`](crate::Options::all) one for each independent fault.
    pub fn counterexamples(&self) -> Vec<Counterexample> {
        self.faults.iter().map(|fault| self.counterexample(fault)).collect()
    }

    fn counterexample(&self, fault: &Fault) -> Counterexample {
        let (scheme, accident) = (&fault.scheme, &fault.accident);
        let events = Story::of(scheme, &self.lint.assumptions, accident).events(scheme);
        let suspects = fault
            .blame
            .suspects
            .iter()
            .map(|suspect| SuspectEntry::of(&suspect.edits, suspect.effect == Effect::Safe, scheme));
        Counterexample {
            cause: accident.hazard.cause,
            track: scheme.name(accident.hazard.track).into(),
            events,
            shortest: accident.shortest,
            routes: accident.routes().into_iter().map(|route| scheme.name(route).into()).collect(),
            suspects: suspects.collect(),
            advice: fault.advice(),
        }
    }
}
