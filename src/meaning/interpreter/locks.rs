//! Track locks, and what a lock with no release entry goes with.

use std::collections::BTreeSet;

use super::{Interpreter, Obstacle, Reasons, State};
use crate::railway::scheme::{Entry, Item, Lie, Passage, PointId, Route, RouteId, Side, TrackId, Triggers};

#[derive(Clone, Copy)]
pub(super) enum GoesWith<'a> {
    /// Its release entry, which may be empty.
    Entry(&'a Triggers),
    Overlap,
    Section(TrackId),
}

/// Tracks that a route releases together.
pub(super) struct WholeSection {
    pub tracks: Vec<TrackId>,
    pub is_timed: bool,
}

impl Interpreter<'_> {
    /// The section of a route that has one of its `sections` tracks.
    pub(super) fn section_with(&self, id: RouteId, track: TrackId) -> WholeSection {
        let route = &self.scheme.routes[id];
        let bracket =
            |track: &TrackId| route.brackets.iter().position(|bracket| bracket.tracks.contains(track));
        let mut sections =
            route.sections.chunk_by(|one, next| bracket(one).is_some() && bracket(one) == bracket(next));
        WholeSection {
            tracks: sections.find(|section| section.contains(&track)).unwrap_or_default().to_vec(),
            is_timed: bracket(&track).is_some_and(|index| route.brackets[index].milliseconds.is_some()),
        }
    }
    /// Where a route's points let a train go on to from a track.
    fn ways_on(&self, route: &Route, track: TrackId, from: TrackId) -> Vec<Side> {
        let layout = &self.scheme.layout;
        let against = |&(point, lie): &(PointId, Lie)| {
            route.locks.iter().any(|lock| lock.lie != lie && layout.coupled(lock.point).contains(&point))
        };
        layout
            .ways_from(track, Some(from))
            .filter(|(_, lies)| !lies.iter().any(against))
            .map(|(to, _)| to)
            .collect()
    }

    pub fn last_tracks(&self, id: RouteId) -> Vec<TrackId> {
        self.last_passages(id).into_iter().map(|last| last.track).collect()
    }

    pub(super) fn last_passages(&self, id: RouteId) -> Vec<Passage> {
        let (layout, route) = (&self.scheme.layout, &self.scheme.routes[id]);
        let signal = &layout.signals[route.signal];
        let mut last = Vec::new();
        let mut reached = vec![(signal.ahead, signal.berth)];
        let mut followed = 0;
        while let Some(&(track, from)) = reached.get(followed) {
            followed += 1;
            for to in self.ways_on(route, track, from) {
                let passage = Passage { track, from: Some(from), to };
                let stops = self
                    .signal_before(passage, Some(route.class))
                    .is_some_and(|next| !route.via.contains(&next));
                match to {
                    Some(to) if !stops && reached.contains(&(to, track)) => {}
                    Some(to) if !stops => reached.push((to, track)),
                    // A trap is no buffer stop.
                    None if !layout.tracks[track].is_plain() => {}
                    _ => last.push(passage),
                }
            }
        }
        last
    }

    pub(super) fn ends_on(&self, id: RouteId, track: TrackId) -> bool {
        let about = &self.scheme.layout.tracks[track];
        // Most tracks end no route, which spares following this one.
        (!about.signals.is_empty() || about.is_plain()) && self.last_tracks(id).contains(&track)
    }

    /// For each track, the side by which a train on the route first gets there, if there is just one.
    fn sides(&self, route: &Route, tracks: &[TrackId]) -> Vec<Side> {
        let signal = &self.scheme.layout.signals[route.signal];
        let (mut level, mut seen) = (vec![(signal.ahead, signal.berth)], BTreeSet::new());
        let mut sides = vec![None; tracks.len()];
        while !level.is_empty() && sides.contains(&None) {
            for (wanted, side) in tracks.iter().zip(&mut sides).filter(|(_, side)| side.is_none()) {
                let mut ways = level.iter().filter(|(track, _)| track == wanted);
                *side = ways.next().map(|&(_, from)| ways.next().is_none().then_some(from));
            }
            let onward = |(track, from)| {
                self.ways_on(route, track, from).into_iter().flatten().map(move |to| (to, track))
            };
            level = level.into_iter().flat_map(onward).filter(|&next| seen.insert(next)).collect();
        }
        sides.into_iter().map(Option::flatten).collect()
    }

    /// A track lock agrees only with those that are held from the same side.
    pub(super) fn opposing_track_locks(&self, state: &State, id: RouteId, reasons: &mut Reasons) {
        let route = &self.scheme.routes[id];
        let sections = route.sections.iter().map(|&track| (track, Item::Section(track)));
        for (track, wanted) in
            sections.chain(route.overlap.iter().map(|&track| (track, Item::Overlap(track))))
        {
            let sections = state.section_locks.iter().map(|lock| (lock, Item::Section(track)));
            let locks = sections.chain(state.overlap_locks.iter().map(|lock| (lock, Item::Overlap(track))));
            let mut held = locks.filter(|((key, _), _)| key.1 == track).peekable();
            if held.peek().is_none() {
                continue;
            }
            let is_called_on = wanted == Item::Section(track)
                && self.scheme.layout.practice.on_sight.contains(&route.class)
                && state.occupied(track)
                && self.ends_on(id, track);
            let side = self.sides(route, &[track])[0];
            for ((&(holder, _), &held_from), item) in held {
                let is_shared = self.scheme.layout.practice.shares_overlaps
                    && wanted == Item::Overlap(track)
                    && item == wanted;
                if !is_called_on && !is_shared && (side.is_none() || held_from != side) {
                    reasons.add_for(id, wanted, Obstacle::Lock(Entry { route: holder, item }));
                }
            }
        }
    }

    pub(super) fn take_track_locks(&self, state: &mut State, id: RouteId) {
        let route = &self.scheme.routes[id];
        for (tracks, locks) in
            [(&route.sections, &mut state.section_locks), (&route.overlap, &mut state.overlap_locks)]
        {
            locks.extend(tracks.iter().map(|&track| (id, track)).zip(self.sides(route, tracks)));
        }
    }

    /// `homes` are the lock's own tracks, and then those of the points coupled with it.
    fn goes_with<'r>(
        &self,
        route: &Route,
        entry: &'r Triggers,
        homes: impl Fn() -> [Vec<TrackId>; 2],
    ) -> GoesWith<'r> {
        if !entry.is_empty() {
            return GoesWith::Entry(entry);
        }
        let last_of =
            |tracks: &[TrackId]| route.sections.iter().rev().find(|section| tracks.contains(section));
        for tracks in &homes() {
            if tracks.iter().any(|track| route.overlap.contains(track)) {
                return GoesWith::Overlap;
            }
            if let Some(&section) = last_of(tracks) {
                return GoesWith::Section(section);
            }
        }
        let with_points: Vec<_> =
            route.locks.iter().filter_map(|lock| self.scheme.layout.points[lock.point].track).collect();
        last_of(&with_points)
            .or(route.sections.last())
            .map_or(GoesWith::Entry(entry), |&section| GoesWith::Section(section))
    }

    /// Drops the locks on points, crossings and signals that `goes` picks.
    pub(super) fn drop_locks(&self, state: &mut State, goes: impl Fn(RouteId, GoesWith) -> bool) {
        let (routes, layout) = (&self.scheme.routes, &self.scheme.layout);
        state.point_locks.retain(|&(id, point)| {
            let with = |entry| match (layout.points[point].track, routes[id].sections.last()) {
                (Some(own), _) => {
                    self.goes_with(&routes[id], entry, || [vec![own], layout.homes(point).collect()])
                }
                (None, Some(&last)) if Triggers::is_empty(entry) => GoesWith::Section(last),
                (None, _) => GoesWith::Entry(entry),
            };
            routes[id].lock(point).is_some_and(|lock| !goes(id, with(&lock.release)))
        });
        state.stop_locks.retain(|&(id, signal)| {
            let with = |entry| self.goes_with(&routes[id], entry, || [Vec::new(), Vec::new()]);
            routes[id].stop(signal).is_some_and(|stop| !goes(id, with(&stop.release)))
        });
        state.crossing_locks.retain(|&(id, crossing)| {
            let with = |entry| {
                self.goes_with(&routes[id], entry, || [layout.crossings[crossing].tracks.clone(), Vec::new()])
            };
            routes[id].closure(crossing).is_some_and(|closure| !goes(id, with(&closure.release)))
        });
    }
}
