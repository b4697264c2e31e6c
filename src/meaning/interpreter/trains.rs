//! What trains do.

use super::driver::{Deed, Driver, Spot};
use super::{Hazard, Interpreter, Obstacle, Reasons, Ruling, State, Train};
use crate::railway::scheme::{
    Aspect, Cause, Cell, Class, Lie, Need, Overrun, Passage, PointId, RouteId, Side, SignalId, TrackId,
    Trigger,
};

impl Interpreter<'_> {
    pub(super) fn enter(&self, state: &mut State, track: TrackId) -> Ruling {
        let layout = &self.scheme.layout;
        layout.tracks[track].entry.ok_or(Obstacle::NoSuchEvent)?;
        self.appear(state, Passage { track, from: None, to: layout.opposite(track, None) })
    }

    pub(super) fn start(&self, state: &mut State, track: TrackId, ahead: TrackId) -> Ruling {
        let (layout, to) = (&self.scheme.layout, Some(ahead));
        if layout.tracks[track].start.is_none() || layout.signal_at(track, to).is_none() {
            return Err(Obstacle::NoSuchEvent.into());
        }
        if !state.may_start {
            return Err(Obstacle::TooLateToStart.into());
        }
        self.appear(state, Passage { track, from: layout.opposite(track, to), to })
    }

    fn appear(&self, state: &mut State, at: Passage) -> Ruling {
        let mut reasons = Reasons::default();
        if self.assumptions.trains.limit().is_some_and(|most| state.trains.len() >= most) {
            reasons.add(Obstacle::TooManyTrains);
        }
        if state.occupied(at.track) {
            reasons.add(Obstacle::Train(at.track));
        }
        let driver = self.entering_driver(Spot::with_no_authority(at));
        if driver.is_none() {
            reasons.add(Obstacle::DrivingRules);
        }
        reasons.none()?;
        state.arrivals += 1;
        state.trains.push(Train::new(at, driver, state.arrivals));
        Ok(None)
    }

    fn entering_driver(&self, spot: Spot) -> Option<Driver> {
        self.after(&self.new_driver(spot), Deed::Enter, spot)
    }

    /// The signal that a front faces. A shunt signal is not there for a train whose authority is `main` or `call-on`.
    pub fn signal_before(&self, front: Passage, authority: Option<Class>) -> Option<SignalId> {
        let signal = self.scheme.layout.signal_at(front.track, front.to)?;
        let runs_past = matches!(authority, Some(Class::Main | Class::CallOn))
            && self.scheme.layout.signals[signal].is_run_past;
        if runs_past { None } else { Some(signal) }
    }

    pub fn is_on_sight(&self, train: &Train) -> bool {
        train.authority.is_some_and(|class| self.scheme.layout.practice.on_sight.contains(&class))
    }

    /// The train whose front is on a track: its index, where it is, and its driver.
    fn front_on(state: &State, track: TrackId) -> Option<(usize, Passage, &Driver)> {
        state.trains.iter().enumerate().find_map(|(index, train)| {
            Some((index, train.front().filter(|front| front.track == track)?, train.driver.as_ref()?))
        })
    }

    pub(super) fn read(&self, state: &mut State, signal: SignalId, aspect: Aspect) -> Ruling {
        let post = &self.scheme.layout.signals[signal];
        if self.scheme.in_area(post.berth) {
            return Err(Obstacle::NoSuchEvent.into());
        }
        let facing = Self::front_on(state, post.berth).filter(|(_, front, _)| front.to == Some(post.ahead));
        let (index, front, driver) = facing.ok_or(Obstacle::NoTrain)?;
        if self.signal_before(front, state.trains[index].authority).is_none() {
            return Err(Obstacle::NoSuchEvent.into());
        }
        match (state.aspect(signal), aspect) {
            (Aspect::Red, Aspect::Green) => return Err(Obstacle::AtRed(signal).into()),
            (Aspect::Green, Aspect::Red) => return Err(Obstacle::AtProceed(signal).into()),
            _ => {}
        }
        let given = state.proceed.get(&signal).map(|&route| self.scheme.routes[route].class);
        let spot = Spot { passage: front, authority: given.or(state.trains[index].authority) };
        let driver = self.after(driver, Deed::Read(aspect), spot).ok_or(Obstacle::DrivingRules)?;
        let train = &mut state.trains[index];
        (train.driver, train.authority) = (Some(driver), spot.authority);
        train.saw_green |= given.is_some();
        Ok(None)
    }

    /// Where the points now lead from that side of a track, if anywhere.
    pub fn way_set(&self, state: &State, track: TrackId, from: Side) -> Option<Passage> {
        self.way_taken(state, track, from, false)
    }

    /// The same for a train that may be unauthorised, and so run through a trailable point.
    fn way_taken(&self, state: &State, track: TrackId, from: Side, unauthorised: bool) -> Option<Passage> {
        let mut ways = self.scheme.layout.ways_open(track, from, unauthorised);
        let (to, _) = ways.find(|(_, lies)| lies.iter().all(|&(point, lie)| state.lie(point) == lie))?;
        Some(Passage { track, from, to })
    }

    pub(super) fn move_on(&self, state: &mut State, from: TrackId, track: TrackId) -> Ruling {
        let (layout, cell) = (&self.scheme.layout, Cell::first(from, track));
        let index = self.front_before(state, cell).ok_or(Obstacle::NoTrain)?;
        let (train, leaves) = (&state.trains[index], layout.tracks[track].is_exit());
        let signal =
            self.signal_before(Passage { track: from, from: None, to: Some(track) }, train.authority);
        let (was_inside, inside) = (self.scheme.in_area(from), self.scheme.in_area(track));
        let authorised = state.centre.given.contains(&cell)
            || signal.is_some_and(|signal| state.centre.open.contains(&signal));
        let at_red = signal.map(|signal| state.aspect(signal) == Aspect::Red);
        let unauthorised = !authorised && at_red.map_or(train.unauthorised, |red| red && !train.saw_green);
        let way = self.way_taken(state, track, Some(from), unauthorised);
        let onto = way.unwrap_or(Passage { track, from: Some(from), to: None });
        let mut reasons = Reasons::default();
        if was_inside && !authorised {
            reasons.add(Obstacle::NoAuthority(cell));
        }
        // In the area a driver reads no signals, and so takes up the rules afresh on leaving it, as a main move.
        let authority = if was_inside { Some(Class::Main) } else { train.authority };
        let driver = match (was_inside, inside) {
            (true, true) => Some(Driver::under_radio()),
            (true, false) => self.entering_driver(Spot { passage: onto, authority }),
            (false, _) => {
                let spot = Spot { passage: onto, authority: train.authority };
                let moved = train.driver.as_ref().and_then(|driver| self.after(driver, Deed::Move, spot));
                moved.map(|driver| if inside { Driver::under_radio() } else { driver })
            }
        };
        if driver.is_none() {
            reasons.add(Obstacle::DrivingRules);
        }
        let hazard = match (leaves, inside) {
            (true, _) => None,
            (_, true) => (!authorised).then(|| Hazard::new(Cause::EnteredWithout, track, train.number)),
            _ => self.hazard(state, index, onto, way.is_some(), unauthorised),
        };
        let waits = self.is_on_sight(train)
            && hazard.is_some_and(|hazard| match hazard.cause {
                Cause::HeadOn | Cause::Flank => self.is_permissive(track),
                cause => cause == Cause::RearEnd,
            });
        if waits {
            reasons.add(Obstacle::Train(track));
        }
        if let Some(signal) = signal
            && at_red == Some(true)
            && !train.saw_green
        {
            if train.stood {
                reasons.add(Obstacle::HasStood(signal));
            }
            if !self.may_overrun(state, index, signal) {
                reasons.add(Obstacle::NoOverrun(signal));
            }
        }
        if let Some(signal) = signal
            && !train.saw_green
            && layout.overrun_at(signal) == Overrun::NotEvenOnceCleared
        {
            reasons.add(Obstacle::NoOverrun(signal));
        }
        reasons.none()?;

        // A shunt signal that is not there for this train goes back all the same.
        if let Some(signal) = layout.signal_at(from, Some(track)) {
            self.put_back(state, signal);
        }
        self.note_front(state, index, cell);
        let train = &mut state.trains[index];
        (train.unauthorised, train.stood, train.saw_green) = (unauthorised, false, false);
        (train.front_cell, train.authority) = (1, authority.filter(|_| !inside));
        train.driver = if leaves { None } else { driver };
        train.on.extend((!leaves).then_some(onto));
        self.fire(state, Trigger::Occupied(track));
        if !self.assumptions.long() {
            self.leave_rear_track(state, index);
        }
        Ok(hazard)
    }

    /// Whether the railway allows for this train to pass a red signal that it has not read as green.
    fn may_overrun(&self, state: &State, mover: usize, signal: SignalId) -> bool {
        let layout = &self.scheme.layout;
        let is_allowed = match layout.signals[signal].overrun.unwrap_or(layout.practice.overrun) {
            Overrun::Any => true,
            Overrun::Arriving => state.trains[mover].authority == Some(Class::Main),
            Overrun::None | Overrun::NotEvenOnceCleared => false,
        };
        let is_second =
            state.trains.iter().enumerate().any(|(index, other)| index != mover && other.unauthorised);
        is_allowed
            && !(layout.practice.shares_overlaps && is_second && self.has_overlap_for_every_arrival(signal))
    }

    /// Whether some main route ends at a signal, and each main or automatic one that does has an overlap.
    fn has_overlap_for_every_arrival(&self, signal: SignalId) -> bool {
        let (post, routes) = (&self.scheme.layout.signals[signal], &self.scheme.routes);
        let ends_there = |id: &RouteId| {
            self.last_passages(*id).iter().any(|last| last.track == post.berth && last.to == Some(post.ahead))
        };
        let arrivals: Vec<RouteId> =
            routes.indices().filter(|&id| routes[id].class == Class::Main).filter(ends_there).collect();
        arrivals.iter().any(|&id| !self.scheme.layout.is_automatic(&routes[id]))
            && arrivals.iter().all(|&id| !routes[id].overlap.is_empty())
    }

    /// A passed signal goes to red, unless its route has a `replacement` that does that.
    pub(super) fn put_back(&self, state: &mut State, signal: SignalId) {
        let routes = &self.scheme.routes;
        state.proceed.retain(|&shown, &mut id| {
            shown != signal || routes[id].signal == shown && !routes[id].replacement.is_empty()
        });
    }

    fn is_permissive(&self, track: TrackId) -> bool {
        self.scheme
            .routes
            .iter_enumerated()
            .filter(|(_, route)| self.scheme.layout.practice.on_sight.contains(&route.class))
            .any(|(id, route)| {
                self.ends_on(id, track) || route.needs().any(|need| need == Need::Occupied(track))
            })
    }

    fn hazard(
        &self,
        state: &State,
        mover: usize,
        onto: Passage,
        way_is_set: bool,
        unauthorised: bool,
    ) -> Option<Hazard> {
        let (track, train) = (onto.track, state.trains[mover].number);
        if let Some(other) = state.train_on(track) {
            let there = other.on.iter().find(|passage| passage.track == track)?;
            let cause = match onto.from {
                side if side == there.from => Cause::RearEnd,
                side if side == there.to => Cause::HeadOn,
                _ => Cause::Flank,
            };
            return Some(Hazard { other: Some(other.number), ..Hazard::new(cause, track, train) });
        }
        let hazard = |cause, other, point| Some(Hazard { other, point, ..Hazard::new(cause, track, train) });
        let layout = &self.scheme.layout;
        if !way_is_set {
            hazard(Cause::RunThrough, None, self.point_against(state, track, onto.from))
        } else if let Some(other) = self.fouled_train(state, onto) {
            hazard(Cause::Foul, Some(other), None)
        } else if layout
            .crossings
            .iter_enumerated()
            .any(|(id, own)| own.tracks.contains(&track) && !state.closed.contains(&id))
        {
            hazard(Cause::Road, None, None)
        } else if onto.to.is_none() && !layout.tracks[track].is_plain() && !unauthorised {
            hazard(Cause::Trap, None, self.nearest_way(state, track, onto.from).last().map(|need| need.0))
        } else {
            None
        }
    }

    /// The lies of the way that a train from a side of a track gets furthest along, in the order that it meets them.
    fn nearest_way(&self, state: &State, track: TrackId, from: Side) -> Vec<(PointId, Lie)> {
        let is_set = |&&(point, lie): &&(PointId, Lie)| state.lie(point) == lie;
        let ways = self.scheme.layout.tracks[track].ways.iter().filter(|way| way.ends.contains(&from));
        let ranked = ways.map(|way| {
            let mut lies = way.lies.clone();
            if way.ends[0] != from {
                lies.reverse();
            }
            // A way that is written out gives its points in no order.
            let passed = if way.declared { 0 } else { lies.iter().take_while(is_set).count() };
            let wrong = lies.len() - lies.iter().filter(is_set).count();
            ((wrong > 0, std::cmp::Reverse(passed), wrong), lies)
        });
        ranked.min_by_key(|(rank, _)| *rank).map(|(_, lies)| lies).unwrap_or_default()
    }

    pub(super) fn point_against(&self, state: &State, track: TrackId, from: Side) -> Option<PointId> {
        self.nearest_way(state, track, from)
            .iter()
            .find(|need| state.lie(need.0) != need.1)
            .map(|need| need.0)
    }

    /// The number of a train that one on this passage would be foul of.
    fn fouled_train(&self, state: &State, onto: Passage) -> Option<usize> {
        let uses = |at: Passage, other: TrackId| at.from == Some(other) || at.to == Some(other);
        let foul = |on_junction: Passage, on_leg: Passage| {
            self.scheme.layout.foul_joints.contains(&[on_junction.track, on_leg.track])
                && !uses(on_junction, on_leg.track)
                && uses(on_leg, on_junction.track)
        };
        let fouled = |train: &&Train| train.on.iter().any(|&there| foul(onto, there) || foul(there, onto));
        let by_pair = self.scheme.layout.foul_pairs.iter().find_map(|pair| {
            let applies = pair.lies.iter().all(|&(point, lie)| state.lie(point) == lie);
            state.train_on(pair.other_than(onto.track).filter(|_| applies)?)
        });
        state.trains.iter().find(fouled).or(by_pair).map(|train| train.number)
    }

    pub(super) fn clear(&self, state: &mut State, track: TrackId) -> Ruling {
        let index = self.rear_in(state, track, self.scheme.cells(track), None).ok_or(Obstacle::NoTrain)?;
        self.leave_rear_track(state, index);
        Ok(None)
    }

    pub(super) fn leave_rear_track(&self, state: &mut State, index: usize) {
        self.note_rear(state, index);
        let left = state.trains[index].on.remove(0);
        state.trains[index].rear_cell = 1;
        if state.trains[index].on.is_empty() {
            state.trains.remove(index);
        }
        if !self.scheme.in_area(left.track) || !state.occupied(left.track) {
            self.fire(state, Trigger::Cleared(left.track));
        }
    }

    pub(super) fn turn(&self, state: &mut State, track: TrackId) -> Ruling {
        let layout = &self.scheme.layout;
        layout.tracks[track].turnback.ok_or(Obstacle::NoSuchEvent)?;
        let (index, front, driver) = Self::front_on(state, track).ok_or(Obstacle::NoTrain)?;
        let mut reasons = Reasons::default();
        if state.trains[index].on.len() > 1 {
            reasons.add(Obstacle::Train(state.trains[index].on[0].track));
        }
        match self.signal_before(front, state.trains[index].authority) {
            Some(signal) if state.aspect(signal) == Aspect::Green => reasons.add(Obstacle::AtProceed(signal)),
            None if front.to.is_some() => reasons.add(Obstacle::NoSuchEvent),
            _ => {}
        }
        let turned = Passage { track, from: front.to, to: front.from };
        let driver = self.after(driver, Deed::Turn, Spot::with_no_authority(turned));
        if driver.is_none() {
            reasons.add(Obstacle::DrivingRules);
        }
        reasons.none()?;
        state.trains[index].driver = driver;
        let train = &mut state.trains[index];
        (train.on, train.authority, train.stood, train.saw_green) = (vec![turned], None, false, false);
        Ok(None)
    }
}
