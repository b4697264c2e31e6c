//! All that refuses an action in some state.

use crate::meaning::interpreter::{Action, Interpreter, Obstacle, State};
use crate::railway::scheme::{Entry, Item, RouteId, Scheme, SignalId, TrackId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mask {
    Entry(Entry),
    TrackLocking(TrackId),
    /// It shows proceed for another route.
    Signal(SignalId),
}

impl Mask {
    /// A mask of the row without an entry, in terms of the row with it.
    pub(super) fn as_written(self, gone: Entry) -> Self {
        match (self, gone.item) {
            (Self::Entry(Entry { route, item: Item::Condition(own) }), Item::Condition(index))
                if route == gone.route && own >= index =>
            {
                Self::Entry(Entry { route, item: Item::Condition(own + 1) })
            }
            (
                Self::Entry(Entry { route, item: Item::ApproachCondition(own) }),
                Item::ApproachCondition(index),
            ) if route == gone.route && own >= index => {
                Self::Entry(Entry { route, item: Item::ApproachCondition(own + 1) })
            }
            _ => self,
        }
    }
}

fn entry(route: RouteId, item: Item) -> Mask {
    Mask::Entry(Entry { route, item })
}

/// The row's entries that lock the other ends of a point, and so lock this one too.
pub(super) fn other_ends(scheme: &Scheme, own: Entry) -> Vec<Mask> {
    let Item::Lock(point) = own.item else { return Vec::new() };
    let (ends, written) =
        (scheme.layout.coupled(point), scheme.routes[own.route].locks.iter().filter(|lock| !lock.implied));
    let listed = written.map(|lock| scheme.routes[own.route].listed_as(&scheme.layout, lock.point));
    let others = listed.filter(|end| *end != point && ends.contains(end));
    others.map(|end| entry(own.route, Item::Lock(end))).collect()
}

pub(super) fn refusing(interpreter: Interpreter, state: &State, action: Action) -> Vec<Mask> {
    let reasons = interpreter.attempt(&mut state.clone(), action).err().unwrap_or_default();
    let mut masks = Vec::new();
    for reason in reasons.all {
        masks.extend(match (reason.entry, reason.obstacle) {
            // A tester lifts a track lock by way of the route that holds it.
            (_, Obstacle::Lock(held @ Entry { item: Item::Section(_) | Item::Overlap(_), .. })) => {
                Some(Mask::Entry(held))
            }
            (_, Obstacle::NotHeld) => None,
            (Some(asking), _) => Some(Mask::Entry(asking)),
            (None, Obstacle::Lock(held)) => Some(Mask::Entry(held)),
            (None, Obstacle::TrackLocking(track)) => Some(Mask::TrackLocking(track)),
            (None, Obstacle::AtProceed(signal)) => Some(Mask::Signal(signal)),
            (None, _) => None,
        });
    }
    masks.sort_unstable();
    masks.dedup();
    masks
}
