//! Distributed signalling: whether trains that reserve track by messages are safe, finish, and at what cost.

pub(crate) mod lanes;
pub(crate) mod remedies;
mod space;
mod state;
mod steps;
#[cfg(test)]
mod tests;
pub(crate) mod timed;

use std::sync::atomic::Ordering::Relaxed;

use crate::base::engine::search::{Ending, Searched, explore_endings};
use crate::base::engine::{Budget, Limit};
use crate::meaning::protocol::{Move, Protocol, World};
use crate::railway::protocol::{Faults, Happening, Harm, Journeys, Variant};
use space::{HARMS, Packed, Room};
use steps::Stepper;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Search {
    pub variant: Variant,
    pub only: Option<Harm>,
    pub faults: Faults,
}

#[derive(Debug)]
pub(crate) enum Found {
    /// `cycles` is none where only one hazard was sought.
    Safe {
        states: usize,
        transitions: usize,
        cycles: Option<bool>,
    },
    Unsafe(Mishap),
    /// With no limit, the plain interpreter refused a trace: a fault in this program.
    Undecided {
        limit: Option<Limit>,
        states: usize,
        depth: usize,
    },
}

/// A shortest run to a hazard, as the plain interpreter made it.
#[derive(Debug)]
pub(crate) struct Mishap {
    pub harm: Harm,
    pub moves: Vec<Move>,
    pub end: World,
}

pub(crate) fn search(journeys: &Journeys, search: Search, budget: &Budget) -> Found {
    let cutting = Stepper::new(journeys, search, true);
    let found = match with_room(&cutting, budget) {
        // A wide gap may have added runs that are not real.
        Err(_) if cutting.met_wide_gap.load(Relaxed) => {
            with_room(&Stepper::new(journeys, search, false), budget)
        }
        found => found,
    };
    found.unwrap_or_else(|(harm, trace)| {
        let protocol = Protocol { journeys, variant: search.variant };
        let Some(moves) = protocol.replay(search.faults, &trace, harm) else {
            return Found::Undecided { limit: None, states: 0, depth: 0 };
        };
        let end = moves.last().map_or_else(|| protocol.world(search.faults), |last| last.after.clone());
        Found::Unsafe(Mishap { harm, moves, end })
    })
}

/// The error is a hazard with its trace, not yet replayed.
fn with_room(stepper: &Stepper, budget: &Budget) -> Result<Found, (Harm, Vec<Happening>)> {
    let mut room = Room::usual(stepper);
    loop {
        let space = Packed::new(stepper, room);
        return match (explore_endings(&space, budget), space.more_room()) {
            ((Searched::Stopped { limit, states, depth }, _), _) => {
                Ok(Found::Undecided { limit: Some(limit), states, depth })
            }
            (_, Some(None)) => Ok(Found::Undecided { limit: Some(Limit::Memory), states: 0, depth: 0 }),
            (_, Some(Some(more))) => {
                room = more;
                continue;
            }
            ((Searched::Unsafe(trace), _), None) => {
                Err((HARMS[trace.hazard], space.happenings(&trace.steps)))
            }
            ((_, Some(Ending::Stuck(steps))), None) => Err((Harm::Starvation, space.happenings(&steps))),
            ((Searched::Safe { states, transitions }, ending), None) => Ok(Found::Safe {
                states,
                transitions,
                cycles: ending.map(|ending| matches!(ending, Ending::Possible)),
            }),
        };
    }
}
