//! Table validation: rules that read the scheme, with no search.

pub(crate) mod clashes;
mod context;
mod origins;
mod rules;

pub(crate) use context::{Context, intended_path};
pub(crate) use rules::RULES;

use crate::scheme::{Assumptions, Edit, RouteId, Scheme};
use crate::source::{Severity, Span};
use crate::verify::Runs;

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
    pub fix: Option<Edit>,
}

impl Finding {
    /// The rule that is running fills in the code and the severity.
    pub fn new(span: Span, message: String) -> Self {
        Self { code: "", severity: Severity::Error, route: None, item: None, message, span, fix: None }
    }

    /// A finding at the entry that the edit would mend.
    pub fn mended_by(edit: Edit, scheme: &Scheme, message: String) -> Self {
        Self {
            fix: Some(edit),
            ..Self::new(edit.span(scheme), message).on(edit.route).about(edit.item(scheme))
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
    pub fn count(&self, severity: Severity) -> usize {
        self.open.iter().filter(|finding| finding.severity == severity).count()
    }
}

pub(crate) fn lint(scheme: &Scheme, assumptions: &Assumptions, runs: &Runs) -> Findings {
    let mut context = Context::new(scheme, assumptions, runs);
    let mut findings = Findings::default();
    for rule in RULES {
        let mut found = Vec::new();
        (rule.check)(&context, &mut found);
        for finding in found {
            let finding = Finding { code: rule.name, severity: rule.severity, ..finding };
            let mut reason = None;
            for (allowance, used) in scheme.allowances.iter().zip(&mut context.allowances_used) {
                let covers = allowance.rule.value == rule.name
                    && (allowance.route.is_none() || allowance.route == finding.route)
                    && (allowance.item.is_none() || allowance.item == finding.item);
                *used |= covers;
                reason = reason.or(covers.then(|| allowance.reason.clone()));
            }
            match reason {
                Some(reason) => findings.allowed.push((finding, reason)),
                None => findings.open.push(finding),
            }
        }
    }
    findings.open.sort_by_key(|finding| (finding.severity, finding.span));
    findings
}
