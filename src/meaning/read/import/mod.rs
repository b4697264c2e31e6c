//! Other tools' railways. Each import says what it read, what it derived and what it left out.

mod network;
pub(super) mod planpro;
pub(super) mod railjson;
mod railml;
mod railml2;
mod routes;
pub(super) mod swtbahn;
mod zones;

use std::path::Path;

use super::xml;
use crate::base::source::limits::NODES;
use crate::base::source::{Name, Problems, SourceId, Span, count, list, printable, quoted};
use crate::railway::scheme::Scheme;

pub(super) enum FileKind {
    Scheme,
    PlanPro,
    RailMl,
    RailJson,
}

impl FileKind {
    /// By content, since file names vary. A scheme may be written as JSON too.
    pub fn of(text: &str) -> Self {
        let is_scheme = || {
            text.contains("\"lines\"") && text.contains("\"format\"") && !text.contains("\"track_sections\"")
        };
        match text.trim_start().split_at_checked(1) {
            Some(("<", _)) if planpro::is_plan(text) => Self::PlanPro,
            Some(("<", _)) => Self::RailMl,
            Some(("{", rest)) if rest.trim_start().starts_with(['"', '}']) && !is_scheme() => Self::RailJson,
            _ => Self::Scheme,
        }
    }
}

/// Versions 2 and 3 share little but the name.
pub(super) fn read_railml(text: &str, source: SourceId, problems: &mut Problems) -> Option<Scheme> {
    let document = xml::parse(text, NODES)
        .map_err(|(at, why)| problems.error(Span::new(source, at..at + 1), why))
        .ok()?;
    let root = document.root_element();
    if railml2::is_its(root) {
        railml2::read(root, source, problems)
    } else {
        railml::read(root, source, problems)
    }
}

pub(super) fn not_a_scheme(path: &Path) -> Option<String> {
    let extension = path.extension()?.to_str()?.to_ascii_lowercase();
    ["csv", "tsv", "xlsx", "xls", "ods"].contains(&extension.as_str()).then(|| {
        let path = path.to_string_lossy();
        format!(
            "{} is a table with no layout; name it under `control_table` in a scheme file",
            printable(&path)
        )
    })
}

fn note_read(format: &str, counts: &[(usize, &str)], problems: &mut Problems) {
    problems
        .note(format!("read {format}: {}", list(counts.iter().map(|&(number, noun)| count(number, noun)))));
}

fn note_left_out<T: AsRef<str>>(what: &str, names: impl IntoIterator<Item = T>, problems: &mut Problems) {
    let names = list(names);
    if !names.is_empty() {
        problems.note(format!("left out, {what}: {}", printable(&names)));
    }
}

fn note_no_routes(problems: &mut Problems) {
    problems.note_on_tables("the file has no routes, so only its layout is imported; `ixlcheck derive` can work out tables for it");
}

fn leave_out_idle(signal: &Name, problems: &mut Problems) {
    let message = format!("no route starts or ends at signal {}, so it is left out", quoted(&signal.text));
    problems.unread(&signal.text, signal.span, message);
}

/// Without the marks that part the names in a cell.
fn as_a_name(text: &str) -> String {
    let kept = text.chars().filter(|&c| !c.is_whitespace() && !c.is_control());
    kept.map(|c| if ",;()[]{}*".contains(c) { '.' } else { c })
        .take(100)
        .collect::<String>()
        .trim_matches('.')
        .to_owned()
}

/// The text, or else the first of `text_2`, `text_3` and so on that is free.
fn first_free(text: &str, mut is_free: impl FnMut(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{text}_{number}"));
    std::iter::once(text.to_owned()).chain(numbered).find(|own| is_free(own)).unwrap_or_default()
}
