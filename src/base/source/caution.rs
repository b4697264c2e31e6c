//! What a reader left out or had to take on trust. None of it stops a run, and each part is a warning.

use super::{Diagnostic, Severity, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Concern {
    /// It is in the file, and not in what was verified.
    Unread,
    /// It counts, though a person who opens the file does not see it.
    Hidden,
    /// It is taken as deleted.
    StruckOut,
    /// It is read in a way that its writer may not have meant.
    Doubtful,
    /// Parts of a plan contradict each other.
    PlanError,
    /// A plan gives less than its own distances or rules ask for.
    PlanShortfall,
}

#[derive(Clone, Debug)]
pub(crate) struct Caution {
    pub concern: Concern,
    /// The name by which it is acknowledged.
    pub what: String,
    pub span: Span,
    pub message: String,
    /// The scheme lists it under `ignore`.
    pub ignored: bool,
}

impl Caution {
    pub fn diagnostic(&self) -> Diagnostic {
        let code = match self.concern {
            Concern::Unread => "unread-input",
            Concern::Hidden => "hidden-input",
            Concern::StruckOut => "struck-out",
            Concern::Doubtful => "doubtful-input",
            Concern::PlanError => "plan-error",
            Concern::PlanShortfall => "plan-shortfall",
        };
        Diagnostic { severity: Severity::Warning, code, ..Diagnostic::error(self.span, &self.message) }
    }
}
