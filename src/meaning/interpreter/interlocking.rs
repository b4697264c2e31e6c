//! Requests, cancellations, keys and triggers. A refusal is `None`, and changes nothing.

use super::{Hazard, Interpreter, Outcome, State};
use crate::railway::scheme::{Cause, Lie, PointId, RouteId, TrackId, Trigger};

impl Interpreter<'_> {
    pub(super) fn request(&self, state: &mut State, id: RouteId) -> Option<Outcome> {
        let route = &self.scheme.routes[id];
        let to_move = route.locks.iter().filter(|lock| state.lie(lock.point) != lock.lie);
        let granted = route.signals().all(|signal| !state.proceed.contains_key(&signal))
            && route.clear.iter().all(|&track| !state.occupied(track))
            && to_move.into_iter().all(|lock| self.is_free(state, lock.point))
            && route.conflicts.iter().all(|other| !state.route_locks.contains(other));
        if !granted {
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
        state.route_locks.insert(id);
        state.proceed.extend(route.signals().map(|signal| (signal, id)));
        Some(outcome)
    }

    pub(super) fn release(&self, state: &mut State, id: RouteId) -> Option<Outcome> {
        let route = &self.scheme.routes[id];
        let granted = state.proceed.get(&route.signal) == Some(&id)
            && route.locks.iter().all(|lock| state.point_locks.contains(&(id, lock.point)))
            && route.clear.iter().all(|&track| !state.occupied(track))
            && !state.occupied(self.scheme.layout.signals[route.signal].berth);
        if !granted {
            return None;
        }
        state.proceed.retain(|_, shown| *shown != id);
        state.point_locks.retain(|&(holder, _)| holder != id);
        state.route_locks.remove(&id);
        Some(Outcome::Done)
    }

    pub(super) fn key(&self, state: &mut State, point: PointId, lie: Lie) -> Option<Outcome> {
        let first = self.scheme.layout.coupled(point)[0] == point;
        let granted =
            self.assumptions.keyed() && first && state.lie(point) != lie && self.is_free(state, point);
        granted.then(|| self.throw(state, point, lie))
    }

    fn is_free(&self, state: &State, point: PointId) -> bool {
        let layout = &self.scheme.layout;
        layout.coupled(point).iter().all(|&point| {
            state.point_locks.iter().all(|&(_, locked)| locked != point)
                && !(self.scheme.track_locking && state.occupied(layout.points[point].track))
        })
    }

    fn throw(&self, state: &mut State, point: PointId, lie: Lie) -> Outcome {
        let mut outcome = Outcome::Done;
        for &point in self.scheme.layout.coupled(point) {
            let track = self.scheme.layout.points[point].track;
            let moves = state.reversed.replace(point.index(), lie == Lie::Reverse) != (lie == Lie::Reverse);
            if let (true, Outcome::Done, Some(train)) = (moves, outcome, state.train_on(track)) {
                let cause = Cause::MovedUnderTrain;
                outcome = Outcome::Hazard(Hazard {
                    cause,
                    track,
                    train: train.number,
                    other: None,
                    point: Some(point),
                });
            }
        }
        outcome
    }

    pub(super) fn fire(&self, state: &mut State, trigger: Trigger) {
        let routes = &self.scheme.routes;
        state.point_locks.retain(|&(route, point)| {
            routes[route].lock(point).and_then(|lock| lock.trigger()) != Some(trigger)
        });
        state.route_locks.retain(|&route| match (routes[route].release, trigger) {
            (Some(release), _) => release.value != trigger,
            (None, Trigger::Occupied(track)) => !self.last_tracks(route).contains(&track),
            (None, Trigger::Cleared(_)) => true,
        });
    }

    pub fn last_tracks(&self, id: RouteId) -> Vec<TrackId> {
        let (layout, route) = (&self.scheme.layout, &self.scheme.routes[id]);
        let signal = &layout.signals[route.signal];
        let mut last = Vec::new();
        let mut reached = vec![(signal.ahead, signal.berth)];
        let mut followed = 0;
        while let Some(&(track, from)) = reached.get(followed) {
            followed += 1;
            for (to, lies) in layout.ways_from(track, Some(from)) {
                let against = |&(point, lie): &(PointId, Lie)| {
                    route
                        .locks
                        .iter()
                        .any(|lock| lock.lie != lie && layout.coupled(lock.point).contains(&point))
                };
                if lies.iter().any(against) {
                    continue;
                }
                let stops = layout.signal_at(track, to).is_some_and(|next| !route.via.contains(&next));
                match to {
                    Some(to) if !stops => {
                        if !reached.contains(&(to, track)) {
                            reached.push((to, track));
                        }
                    }
                    _ => last.push(track),
                }
            }
        }
        last
    }
}
