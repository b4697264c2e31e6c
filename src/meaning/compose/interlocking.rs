//! The interlocking's steps but for requests: cancellations, keys, and the release of sections and crossings.

use index_vec::{IndexVec, index_vec};

use super::{Composer, Danger};
use crate::base::engine::Limit;
use crate::base::engine::model::{Choice, Fact, VarId};
use crate::railway::scheme::{
    CrossingId, Event, GroupId, HazardKind, Lie, PointId, Role, RouteId, Side, TrackId,
};

/// Every lock on each thing that can be locked.
pub(super) struct Holders {
    pub points: IndexVec<GroupId, Vec<(VarId, Lie)>>,
    pub tracks: IndexVec<TrackId, Vec<(VarId, Side)>>,
    /// Per route, the sides of its sections and then of its overlap.
    pub sides: IndexVec<RouteId, Vec<Side>>,
    crossings: IndexVec<CrossingId, Vec<VarId>>,
    /// Per route, that each way in to which it is tied is crossed.
    pub admissions: IndexVec<RouteId, Vec<Fact>>,
}

/// Equipment that moves does harm on a track while a variable is not 0.
#[derive(Clone, Copy)]
pub(super) struct Risk {
    pub track: TrackId,
    pub var: VarId,
    pub harm: HazardKind,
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
            admissions: index_vec![Vec::new(); self.scheme.routes.len()],
        };
        for (signal, _) in self.scheme.posts().filter(|(_, post)| post.role == Role::WayIn) {
            let crossed = vars.crossed(layout, signal).is(1);
            self.scheme.tied_routes(signal).into_iter().for_each(|id| holders.admissions[id].push(crossed));
        }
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

    /// The tracks whose occupation stops a group from moving, and the risks if it does: trains on its others, and authorities.
    pub(super) fn tracks_of(&self, group: GroupId) -> (Vec<TrackId>, Vec<Risk>) {
        let (scheme, vars, ends) =
            (self.scheme, &self.out.variables, self.scheme.layout.groups[group].iter().copied());
        let track = |point: PointId| scheme.layout.points[point].track;
        let locking = ends.clone().flat_map(|point| scheme.locking_tracks(point)).copied().collect();
        let exposed = ends.clone().filter(|&point| !scheme.is_track_locked(point)).map(track).collect();
        let [locking, exposed, all] =
            [locking, exposed, ends.map(track).collect()].map(|mut tracks: Vec<TrackId>| {
                tracks.sort_unstable();
                tracks.dedup();
                tracks
            });
        let trains = exposed.into_iter().map(|track| Risk {
            track,
            var: vars.track[track],
            harm: HazardKind::Derailment,
        });
        let cells = all.into_iter().flat_map(|track| vars.cells_of(scheme, track));
        let authorities =
            cells.map(|(cell, own)| Risk { track: cell.track, var: own.given, harm: HazardKind::Authority });
        (locking, trains.chain(authorities).collect())
    }

    fn add_release(&mut self, id: RouteId) {
        let (layout, route, vars) = (&self.scheme.layout, &self.scheme.routes[id], &self.out.variables);
        let mut guard = vec![vars.shows[&(route.signal, id)]];
        guard.extend(route.locks.iter().map(|lock| vars.point_lock[&(id, lock.point)].is(1)));
        guard.extend(vars.crossing_locks[id].iter().map(|lock| lock.is(1)));
        let further = self.scheme.post(route.signal).into_iter().flat_map(|post| &post.approach);
        let approach = route.approach_tracks(layout).iter().chain(further).copied();
        guard.extend(route.proved().chain(approach).map(|track| vars.track[track].is(0)));
        let signals = route.signals().map(|signal| vars.shows[&(signal, id)].var);
        let locks = vars.locks_of(self.scheme, id).filter(|lock| !vars.sections[id].contains(lock));
        let effects = signals.chain(locks).map(|var| var.is(0)).collect();
        let watched = route
            .signals()
            .filter(|&signal| self.scheme.post(signal).is_some_and(|post| post.role != Role::WayIn));
        let watched: Vec<_> =
            watched.map(|signal| (signal, vars.shows[&(signal, id)], vars.crossed(layout, signal))).collect();
        let event = Event::Release(id);
        for &(signal, shown, crossed) in &watched {
            let danger = Danger { event, track: layout.signals[signal].ahead, harm: HazardKind::Authority };
            self.hazard(danger, [&guard[..], &[shown]].concat(), vec![Choice::NotZero(crossed)]);
        }
        let harmless =
            watched.iter().map(|&(_, shown, crossed)| Choice::Either(shown.var.is(0), crossed.is(0)));
        self.step(event, guard, harmless.collect(), effects, 0);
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
        let risks = tracks.iter().map(|&track| Risk {
            track,
            var: self.out.variables.track[track],
            harm: HazardKind::Collision,
        });
        let tracks =
            if self.scheme.track_locking { (tracks, Vec::new()) } else { (Vec::new(), risks.collect()) };
        self.add_movement(Event::Open(crossing), guard, tracks, closed.is(0));
    }

    /// Equipment moves. A train on a locking track stops that.
    fn add_movement(
        &mut self,
        event: Event,
        mut guard: Vec<Fact>,
        (locking, risks): (Vec<TrackId>, Vec<Risk>),
        effect: Fact,
    ) {
        guard.extend(locking.iter().map(|&track| self.out.variables.track[track].is(0)));
        for &Risk { track, var, harm } in &risks {
            self.hazard(Danger { event, track, harm }, guard.clone(), vec![Choice::NotZero(var)]);
        }
        guard.extend(risks.iter().map(|risk| risk.var.is(0)));
        self.step(event, guard, Vec::new(), vec![effect], 0);
    }
}
