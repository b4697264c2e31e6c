//! What trains do. A refusal is `None`, and changes nothing.

use super::driver::{Deed, Driver};
use super::{Hazard, Interpreter, Outcome, State, Train};
use crate::railway::scheme::{Aspect, Cause, Need, Passage, Side, SignalId, TrackId, Trigger};

impl Interpreter<'_> {
    pub(super) fn enter(&self, state: &mut State, track: TrackId) -> Option<Outcome> {
        let layout = &self.scheme.layout;
        layout.tracks[track].entry?;
        self.appear(state, Passage { track, from: None, to: layout.opposite(track, None) })
    }

    pub(super) fn start(&self, state: &mut State, track: TrackId, ahead: TrackId) -> Option<Outcome> {
        let (layout, to) = (&self.scheme.layout, Some(ahead));
        layout.tracks[track].start.and(layout.signal_at(track, to)).filter(|_| state.may_start)?;
        self.appear(state, Passage { track, from: layout.opposite(track, to), to })
    }

    fn appear(&self, state: &mut State, at: Passage) -> Option<Outcome> {
        let room = self.assumptions.trains.limit().is_none_or(|most| state.trains.len() < most);
        if !room || state.occupied(at.track) {
            return None;
        }
        let driver = self.after(&self.new_driver(at), Deed::Enter, at)?;
        state.arrivals += 1;
        state.trains.push(Train::new(at, Some(driver), state.arrivals));
        Some(Outcome::Done)
    }

    /// The train whose front is on a track: its index, where it is, and its driver.
    fn front_on(state: &State, track: TrackId) -> Option<(usize, Passage, &Driver)> {
        state.trains.iter().enumerate().find_map(|(index, train)| {
            Some((index, train.front().filter(|front| front.track == track)?, train.driver.as_ref()?))
        })
    }

    pub(super) fn read(&self, state: &mut State, signal: SignalId, aspect: Aspect) -> Option<Outcome> {
        let post = &self.scheme.layout.signals[signal];
        let (index, front, driver) = Self::front_on(state, post.berth)?;
        if !(front.to == Some(post.ahead) && state.aspect(signal) == aspect) {
            return None;
        }
        state.trains[index].driver = Some(self.after(driver, Deed::Read(aspect), front)?);
        if let Some(&route) = state.proceed.get(&signal) {
            let train = &mut state.trains[index];
            (train.on_sight, train.saw_green) = (self.scheme.routes[route].class.on_sight(), true);
        }
        Some(Outcome::Done)
    }

    /// Where the points now lead from that side of a track, if anywhere.
    pub fn way_set(&self, state: &State, track: TrackId, from: Side) -> Option<Passage> {
        let mut ways = self.scheme.layout.ways_from(track, from);
        let (to, _) = ways.find(|(_, lies)| lies.iter().all(|&(point, lie)| state.lie(point) == lie))?;
        Some(Passage { track, from, to })
    }

    pub(super) fn advance(&self, state: &mut State, from: TrackId, track: TrackId) -> Option<Outcome> {
        let layout = &self.scheme.layout;
        let (index, front, driver) = Self::front_on(state, from)?;
        if front.to != Some(track) {
            return None;
        }
        let way = self.way_set(state, track, Some(from));
        let onto = way.unwrap_or(Passage { track, from: Some(from), to: None });
        let driver = self.after(driver, Deed::Move, onto)?;
        let leaves = layout.tracks[track].is_exit();
        let signal = layout.signal_at(from, Some(track));
        let at_red = signal.map(|signal| state.aspect(signal) == Aspect::Red);
        let train = &state.trains[index];
        let unauthorised = at_red.map_or(train.unauthorised, |red| red && !train.saw_green);
        let hazard = if leaves { None } else { self.hazard(state, index, onto, way.is_some(), unauthorised) };
        let waits = train.on_sight
            && hazard.is_some_and(|hazard| match hazard.cause {
                Cause::HeadOn | Cause::Flank => self.is_permissive(track),
                cause => cause == Cause::RearEnd,
            });
        if waits || train.stood && at_red == Some(true) {
            return None;
        }

        signal.inspect(|&signal| self.put_back(state, signal));
        let train = &mut state.trains[index];
        (train.unauthorised, train.stood, train.saw_green) = (unauthorised, false, false);
        train.driver = (!leaves).then_some(driver);
        train.on.extend((!leaves).then_some(onto));
        self.fire(state, Trigger::Occupied(track));
        if !self.assumptions.long() {
            self.leave_rear_track(state, index);
        }
        Some(hazard.map_or(Outcome::Done, Outcome::Hazard))
    }

    /// A passed signal goes to red, unless its route has a `replacement` that does that.
    pub(super) fn put_back(&self, state: &mut State, signal: SignalId) {
        let routes = &self.scheme.routes;
        state.proceed.retain(|&shown, &mut id| {
            shown != signal || routes[id].signal == shown && !routes[id].replacement.is_empty()
        });
    }

    fn is_permissive(&self, track: TrackId) -> bool {
        self.scheme.routes.iter_enumerated().filter(|(_, route)| route.class.on_sight()).any(|(id, route)| {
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
            return Some(Hazard { cause, track, train, other: Some(other.number), point: None });
        }
        // The point to name is the first that is wrong on the way that is nearest to being set.
        let wrong = |lies: &[(_, _)]| lies.iter().filter(|&&(point, lie)| state.lie(point) != lie).count();
        let nearest = self.scheme.layout.ways_from(track, onto.from).min_by_key(|(_, lies)| wrong(lies));
        let point = nearest
            .and_then(|(_, lies)| lies.iter().find(|need| state.lie(need.0) != need.1))
            .map(|need| need.0);
        let hazard = |cause, other, point| Some(Hazard { cause, track, train, other, point });
        let layout = &self.scheme.layout;
        if !way_is_set {
            hazard(Cause::RunThrough, None, point)
        } else if let Some(other) = self.fouled_train(state, onto) {
            hazard(Cause::Foul, Some(other), None)
        } else if layout
            .crossings
            .iter_enumerated()
            .any(|(id, own)| own.tracks.contains(&track) && !state.closed.contains(&id))
        {
            hazard(Cause::Road, None, None)
        } else if onto.to.is_none() && !layout.tracks[track].is_plain() && !unauthorised {
            let lies = nearest.map_or(&[][..], |(_, lies)| lies);
            hazard(Cause::Trap, None, lies.last().map(|need| need.0))
        } else {
            None
        }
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
        state.trains.iter().find(fouled).map(|train| train.number)
    }

    pub(super) fn clear(&self, state: &mut State, track: TrackId) -> Option<Outcome> {
        let trailing = |train: &Train| train.on[0].track == track && train.front() != Some(train.on[0]);
        let index = state.trains.iter().position(trailing)?;
        self.leave_rear_track(state, index);
        Some(Outcome::Done)
    }

    pub(super) fn leave_rear_track(&self, state: &mut State, index: usize) {
        let left = state.trains[index].on.remove(0);
        if state.trains[index].on.is_empty() {
            state.trains.remove(index);
        }
        self.fire(state, Trigger::Cleared(left.track));
    }

    pub(super) fn turn(&self, state: &mut State, track: TrackId) -> Option<Outcome> {
        let layout = &self.scheme.layout;
        layout.tracks[track].turnback?;
        let (index, front, driver) = Self::front_on(state, track)?;
        let red_ahead =
            layout.signal_at(track, front.to).is_some_and(|signal| state.aspect(signal) == Aspect::Red);
        if !(state.trains[index].on.len() == 1 && (front.to.is_none() || red_ahead)) {
            return None;
        }
        let turned = Passage { track, from: front.to, to: front.from };
        state.trains[index].driver = Some(self.after(driver, Deed::Turn, turned)?);
        let train = &mut state.trains[index];
        (train.on, train.on_sight, train.stood, train.saw_green) = (vec![turned], false, false, false);
        Some(Outcome::Done)
    }
}
