//! The two main jobs from end to end: `check` and `lint`.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use crate::analysis::blame::faults::{self, Fault};
use crate::analysis::blame::principles::{self, Aim, PrincipleBlame};
use crate::analysis::principles::{Effort, Judge, Judgement};
use crate::analysis::verify::{Answer, Engine, Question, Runs, margins, overruns, passage};
use crate::base::engine::{Budget, Cancellation, DEFAULT_MEMORY, Progress, Watcher};
use crate::base::source::Error;
use crate::output::report::{Lint, Report};
use crate::railway::scheme::{Assume, Assumptions, Scheme, Strain};

/// How to check a scheme.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Assumptions that override the scheme's own.
    pub assume: Assume,
    /// How to look for the verdict.
    pub engine: Engine,
    /// Go on past the first fault, and report each independent one.
    pub all: bool,
    /// By default, one for each core.
    pub threads: Option<NonZeroUsize>,
    /// The bytes that an engine may use before it answers undecided. By default 2 GiB.
    pub max_memory: Option<usize>,
    /// The time after which the answer is undecided.
    pub timeout: Option<Duration>,
    /// Keep a clone of this to stop the job from another thread.
    pub cancellation: Cancellation,
    watcher: Option<Watcher>,
}

impl Options {
    /// Has `watcher` called many times a second while a search runs.
    pub fn watch(&mut self, watcher: impl Fn(Progress) + Send + Sync + 'static) {
        self.watcher = Some(Arc::new(watcher));
    }

    pub(super) fn budget(&self) -> Budget {
        let mut budget = Budget::new(self.max_memory.unwrap_or(DEFAULT_MEMORY));
        budget.watcher = self.watcher.clone();
        budget.cancellation = self.cancellation.clone();
        match self.timeout {
            Some(timeout) => budget.with_timeout(timeout),
            None => budget,
        }
    }

    pub(super) fn on_threads<T: Send>(&self, job: impl FnOnce() -> T + Send) -> T {
        let pool = self
            .threads
            .and_then(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build().ok());
        // On a thread of the pool, each round of the search starts without a wake-up.
        match pool {
            Some(pool) => pool.install(job),
            None => rayon::scope(|_| job()),
        }
    }
}

/// The assumptions under which a scheme is to be judged, if it can be.
pub(super) fn assumptions(scheme: &Scheme, assume: &Assume) -> Result<Assumptions, Error> {
    scheme.require_routes()?;
    let assumptions = Assumptions::of(scheme, assume);
    if assumptions.has(Strain::Overruns) {
        scheme.require_fixed_block("`--rules` other than `standard`")?;
    }
    Ok(assumptions)
}

/// Verifies a scheme, and judges its principles if it is safe.
///
/// It is an error to have no routes, or a moving-block area with rules that are not the standard ones.
pub fn check(scheme: &Scheme, options: &Options) -> Result<Report, Error> {
    let (assumptions, budget) = (assumptions(scheme, &options.assume)?, options.budget());
    Ok(options.on_threads(|| {
        let question = Question::new(scheme, &assumptions, &budget);
        let report = verify(&question, options);
        if report.answer.is_safe() { with_side_questions(report, &question) } else { report }
    }))
}

/// What else there is to say of a safe scheme.
fn with_side_questions(mut report: Report, question: &Question) -> Report {
    if report.engine == Engine::Auto {
        report.margins = margins::margins(question);
        report.unusable = Some(question.runs().unusable().collect());
    }
    report.passing = passage::passing(question);
    report = with_principles(report, question, Blaming::Yes);
    report.answer = report.answer.unless_disputed(question.budget);
    if !report.answer.is_safe() {
        return Report {
            margins: Vec::new(),
            overruns: Vec::new(),
            unusable: None,
            passing: None,
            principles: Vec::new(),
            ..report
        };
    }
    report
}

/// Whether a principle that fails is to be blamed on an entry.
#[derive(PartialEq, Eq)]
pub(super) enum Blaming {
    Yes,
    No,
}

/// They are judged only if the scheme is safe.
pub(super) fn with_principles(mut report: Report, question: &Question, blaming: Blaming) -> Report {
    if report.answer.is_safe() {
        report.principles = Judge::new(question, &report.answer, Effort::Full(report.engine)).all();
    }
    let blame = |own: &Judgement| {
        if own.fails() && blaming == Blaming::Yes {
            principles::blame(question, own, &report.principles, Aim::Explain)
        } else {
            PrincipleBlame::default()
        }
    };
    report.principle_blames = report.principles.iter().map(blame).collect();
    report
}

/// The verdict, the findings and the blame.
pub(super) fn verify(question: &Question, options: &Options) -> Report {
    let (scheme, assumptions) = (question.scheme, question.assumptions);
    // Lint cannot be cut short, so it goes first, and the engines have what time is left.
    let (findings, inquiry) = rayon::join(
        || crate::analysis::lint::lint(scheme, assumptions, question.runs()),
        || question.inquire(options.engine.plan()),
    );
    // It goes before the further faults, of which there may be many more.
    let judges_signals = options.all && assumptions.has(Strain::Overruns);
    let overruns =
        if judges_signals { overruns::overruns(question, inquiry.answer.is_safe()) } else { Vec::new() };
    let (mut faults, mut rest) = (Vec::new(), None);
    if let Answer::Unsafe(accident) = &inquiry.answer {
        let first = Fault::of(question, accident.clone(), &findings);
        if options.all {
            let (found, left) = faults::all(question, options.engine, first);
            (faults, rest) = (found, Some(left));
        } else {
            faults.push(first);
        }
    }
    Report {
        lint: Lint { scheme: scheme.clone(), assumptions: assumptions.clone(), findings },
        engine: options.engine,
        memory: question.budget.memory,
        answer: inquiry.answer,
        stages: inquiry.stages,
        faults,
        rest,
        margins: Vec::new(),
        overruns,
        passing: None,
        unusable: None,
        principles: Vec::new(),
        principle_blames: Vec::new(),
    }
}

/// Validates the tables without a search. The errors are those of [`check`].
pub fn lint(scheme: &Scheme, assume: &Assume) -> Result<Lint, Error> {
    let assumptions = assumptions(scheme, assume)?;
    let findings = crate::analysis::lint::lint(scheme, &assumptions, &Runs::drive(scheme, &assumptions));
    Ok(Lint { scheme: scheme.clone(), assumptions, findings })
}
