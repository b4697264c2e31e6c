//! An invariant of a question's model that has passed the checker.

use std::sync::OnceLock;

use super::Question;
use crate::base::engine::model::{Label, Model};
use crate::base::engine::prove::{Checked, prove};
use crate::base::engine::{Budget, Limit, Work};
use crate::meaning::compose::{Composed, Goal, Pairing, Tags, compose};
use crate::railway::scheme::{Assumptions, Condition, Scheme};

/// An entry of a table gives a step or two, each of which is composed and applied several times.
const WORK_FOR_AN_ENTRY: u64 = 8_000;

const TIMES_AS_MUCH_WITH_TAGS: u64 = 3;

/// How much an invariant speaks of, the least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Detail {
    /// Enough for a table that is safe for the usual reasons.
    Lean,
    /// Tags on every part of a train, paired however far apart they are. It takes some three times as long.
    Tagged,
    /// Every pair of facts. It takes some twenty times as long.
    Full,
}

impl Detail {
    /// The model that proofs and certificates are about.
    pub fn model(
        self,
        scheme: &Scheme,
        assumptions: &Assumptions,
        goal: Goal,
        budget: &Budget,
    ) -> Result<Composed, Limit> {
        let tags = match self {
            Self::Lean => Tags::WhereNeeded,
            Self::Tagged | Self::Full => Tags::Everywhere,
        };
        let mut composed = compose(scheme, assumptions, goal, tags, budget)?;
        // Pairs cannot count beyond one train.
        if assumptions.trains.limit() == Some(1) {
            composed.model.limit_to_one();
        }
        Ok(composed)
    }
}

pub(crate) struct Proof {
    pub detail: Detail,
    pub composed: Composed,
    pub checked: Checked,
    flat: OnceLock<Model>,
}

impl Proof {
    /// None if the checker refuses what was found.
    pub fn of(question: &Question, detail: Detail, budget: &Budget) -> Result<Option<Self>, Limit> {
        let scheme = question.scheme;
        let entries = scheme.routes.iter().map(|route| route.clear.len() + route.locks.len());
        let times = if detail == Detail::Lean { 1 } else { TIMES_AS_MUCH_WITH_TAGS };
        budget.afford(Work::of(entries.sum(), times * WORK_FOR_AN_ENTRY))?;
        let composed = detail.model(scheme, question.assumptions, question.goal, budget)?;
        // An authority rests on locks without carrying a tag.
        let is_about_locks = scheme.area.is_some();
        let pairing = Pairing {
            all_locks: detail == Detail::Full || is_about_locks,
            all_distances: detail != Detail::Lean,
        };
        let hints = composed.hints(scheme, pairing);
        let earlier = question.earlier.filter(|earlier| earlier.detail == detail);
        let head_start = earlier
            .and_then(|earlier| composed.head_start(&hints, &earlier.composed, earlier.checked.invariant()));
        let checked = prove(&composed.model, hints, head_start, &budget.less(composed.bytes))?;
        Ok(checked.map(|checked| Self { detail, composed, checked, flat: OnceLock::new() }))
    }

    /// The hazards that the invariant does not exclude.
    pub fn open(&self) -> &[Label] {
        self.checked.open()
    }

    /// Whether the invariant shows that a condition never holds in its own scheme.
    pub fn excludes(&self, condition: &Condition, scheme: &Scheme, budget: &Budget) -> bool {
        excludes(&self.composed, &self.checked, condition, scheme, budget)
    }

    /// The model, for the engines that run it.
    pub fn flat(&self, budget: &Budget) -> Result<&Model, Limit> {
        if let Some(flat) = self.flat.get() {
            return Ok(flat);
        }
        let flat = self.composed.model.flat(&budget.less(self.bytes()))?;
        Ok(self.flat.get_or_init(|| flat))
    }

    pub fn bytes(&self) -> usize {
        let flat = if self.flat.get().is_some() { self.composed.model.flat_bytes() } else { 0 };
        self.composed.bytes + self.checked.invariant().bytes() + flat
    }
}

/// As [`Proof::excludes`], for an invariant that came from elsewhere.
pub(crate) fn excludes(
    composed: &Composed,
    checked: &Checked,
    condition: &Condition,
    scheme: &Scheme,
    budget: &Budget,
) -> bool {
    let guards = composed.guards_of(condition, scheme, budget);
    guards.is_some_and(|guards| guards.iter().all(|needs| !checked.allows(&composed.model, needs)))
}
