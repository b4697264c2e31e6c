//! The reference interpreter: `docs/semantics.md`, rule by rule, on the scheme itself.
//!
//! It shares the parsers with the composer and nothing else, so that a slip in either shows as a
//! disagreement. It is written to be read, not to be fast.

mod automatic;
mod centre;
mod driver;
#[cfg(test)]
pub(crate) mod explore;
mod interlocking;
mod locks;
mod reasons;
mod tester;
#[cfg(test)]
mod tests;
mod trains;

use std::collections::{BTreeMap, BTreeSet};

use bitvec::vec::BitVec;

use crate::railway::scheme::{
    Aspect, Assumptions, Cause, Class, Condition, CrossingId, Event, Lie, Need, Observation, Passage,
    PointId, RouteId, Scheme, Side, SignalId, TrackId,
};
use centre::Centre;
use driver::Driver;
pub(crate) use reasons::{Obstacle, Reason, Reasons};
pub(crate) use tester::Action;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Train {
    /// From the rear to the front.
    pub on: Vec<Passage>,
    /// Which cell of its first track the rear is in, and of its last the front. Outside an area both are 1.
    rear_cell: u8,
    front_cell: u8,
    /// None once the front has left by an exit.
    driver: Option<Driver>,
    /// The class of the route for which its driver last read a signal as green.
    pub authority: Option<Class>,
    /// A timer has run out under its front, so it does not pass a red signal that it has not read as green.
    pub stood: bool,
    pub unauthorised: bool,
    /// It has read the signal ahead as green.
    pub saw_green: bool,
    /// For reports only: trains have no identity.
    pub number: usize,
}

impl Train {
    fn new(at: Passage, driver: Option<Driver>, number: usize) -> Self {
        Self {
            on: vec![at],
            rear_cell: 1,
            front_cell: 1,
            driver,
            authority: None,
            stood: false,
            unauthorised: false,
            saw_green: false,
            number,
        }
    }

    pub fn front(&self) -> Option<Passage> {
        self.driver.as_ref().and(self.on.last().copied())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub reversed: BitVec,
    pub proceed: BTreeMap<SignalId, RouteId>,
    pub point_locks: BTreeSet<(RouteId, PointId)>,
    pub route_locks: BTreeSet<RouteId>,
    pub section_locks: BTreeMap<(RouteId, TrackId), Side>,
    pub overlap_locks: BTreeMap<(RouteId, TrackId), Side>,
    pub closed: BTreeSet<CrossingId>,
    pub crossing_locks: BTreeSet<(RouteId, CrossingId)>,
    /// Each route, with a signal that it holds at stop.
    pub stop_locks: BTreeSet<(RouteId, SignalId)>,
    pub centre: Centre,
    pub trains: Vec<Train>,
    pub may_start: bool,
    arrivals: usize,
}

impl State {
    pub fn lie(&self, point: PointId) -> Lie {
        if self.reversed[point.index()] { Lie::Reverse } else { Lie::Normal }
    }

    pub fn train_on(&self, track: TrackId) -> Option<&Train> {
        self.trains.iter().find(|train| train.on.iter().any(|passage| passage.track == track))
    }

    pub fn occupied(&self, track: TrackId) -> bool {
        self.train_on(track).is_some()
    }

    pub fn meets(&self, need: Need) -> bool {
        match need {
            Need::Clear(track) => !self.occupied(track),
            Need::Occupied(track) => self.occupied(track),
            Need::Lies(point, lie) => self.lie(point) == lie,
            Need::Red(signal) => !self.proceed.contains_key(&signal),
            Need::Set(route) => self.route_locks.contains(&route),
            Need::Free(route) => !self.route_locks.contains(&route),
        }
    }

