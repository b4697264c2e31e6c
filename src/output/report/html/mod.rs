//! The report as one page that needs no network. The templates escape all text.

mod runs;
mod scene;
mod tables;

use askama::Template;

use super::argument::arguments;

use super::wording::{not_covered, properties};
use super::{Report, Verdict};
use crate::analysis::principles::PrincipleVerdict;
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

#[derive(Template)]
#[template(path = "report.html", config = "src/output/report/html/askama.toml")]
struct Page<'a> {
    name: &'a str,
    has_area: bool,
    verdict: Verdict,
    /// What follows "safe" if a principle does not hold.
    caveat: &'static str,
    headline: String,
    tally: String,
    plan: Plan<'a>,
    runs: Vec<runs::RunView>,
    principles: Vec<runs::PrincipleRow>,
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
        let (views, played): (Vec<_>, Vec<_>) =
            self.runs().into_iter().map(|run| (run.view, run.played)).unzip();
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
            caveat: match self.principles_verdict() {
                PrincipleVerdict::Holds => "",
                PrincipleVerdict::Fails => ", but a principle fails",
                PrincipleVerdict::Undecided => ", but a principle is undecided",
            },
            headline: self.headline(),
            tally: self.lint.tally(),
            scene: scene::json(scheme, &plan, &played),
            plan,
            runs: views,
            principles: self.principle_rows(),
            all_faults: self.tally(),
            overruns: self
                .overruns
                .iter()
                .map(|row| [scheme.name(row.signal).into(), row.word().into(), row.reason(scheme)])
                .collect(),
            facts,
            findings: findings.collect(),
            tables: tables::Tables::of(scheme, &self.shown_fixes()),
            arguments: arguments(scheme, argument.as_ref().map(|argument| &argument.breaches[..])),
            record: Record::of(scheme, Some(&self.lint.assumptions.rules)),
        };
        page.to_string()
    }
}
