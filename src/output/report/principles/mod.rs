//! What came of each principle, as values, text and JSON.

mod explanations;
mod wording;

pub(super) use explanations::EXPLANATIONS;

use serde_json::{Value, json};

use super::json::trace_json;
use super::story::Story;
use super::text::hanging;
use super::{Report, SuspectEntry, TableFinding, TraceEvent, Verdict, styled};
use crate::analysis::blame::principles::PrincipleBlame;
use crate::analysis::principles::{Grounds, Judgement, PrincipleVerdict, deadlock, overall};
use crate::base::source::{Diagnostic, Location, count};
use crate::railway::scheme::{Assumptions, GIVEN_PRINCIPLE, Scheme};

/// What came of one principle.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PrincipleResult {
    /// As [`Scheme::add_principle`] takes it.
    pub principle: String,
    /// The engineer's reason for asking.
    pub reason: Option<String>,
    /// Whether it holds.
    pub verdict: PrincipleVerdict,
    /// Why, in a few sentences.
    pub text: String,
    /// Where it is listed, or else the first cell of the column that brings it.
    pub location: Location,
    /// The run that meets a `never` or a `possible`, or that ends in a deadlock.
    pub events: Option<Vec<TraceEvent>>,
    /// The open findings, for a principle that is judged from the tables alone.
    pub findings: Option<Vec<TableFinding>>,
    /// The entry to change. [`SuspectEntry::makes_safe`] says here whether the principle then holds.
    pub suspect: Option<SuspectEntry>,
}

impl std::fmt::Display for PrincipleVerdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Undecided => "undecided",
        })
    }
}

impl Judgement {
    /// The assumptions under which its run was found.
    pub(super) fn assumptions(&self, made: &Assumptions) -> Assumptions {
        if matches!(self.grounds, Grounds::Deadlock(_)) { deadlock::assumptions(made) } else { made.clone() }
    }

    pub(super) fn story(&self, scheme: &Scheme, made: &Assumptions) -> Option<Story> {
        Some(Story::of_run(scheme, &self.assumptions(made), self.run()?))
    }
}

/// A principle with all that a report says of it.
#[derive(Clone, Copy)]
pub(super) struct Judged<'a> {
    pub report: &'a Report,
    pub judgement: &'a Judgement,
    pub blame: &'a PrincipleBlame,
}

impl Judged<'_> {
    pub fn name(self) -> String {
        self.judgement.principle.demand.text(self.report.scheme())
    }

    pub fn story(self) -> Option<Story> {
        self.judgement.story(self.report.scheme(), &self.report.lint.assumptions)
    }

    pub fn location(self) -> Location {
        let given =
            || Location { file: GIVEN_PRINCIPLE.to_owned(), line: 1, column: 1, sheet: None, cell: None };
        self.judgement.principle.span.map_or_else(given, |span| self.report.scheme().sources.locate(span))
    }

    fn result(self) -> PrincipleResult {
        let (scheme, lint) = (self.report.scheme(), &self.report.lint);
        let findings = match &self.judgement.grounds {
            Grounds::Findings(findings) => {
                Some(findings.open.iter().map(|own| lint.typed(own, None)).collect())
            }
            _ => None,
        };
        PrincipleResult {
            principle: self.name(),
            reason: self.judgement.principle.reason.clone(),
            verdict: self.judgement.verdict,
            text: self.text(),
            location: self.location(),
            events: self.story().map(|story| story.events(scheme)),
            findings,
            suspect: self
                .blame
                .fix
                .as_ref()
                .map(|fix| SuspectEntry::of(&fix.edits, fix.makes_it_hold, scheme)),
        }
    }

    fn json(self) -> Value {
        let (scheme, result) = (self.report.scheme(), self.result());
        let mut object = json!({
            "principle": result.principle,
            "verdict": result.verdict.to_string(),
            "text": result.text,
            "location": result.location,
        });
        if let Some(reason) = result.reason {
            object["reason"] = json!(reason);
        }
        if let Some(events) = result.events {
            object["trace"] = trace_json(&events);
        }
        if let Some(findings) = result.findings {
            object["findings"] = findings.iter().map(TableFinding::json).collect();
        }
        if !self.blame.in_the_way.is_empty() {
            object["in_the_way"] = self.blame.in_the_way.iter().map(|entry| entry.json(scheme)).collect();
        }
        if self.judgement.fails() {
            object["suspects"] = result.suspect.iter().map(|suspect| suspect.json("makes_it_hold")).collect();
        }
        object
    }

    /// The run, the entry at its place, and the fix.
    fn failure(self, colour: bool) -> String {
        let scheme = self.report.scheme();
        let mut out = format!("\n{}\n", styled(&format!("Principle `{}` fails", self.name()), "1", colour));
        if let Some(story) = self.story().filter(|story| !story.lines.is_empty()) {
            out += &format!("\n{}", story.text("  "));
        }
        out += &format!("\n{}", hanging("", &self.text()));
        let Some(fix) = &self.blame.fix else { return out + &hanging("", self.why_no_fix()) };
        let diagnostic =
            Diagnostic::error(fix.edits[0].span(scheme), self.complaint(fix)).help(fix.edits[0].text(scheme));
        out += &format!("\n{}", scheme.sources.render_as("Suspect", &diagnostic, colour));
        out + &hanging("Fix: ", &fix.proposal(scheme))
    }
}

