//! Table validation: rules that read the scheme, with no search.

mod context;
mod origins;
pub(crate) mod principles;
mod rules;

pub(crate) use context::Context;
pub(crate) use rules::RULES;

use crate::analysis::verify::Runs;
use crate::base::source::{Concern, Diagnostic, Severity, Span, did_you_mean, quoted};
use crate::railway::scheme::{Assumptions, Edit, RouteId, Scheme};

pub(crate) struct Rule {
    /// Stable: scripts and `allow` entries use it.
    pub name: &'static str,
    pub severity: Severity,
    doc: &'static str,
    check: fn(&Context, &mut Vec<Finding>),
}

impl Rule {
    /// The rule's doc comment, as Markdown.
    pub fn explanation(&self) -> String {
        let lines = self.doc.lines().map(|line| line.strip_prefix(' ').unwrap_or(line));
        format!(
            "## {}\n\nSeverity: {}.\n\n{}\n",
            self.name,
            self.severity,
            lines.collect::<Vec<_>>().join("\n")
        )
    }

    /// What it finds, and why that matters.
    pub fn description(&self) -> String {
        let lines = self.doc.lines().take_while(|line| !line.starts_with(" Example:"));
        lines.collect::<String>().trim().to_owned()
    }

    pub fn summary(&self) -> String {
        self.doc.lines().take_while(|line| !line.is_empty()).collect::<String>().trim().to_owned()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub code: &'static str,
    pub severity: Severity,
    pub route: Option<RouteId>,
    /// The track, point, signal or other route that it is about.
    pub item: Option<String>,
    pub message: String,
    pub span: Span,
    /// The place is in the file of driving rules, and not among the scheme's.
    pub in_driving_rules: bool,
    pub fix: Option<Edit>,
}

impl Finding {
    /// The rule that is running fills in the code and the severity.
    pub fn new(span: Span, message: String) -> Self {
        Self {
            code: "",
            severity: Severity::Error,
            route: None,
            item: None,
            message,
            span,
            in_driving_rules: false,
            fix: None,
        }
    }

    /// A finding at the entry that the edit would mend.
    pub fn mended_by(edit: Edit, scheme: &Scheme, message: String) -> Self {
        Self {
            fix: Some(edit),
            ..Self::new(edit.span(scheme), message).on(edit.route).about(&edit.item(scheme))
        }
    }

    pub fn on(self, route: RouteId) -> Self {
        Self { route: Some(route), ..self }
    }

    pub fn about(self, item: &str) -> Self {
        Self { item: Some(item.to_owned()), ..self }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub open: Vec<Finding>,
    /// Each with the reason given.
    pub allowed: Vec<(Finding, String)>,
}

impl Findings {
    fn add(&mut self, rule: &Rule, finding: Finding, scheme: &Scheme, allowances_used: &mut [bool]) {
        let fix = finding.fix.filter(|edit| edit.can_be_written(scheme));
        let finding = Finding { code: rule.name, severity: rule.severity, fix, ..finding };
        let mut reason = None;
        for (allowance, used) in scheme.allowances.iter().zip(allowances_used) {
            let covers = allowance.covers(rule.name, finding.route, finding.item.as_deref());
            *used |= covers;
            reason = reason.or(covers.then(|| allowance.reason.clone()));
        }
        match reason {
            Some(reason) => self.allowed.push((finding, reason)),
            None => self.open.push(finding),
        }
    }
    pub fn count(&self, severity: Severity) -> usize {
        self.open.iter().filter(|finding| finding.severity == severity).count()
    }
}

/// What the readers said of one kind of thing.
fn from_readers(concern: Concern, cx: &Context, out: &mut Vec<Finding>) {
    let cautions = cx.scheme.cautions.iter().filter(|caution| caution.concern == concern && !caution.ignored);
    out.extend(
        cautions.map(|caution| Finding::new(caution.span, caution.message.clone()).about(&caution.what)),
    );
}

/// The faults of the scheme's principles that come under one rule.
fn from_principles(rule: &Rule, cx: &Context, out: &mut Vec<Finding>) {
    out.extend(cx.against_principles.iter().filter(|finding| finding.code == rule.name).cloned());
}

/// Only a warning can be allowed.
pub(crate) fn check_allowable(name: &str, span: Option<Span>) -> Result<(), Diagnostic> {
    match RULES.iter().find(|rule| rule.name == name) {
        None => Err(Diagnostic::error(span, format!("unknown lint rule {}", quoted(name)))
            .help(did_you_mean(name, RULES.iter().map(|rule| rule.name)))),
        Some(rule) if rule.severity == Severity::Error => {
            Err(Diagnostic::error(span, format!("`{name}` is an error, and only warnings can be allowed")))
        }
        Some(_) => Ok(()),
    }
}

pub(crate) fn lint(scheme: &Scheme, assumptions: &Assumptions, runs: &Runs) -> Findings {
    let mut context = Context::new(scheme, assumptions, runs);
    let mut findings = Findings::default();
    for rule in RULES {
        let mut found = Vec::new();
        (rule.check)(&context, &mut found);
        for finding in found {
            findings.add(rule, finding, scheme, &mut context.allowances_used);
        }
    }
    findings.open.sort_by_key(|finding| (finding.severity, finding.in_driving_rules, finding.span));
    findings
}
