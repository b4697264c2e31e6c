//! How far an engine may go, and how it tells of its progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

pub(crate) const DEFAULT_MEMORY: usize = 2 << 30;

/// Effort that is counted and not timed, so that a limit on it gives the same answer on every machine.
///
/// Each engine weighs what it does so that a unit takes very roughly a nanosecond on one core.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Work(pub u64);

impl Work {
    pub const UNLIMITED: Self = Self(u64::MAX);

    /// A million units are about a millisecond.
    pub const fn millions(millions: u64) -> Self {
        Self(millions * 1_000_000)
    }

    /// So many things of one weight.
    pub fn of(count: usize, weight: u64) -> Self {
        Self((count as u64).saturating_mul(weight))
    }
}

impl std::ops::Add for Work {
    type Output = Self;

    fn add(self, more: Self) -> Self {
        Self(self.0.saturating_add(more.0))
    }
}

/// Why an engine stopped without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Memory,
    Time,
    /// An allowance of work or of states is used up.
    Effort,
    /// The caller's [`Cancellation`].
    Cancelled,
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

/// Stops a job from another thread. Its clones all stop the same jobs.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// What is not yet settled soon becomes undecided. It cannot be taken back.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

pub(crate) type Watcher = Arc<dyn Fn(Progress) + Send + Sync>;

/// An allowance of work. What is spent from it is spent from the one that it is part of, too.
struct Meter {
    allowed: Work,
    left: AtomicU64,
    part_of: Option<Arc<Meter>>,
}

#[derive(Clone)]
pub(crate) struct Budget {
    pub memory: usize,
    pub states: usize,
    pub watcher: Option<Watcher>,
    pub cancellation: Cancellation,
    /// Only a timeout sets it. No other limit reads a clock.
    deadline: Option<Instant>,
    /// None for no limit. Two threads must not spend from one meter, or the answer would depend on their pace.
    meter: Option<Arc<Meter>>,
    /// Shared by every budget that is made from this one.
    abandoned: Arc<AtomicBool>,
}

impl Budget {
    pub fn new(memory: usize) -> Self {
        Self {
            memory,
            states: usize::MAX,
            watcher: None,
            cancellation: Cancellation::default(),
            deadline: None,
            meter: None,
            abandoned: Arc::default(),
        }
    }

    /// Stops every engine that works for the same job, now and later, because none of them can be believed.
    pub fn abandon(&self) {
        self.abandoned.store(true, Ordering::Relaxed);
    }

    pub fn is_abandoned(&self) -> bool {
        self.abandoned.load(Ordering::Relaxed)
    }

    /// Whether an engine that holds so many bytes may go on.
    pub fn check(&self, bytes: usize) -> Result<(), Limit> {
        if self.is_abandoned() {
            Err(Limit::Abandoned)
        } else if self.cancellation.is_cancelled() {
            Err(Limit::Cancelled)
        } else if bytes > self.memory {
            Err(Limit::Memory)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Limit::Time)
        } else if self.work_left() == Work(0) {
            Err(Limit::Effort)
        } else {
            Ok(())
        }
    }

    fn meters(&self) -> impl Iterator<Item = &Meter> {
        std::iter::successors(self.meter.as_deref(), |meter| meter.part_of.as_deref())
    }

    fn work_left(&self) -> Work {
        self.meters().map(|meter| Work(meter.left.load(Ordering::Relaxed))).min().unwrap_or(Work::UNLIMITED)
    }

    /// Counts work that has been done. The next [`check`](Self::check) fails if that was all.
    pub fn spend(&self, work: Work) {
        for meter in self.meters() {
            let left = meter.left.load(Ordering::Relaxed).saturating_sub(work.0);
            meter.left.store(left, Ordering::Relaxed);
        }
    }

    /// Refuses at once what is sure to take more than is left, so that the rest can go to something else.
    pub fn afford(&self, estimate: Work) -> Result<(), Limit> {
        if estimate > self.work_left() { Err(Limit::Effort) } else { Ok(()) }
    }

    /// At most so much of the work that is left.
    pub fn allowing(&self, work: Work) -> Self {
        let meter = Meter { allowed: work, left: AtomicU64::new(work.0), part_of: self.meter.clone() };
        Self { meter: Some(Arc::new(meter)), ..self.clone() }
    }

    /// Since the last call of [`allowing`](Self::allowing).
    pub fn spent(&self) -> Work {
        self.meter
            .as_ref()
            .map_or(Work(0), |meter| Work(meter.allowed.0 - meter.left.load(Ordering::Relaxed)))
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
            if let Some(watcher) = &self.watcher {
                watcher(Progress { parts, ..Progress::default() });
            }
        }
    }

    /// The share of one of the parts that run at once.
    pub fn for_a_part(&self) -> Self {
        Self { memory: self.memory / rayon::current_num_threads(), watcher: None, ..self.clone() }
    }

    pub fn with_states(&self, states: usize) -> Self {
        Self { states: states.min(self.states), ..self.clone() }
    }

    pub fn with_timeout(&self, timeout: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(timeout), ..self.clone() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_spends_from_the_whole_and_cannot_take_more_than_that_has() {
        let whole = Budget::new(0).allowing(Work(10));
        let first = whole.allowing(Work(4));
        first.spend(Work(4));
        assert_eq!([first.check(0), whole.check(0)], [Err(Limit::Effort), Ok(())]);
        let second = whole.allowing(Work(100));
        assert_eq!([second.afford(Work(7)), second.afford(Work(6))], [Err(Limit::Effort), Ok(())]);
    }
}