impl Report {
    pub(super) fn judged(&self) -> impl Iterator<Item = Judged<'_>> {
        let each = self.principles.iter().zip(&self.principle_blames);
        each.map(|(judgement, blame)| Judged { report: self, judgement, blame })
    }

    /// In the order listed, and then those that a filled column brings. Empty unless the scheme is safe.
    pub fn principles(&self) -> Vec<PrincipleResult> {
        self.judged().map(Judged::result).collect()
    }

    /// That of the worst. It says nothing unless the scheme is safe.
    pub fn principles_verdict(&self) -> PrincipleVerdict {
        overall(&self.principles)
    }

    /// A sentence that begins with a space, or nothing if there is no principle.
    pub(super) fn principles_tally(&self) -> String {
        let with = |verdict| self.principles.iter().filter(|own| own.verdict == verdict).count();
        let (failing, undecided, all) =
            (with(PrincipleVerdict::Fails), with(PrincipleVerdict::Undecided), self.principles.len());
        let fail = format!("{failing} {}", if failing == 1 { "fails" } else { "fail" });
        let unknown = format!("{undecided} {} undecided", if undecided == 1 { "is" } else { "are" });
        match (failing, undecided) {
            _ if all == 0 => String::new(),
            (0, 0) if all == 1 => " Its 1 principle holds.".to_owned(),
            (0, 0) if all == 2 => " Both principles hold.".to_owned(),
            (0, 0) => format!(" All {} hold.", count(all, "principle")),
            (_, 0) => format!(" Of {}, {fail}.", count(all, "principle")),
            (0, _) => format!(" Of {}, {unknown}.", count(all, "principle")),
            _ => format!(" Of {}, {fail} and {unknown}.", count(all, "principle")),
        }
    }

    /// For a scheme that has principles, and is not shown to be safe.
    pub(super) fn principles_unjudged(&self) -> Option<String> {
        let all = self.scheme().principles_to_judge().len();
        (all > 0 && self.verdict() != Verdict::Safe)
            .then(|| format!("{} will be judged once the scheme is safe.", count(all, "principle")))
    }

    pub(super) fn principles_json(&self) -> Value {
        self.judged().map(Judged::json).collect()
    }

    /// A line for each that does not hold.
    pub(super) fn principles_in_brief(&self) -> String {
        let unkept = self.judged().filter(|own| !own.judgement.holds());
        unkept
            .map(|own| {
                hanging(
                    &format!("  {}: ", own.judgement.verdict),
                    &format!("`{}`. {}", own.name(), own.text()),
                )
            })
            .collect()
    }

    pub(super) fn principles_text(&self, colour: bool) -> String {
        if self.principles.is_empty() {
            return String::new();
        }
        let mut out = "\nPrinciples:\n".to_owned();
        for own in self.judged() {
            let (verdict, reason) = (own.judgement.verdict, &own.judgement.principle.reason);
            let style = match verdict {
                PrincipleVerdict::Holds => "32",
                PrincipleVerdict::Fails => "1;31",
                PrincipleVerdict::Undecided => "1;33",
            };
            let reason = reason.as_ref().map(|reason| format!(" ({reason})")).unwrap_or_default();
            out += &format!(
                "  {}  {}{reason}\n",
                styled(&format!("{:9}", verdict.to_string()), style, colour),
                own.name()
            );
            if !own.judgement.fails() {
                out += &hanging(&" ".repeat(13), &own.text());
            }
        }
        out + &self
            .judged()
            .filter(|own| own.judgement.fails())
            .map(|own| own.failure(colour))
            .collect::<String>()
    }
}