    pub fn aspect(&self, signal: SignalId) -> Aspect {
        if self.proceed.contains_key(&signal) { Aspect::Green } else { Aspect::Red }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hazard {
    pub cause: Cause,
    pub track: TrackId,
    /// The train that moved, that the point moved under, or whose authority it is. 0 for an authority with no train.
    pub train: usize,
    /// The train that was hit.
    pub other: Option<usize>,
    pub point: Option<PointId>,
    /// The signal that an authority passes.
    pub signal: Option<SignalId>,
}

impl Hazard {
    fn new(cause: Cause, track: TrackId, train: usize) -> Self {
        Self { cause, track, train, other: None, point: None, signal: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The state is unchanged.
    Refused(Reasons),
    Done,
    /// The state shows the accident, and must not be run on.
    Hazard(Hazard),
}

/// What a rule makes of an event: it is granted, with any hazard that it brings, or it is refused and changes nothing.
type Ruling = Result<Option<Hazard>, Reasons>;

impl Outcome {
    pub fn is_refused(&self) -> bool {
        matches!(self, Self::Refused(_))
    }

    pub fn hazard(&self) -> Option<Hazard> {
        if let Self::Hazard(hazard) = self { Some(*hazard) } else { None }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Interpreter<'a> {
    pub scheme: &'a Scheme,
    pub assumptions: &'a Assumptions,
}

impl<'a> Interpreter<'a> {
    pub fn new(scheme: &'a Scheme, assumptions: &'a Assumptions) -> Self {
        Self { scheme, assumptions }
    }

    pub fn initial(&self) -> State {
        let layout = &self.scheme.layout;
        let mut state = State {
            reversed: BitVec::repeat(false, layout.points.len()),
            proceed: BTreeMap::new(),
            point_locks: BTreeSet::new(),
            route_locks: BTreeSet::new(),
            section_locks: BTreeMap::new(),
            overlap_locks: BTreeMap::new(),
            closed: BTreeSet::new(),
            crossing_locks: BTreeSet::new(),
            stop_locks: BTreeSet::new(),
            centre: Centre::default(),
            trains: Vec::new(),
            may_start: layout.tracks.iter().any(|track| track.start.is_some()),
            arrivals: 0,
        };
        self.work_automatic_signals(&mut state);
        state
    }

    pub fn apply(&self, state: &mut State, event: Event) -> Outcome {
        let ruling = match event {
            Event::Request(route) => self.request(state, route),
            Event::Release(route) => self.release(state, route),
            Event::Key(point, lie) => self.key(state, point, lie),
            Event::Enter(track) => self.enter(state, track),
            Event::Start(track, ahead) => self.start(state, track, ahead),
            Event::Read(signal, aspect) => self.read(state, signal, aspect),
            Event::Move(from, to) => self.move_on(state, from, to),
            Event::Clear(track) => self.clear(state, track),
            Event::Turn(track) => self.turn(state, track),
            Event::Unlock(route, track) => self.unlock(state, route, track),
            Event::Time(track) => self.time(state, track),
            Event::Open(crossing) => self.open(state, crossing),
            Event::Admit(signal) => self.admit(state, signal),
            Event::Grant(signal) => self.grant(state, signal),
            Event::Extend(cell) => self.extend(state, cell),
            Event::Advance(cell) => self.advance(state, cell),
            Event::Follow(cell) => self.follow(state, cell),
        };
        if ruling.is_ok()
            && matches!(event, Event::Request(_) | Event::Key(..) | Event::Move(..) | Event::Turn(_))
        {
            state.may_start = false;
        }
        if ruling.is_ok() {
            self.work_automatic_signals(state);
        }
        match ruling {
            Ok(None) => Outcome::Done,
            Ok(Some(hazard)) => Outcome::Hazard(hazard),
            Err(reasons) => Outcome::Refused(reasons),
        }
    }

    /// Applies an event, and says whether it was granted and harmless.
    pub fn step(&self, state: &mut State, event: Event) -> bool {
        self.apply(state, event) == Outcome::Done
    }

    /// The hazard, if every event is granted and the last, and only the last, is hazardous.
    pub fn replay(&self, events: &[Event]) -> Option<Hazard> {
        self.first_hazard(events).filter(|&(count, _)| count == events.len()).map(|(_, hazard)| hazard)
    }

    /// How many of the events it takes to come to a hazard, if each of those is granted.
    pub fn first_hazard(&self, events: &[Event]) -> Option<(usize, Hazard)> {
        let mut state = self.initial();
        let mut outcomes = (1..).zip(events).map(|(count, &event)| (count, self.apply(&mut state, event)));
        let (count, outcome) = outcomes.find(|(_, outcome)| *outcome != Outcome::Done)?;
        Some((count, outcome.hazard()?))
    }

    /// The state after a run that is known to be granted.
    pub fn state_after(&self, events: &[Event]) -> State {
        let mut state = self.initial();
        events.iter().for_each(|&event| _ = self.apply(&mut state, event));
        state
    }

    /// Whether each event is granted and harmless, and the condition then holds.
    pub fn reaches(&self, events: &[Event], condition: &Condition) -> bool {
        let mut state = self.initial();
        events.iter().all(|&event| self.step(&mut state, event))
            && self.satisfies(&state, condition)
            && condition.event.is_none_or(|event| self.step(&mut state, event))
    }

    /// Whether a state meets a condition's requirements.
    pub fn satisfies(&self, state: &State, condition: &Condition) -> bool {
        let is_seen = |&seen: &Observation| self.observes(state, seen, condition.needs_clear_line);
        condition.requires.iter().all(|any_of| any_of.iter().any(is_seen))
    }

    /// `needs_clear_line` is as in a [`Condition`].
    pub fn observes(&self, state: &State, seen: Observation, needs_clear_line: bool) -> bool {
        let (signal, wanted) = match seen {
            Observation::Is(need) => return state.meets(need),
            Observation::SignalProceeds(signal) => (signal, None),
            Observation::RouteProceeds(id) => (self.scheme.routes[id].signal, Some(id)),
        };
        let Some(&shown) = state.proceed.get(&signal) else { return false };
        let goes_back = needs_clear_line
            && self.scheme.routes[shown].signal == signal
            && !self.against_proceed(state, shown).all.is_empty();
        wanted.is_none_or(|wanted| wanted == shown) && !goes_back
    }

    /// Every event by which a train can appear, granted or not.
    pub fn arrivals(&self) -> Vec<Event> {
        let layout = &self.scheme.layout;
        let mut events = Vec::new();
        for (id, track) in layout.tracks.iter_enumerated() {
            events.extend(track.entry.map(|_| Event::Enter(id)));
            if track.start.is_some() {
                events.extend(
                    track.signals.iter().map(|&signal| Event::Start(id, layout.signals[signal].ahead)),
                );
            }
        }
        events
    }

    /// Every event by which the interlocking might give something up behind a train, granted or not.
    pub fn tidyings(&self, state: &State) -> Vec<Event> {
        let mut held: Vec<_> = state.section_locks.keys().copied().collect();
        held.sort_by_key(|&(id, track)| {
            (id, self.scheme.routes[id].sections.iter().position(|&own| own == track))
        });
        held.retain(|&(id, track)| self.section_with(id, track).tracks[0] == track);
        let unlocks = held.into_iter().map(|(route, track)| Event::Unlock(route, track));
        unlocks.chain(state.closed.iter().map(|&crossing| Event::Open(crossing))).collect()
    }

    /// Every event that a train might take part in now, granted or not.
    pub fn options(&self, state: &State, train: &Train) -> Vec<Event> {
        let mut events = vec![Event::Clear(train.on[0].track)];
        if let Some(front) = train.front() {
            events.extend(front.to.map(|to| Event::Move(front.track, to)));
            let signal = self.signal_before(front, train.authority);
            events.extend(signal.map(|signal| Event::Read(signal, state.aspect(signal))));
            events.push(Event::Turn(front.track));
        }
        events
    }
}
