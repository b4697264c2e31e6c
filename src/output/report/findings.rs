//! Table findings, for `lint` and for the end of a check.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::principles::EXPLANATIONS;
use super::{TableFinding, styled};
use crate::analysis::lint::{Finding, Findings, RULES};
use crate::base::source::{Diagnostic, Error, Severity, Sources, count, did_you_mean, printable, quoted};
use crate::railway::scheme::{Assumptions, Scheme};

/// Findings of one rule that a check lists. `lint` and the JSON have them all.
const BRIEF_PER_RULE: usize = 5;

/// The findings of table validation.
pub struct Lint {
    pub(crate) scheme: Scheme,
    pub(crate) assumptions: Assumptions,
    pub(crate) findings: Findings,
}

impl Lint {
    /// How many findings there are of a severity, without those that the scheme allows.
    pub fn count(&self, severity: Severity) -> usize {
        self.findings.count(severity)
    }

    /// The files among which a finding has its place.
    pub(super) fn sources_of(&self, finding: &Finding) -> &Sources {
        if finding.in_driving_rules { self.assumptions.rules.sources() } else { &self.scheme.sources }
    }

    pub(super) fn tally(&self) -> String {
        let counts = [(self.count(Severity::Error), "error"), (self.count(Severity::Warning), "warning")];
        let allowed = (self.findings.allowed.len(), "allowed warning");
        let parts: Vec<_> = counts
            .into_iter()
            .chain([allowed])
            .filter(|part| part.0 > 0)
            .map(|(n, what)| count(n, what))
            .collect();
        if parts.is_empty() { "no findings".into() } else { parts.join(", ") }
    }

    /// Each finding at its place in the file, then a line that counts them.
    pub fn text(&self, colour: bool) -> String {
        let scheme = &self.scheme;
        let shown = self.findings.open.iter().map(|finding| {
            let help = finding.fix.map(|fix| fix.text(scheme));
            let diagnostic = Diagnostic {
                code: finding.code,
                severity: finding.severity,
                message: finding.message.clone(),
                span: Some(finding.span),
                help,
            };
            self.sources_of(finding).render_as(
                &format!("{}[{}]", finding.severity, finding.code),
                &diagnostic,
                colour,
            )
        });
        let hint = if self.findings.open.is_empty() {
            ""
        } else {
            " `ixlcheck explain NAME` says more about a rule."
        };
        format!("{}{}: {}.{hint}\n", shown.collect::<String>(), printable(&scheme.path), self.tally())
    }

    pub(super) fn brief(&self, colour: bool) -> String {
        let (mut out, mut listed, mut left) = (String::new(), FxHashMap::<&str, usize>::default(), 0);
        for finding in &self.findings.open {
            if *listed.entry(finding.code).and_modify(|listed| *listed += 1).or_insert(1) > BRIEF_PER_RULE {
                left += 1;
                continue;
            }
            let style = if finding.severity == Severity::Error { "31" } else { "33" };
            let heading = styled(&format!("{}[{}]", finding.severity, finding.code), style, colour);
            out += &format!(
                "  {heading} {}: {}\n",
                self.sources_of(finding).locate(finding.span),
                finding.message
            );
        }
        if left > 0 {
            out += &format!("  and {left} more: `ixlcheck lint` lists them all\n");
        }
        if out.is_empty() { out } else { format!("\nTable findings:\n{out}") }
    }

    /// One JSON object, on one line.
    pub fn json(&self) -> String {
        super::json::line(&self.json_with(json!({})))
    }

    /// The fields that every command on a scheme gives, around those of one command.
    pub(super) fn json_with(&self, mut own: Value) -> Value {
        let (scheme, assumptions) = (&self.scheme, &self.assumptions);
        let mut object = json!({"scheme": scheme.path, "name": scheme.name});
        if let Some(verdict) = own.as_object_mut().and_then(|own| own.shift_remove("verdict")) {
            object["verdict"] = verdict;
        }
        object["assumptions"] = json!({
            "trains": assumptions.trains.to_string(),
            "length": assumptions.length.to_string(),
            "points": assumptions.points.to_string(),
            "rules": assumptions.rules.name(),
        });
        super::json::merge(&mut object, own);
        let (allowed, open): (Vec<_>, Vec<_>) =
            self.findings().into_iter().partition(|finding| finding.allowed.is_some());
        object["findings"] = open.iter().map(TableFinding::json).collect();
        object["allowed"] = allowed.iter().map(TableFinding::json).collect();
        object["notes"] = scheme.remarks().map(|note| json!(note.message)).collect();
        object["coverage"] = json!(scheme.coverage());
        object
    }
}

impl TableFinding {
    pub(super) fn json(&self) -> Value {
        let mut object = json!({
            "code": self.code,
            "severity": self.severity,
            "route": self.route,
            "item": self.item,
            "message": self.message,
            "fix": self.fix,
            "location": self.location,
        });
        if let Some(reason) = &self.allowed {
            object["reason"] = json!(reason);
        }
        object
    }
}

/// What a finding or a principle means, as Markdown. Without a name, every lint rule and then every principle.
pub fn explain(name: Option<&str>) -> Result<String, Error> {
    let rules = RULES.iter().map(|rule| (rule.name, rule.explanation()));
    let all: Vec<(&str, String)> =
        rules.chain(EXPLANATIONS.iter().map(|own| (own.name, own.markdown()))).collect();
    let Some(name) = name else {
        return Ok(all.into_iter().map(|(_, text)| text).collect::<Vec<_>>().join("\n"));
    };
    if let Some((_, text)) = all.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        return Ok(text.clone());
    }
    let help = did_you_mean(name, all.iter().map(|(known, _)| *known));
    Err(Error::new(
        Diagnostic::error(None, format!("unknown lint rule or principle {}", quoted(name))).help(help),
        &Default::default(),
    ))
}
