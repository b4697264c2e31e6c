//! The two main jobs from end to end: `check` and `lint`.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::analysis::blame::faults::{self, Fault};
use crate::analysis::verify::{Answer, Engine, Question, Runs, margins, passage};
use crate::base::engine::{Budget, DEFAULT_MEMORY, Progress, Watcher};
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
    watcher: Option<Watcher>,
}

impl Options {
    /// Has `watcher` called many times a second while a search runs.
    pub fn watch(&mut self, watcher: impl Fn(Progress) + Send + Sync + 'static) {
        self.watcher = Some(Arc::new(watcher));
    }

    pub(super) fn budget(&self) -> Budget {
        let budget = Budget {
            watcher: self.watcher.clone(),
            ..Budget::new(self.max_memory.unwrap_or(DEFAULT_MEMORY))
        };
        self.timeout.map_or(budget.clone(), |timeout| budget.within(timeout))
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

/// Verifies a scheme. It is an error to have no routes, or a moving-block area with rules that are not the standard ones.
pub fn check(scheme: &Scheme, options: &Options) -> Result<Report, Error> {
    let (assumptions, budget) = (assumptions(scheme, &options.assume)?, options.budget());
    Ok(options.on_threads(|| verify(&Question::new(scheme, &assumptions, &budget), options, true)))
}

pub(super) fn verify(question: &Question, options: &Options, with_margins: bool) -> Report {
    let (scheme, assumptions) = (question.scheme, question.assumptions);
    let decide = || {
        let began = Instant::now();
        let answer = question.answer(options.engine);
        // A stricter question takes at least as long as this one did.
        let time = if began.elapsed() < margins::TIME { margins::TIME } else { Duration::ZERO };
        let margins = (with_margins && answer.is_safe() && options.engine == Engine::Auto)
            .then(|| margins::margins(question, time));
        let answer = answer.unless_disputed(question.budget);
        let margins = margins.filter(|_| answer.is_safe());
        (answer, margins)
    };
    // Lint cannot be cut short, so it goes first, and the engines have what time is left.
    let (findings, (answer, margins)) =
        rayon::join(|| crate::analysis::lint::lint(scheme, assumptions, question.runs()), decide);
    let (mut faults, mut rest) = (Vec::new(), None);
    if let Answer::Unsafe(accident) = &answer {
        let first = Fault::of(question, accident.clone(), &findings);
        if options.all {
            let (found, left) = faults::all(question, options.engine, first);
            (faults, rest) = (found, Some(left));
        } else {
            faults.push(first);
        }
    }
    Report {
        unusable: margins.is_some().then(|| question.runs().unusable().collect()),
        margins: margins.unwrap_or_default(),
        passing: (with_margins && answer.is_safe()).then(|| passage::passing(question)).flatten(),
        lint: Lint { scheme: scheme.clone(), assumptions: assumptions.clone(), findings },
        engine: options.engine,
        memory: question.budget.memory,
        answer,
        faults,
        rest,
    }
}

/// Validates the tables without a search. The errors are those of [`check`].
pub fn lint(scheme: &Scheme, assume: &Assume) -> Result<Lint, Error> {
    let assumptions = assumptions(scheme, assume)?;
    let findings = crate::analysis::lint::lint(scheme, &assumptions, &Runs::drive(scheme, &assumptions));
    Ok(Lint { scheme: scheme.clone(), assumptions, findings })
}
