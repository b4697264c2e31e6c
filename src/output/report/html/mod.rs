//! The report as one page that needs no network. The templates escape all text.

mod scene;
mod tables;

use askama::Template;

use super::argument::arguments;
use super::story::Story;
use super::wording::{not_covered, properties};
use super::{Report, Verdict};
use crate::analysis::verify::routewise;
use crate::base::engine::Budget;
use crate::base::source::{Diagnostic, Input, printable};
use crate::output::draw::Plan;
use crate::railway::rules::Rules;
use crate::railway::scheme::Scheme;

pub(crate) const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("player.js");

/// What was read, by which version, and what the reader made of it.
pub(crate) struct Record {
    pub version: &'static str,
    pub inputs: Vec<Input>,
    pub notes: Vec<String>,
}

/// A sentence as HTML, with what stands between backticks as code.
pub(crate) fn prose(text: impl AsRef<str>) -> String {
    let parts: Vec<&str> = text.as_ref().split('`').collect();
    let part = |(index, part): (usize, &&str)| {
        let Ok(escaped) = askama::filters::escape(part, askama::filters::Html);
        match index % 2 {
            0 => escaped.to_string(),
            _ if index + 1 == parts.len() => format!("`{escaped}"),
            _ => format!("<code>{escaped}</code>"),
        }
    };
    parts.iter().enumerate().map(part).collect()
}

impl Record {
    pub fn add(&mut self, other: Self) {
        let new: Vec<_> = other.inputs.into_iter().filter(|input| !self.inputs.contains(input)).collect();
        self.inputs.extend(new);
        self.notes.extend(other.notes);
    }

    pub fn of(scheme: &Scheme, rules: Option<&Rules>) -> Self {
        let own_rules = rules
            .and_then(Rules::own)
            .map(|(_, input)| input)
            .filter(|input| !scheme.sources.inputs.contains(input));
        Self::of_files(scheme.sources.inputs.iter().chain(own_rules), &scheme.notes)
    }

    pub fn of_files<'a>(inputs: impl Iterator<Item = &'a Input>, notes: &[Diagnostic]) -> Self {
        Self {
            version: env!("CARGO_PKG_VERSION"),
            inputs: inputs
                .map(|input| Input {
                    path: printable(&input.path).into_owned(),
                    sha256: input.sha256.clone(),
                })
                .collect(),
            notes: notes.iter().map(|note| printable(&note.message).into_owned()).collect(),
        }
    }
}

struct FaultView {
    headline: String,
    scope: String,
    /// Each line's number or numbers, and its text.
    steps: Vec<(String, String)>,
    advice: Vec<String>,
    fixes: Vec<String>,
}

#[derive(Template)]
#[template(path = "report.html", config = "src/output/report/html/askama.toml")]
struct Page<'a> {
    name: &'a str,
    has_area: bool,
    verdict: Verdict,
    headline: String,
    tally: String,
    plan: Plan<'a>,
    faults: Vec<FaultView>,
    all_faults: Option<String>,
    overruns: Vec<[String; 3]>,
    facts: Vec<(&'static str, String)>,
    /// Severity, rule, place and message.
    findings: Vec<[String; 4]>,
    tables: tables::Tables,
    /// Each route with its argument.
    arguments: Vec<(String, String)>,
    scene: String,
    record: Record,
}

impl Report {
    /// One self-contained page: the track plan, the accident, the tables and the record for a safety case.
    pub fn html(&self) -> String {
        let (scheme, findings) = (self.scheme(), &self.lint.findings);
        let stories: Vec<Story> = self
            .faults
            .iter()
            .map(|fault| Story::of(&fault.scheme, &self.lint.assumptions, &fault.accident))
            .collect();
        let faults = self.faults.iter().zip(&stories).map(|(fault, story)| FaultView {
            headline: fault.headline(),
            scope: fault.scope(),
            steps: story.lines.iter().map(|(events, text)| (Story::number(events), text.clone())).collect(),
            advice: fault.advice(),
            fixes: fault
                .blame
                .suspects
                .iter()
                .take(3)
                .map(|suspect| suspect.proposal(&fault.scheme))
                .collect(),
        });
        let open = findings.open.iter().map(|finding| (finding, finding.severity.to_string(), String::new()));
        let allowed = findings
            .allowed
            .iter()
            .map(|(finding, reason)| (finding, "allowed".into(), format!(". Reason: {reason}")));
        let findings = open.chain(allowed).map(|(finding, severity, reason)| {
            [
                severity,
                finding.code.into(),
                self.lint.sources_of(finding).locate(finding.span).to_string(),
                format!("{}{reason}", finding.message),
            ]
        });
        let mut facts = self.facts();
        if self.verdict() != Verdict::Safe {
            facts.insert(0, ("Asked", properties(scheme)));
        }
        facts.push(("Engine", self.engine_word().to_owned()));
        facts.push(("Left out", not_covered(scheme)));
        let plan = Plan::of(scheme);
        let argument = routewise::argue(scheme, &self.lint.assumptions, &Budget::new(self.memory));
        let page = Page {
            name: &scheme.name,
            has_area: scheme.area.is_some(),
            verdict: self.verdict(),
            headline: self.headline(),
            tally: self.lint.tally(),
            scene: scene::json(scheme, &self.lint.assumptions, &plan, self.faults.iter().zip(&stories)),
            plan,
            faults: faults.collect(),
            all_faults: self.tally(),
            overruns: self
                .overruns
                .iter()
                .map(|row| [scheme.name(row.signal).into(), row.word().into(), row.reason(scheme)])
                .collect(),
            facts,
            findings: findings.collect(),
            tables: tables::Tables::of(scheme, &self.faults),
            arguments: arguments(scheme, argument.as_ref().map(|argument| &argument.breaches[..])),
            record: Record::of(scheme, Some(&self.lint.assumptions.rules)),
        };
        page.to_string()
    }
}
