//! SARIF 2.1.0, with which a code review shows findings and hazards on the table's own lines.

use serde_json::{Value, json};

use super::fixes::edits_text;
use super::principles::{EXPLANATIONS, Judged};
use super::story::Story;
use super::{Lint, Report, Verdict};
use crate::analysis::lint::{Finding, RULES};
use crate::base::source::{Error, Severity, Sources, Span, printable};
use crate::output::write::rewrite::Rewriter;
use crate::railway::scheme::{Edit, Scheme};

/// Each with its summary, what it means in full, and what to do.
const VERDICT_RULES: [[&str; 4]; 6] = [
    [
        "collision",
        "Two trains can collide.",
        "The tables allow a run in which a train moves onto a track that another occupies. The message tells the run.",
        "Change the entry at this place as the fix says. `--report FILE.html` plays the accident on the plan.",
    ],
    [
        "derailment",
        "A train can derail.",
        "The tables allow a run in which a train meets a point set against it, or a point moves under a train.",
        "Change the entry at this place as the fix says. `--report FILE.html` plays the accident on the plan.",
    ],
    [
        "authority",
        "A moving-block authority can be unsafe.",
        "The scheme allows a run in which an authority reaches into a train, over wrong points or past a red signal, or a train has none.",
        "Change the entry at this place as the fix says. `--report FILE.html` plays the accident on the plan.",
    ],
    [
        "undecided",
        "A limit was reached, so the scheme is not shown to be safe.",
        "ixlcheck neither proved the scheme safe nor found an accident within its limits of time and memory.",
        "Raise `--timeout` or `--max-memory`, or assume less.",
    ],
    [
        "unchecked",
        "The scheme is safe by the route-wise argument alone.",
        "The model was too big for the limits of time and memory, so the argument was not checked against it.",
        "Raise `--timeout` or `--max-memory`.",
    ],
    [
        "bad-input",
        "The scheme could not be read, so nothing was checked.",
        "A file is missing, is not well-formed, or says something that the model cannot express. The scheme has no verdict.",
        "Mend the input as the message says, and check again.",
    ],
];

