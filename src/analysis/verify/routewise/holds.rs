//! How long each of a route's locks is sure to be held.
//!
//! A *stage* counts the moves that the train's front has made past the signal.

use super::claims::Claims;
use crate::railway::scheme::{Layout, Route, Trigger, Until, lasts};

/// The first stage at which a lock may have gone, in three senses.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hold {
    pub front: usize,
    /// Counted by the rear of a long train.
    pub rear: usize,
    /// For as long as the train could still overrun, which it cannot once it has stood.
    pub unstood: usize,
}

impl Hold {
    pub fn all(stage: usize) -> Self {
        Self { front: stage, rear: stage, unstood: stage }
    }
}

/// Only the route's own train can fire a trigger on its path. Any train might fire another, even one on the track
/// past the end signal, which is open to others once the overlap has gone.
pub(super) fn until_fired(claims: &Claims, triggers: impl Iterator<Item = Trigger>) -> Hold {
    let path = &claims.path;
    triggers.fold(Hold::all(usize::MAX), |hold, trigger| {
        let stage = path.position(trigger.track()).map_or(0, |index| index + 1);
        let is_exit =
            path.position(trigger.track()).is_some() && path.occupied().all(|track| track != trigger.track());
        let own = match trigger {
            Trigger::Occupied(_) => Hold { rear: 0, ..Hold::all(stage) },
            // A train that enters the plan there fires these.
            _ if is_exit || stage == 0 => Hold::all(0),
            Trigger::Cleared(_) => Hold::all(stage + 1),
            Trigger::Timed(..) => {
                Hold { front: stage, rear: 0, unstood: stage + usize::from(stage == path.passages.len()) }
            }
        };
        Hold {
            front: hold.front.min(own.front),
            rear: hold.rear.min(own.rear),
            unstood: hold.unstood.min(own.unstood),
        }
    })
}

pub(super) fn until(layout: &Layout, route: &Route, claims: &Claims, until: Until) -> Hold {
    match until {
        Until::Fired(triggers) => until_fired(claims, triggers.iter()),
        Until::Overlap => until_fired(claims, layout.overlap_ends(route).into_iter()),
        // An exit holds no section, since a train there occupies nothing.
        Until::Section(_) => {
            Hold::all(lasts(layout, route, &claims.path, until).min(claims.path.occupied().count() + 1))
        }
    }
}
