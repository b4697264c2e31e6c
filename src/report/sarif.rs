//! SARIF 2.1.0, with which a code review shows findings and hazards on the table's own lines.

use serde_json::{Value, json};

use super::story::Story;
use super::{Lint, Report, Verdict};
use crate::lint::{Finding, RULES};
use crate::scheme::Scheme;
use crate::source::Span;

const VERDICT_RULES: [(&str, &str); 3] = [
    ("collision", "Two trains can collide."),
    ("derailment", "A train can derail."),
    ("undecided", "A limit was reached, so the scheme is not shown to be safe."),
];

/// A SARIF log with one run. Add reports to it, then print it.
#[derive(Debug, Default)]
pub struct Sarif {
    results: Vec<Value>,
}

fn uri(path: &str) -> String {
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let escaped = path.trim_start_matches("./").bytes().map(|byte| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    });
    format!("{}{}", if path.starts_with('/') { "file://" } else { "" }, escaped.collect::<String>())
}

fn result(scheme: &Scheme, rule: &str, level: &str, message: String, span: Span) -> Value {
    let (start, end) = (scheme.sources.locate(span), scheme.sources.locate(Span { start: span.end, ..span }));
    // A cell has no column in the file's own text.
    let (region, message) = match start.cell {
        Some(_) => (json!({"startLine": start.line}), format!("{message} ({start})")),
        None => (
            json!({"startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column}),
            message,
        ),
    };
    // Brackets would start a link, and braces a placeholder.
    let message = message.replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}");
    json!({
        "ruleId": rule,
        "level": level,
        "message": {"text": message},
        "locations": [{"physicalLocation": {"artifactLocation": {"uri": uri(&start.file)}, "region": region}}],
    })
}

impl Sarif {
    /// Adds a check's hazards and findings.
    pub fn add_report(&mut self, report: &Report) {
        for fault in &report.faults {
            let (scheme, hazard, best) = (&fault.scheme, fault.accident.hazard, fault.blame.suspects.first());
            let mut lines = vec![fault.headline()];
            lines.extend(best.map(|best| format!("Fix: {}", best.proposal(scheme))));
            lines.extend(fault.blame.advice.iter().cloned());
            let story = Story::of(scheme, &report.lint.assumptions, &fault.accident);
            lines
                .extend(story.lines.iter().map(|(events, text)| format!("{} {text}", Story::number(events))));
            let span =
                best.map_or(scheme.layout.tracks[hazard.track].span, |best| best.edits[0].span(scheme));
            self.results.push(result(scheme, hazard.cause.kind(), "error", lines.join("\n"), span));
        }
        if report.verdict() == Verdict::Undecided {
            self.results.push(result(
                report.scheme(),
                "undecided",
                "error",
                report.headline(),
                report.scheme().table_span,
            ));
        }
        self.add_lint(&report.lint);
    }

    /// Adds findings. Allowed warnings are marked as suppressed, with their reasons.
    pub fn add_lint(&mut self, lint: &Lint) {
        let scheme = &lint.scheme;
        let of = |finding: &Finding| {
            let fix = finding.fix.map(|fix| format!(". Fix: {}", fix.text(scheme))).unwrap_or_default();
            result(
                scheme,
                finding.code,
                &finding.severity.to_string(),
                format!("{}{fix}.", finding.message),
                finding.span,
            )
        };
        self.results.extend(lint.findings.open.iter().map(of));
        for (finding, reason) in &lint.findings.allowed {
            let mut result = of(finding);
            result["suppressions"] = json!([{"kind": "inSource", "justification": reason}]);
            self.results.push(result);
        }
    }
}

impl std::fmt::Display for Sarif {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let verdicts =
            VERDICT_RULES.iter().map(|(id, text)| json!({"id": id, "shortDescription": {"text": text}}));
        let lints = RULES.iter().map(|rule| {
            json!({
                "id": rule.name,
                "shortDescription": {"text": rule.summary()},
                "help": {"text": rule.explanation(), "markdown": rule.explanation()},
                "defaultConfiguration": {"level": rule.severity},
            })
        });
        let driver = json!({"name": "ixlcheck", "version": env!("CARGO_PKG_VERSION"), "rules": verdicts.chain(lints).collect::<Value>()});
        f.write_str(&super::json::line(&json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": self.results}],
        })))
    }
}
