//! What the pages share. Templates escape all text, and whatever is marked as HTML has been escaped before.

pub(super) mod desk;
mod findings;
pub(super) mod frames;
pub(super) mod links;
mod report;
mod route_marks;
pub(super) mod runs;
mod scene;
pub(super) mod scripts;
pub(super) mod table;
mod tables;
mod uses;

use askama::Template;

use crate::base::source::{Diagnostic, Input, printable};
use crate::railway::rules::Rules;
use crate::railway::scheme::Scheme;

pub(crate) const STYLE: &str = concat!(
    include_str!("styles/base.css"),
    include_str!("styles/plan.css"),
    include_str!("styles/desk.css"),
    include_str!("styles/charts.css"),
    include_str!("styles/print.css"),
);

/// What was read, by which version, and what the reader made of it.
pub(crate) struct Record {
    pub version: &'static str,
    pub inputs: Vec<Input>,
    pub notes: Vec<String>,
}

#[derive(Template)]
#[template(path = "record.html", config = "src/output/report/html/askama.toml")]
pub(super) struct RecordPane {
    pub record: Record,
    /// What the signatures are for, if there are to be any.
    pub signed_for: Option<String>,
}

pub(crate) fn escaped(text: &str) -> String {
    let Ok(escaped) = askama::filters::escape(text, askama::filters::Html);
    escaped.to_string()
}

/// What stands between backticks becomes code. `as_html` is for each part.
fn with_code(text: &str, as_html: impl Fn(&str) -> String) -> String {
    let parts: Vec<&str> = text.split('`').collect();
    let part = |(index, part): (usize, &&str)| match index % 2 {
        0 => as_html(part),
        _ if index + 1 == parts.len() => format!("`{}", as_html(part)),
        _ => format!("<code>{}</code>", as_html(part)),
    };
    parts.iter().enumerate().map(part).collect()
}

/// A sentence as HTML.
pub(crate) fn prose(text: impl AsRef<str>) -> String {
    with_code(text.as_ref(), escaped)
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
