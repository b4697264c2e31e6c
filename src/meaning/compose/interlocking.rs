//! The interlocking's steps but for requests: cancellations, keys, and the release of sections and crossings.

use index_vec::{IndexVec, index_vec};

use super::{Composer, Danger};
use crate::base::engine::Limit;
use crate::base::engine::model::{Choice, Fact, VarId};
use crate::railway::scheme::{CrossingId, Event, GroupId, Lie, PointId, RouteId, Side, TrackId};

/// Every lock on each thing that can be locked.
pub(super) struct Holders {
    pub points: IndexVec<GroupId, Vec<(VarId, Lie)>>,
    pub tracks: IndexVec<TrackId, Vec<(VarId, Side)>>,
    /// Per route, the sides of its sections and then of its overlap.
    pub sides: IndexVec<RouteId, Vec<Side>>,
    crossings: IndexVec<CrossingId, Vec<VarId>>,
}

impl Composer<'_> {
    pub(super) fn add_interlocking(&mut self) -> Result<(), Limit> {
        let (scheme, layout, holders) = (self.scheme, &self.scheme.layout, self.holders());
        for route in scheme.routes.indices() {
            self.add_request(route, &holders)?;
            self.add_release(route);
            self.add_unlocks(route);
        }
        let called = scheme.called_groups();
        for group in
            layout.groups.indices().filter(|&group| self.assumptions.keyed() || called.contains(group))
        {
            Lie::BOTH.into_iter().for_each(|lie| self.add_key(group, lie, &holders));
        }
        layout.crossings.indices().for_each(|crossing| self.add_open(crossing, &holders));
        Ok(())
    }

    fn holders(&self) -> Holders {
        let (layout, vars) = (&self.scheme.layout, &self.out.variables);
        let mut holders = Holders {
            points: index_vec![Vec::new(); layout.groups.len()],
            tracks: index_vec![Vec::new(); layout.tracks.len()],
            sides: self.scheme.routes.iter().map(|route| layout.sides(route)).collect(),
            crossings: index_vec![Vec::new(); layout.crossings.len()],
        };
        for (id, route) in self.scheme.routes.iter_enumerated() {
            for lock in &route.locks {
                holders.points[layout.group(lock.point)].push((vars.point_lock[&(id, lock.point)], lock.lie));
            }
            let locks = vars.sections[id].iter().copied().chain(vars.overlap[id].into_iter().cycle());
            for ((&track, var), &side) in
                route.sections.iter().chain(&route.overlap).zip(locks).zip(&holders.sides[id])
            {
                holders.tracks[track].push((var, side));
            }
            for (closure, &var) in route.crossings.iter().zip(&vars.crossing_locks[id]) {
                holders.crossings[closure.crossing].push(var);
            }
        }
        holders
    }

    /// The tracks whose occupation stops a group from moving, and those others of its own on which it can move under a train.
    pub(super) fn tracks_of(&self, group: GroupId) -> [Vec<TrackId>; 2] {
        let (layout, ends) = (&self.scheme.layout, self.scheme.layout.groups[group].iter().copied());
        let locking =
            ends.clone().flat_map(|point: PointId| self.scheme.locking_tracks(point)).copied().collect();
        let exposed = ends
            .filter(|&point| !self.scheme.is_track_locked(point))
            .map(|point| layout.points[point].track)
            .collect();
        [locking, exposed].map(|mut tracks: Vec<TrackId>| {
            tracks.sort_unstable();
            tracks.dedup();
            tracks
        })
    }

    fn add_release(&mut self, id: RouteId) {
        let (route, vars) = (&self.scheme.routes[id], &self.out.variables);
        let mut guard = vec![vars.shows[&(route.signal, id)]];
        guard.extend(route.locks.iter().map(|lock| vars.point_lock[&(id, lock.point)].is(1)));
        guard.extend(vars.crossing_locks[id].iter().map(|lock| lock.is(1)));
        let approach = route.approach_tracks(&self.scheme.layout).iter().copied();
        guard.extend(route.proved().chain(approach).map(|track| vars.track[track].is(0)));
        let signals = route.signals().map(|signal| vars.shows[&(signal, id)].var);
        let locks = vars.locks_of(self.scheme, id).filter(|lock| !vars.sections[id].contains(lock));
        let effects = signals.chain(locks).map(|var| var.is(0)).collect();
        self.step(Event::Release(id), guard, Vec::new(), effects, 0);
    }

    fn add_unlocks(&mut self, id: RouteId) {
        let route = &self.scheme.routes[id];
        let mut before = self.out.variables.shows[&(route.signal, id)].var;
        for (index, &track) in route.sections.iter().enumerate() {
            let lock = self.out.variables.sections[id][index];
            let guard = vec![lock.is(1), before.is(0), self.out.variables.track[track].is(0)];
            self.step(Event::Unlock(id, track), guard, Vec::new(), vec![lock.is(0)], 0);
            before = lock;
        }
    }

    fn add_key(&mut self, group: GroupId, lie: Lie, holders: &Holders) {
        let mut guard = vec![self.out.variables.lies(group, lie.other())];
        guard.extend(holders.points[group].iter().map(|holder| holder.0.is(0)));
        let (event, effect) =
            (Event::Key(self.scheme.layout.groups[group][0], lie), self.out.variables.lies(group, lie));
        self.add_movement(event, guard, self.tracks_of(group), effect);
    }

    fn add_open(&mut self, crossing: CrossingId, holders: &Holders) {
        let (closed, tracks) =
            (self.out.variables.closed[crossing], self.scheme.layout.crossings[crossing].tracks.clone());
        let guard = holders.crossings[crossing].iter().map(|lock| lock.is(0)).chain([closed.is(1)]).collect();
        let tracks = if self.scheme.track_locking { [tracks, Vec::new()] } else { [Vec::new(), tracks] };
        self.add_movement(Event::Open(crossing), guard, tracks, closed.is(0));
    }

    /// Equipment moves. A train on a locking track stops that, and one on an exposed track has an accident.
    fn add_movement(
        &mut self,
        event: Event,
        mut guard: Vec<Fact>,
        [locking, exposed]: [Vec<TrackId>; 2],
        effect: Fact,
    ) {
        guard.extend(locking.iter().map(|&track| self.out.variables.track[track].is(0)));
        for &track in &exposed {
            let danger = Danger { event, track, collision: matches!(event, Event::Open(_)) };
            self.hazard(danger, guard.clone(), vec![Choice::NotZero(self.out.variables.track[track])]);
        }
        guard.extend(exposed.iter().map(|&track| self.out.variables.track[track].is(0)));
        self.step(event, guard, Vec::new(), vec![effect], 0);
    }
}
