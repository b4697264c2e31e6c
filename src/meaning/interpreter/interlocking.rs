//! Requests, cancellations, keys and triggers.

use super::locks::GoesWith;
use super::{Hazard, Interpreter, Obstacle, Reasons, Ruling, State};
use crate::railway::scheme::{
    ApproachLocking, Cause, CrossingId, Entry, Item, Lie, Need, PointId, Route, RouteId, TrackId, Trigger,
    Worked,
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
        state.stop_locks.extend(route.stops.iter().map(|stop| (id, stop.signal)));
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
            stops,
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
            approach_conditions: _,
            brackets: _,
            replacement: _,
            // These change nothing that the interlocking does.
            name: _,
            span: _,
            also: _,
            to: _,
            sections_given: _,
            cells: _,
            approach_time: _,
            approach_release: _,
            detects: _,
            aspects: _,
            is_derived: _,
        } = route;
        if self.scheme.layout.is_automatic(route) {
            return Obstacle::NoSuchEvent.into();
        }
        for stop in stops.iter().filter(|stop| state.proceed.contains_key(&stop.signal)) {
            reasons.add_for(id, Item::Stop(stop.signal), Obstacle::AtProceed(stop.signal));
        }
        for &(holder, signal) in &state.stop_locks {
            if route.signals().any(|own| own == signal) {
                reasons.add(Obstacle::Lock(Entry { route: holder, item: Item::Stop(signal) }));
            }
        }
        for signal in route.signals().filter(|signal| state.proceed.contains_key(signal)) {
            reasons.add(Obstacle::AtProceed(signal));
        }
        self.trains_on_proved_tracks(state, id, &mut reasons);
        for lock in locks.iter().filter(|lock| state.lie(lock.point) != lock.lie) {
            let lie_after = |point| route.sets(&self.scheme.layout, point);
            for obstacle in self.holding_point(state, lock.point, lie_after) {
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

    pub(super) fn trains_on_proved_tracks(&self, state: &State, id: RouteId, reasons: &mut Reasons) {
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
        if layout.is_automatic(route) {
            return Obstacle::NoSuchEvent.into();
        }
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
        for stop in route.stops.iter().filter(|stop| !state.stop_locks.contains(&(id, stop.signal))) {
            reasons.add_for(id, Item::Stop(stop.signal), Obstacle::NotHeld);
        }
        for (index, needs) in route.approach_conditions.iter().enumerate() {
            if !needs.iter().any(|&need| state.meets(need)) {
                reasons.add_for(id, Item::ApproachCondition(index), Obstacle::Unmet);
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
        let section = self.section_with(id, track);
        if section.tracks[0] != track {
            return Err(Obstacle::NoSuchEvent.into());
        }
        let mut refuse = |obstacle| reasons.add_for(id, Item::Section(track), obstacle);
        if index == 0 && state.proceed.get(&route.signal) == Some(&id) {
            refuse(Obstacle::AtProceed(route.signal));
        }
        if index > 0 && state.section_locks.contains_key(&(id, route.sections[index - 1])) {
            refuse(Obstacle::Lock(Entry { route: id, item: Item::Section(route.sections[index - 1]) }));
        }
        for &own in section.tracks.iter().filter(|&&own| !section.is_timed && state.occupied(own)) {
            refuse(Obstacle::Train(own));
        }
        if !state.section_locks.contains_key(&(id, track)) {
            refuse(Obstacle::NotHeld);
        }
        reasons.none()?;
        for own in &section.tracks {
            state.section_locks.remove(&(id, *own));
        }
        self.drop_locks(state, |holder, with| {
            holder == id && matches!(with, GoesWith::Section(own) if section.tracks.contains(&own))
        });
        for train in &mut state.trains {
            train.stood |= train.front().is_some_and(|front| section.tracks.contains(&front.track));
        }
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
        if ends[0] != point || !self.can_be_keyed(ends) {
            reasons.add(Obstacle::NoSuchEvent);
        }
        if state.lie(point) == lie {
            reasons.add(Obstacle::NothingToDo);
        }
        for obstacle in self.holding_point(state, point, |other| ends.contains(&other).then_some(lie)) {
            reasons.add(obstacle);
        }
        reasons.none()?;
        Ok(self.throw(state, point, lie))
    }

    fn can_be_keyed(&self, ends: &[PointId]) -> bool {
        let (points, routes) = (&self.scheme.layout.points, &self.scheme.routes);
        if ends.iter().any(|&end| matches!(points[end].worked, Worked::Spring | Worked::Secured)) {
            return false;
        }
        let is_called =
            || routes.iter().flat_map(|route| &route.calls).any(|(called, _)| ends.contains(called));
        let is_by_hand = ends.iter().any(|&end| points[end].is_lever() || points[end].worked == Worked::Hand);
        let is_set = || {
            routes.iter().flat_map(|route| &route.locks).any(|lock| ends.contains(&lock.point))
                || self.scheme.set_by_other_rows.contains(&points[ends[0]].group)
        };
        self.assumptions.keyed() || is_by_hand || is_called() || self.scheme.format > 2 && !is_set()
    }

    /// All that stops a point from moving, at any of its coupled ends. `lie_after` is for the points that the event sets.
    fn holding_point(
        &self,
        state: &State,
        point: PointId,
        lie_after: impl Fn(PointId) -> Option<Lie>,
    ) -> Vec<Obstacle> {
        let (layout, mut obstacles) = (&self.scheme.layout, Vec::new());
        for &end in layout.coupled(point) {
            for &(route, _) in state.point_locks.iter().filter(|&&(_, locked)| locked == end) {
                let item = Item::Lock(self.scheme.routes[route].listed_as(layout, end));
                obstacles.push(Obstacle::Lock(Entry { route, item }));
            }
            let locking = match &layout.points[end].locked_by {
                Some(tracks) => &tracks[..],
                None if self.scheme.track_locking && layout.points[end].worked != Worked::Hand => {
                    layout.points[end].track.as_slice()
                }
                None => &[],
            };
            obstacles.extend(
                locking.iter().copied().filter(|&track| state.occupied(track)).map(Obstacle::TrackLocking),
            );
            let holds = |&need: &Need| {
                state.meets(need) || matches!(need, Need::Lies(other, lie) if lie_after(other) == Some(lie))
            };
            for condition in self.scheme.locking_conditions.iter().filter(|condition| condition.point == end)
            {
                if !condition.needs.iter().any(holds) {
                    obstacles.push(Obstacle::LockingCondition(end));
                }
            }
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
            if moves
                && hazard.is_none()
                && let Some(track) = self.scheme.layout.points[end].track
            {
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
