//! A diagnostic as other programs get it, with its place worked out.

use std::ops::Range;

use super::{Diagnostic, Location, Severity, Sources, Span, printable};

/// Something to show at a place in the user's files: an error in the input, a finding or a note.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// How much it matters.
    pub severity: Severity,
    /// A finding's rule; or `unreadable-file`, `invalid-yaml`, `unknown-name`, `invalid-input` or `reader-note`.
    pub code: &'static str,
    /// What is wrong, with no control characters.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
    /// The file, and the text in it. The end is just past the last character. None if it has no one place.
    pub range: Option<Range<Location>>,
}

impl Sources {
    pub(crate) fn problem(&self, diagnostic: &Diagnostic) -> Problem {
        let range = |span: Span| self.locate(span)..self.locate(Span { start: span.end, ..span });
        Problem {
            severity: diagnostic.severity,
            code: diagnostic.code,
            message: printable(&diagnostic.message).into_owned(),
            help: diagnostic.help.as_deref().map(|help| printable(help).into_owned()),
            range: diagnostic.span.map(range),
        }
    }
}
