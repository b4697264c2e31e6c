//! What a question can come to.

use super::{Accident, Proof};
use crate::base::engine::{Budget, Limit};
use crate::meaning::compose::Danger;
use crate::railway::scheme::{Event, RouteId};

/// The first four say that the goal cannot be reached.
pub(crate) enum Answer {
    Proved(Box<Proof>),
    /// By the route-wise argument alone, since this limit stopped the proof.
    Argued(Limit),
    /// By a search of the parts that each hazard rests on.
    Focused,
    Searched {
        states: usize,
        transitions: usize,
    },
    Unsafe(Accident),
    /// The interpreter has replayed a run to one of the goal's conditions.
    Reached(Vec<Event>),
    Undecided(Doubt),
}

#[derive(Clone, Debug)]
pub(crate) struct Doubt {
    pub reason: Reason,
    /// What the prover could not exclude, if it ran to its end.
    pub open: Vec<Danger>,
    /// The routes from which the first of those derives.
    pub routes: Vec<RouteId>,
    pub searched: Option<Extent>,
}

/// How far a search got.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub states: usize,
    /// No run of fewer events reaches the goal.
    pub depth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    Limit(Limit),
    ProofTooWeak,
    /// The interpreter refused an engine's trace: a fault in this program.
    Disagreement,
}

impl Answer {
    pub fn is_safe(&self) -> bool {
        match self {
            Self::Proved(_) | Self::Argued(_) | Self::Focused | Self::Searched { .. } => true,
            Self::Unsafe(_) | Self::Reached(_) | Self::Undecided(_) => false,
        }
    }

    pub fn proof(&self) -> Option<&Proof> {
        if let Self::Proved(proof) = self { Some(proof) } else { None }
    }

    /// Safe, by more than the route-wise argument.
    pub fn is_checked_safe(&self) -> bool {
        self.is_safe() && !matches!(self, Self::Argued(_))
    }

    /// Once the interpreter has refused any trace of a job, only a run that it has replayed still stands.
    pub fn unless_disputed(self, budget: &Budget) -> Self {
        if budget.is_abandoned() && !matches!(self, Self::Unsafe(_) | Self::Reached(_)) {
            return Self::Undecided(Doubt {
                reason: Reason::Disagreement,
                open: Vec::new(),
                routes: Vec::new(),
                searched: None,
            });
        }
        self
    }
}
