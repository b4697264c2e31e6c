//! All that refuses an action in some state.

use crate::meaning::interpreter::{Action, Interpreter, State};
use crate::railway::scheme::{Entry, Item, PointId, RouteId, Scheme, SignalId, TrackId};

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
    let (scheme, layout, mut masks) = (interpreter.scheme, &interpreter.scheme.layout, Vec::new());
    let occupied =
        |tracks: &[TrackId]| Vec::from_iter(tracks.iter().copied().filter(|&track| state.occupied(track)));
    let locking =
        |route: RouteId, point| entry(route, Item::Lock(scheme.routes[route].listed_as(layout, point)));
    let holding = |point: PointId| {
        let ends = layout.coupled(point);
        let locks = state.point_locks.iter().filter(|lock| ends.contains(&lock.1));
        let tracks = ends.iter().flat_map(|&end| occupied(scheme.locking_tracks(end)));
        Vec::from_iter(locks.map(|&(route, end)| locking(route, end)).chain(tracks.map(Mask::TrackLocking)))
    };
    if let Action::Request(id) | Action::Cancel(id) = action {
        let route = &scheme.routes[id];
        masks.extend(occupied(&route.clear).into_iter().map(|track| entry(id, Item::Clear(track))));
        masks.extend(occupied(&route.overlap).into_iter().map(|track| entry(id, Item::Overlap(track))));
    }
    match action {
        Action::Key(point, _) => masks = holding(point),
        Action::Cancel(id) => {
            let tracks = occupied(scheme.routes[id].approach_tracks(layout));
            masks.extend(tracks.into_iter().map(|track| entry(id, Item::Approach(track))));
        }
        Action::Open(crossing) => {
            let locks = state.crossing_locks.iter().filter(|lock| lock.1 == crossing);
            masks.extend(locks.map(|lock| entry(lock.0, Item::Crossing(crossing))));
            let tracks =
                occupied(&layout.crossings[crossing].tracks).into_iter().filter(|_| scheme.track_locking);
            masks.extend(tracks.map(Mask::TrackLocking));
        }
        Action::Request(id) => {
            let route = &scheme.routes[id];
            masks.extend(
                route.signals().filter(|signal| state.proceed.contains_key(signal)).map(Mask::Signal),
            );
            let stuck = route
                .locks
                .iter()
                .filter(|lock| state.lie(lock.point) != lock.lie && !holding(lock.point).is_empty());
            masks.extend(stuck.map(|lock| locking(id, lock.point)));
            let held = route.conflicts.iter().filter(|other| state.route_locks.contains(other));
            masks.extend(held.map(|&other| entry(id, Item::Conflict(other))));
            let is_unmet = |&index: &usize| {
                !route.requires[index].iter().any(|&need| interpreter.is_met(state, route, need))
            };
            masks.extend(
                (0..route.requires.len()).filter(is_unmet).map(|index| entry(id, Item::Condition(index))),
            );
            for ((track, _), side) in route.track_locks().zip(layout.sides(route)) {
                let sections = state.section_locks.iter().map(|lock| (lock, Item::Section(track)));
                let locks =
                    sections.chain(state.overlap_locks.iter().map(|lock| (lock, Item::Overlap(track))));
                let opposed =
                    locks.filter(|((lock, other), _)| lock.1 == track && (**other != side || side.is_none()));
                masks.extend(opposed.map(|((lock, _), item)| entry(lock.0, item)));
            }
        }
        Action::Occupy(_) | Action::Vacate(_) | Action::Wait(_) => {}
    }
    masks.sort_unstable();
    masks.dedup();
    masks
}
