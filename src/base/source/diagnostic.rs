//! Problems with the input: collected while reading, then reported together.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Caution, Concern, Problem, Sources, Span, did_you_mean, printable, quoted};

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// Wrong, and likely to be dangerous.
    Error,
    /// Suspicious or too restrictive.
    Warning,
    /// For information.
    Note,
}

impl std::fmt::Display for Severity {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub severity: Severity,
    /// As [`Problem::code`].
    pub code: &'static str,
    pub message: String,
    pub span: Option<Span>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn error(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            code: "invalid-input",
            message: message.into(),
            span: span.into(),
            help: None,
        }
    }

    pub fn code(self, code: &'static str) -> Self {
        Self { code, ..self }
    }

    pub fn help(self, help: impl Into<Option<String>>) -> Self {
        Self { help: help.into(), ..self }
    }
}

/// Readers add to this and carry on, so that one run reports everything.
#[derive(Debug, Default)]
pub(crate) struct Problems {
    pub list: Vec<Diagnostic>,
    pub cautions: Vec<Caution>,
    /// What an import had to work out.
    pub derived: Vec<&'static str>,
    /// Only the layout of the file that is being imported is wanted, so nothing is said of its tables.
    pub tables_are_unused: bool,
    cautioned: FxHashSet<(Concern, String, bool)>,
    errors: usize,
}

impl Problems {
    /// Beyond this the file is not a scheme with slips in it, and more messages help nobody.
    const KEPT: usize = 500;

    pub fn add(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.severity == Severity::Error);
        if self.errors <= Self::KEPT {
            self.list.push(diagnostic);
        }
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.add(Diagnostic::error(span, message));
    }

    /// Each thing is reported once, at its first place.
    pub fn caution(&mut self, concern: Concern, what: &str, span: Span, message: impl Into<String>) {
        self.keep(Caution { concern, what: what.into(), span, message: message.into(), ignored: false });
    }

    pub fn unread(&mut self, what: &str, span: Span, message: impl Into<String>) {
        self.caution(Concern::Unread, what, span, message);
    }

    /// Something that is not read because the scheme says so.
    pub fn ignored(&mut self, what: &str, span: Span) {
        self.keep(Caution {
            concern: Concern::Unread,
            what: what.into(),
            span,
            message: String::new(),
            ignored: true,
        });
    }

    fn keep(&mut self, mut caution: Caution) {
        if self.cautions.len() >= Self::KEPT {
            caution.what = "the rest".into();
            caution.message = format!("there is more of this kind than the {} warnings listed", Self::KEPT);
        }
        caution.what = printable(&caution.what).into_owned();
        caution.message = printable(&caution.message).into_owned();
        if self.cautioned.insert((caution.concern, caution.what.clone(), caution.ignored)) {
            self.cautions.push(caution);
        }
    }

    /// `what` is its name in the coverage, and `how` says more.
    pub fn derive(&mut self, what: &'static str, how: impl std::fmt::Display) {
        if !self.tables_are_unused && !self.derived.contains(&what) {
            self.derived.push(what);
        }
        self.note_on_tables(format!("derived, and so not being checked: {how}"));
    }

    pub fn note_on_tables(&mut self, message: impl Into<String>) {
        let message = message.into();
        if !self.tables_are_unused && self.list.iter().all(|own| own.message != message) {
            self.note(message);
        }
    }

    pub fn note(&mut self, message: impl Into<String>) {
        self.add(Diagnostic {
            severity: Severity::Note,
            code: "reader-note",
            ..Diagnostic::error(None, message)
        });
    }

    pub fn unknown<'a>(
        &mut self,
        span: Span,
        what: &str,
        text: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) {
        // Looking for the nearest name reads every name.
        let help = (self.errors < 100).then(|| did_you_mean(text, known)).flatten();
        self.add(
            Diagnostic::error(span, format!("unknown {what} {}", quoted(text)))
                .code("unknown-name")
                .help(help),
        );
    }

    pub fn errors(&self) -> usize {
        self.errors
    }

    pub fn is_full(&self) -> bool {
        self.errors > Self::KEPT
    }

    pub fn into_error(mut self, sources: Arc<Sources>) -> Error {
        self.list.extend(self.cautions.iter().filter(|caution| !caution.ignored).map(Caution::diagnostic));
        self.list.sort_by_key(|diagnostic| (diagnostic.severity != Severity::Note, diagnostic.span));
        if self.is_full() {
            self.list.push(Diagnostic::error(None, format!("stopped listing errors after {}", Self::KEPT)));
        }
        Error { diagnostics: self.list, sources }
    }
}

/// Input that was refused, with every problem found in it.
#[derive(Clone)]
pub struct Error {
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) sources: Arc<Sources>,
}

impl Error {
    pub(crate) fn new(diagnostic: Diagnostic, sources: &Arc<Sources>) -> Self {
        Self { diagnostics: vec![diagnostic], sources: Arc::clone(sources) }
    }

    pub(crate) fn plain(message: impl Into<String>) -> Self {
        Self::new(Diagnostic::error(None, message), &Arc::default())
    }

    /// Each problem as a value, in the order of the files.
    pub fn problems(&self) -> Vec<Problem> {
        self.diagnostics.iter().map(|diagnostic| self.sources.problem(diagnostic)).collect()
    }

    /// The problems, each shown at its place in the file.
    pub fn render(&self, colour: bool) -> String {
        self.diagnostics.iter().map(|diagnostic| self.sources.render(diagnostic, colour)).collect()
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::fmt::Debug for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
