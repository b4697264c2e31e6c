//! Results in the railway's words. Reports see a scheme and events, and no bits.

mod alarms;
#[cfg(feature = "html")]
mod argument;
mod braking;
mod capacity;
mod certificates;
#[cfg(feature = "html")]
mod chart;
mod conflicts;
mod entries;
mod findings;
mod fixes;
mod headway;
#[cfg(feature = "html")]
pub(crate) mod html;
pub(crate) mod json;
mod overruns;
mod principles;
pub(crate) mod protocol;
mod radio;
mod repair;
mod revision;
mod sarif;
mod story;
mod test_sheets;
mod text;
mod typed;
mod why;
pub(crate) mod wording;
#[cfg(feature = "html")]
pub(crate) mod workbench;
mod written_tests;

pub use braking::{StoppingDistance, Within};
pub use capacity::Capacity;
pub use conflicts::Conflicts;
pub use findings::{Lint, explain};
pub use principles::PrincipleResult;
pub use protocol::ProtocolReport;
pub use repair::Repair;
pub use revision::{ChangeKind, Revision, SchemeChange};
pub use sarif::Sarif;
pub(crate) use story::headline;
pub use test_sheets::TestSheets;
pub use typed::{Counterexample, Coverage, RouteRow, SuspectEntry, TableFinding, TraceEvent, UnreadInput};
pub use why::{EntryReason, EntryRole, Reasons};

use crate::analysis::blame::faults::{Fault, Rest};
use crate::analysis::blame::principles::PrincipleBlame;
use crate::analysis::principles::Judgement;
use crate::analysis::verify::margins::Margin;
use crate::analysis::verify::overruns::SignalOverrun;
use crate::analysis::verify::passage::Passing;
use crate::analysis::verify::{Answer, Engine, StageRecord};
use crate::railway::scheme::{RouteId, Scheme};

/// The answer to whether trains can collide or derail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// They cannot, under the assumptions made.
    Safe,
    /// They can, and the report shows how.
    Unsafe,
    /// A limit was reached. This is never to be taken as safe.
    Undecided,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Safe => "safe",
            Self::Unsafe => "unsafe",
            Self::Undecided => "undecided",
        })
    }
}

/// All that a check found.
pub struct Report {
    pub(crate) lint: Lint,
    pub(crate) engine: Engine,
    pub(crate) memory: usize,
    pub(crate) answer: Answer,
    pub(crate) stages: Vec<StageRecord>,
    pub(crate) faults: Vec<Fault>,
    /// Only when every fault was asked for.
    pub(crate) rest: Option<Rest>,
    pub(crate) margins: Vec<Margin>,
    /// Only when every fault was asked for, under overruns.
    pub(crate) overruns: Vec<SignalOverrun>,
    /// Only with a safe verdict on a moving-block area.
    pub(crate) passing: Option<Passing>,
    /// Only with a safe verdict from the default engine.
    pub(crate) unusable: Option<Vec<RouteId>>,
    /// Only with a safe verdict.
    pub(crate) principles: Vec<Judgement>,
    /// One for each of those.
    pub(crate) principle_blames: Vec<PrincipleBlame>,
}

impl Report {
    /// Safe, unsafe or undecided.
    pub fn verdict(&self) -> Verdict {
        match self.answer {
            Answer::Proved(_) | Answer::Argued(_) | Answer::Focused | Answer::Searched { .. } => {
                Verdict::Safe
            }
            Answer::Unsafe(_) | Answer::Reached(_) => Verdict::Unsafe,
            Answer::Undecided(_) => Verdict::Undecided,
        }
    }

    /// Whether a safe verdict rests on the route-wise argument alone, because the model was too big to check.
    pub fn is_unchecked(&self) -> bool {
        matches!(self.answer, Answer::Argued(_))
    }

    /// The table findings, which never change the verdict.
    pub fn lint(&self) -> &Lint {
        &self.lint
    }

    /// The proof, for [`certify`](crate::certify), with that of each `never` that holds.
    /// None unless the prover showed the scheme safe, and it has no moving-block area.
    pub fn certificate(&self) -> Option<String> {
        let (Answer::Proved(proof), None) = (&self.answer, &self.scheme().area) else { return None };
        Some(crate::analysis::certificate::write(
            self.scheme(),
            &self.lint.assumptions,
            proof,
            &self.principles,
        ))
    }

    /// The counterexample as an event log, for a [`Monitor`](crate::Monitor) or a [`Filter`](crate::Filter).
    /// None unless it is unsafe, and has no moving-block area.
    pub fn log(&self) -> Option<String> {
        let fault = self.faults.first().filter(|fault| fault.scheme.area.is_none())?;
        Some(crate::output::write::log::of_events(
            &fault.scheme,
            &self.lint.assumptions,
            &fault.accident.events,
        ))
    }

    pub(crate) fn scheme(&self) -> &Scheme {
        &self.lint.scheme
    }

    /// The engine that gave the answer.
    fn engine_word(&self) -> &'static str {
        match (&self.answer, self.engine) {
            (Answer::Focused, _) => "focus",
            (Answer::Argued(_), _) => "argument",
            (Answer::Proved(_), _) | (_, Engine::Prove) => "prove",
            (Answer::Unsafe(accident), _) if !accident.shortest => "slice",
            (Answer::Undecided(_), Engine::Auto) => "auto",
            _ => "search",
        }
    }
}

/// Wraps text in an ANSI style, if there is to be colour.
pub(crate) fn styled(text: &str, style: &str, colour: bool) -> String {
    if colour { format!("\x1b[{style}m{text}\x1b[0m") } else { text.to_owned() }
}
