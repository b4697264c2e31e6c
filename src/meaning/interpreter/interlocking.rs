//! Requests, cancellations, keys and triggers.

use super::locks::GoesWith;
use super::{Hazard, Interpreter, Obstacle, Reasons, Ruling, State};
use crate::railway::scheme::{
    ApproachLocking, Cause, CrossingId, Entry, Item, Lie, Need, PointId, Route, RouteId, TrackId, Trigger,
};

impl Interpreter<'_> {
    pub(super) fn request(&self, state: &mut State, id: RouteId) -> Ruling {
        self.against_request(state, id).none()?;
        let route = &self.scheme.routes[id];
        self.take_track_locks(state, id);
        let mut hazard = None;
        for lock in &route.locks {
            hazard = hazard.or(self.throw(state, lock.point, lock.lie));
            state.point_locks.insert((id, lock.point));
        }
        for closure in &route.crossings {
            state.closed.insert(closure.crossing);
            state.crossing_locks.insert((id, closure.crossing));
        }
        state.route_locks.insert(id);
        state.proceed.extend(route.signals().map(|signal| (signal, id)));
        Ok(hazard)
    }

    fn against_request(&self, state: &State, id: RouteId) -> Reasons {
        let (route, mut reasons) = (&self.scheme.routes[id], Reasons::default());
        let Route {
            signal: _,
            via: _,
            locks,
            conflicts,
            requires,
            // The functions below read these.
            clear: _,
            overlap: _,
            sections: _,
            class: _,
            // These say what a route takes, or when it lets go, and refuse no request.
            crossings: _,
            calls: _,
            release: _,
            overlap_release: _,
            approach: _,
            replacement: _,
            // These change nothing that the interlocking does.
            name: _,
            span: _,
            also: _,
            to: _,
            sections_given: _,
            cells: _,
        } = route;
        for signal in route.signals().filter(|signal| state.proceed.contains_key(signal)) {
            reasons.add(Obstacle::AtProceed(signal));
        }
        self.trains_on_proved_tracks(state, id, &mut reasons);
        for lock in locks.iter().filter(|lock| state.lie(lock.point) != lock.lie) {
            for obstacle in self.holding_point(state, lock.point) {
                reasons.add_for(id, Item::Lock(route.listed_as(&self.scheme.layout, lock.point)), obstacle);
            }
        }
        for &other in conflicts.iter().filter(|other| state.route_locks.contains(other)) {
            reasons.add_for(id, Item::Conflict(other), Obstacle::RouteLock(other));
        }
        for (index, needs) in requires.iter().enumerate() {
            if !needs.iter().any(|&need| self.is_met(state, route, need)) {
                reasons.add_for(id, Item::Condition(index), Obstacle::Unmet);
            }
        }
        self.missing_admissions(state, id, &mut reasons);
        self.opposing_track_locks(state, id, &mut reasons);
        reasons
    }

    fn trains_on_proved_tracks(&self, state: &State, id: RouteId, reasons: &mut Reasons) {
        let route = &self.scheme.routes[id];
        for &track in route.clear.iter().filter(|&&track| state.occupied(track)) {
            reasons.add_for(id, Item::Clear(track), Obstacle::Train(track));
        }
        for &track in route.overlap.iter().filter(|&&track| state.occupied(track)) {
            reasons.add_for(id, Item::Overlap(track), Obstacle::Train(track));
        }
    }

    /// A point that the route sets counts as lying that way.
    pub fn is_met(&self, state: &State, route: &Route, need: Need) -> bool {
        match need {
            Need::Lies(point, lie) if let Some(set) = route.sets(&self.scheme.layout, point) => set == lie,
            _ => state.meets(need),
        }
    }

    pub(super) fn release(&self, state: &mut State, id: RouteId) -> Ruling {
        self.against_release(state, id).none()?;
        let withdrawal = self.withdrawal(state, id);
        state.proceed.retain(|_, shown| *shown != id);
        self.drop_locks(state, |holder, with| holder == id && !matches!(with, GoesWith::Section(_)));
        state.overlap_locks.retain(|&(holder, _), _| holder != id);
        state.route_locks.remove(&id);
        Ok(withdrawal)
    }

    fn against_release(&self, state: &State, id: RouteId) -> Reasons {
        let (layout, route, mut reasons) = (&self.scheme.layout, &self.scheme.routes[id], Reasons::default());
        if state.proceed.get(&route.signal) != Some(&id) {
            reasons.add(Obstacle::NothingToDo);
        }
        for lock in route.locks.iter().filter(|lock| !state.point_locks.contains(&(id, lock.point))) {
            reasons.add_for(id, Item::Lock(route.listed_as(layout, lock.point)), Obstacle::NotHeld);
        }
        for closure in &route.crossings {
            if !state.crossing_locks.contains(&(id, closure.crossing)) {
                reasons.add_for(id, Item::Crossing(closure.crossing), Obstacle::NotHeld);
            }
        }
        self.trains_on_proved_tracks(state, id, &mut reasons);
        let approach = match &route.approach {
            ApproachLocking::Tracks(tracks) => tracks.clone(),
            ApproachLocking::Berth | ApproachLocking::Timed => vec![layout.signals[route.signal].berth],
        };
        for track in approach.into_iter().filter(|&track| state.occupied(track)) {
            let item = if route.approach == ApproachLocking::Timed {
                Item::TimedApproach
            } else {
                Item::Approach(track)
            };
            reasons.add_for(id, item, Obstacle::Train(track));
        }
        if let Some(post) = self.scheme.post(route.signal) {
            for &track in post.approach.iter().filter(|&&track| state.occupied(track)) {
                reasons.add(Obstacle::Train(track));
            }
        }
        reasons
    }

    pub(super) fn unlock(&self, state: &mut State, id: RouteId, track: TrackId) -> Ruling {
        let (route, mut reasons) = (&self.scheme.routes[id], Reasons::default());
        let index =
            route.sections.iter().position(|&section| section == track).ok_or(Obstacle::NoSuchEvent)?;
        let mut refuse = |obstacle| reasons.add_for(id, Item::Section(track), obstacle);
        if index == 0 && state.proceed.get(&route.signal) == Some(&id) {
            refuse(Obstacle::AtProceed(route.signal));
        }
        if index > 0 && state.section_locks.contains_key(&(id, route.sections[index - 1])) {
            refuse(Obstacle::Lock(Entry { route: id, item: Item::Section(route.sections[index - 1]) }));
        }
        if state.occupied(track) {
            refuse(Obstacle::Train(track));
        }
        if !state.section_locks.contains_key(&(id, track)) {
            refuse(Obstacle::NotHeld);
        }
        reasons.none()?;
        state.section_locks.remove(&(id, track));
        self.drop_locks(state, |holder, with| {
            holder == id && matches!(with, GoesWith::Section(section) if section == track)
        });
        Ok(None)
    }

    pub(super) fn time(&self, state: &mut State, track: TrackId) -> Ruling {
        let timer = Trigger::Timed(track, 0);
        if !state.occupied(track) {
            return Err(Obstacle::NoTrain.into());
        }
        // The likeliest rows first, which spares a pass over the whole table.
        let rows =
            state.overlap_locks.keys().map(|&(id, _)| &self.scheme.routes[id]).chain(&self.scheme.routes);
        if !rows.flat_map(Route::triggers).any(|trigger| trigger.untimed() == timer) {
            return Err(Obstacle::NoSuchEvent.into());
        }
        for train in &mut state.trains {
            train.stood |= train.front().is_some_and(|front| front.track == track);
        }
        self.fire(state, timer);
        Ok(None)
    }

    pub(super) fn open(&self, state: &mut State, crossing: CrossingId) -> Ruling {
        let (tracks, mut reasons) = (&self.scheme.layout.crossings[crossing].tracks, Reasons::default());
        for &(route, _) in state.crossing_locks.iter().filter(|&&(_, locked)| locked == crossing) {
            reasons.add(Obstacle::Lock(Entry { route, item: Item::Crossing(crossing) }));
        }
        if self.scheme.track_locking {
            for &track in tracks.iter().filter(|&&track| state.occupied(track)) {
                reasons.add(Obstacle::TrackLocking(track));
            }
        }
        if !state.closed.contains(&crossing) {
            reasons.add(Obstacle::NothingToDo);
        }
        reasons.none()?;
        state.closed.remove(&crossing);
        Ok(tracks
            .iter()
            .find_map(|&track| Some(Hazard::new(Cause::Road, track, state.train_on(track)?.number))))
    }

    pub(super) fn key(&self, state: &mut State, point: PointId, lie: Lie) -> Ruling {
        let (ends, mut reasons) = (self.scheme.layout.coupled(point), Reasons::default());
        let mut calls = self.scheme.routes.iter().flat_map(|route| &route.calls);
        if ends[0] != point || !self.assumptions.keyed() && !calls.any(|(called, _)| ends.contains(called)) {
            reasons.add(Obstacle::NoSuchEvent);
        }
        if state.lie(point) == lie {
            reasons.add(Obstacle::NothingToDo);
        }
        for obstacle in self.holding_point(state, point) {
            reasons.add(obstacle);
        }
        reasons.none()?;
        Ok(self.throw(state, point, lie))
    }

    /// All that stops a point from moving, at any of its coupled ends.
    fn holding_point(&self, state: &State, point: PointId) -> Vec<Obstacle> {
        let (layout, mut obstacles) = (&self.scheme.layout, Vec::new());
        for &end in layout.coupled(point) {
            for &(route, _) in state.point_locks.iter().filter(|&&(_, locked)| locked == end) {
                let item = Item::Lock(self.scheme.routes[route].listed_as(layout, end));
                obstacles.push(Obstacle::Lock(Entry { route, item }));
            }
            let locking = match &layout.points[end].locked_by {
                Some(tracks) => &tracks[..],
                None if self.scheme.track_locking => &[layout.points[end].track],
                None => &[],
            };
            obstacles.extend(
                locking.iter().copied().filter(|&track| state.occupied(track)).map(Obstacle::TrackLocking),
            );
        }
        obstacles.sort_unstable();
        obstacles.dedup();
        obstacles
    }

    fn throw(&self, state: &mut State, point: PointId, lie: Lie) -> Option<Hazard> {
        let mut hazard = None;
        for &end in self.scheme.layout.coupled(point) {
            let moves = state.lie(end) != lie;
            state.reversed.set(end.index(), lie == Lie::Reverse);
            if moves && hazard.is_none() {
                let track = self.scheme.layout.points[end].track;
                hazard = match state.train_on(track) {
                    Some(train) => Some(Hazard {
                        point: Some(end),
                        ..Hazard::new(Cause::MovedUnderTrain, track, train.number)
                    }),
                    None => self.movement_in_authority(state, end),
                };
            }
        }
        hazard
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
