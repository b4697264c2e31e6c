//! The table findings, with those of one kind together. The kind behind the accident comes first.

use askama::Template;

use super::links::Links;
use crate::analysis::lint::Finding;
use crate::output::report::Report;
use crate::railway::scheme::{Column, Scheme, Thing};

struct ShownFinding {
    place: String,
    address: Option<String>,
    /// HTML.
    message: String,
    is_behind_the_accident: bool,
}

struct Kind {
    code: &'static str,
    severity: String,
    findings: Vec<ShownFinding>,
}

#[derive(Template)]
#[template(path = "findings.html", config = "src/output/report/html/askama.toml")]
pub(super) struct Findings {
    kinds: Vec<Kind>,
}

fn address(scheme: &Scheme, links: &Links, finding: &Finding) -> Option<String> {
    if let Some(fix) = finding.fix {
        return Some(links.entry_address(fix.route, fix.column(scheme), &fix.item(scheme)));
    }
    let item = finding.item.as_deref().and_then(|item| links.find(item, "track"));
    let Some(id) = finding.route else {
        let mut named = finding.message.split(' ').map(|word| word.trim_matches(['`', ',', ':']));
        return item
            .or_else(|| named.find_map(|word| links.find(word, "track")))
            .map(|thing| links.address(thing));
    };
    let holds_it = |&column: &Column| {
        scheme.routes[id].cells[column].is_some_and(|cell| {
            cell.source == finding.span.source && (cell.start..=cell.end).contains(&finding.span.start)
        })
    };
    Some(match Column::all().find(holds_it) {
        Some(column) => links.cell_address(id, column, item),
        None if item.is_some() => links.cell_address(id, Column::Signal, item),
        None => links.address(Thing::Route(id)),
    })
}

impl Findings {
    pub fn of(report: &Report, links: &Links) -> Self {
        let (scheme, findings) = (report.scheme(), &report.lint.findings);
        let suspects: Vec<_> =
            report.faults.iter().filter_map(|fault| fault.blame.suspects.first()).collect();
        let open = findings.open.iter().map(|finding| (finding, None));
        let allowed = findings.allowed.iter().map(|(finding, reason)| (finding, Some(reason)));
        let mut kinds: Vec<Kind> = Vec::new();
        for (finding, reason) in open.chain(allowed) {
            let severity = if reason.is_some() { "allowed".to_owned() } else { finding.severity.to_string() };
            let reason = reason.map(|reason| format!(". Reason: {reason}")).unwrap_or_default();
            let shown = ShownFinding {
                place: report.lint.sources_of(finding).locate(finding.span).to_string(),
                address: address(scheme, links, finding),
                message: links.prose(format!("{}{reason}", finding.message)),
                is_behind_the_accident: suspects.iter().any(|suspect| {
                    suspect.reason.as_ref() == Some(&finding.message) || finding.fix == Some(suspect.edits[0])
                }),
            };
            match kinds.iter_mut().find(|kind| kind.code == finding.code && kind.severity == severity) {
                Some(kind) => kind.findings.push(shown),
                None => kinds.push(Kind { code: finding.code, severity, findings: vec![shown] }),
            }
        }
        for kind in &mut kinds {
            kind.findings.sort_by_key(|finding| !finding.is_behind_the_accident);
        }
        kinds.sort_by_key(|kind| (!kind.findings[0].is_behind_the_accident, kind.severity != "error"));
        Self { kinds }
    }

    pub fn count(&self) -> usize {
        self.kinds.iter().map(|kind| kind.findings.len()).sum()
    }
}
