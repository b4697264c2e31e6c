//! How far an engine may go, and how it tells of its progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

pub(crate) const DEFAULT_MEMORY: usize = 2 << 30;

/// Why an engine stopped without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Memory,
    Time,
    /// A cap on states that the caller set, so that a try stays quick and repeatable.
    Effort,
    /// The job was given up: see [`Budget::abandon`].
    Abandoned,
}

/// How far a search, or a job of many parts, has come.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// Distinct states found.
    pub states: usize,
    /// The number of events in the runs now being tried.
    pub depth: usize,
    /// Bytes in use.
    pub memory: usize,
    /// Parts done and parts in all, such as the entries of a table. None for a search.
    pub parts: Option<(usize, usize)>,
}

pub(crate) type Watcher = Arc<dyn Fn(Progress) + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Budget {
    pub memory: usize,
    pub deadline: Option<Instant>,
    pub states: usize,
    pub watcher: Option<Watcher>,
    /// Shared by every budget that is made from this one.
    pub abandoned: Arc<AtomicBool>,
}

impl Budget {
    pub fn new(memory: usize) -> Self {
        Self { memory, deadline: None, states: usize::MAX, watcher: None, abandoned: Arc::default() }
    }

    /// Stops every engine that works for the same job, now and later, because none of them can be believed.
    pub fn abandon(&self) {
        self.abandoned.store(true, Ordering::Relaxed);
    }

    pub fn is_abandoned(&self) -> bool {
        self.abandoned.load(Ordering::Relaxed)
    }

    pub fn check(&self, bytes: usize) -> Result<(), Limit> {
        if self.is_abandoned() {
            return Err(Limit::Abandoned);
        }
        if bytes > self.memory {
            return Err(Limit::Memory);
        }
        self.deadline.filter(|&deadline| Instant::now() >= deadline).map_or(Ok(()), |_| Err(Limit::Time))
    }

    /// What is left while so many bytes are held.
    pub fn less(&self, bytes: usize) -> Self {
        Self { memory: self.memory.saturating_sub(bytes), ..self.clone() }
    }

    /// A function to call as each of so many parts is done, from any thread.
    pub fn counting(&self, parts: usize) -> impl Fn() + Sync + '_ {
        let done = AtomicUsize::new(0);
        move || {
            let parts = Some((done.fetch_add(1, Ordering::Relaxed) + 1, parts));
            self.watcher.iter().for_each(|watcher| watcher(Progress { parts, ..Progress::default() }));
        }
    }

    /// The share of one of the parts that run at once.
    pub fn for_a_part(&self) -> Self {
        Self { memory: self.memory / rayon::current_num_threads(), watcher: None, ..self.clone() }
    }

    pub fn with_states(&self, states: usize) -> Self {
        Self { states: states.min(self.states), ..self.clone() }
    }

    pub fn within(&self, time: Duration) -> Self {
        let deadline = [self.deadline, Instant::now().checked_add(time)].into_iter().flatten().min();
        Self { deadline, ..self.clone() }
    }
}
