//! Requests, cancellations, keys and triggers. A refusal is `None`, and changes nothing.

use super::locks::GoesWith;
use super::{Hazard, Interpreter, Outcome, State, Train};
use crate::railway::scheme::{
    ApproachLocking, Cause, CrossingId, Lie, Need, PointId, Route, RouteId, TrackId, Trigger,
};

impl Interpreter<'_> {
    pub(super) fn request(&self, state: &mut State, id: RouteId) -> Option<Outcome> {
        let route = &self.scheme.routes[id];
        let to_move = route.locks.iter().filter(|lock| state.lie(lock.point) != lock.lie);
        let granted = route.signals().all(|signal| !state.proceed.contains_key(&signal))
            && route.clear.iter().chain(&route.overlap).all(|&track| !state.occupied(track))
            && to_move.into_iter().all(|lock| self.is_free(state, lock.point))
            && route.conflicts.iter().all(|other| !state.route_locks.contains(other))
            && route.requires.iter().all(|needs| needs.iter().any(|&need| self.is_met(state, route, need)))
            && self.is_admitted(state, id);
        if !granted || !self.take_track_locks(state, id) {
            return None;
        }
        let mut outcome = Outcome::Done;
        for lock in &route.locks {
            let thrown = self.throw(state, lock.point, lock.lie);
            if outcome == Outcome::Done {
                outcome = thrown;
            }
            state.point_locks.insert((id, lock.point));
        }
        for closure in &route.crossings {
            state.closed.insert(closure.crossing);
            state.crossing_locks.insert((id, closure.crossing));
        }
        state.route_locks.insert(id);
        state.proceed.extend(route.signals().map(|signal| (signal, id)));
        Some(outcome)
    }

    pub fn is_met(&self, state: &State, route: &Route, need: Need) -> bool {
        match need {
            Need::Clear(track) => !state.occupied(track),
            Need::Occupied(track) => state.occupied(track),
            Need::Lies(point, lie) => {
                route.sets(&self.scheme.layout, point).unwrap_or(state.lie(point)) == lie
            }
            Need::Red(signal) => !state.proceed.contains_key(&signal),
            Need::Set(other) => state.route_locks.contains(&other),
            Need::Free(other) => !state.route_locks.contains(&other),
        }
    }

    pub(super) fn release(&self, state: &mut State, id: RouteId) -> Option<Outcome> {
        let route = &self.scheme.routes[id];
        let mut approach = match &route.approach {
            ApproachLocking::Tracks(tracks) => tracks.clone(),
            ApproachLocking::Berth | ApproachLocking::Timed => {
                vec![self.scheme.layout.signals[route.signal].berth]
            }
        };
        approach.extend(self.scheme.post(route.signal).iter().flat_map(|post| &post.approach));
        let granted = state.proceed.get(&route.signal) == Some(&id)
            && route.locks.iter().all(|lock| state.point_locks.contains(&(id, lock.point)))
            && route.crossings.iter().all(|closure| state.crossing_locks.contains(&(id, closure.crossing)))
            && route.clear.iter().chain(&route.overlap).chain(&approach).all(|&track| !state.occupied(track));
        if !granted {
            return None;
        }
        let withdrawal = self.withdrawal(state, id);
        state.proceed.retain(|_, shown| *shown != id);
        self.drop_locks(state, |holder, with| holder == id && !matches!(with, GoesWith::Section(_)));
        state.overlap_locks.retain(|&(holder, _), _| holder != id);
        state.route_locks.remove(&id);
        Some(withdrawal.map_or(Outcome::Done, Outcome::Hazard))
    }

    pub(super) fn unlock(&self, state: &mut State, id: RouteId, track: TrackId) -> Option<Outcome> {
        let route = &self.scheme.routes[id];
        let waits = match route.sections.iter().position(|&own| own == track)? {
            0 => state.proceed.get(&route.signal) == Some(&id),
            index => state.section_locks.contains_key(&(id, route.sections[index - 1])),
        };
        if waits || state.occupied(track) {
            return None;
        }
        state.section_locks.remove(&(id, track))?;
        self.drop_locks(state, |holder, with| {
            holder == id && matches!(with, GoesWith::Section(own) if own == track)
        });
        Some(Outcome::Done)
    }

    pub(super) fn time(&self, state: &mut State, track: TrackId) -> Option<Outcome> {
        let timer = Trigger::Timed(track, 0);
        // The likeliest rows first, which spares a pass over the whole table.
        let rows =
            state.overlap_locks.keys().map(|lock| &self.scheme.routes[lock.0]).chain(&self.scheme.routes);
        if !state.occupied(track) || !rows.flat_map(Route::triggers).any(|own| own.untimed() == timer) {
            return None;
        }
        for train in &mut state.trains {
            train.stood |= train.front().is_some_and(|front| front.track == track);
        }
        self.fire(state, timer);
        Some(Outcome::Done)
    }

    pub(super) fn open(&self, state: &mut State, crossing: CrossingId) -> Option<Outcome> {
        let tracks = &self.scheme.layout.crossings[crossing].tracks;
        let on_it = tracks.iter().find_map(|&track| Some((track, state.train_on(track)?.number)));
        let locked = state.crossing_locks.iter().any(|lock| lock.1 == crossing);
        if locked || self.scheme.track_locking && on_it.is_some() || !state.closed.remove(&crossing) {
            return None;
        }
        let hazard = |(track, train)| Hazard::new(Cause::Road, track, train);
        Some(on_it.map(hazard).map_or(Outcome::Done, Outcome::Hazard))
    }

    pub(super) fn key(&self, state: &mut State, point: PointId, lie: Lie) -> Option<Outcome> {
        let ends = self.scheme.layout.coupled(point);
        let called =
            || self.scheme.routes.iter().flat_map(|route| &route.calls).any(|call| ends.contains(&call.0));
        let granted = ends[0] == point
            && state.lie(point) != lie
            && self.is_free(state, point)
            && (self.assumptions.keyed() || called());
        granted.then(|| self.throw(state, point, lie))
    }

    fn is_free(&self, state: &State, point: PointId) -> bool {
        let layout = &self.scheme.layout;
        layout.coupled(point).iter().all(|&point| {
            let held_by_train = match &layout.points[point].locked_by {
                Some(tracks) => tracks.iter().any(|&track| state.occupied(track)),
                None => self.scheme.track_locking && state.occupied(layout.points[point].track),
            };
            state.point_locks.iter().all(|&(_, locked)| locked != point) && !held_by_train
        })
    }

    fn throw(&self, state: &mut State, point: PointId, lie: Lie) -> Outcome {
        let mut outcome = Outcome::Done;
        for &point in self.scheme.layout.coupled(point) {
            let track = self.scheme.layout.points[point].track;
            let moves = state.reversed.replace(point.index(), lie == Lie::Reverse) != (lie == Lie::Reverse);
            if moves && outcome == Outcome::Done {
                let under = |train: &Train| Hazard {
                    point: Some(point),
                    ..Hazard::new(Cause::MovedUnderTrain, track, train.number)
                };
                let hazard =
                    state.train_on(track).map(under).or_else(|| self.movement_in_authority(state, point));
                outcome = hazard.map_or(Outcome::Done, Outcome::Hazard);
            }
        }
        outcome
    }

    pub(super) fn fire(&self, state: &mut State, trigger: Trigger) {
        let routes = &self.scheme.routes;
        let ends_overlap = |id: RouteId| {
            routes[id].overlap_release.fired_by(trigger)
                || matches!(trigger, Trigger::Cleared(track) if self.ends_on(id, track))
        };
        self.drop_locks(state, |holder, with| match with {
            GoesWith::Entry(triggers) => triggers.fired_by(trigger),
            GoesWith::Overlap => ends_overlap(holder),
            GoesWith::Section(_) => false,
        });
        state.overlap_locks.retain(|&(holder, _), _| !ends_overlap(holder));
        state.proceed.retain(|&signal, &mut id| {
            signal != routes[id].signal || !routes[id].replacement.fired_by(trigger)
        });
        state.route_locks.retain(|&route| match trigger {
            Trigger::Occupied(track) if routes[route].release.is_empty() => !self.ends_on(route, track),
            _ => !routes[route].release.fired_by(trigger),
        });
    }
}
