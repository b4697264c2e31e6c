//! The signaller's steps: requests, cancellations and keys.

use index_vec::{IndexVec, index_vec};

use super::{Composer, Danger};
use crate::base::engine::Limit;
use crate::base::engine::model::{Choice, Fact, VarId};
use crate::railway::scheme::{Event, GroupId, Lie, RouteId, TrackId};

/// Per group of points, every lock on it with the lie that it holds.
type Holders = IndexVec<GroupId, Vec<(VarId, Lie)>>;

impl Composer<'_> {
    pub(super) fn add_interlocking(&mut self) -> Result<(), Limit> {
        let (scheme, layout) = (self.scheme, &self.scheme.layout);
        let mut holders: Holders = index_vec![Vec::new(); layout.groups.len()];
        for (id, route) in scheme.routes.iter_enumerated() {
            for lock in &route.locks {
                holders[layout.group(lock.point)]
                    .push((self.out.variables.point_lock[&(id, lock.point)], lock.lie));
            }
        }
        for route in scheme.routes.indices() {
            self.add_request(route, &holders);
            self.add_release(route);
            self.within_budget()?;
        }
        if self.assumptions.keyed() {
            for group in layout.groups.indices() {
                Lie::BOTH.into_iter().for_each(|lie| self.add_key(group, lie, &holders));
            }
        }
        Ok(())
    }

    fn tracks_of(&self, group: GroupId) -> Vec<TrackId> {
        let layout = &self.scheme.layout;
        let mut tracks: Vec<_> =
            layout.groups[group].iter().map(|&point| layout.points[point].track).collect();
        tracks.sort_unstable();
        tracks.dedup();
        tracks
    }

    fn add_request(&mut self, id: RouteId, holders: &Holders) {
        let (route, vars) = (&self.scheme.routes[id], &self.out.variables);
        let mut settings: Vec<_> =
            route.locks.iter().map(|lock| (self.scheme.layout.group(lock.point), lock.lie)).collect();
        settings.sort_unstable();
        settings.dedup();

        let mut guard: Vec<Fact> = route.signals().flat_map(|signal| vars.red(signal)).collect();
        guard.extend(route.clear.iter().map(|&track| vars.track[track].is(0)));
        guard.extend(
            route.conflicts.iter().filter_map(|&other| vars.route_lock[other]).map(|lock| lock.is(0)),
        );
        let wakes = route.conflicts.iter().filter_map(|&other| vars.wake[other]);
        guard.extend(wakes.filter(|wake| route.clear.contains(&wake.track)).map(|wake| wake.lock.is(0)));
        let mut effects: Vec<Fact> = route.signals().map(|signal| vars.shows[&(signal, id)]).collect();
        effects.extend(vars.locks_of(self.scheme, id).map(|lock| lock.is(1)));
        let mut exposed = Vec::new();
        for (group, lie) in settings {
            // A locked point lies as its holder needs. So "lies right, or is free" means that no route
            // which needs the other lie holds it.
            guard.extend(holders[group].iter().filter(|holder| holder.1 != lie).map(|holder| holder.0.is(0)));
            effects.push(vars.lies(group, lie));
            let unproved = self.tracks_of(group).into_iter().filter(|track| !route.clear.contains(track));
            exposed.extend(unproved.map(|track| {
                (track, vars.track[track], vars.lies(group, lie), vars.lies(group, lie.other()))
            }));
        }

        let event = Event::Request(id);
        if !self.scheme.track_locking {
            for &(track, occupancy, _, wrong) in &exposed {
                let all = [guard.as_slice(), &[wrong]].concat();
                self.hazard(Danger { event, track, collision: false }, all, vec![Choice::NotZero(occupancy)]);
            }
        }
        let harmless = exposed.iter().map(|&(_, occupancy, right, _)| Choice::Either(right, occupancy.is(0)));
        self.step(event, guard, harmless.collect(), effects, 0);
    }

    fn add_release(&mut self, id: RouteId) {
        let (route, vars) = (&self.scheme.routes[id], &self.out.variables);
        let berth = self.scheme.layout.signals[route.signal].berth;
        let mut guard = vec![vars.shows[&(route.signal, id)]];
        guard.extend(route.locks.iter().map(|lock| vars.point_lock[&(id, lock.point)].is(1)));
        guard.extend(route.clear.iter().chain([&berth]).map(|&track| vars.track[track].is(0)));
        let signals = route.signals().map(|signal| vars.shows[&(signal, id)].var);
        let effects = signals.chain(vars.locks_of(self.scheme, id)).map(|var| var.is(0)).collect();
        self.step(Event::Release(id), guard, Vec::new(), effects, 0);
    }

    fn add_key(&mut self, group: GroupId, lie: Lie, holders: &Holders) {
        let event = Event::Key(self.scheme.layout.groups[group][0], lie);
        let mut guard = vec![self.out.variables.lies(group, lie.other())];
        guard.extend(holders[group].iter().map(|holder| holder.0.is(0)));
        let tracks = self.tracks_of(group);
        if !self.scheme.track_locking {
            for &track in &tracks {
                let occupied = Choice::NotZero(self.out.variables.track[track]);
                self.hazard(Danger { event, track, collision: false }, guard.clone(), vec![occupied]);
            }
        }
        guard.extend(tracks.iter().map(|&track| self.out.variables.track[track].is(0)));
        self.step(event, guard, Vec::new(), vec![self.out.variables.lies(group, lie)], 0);
    }
}