/// A SARIF log with one run. Add reports to it, then print it.
#[derive(Debug, Default)]
pub struct Sarif {
    results: Vec<Value>,
    /// What each scheme's results rest on.
    coverage: Vec<Value>,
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

fn region(sources: &Sources, span: Span) -> Value {
    let (start, end) = (sources.locate(span), sources.locate(Span { start: span.end, ..span }));
    // A cell has no column in the file's own text.
    match start.cell {
        Some(_) => json!({"startLine": start.line}),
        None => {
            json!({"startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column})
        }
    }
}

/// Brackets would start a link, and braces a placeholder.
fn message(text: &str) -> Value {
    json!({"text": text.replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}")})
}

fn result(sources: &Sources, rule: &str, level: &str, text: String, span: Span) -> Value {
    let start = sources.locate(span);
    let text = if start.cell.is_some() { format!("{text} ({start})") } else { text };
    json!({
        "ruleId": rule,
        "level": level,
        "message": message(&text),
        "locations": [{"physicalLocation": {"artifactLocation": {"uri": uri(&start.file)}, "region": region(sources, span)}}],
    })
}

/// Adds the edits as a fix that a tool can apply, if the scheme file's text allows that.
fn with_fix(mut result: Value, scheme: &Scheme, rewriter: Option<&Rewriter>, edits: &[Edit]) -> Value {
    let in_text =
        |edit: &Edit| rewriter?.row(edit.route, &edit.applied(scheme)).filter(|all| all.sheets.is_empty());
    let changes: Option<Vec<_>> = edits.iter().map(|edit| Some(in_text(edit)?.text)).collect();
    let changes = changes.unwrap_or_default().concat();
    if !changes.is_empty() {
        let replacements = changes.iter().map(|(span, text)| {
            json!({"deletedRegion": region(&scheme.sources, *span), "insertedContent": {"text": text}})
        });
        let text = edits_text(edits, scheme);
        result["fixes"] = json!([{
            "description": message(&text),
            "artifactChanges": [{"artifactLocation": {"uri": uri(&scheme.path)}, "replacements": replacements.collect::<Value>()}],
        }]);
    }
    result
}

/// It stands at the entry to change, or else at the principle.
fn principle_result(judged: Judged) -> Value {
    let (scheme, principle, fix) =
        (judged.report.scheme(), &judged.judgement.principle, judged.blame.fix.as_ref());
    let verb = if judged.judgement.fails() { "fails" } else { "is undecided" };
    let mut lines = vec![format!("The principle `{}` {verb}. {}", judged.name(), judged.text())];
    lines.extend(fix.map(|fix| format!("Fix: {}", fix.proposal(scheme))));
    for (events, text) in judged.story().map_or(Vec::new(), |story| story.lines) {
        lines.push(format!("{} {text}", Story::number(&events)));
    }
    let span = fix.map(|fix| fix.edits[0].span(scheme)).or(principle.span).unwrap_or(scheme.table_span);
    let found = result(&scheme.sources, principle.demand.word(), "error", lines.join("\n"), span);
    // Two edits to one row may touch the same text.
    let edits = fix.map_or(&[][..], |fix| &fix.edits);
    let is_apart = edits
        .iter()
        .enumerate()
        .all(|(index, edit)| edits[..index].iter().all(|earlier| earlier.route != edit.route));
    with_fix(found, scheme, Rewriter::new(scheme).as_ref(), if is_apart { edits } else { &[] })
}

impl Sarif {
    /// Adds a check's hazards and findings.
    pub fn add_report(&mut self, report: &Report) {
        for fault in &report.faults {
            let (scheme, hazard, best) = (&fault.scheme, fault.accident.hazard, fault.blame.suspects.first());
            let mut lines = vec![fault.headline()];
            lines.extend(best.map(|best| format!("Fix: {}", best.proposal(scheme))));
            lines.extend(fault.advice());
            let story = Story::of(scheme, &report.lint.assumptions, &fault.accident);
            lines
                .extend(story.lines.iter().map(|(events, text)| format!("{} {text}", Story::number(events))));
            let in_plan = fault.blame.plan.as_ref().map(|plan| plan.change.span(scheme));
            let span = best.map_or(in_plan.unwrap_or(scheme.layout.tracks[hazard.track].span), |best| {
                best.edits[0].span(scheme)
            });
            let found = result(&scheme.sources, hazard.cause.kind(), "error", lines.join("\n"), span);
            self.results.push(with_fix(
                found,
                scheme,
                Rewriter::new(scheme).as_ref(),
                best.map_or(&[], |best| &best.edits),
            ));
        }
        if report.verdict() == Verdict::Undecided {
            self.results.push(result(
                &report.scheme().sources,
                "undecided",
                "error",
                report.headline(),
                report.scheme().table_span,
            ));
        }
        if report.is_unchecked() {
            let scheme = report.scheme();
            self.results.push(result(
                &scheme.sources,
                "unchecked",
                "warning",
                report.headline(),
                scheme.table_span,
            ));
        }
        for judged in report.judged().filter(|own| !own.judgement.holds()) {
            self.results.push(principle_result(judged));
        }
        self.add_lint(&report.lint);
    }

    /// Adds the reasons why a scheme was refused, so that it does not pass for one with no findings.
    pub fn add_error(&mut self, scheme: &std::path::Path, error: &Error) {
        for problem in error.diagnostics.iter().filter(|problem| problem.severity == Severity::Error) {
            let help = problem.help.as_ref().map(|help| format!(". Help: {help}")).unwrap_or_default();
            let text = printable(&format!("{}{help}", problem.message)).into_owned();
            self.results.push(match problem.span {
                Some(span) => result(&error.sources, "bad-input", "error", text, span),
                None => json!({
                    "ruleId": "bad-input",
                    "level": "error",
                    "message": message(&text),
                    "locations": [{"physicalLocation": {"artifactLocation": {"uri": uri(&scheme.to_string_lossy())}}}],
                }),
            });
        }
    }

    /// Adds findings. Allowed warnings are marked as suppressed, with their reasons.
    pub fn add_lint(&mut self, lint: &Lint) {
        let (scheme, rewriter) = (&lint.scheme, Rewriter::new(&lint.scheme));
        let of = |finding: &Finding| {
            let fix = finding.fix.map(|fix| format!(". Fix: {}", fix.text(scheme))).unwrap_or_default();
            let found = result(
                lint.sources_of(finding),
                finding.code,
                &finding.severity.to_string(),
                format!("{}{fix}.", finding.message),
                finding.span,
            );
            with_fix(found, scheme, rewriter.as_ref(), finding.fix.as_slice())
        };
        let mut coverage = json!({"scheme": scheme.path});
        super::json::merge(&mut coverage, json!(scheme.coverage()));
        self.coverage.push(coverage);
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
        let verdicts = VERDICT_RULES.iter().map(|[id, short, full, help]| {
            json!({
                "id": id,
                "shortDescription": {"text": short},
                "fullDescription": {"text": full},
                "help": {"text": help, "markdown": help},
                "defaultConfiguration": {"level": "error"},
            })
        });
        let lints = RULES.iter().map(|rule| {
            json!({
                "id": rule.name,
                "shortDescription": {"text": rule.summary()},
                "fullDescription": {"text": rule.description()},
                "help": {"text": rule.explanation(), "markdown": rule.explanation()},
                "defaultConfiguration": {"level": rule.severity},
            })
        });
        let principles = EXPLANATIONS.iter().map(|own| {
            json!({
            "id": own.name,
            "shortDescription": {"text": own.summary},
            "fullDescription": {"text": format!("{} {}", own.summary, own.more)},
            "help": {"text": own.markdown(), "markdown": own.markdown()},
            "defaultConfiguration": {"level": "error"},
            })
        });
        let rules: Value = verdicts.chain(lints).chain(principles).collect();
        let driver = json!({"name": "ixlcheck", "version": env!("CARGO_PKG_VERSION"), "rules": rules});
        f.write_str(&super::json::line(&json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": self.results, "properties": {"coverage": self.coverage}}],
        })))
    }
}
