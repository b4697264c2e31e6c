//! Drives one train over the route graph, on the reference interpreter.
//!
//! An invariant shows only what cannot happen. These runs are the evidence that a route can be used,
//! and they are how a slice brings a train to a signal deep inside a big scheme.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::base::engine::Work;
use crate::meaning::interpreter::{Hazard, Interpreter, Outcome, State, Train};
use crate::railway::scheme::{
    Aspect, Assumptions, Cause, Event, IdSet, Need, Passage, RouteId, Scheme, SignalId, TrackId,
};

/// Different sets of leftover locks with which to try going on from one place.
const VARIANTS: usize = 6;

/// On the interpreter, with the locks that the move releases.
const WORK_FOR_A_MOVE: Work = Work(30_000);

/// The furthest that a route was seen to get.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Usability {
    SignalNotReached,
    NeverSet,
    NeverFinished,
    Usable,
}

/// A run that leaves the train at a stand: that of an earlier stop, and then some events.
struct Stand {
    after: Option<usize>,
    events: Vec<Event>,
    state: State,
}

/// A lone train's run from one stand to the next. Stands go by number, and none is off the plan.
pub(super) struct Hop {
    pub from: Option<usize>,
    pub to: Option<usize>,
    pub events: Vec<Event>,
}

pub(crate) struct Runs {
    pub routes: IndexVec<RouteId, Usability>,
    pub reached: IdSet<TrackId>,
    /// About what the driving took.
    pub work: Work,
    stops: Vec<Stand>,
    pub(super) hops: Vec<Hop>,
    first_at: IndexVec<SignalId, Option<usize>>,
}

impl Runs {
    pub fn drive(scheme: &Scheme, assumptions: &Assumptions) -> Self {
        // A lone train needs of a centre only what the signals allow it.
        if scheme.area.is_some() {
            return Self::drive(&Scheme { area: None, ..scheme.clone() }, assumptions);
        }
        let layout = &scheme.layout;
        let runs = Self {
            routes: index_vec![Usability::SignalNotReached; scheme.routes.len()],
            reached: IdSet::new(layout.tracks.len()),
            work: Work(0),
            stops: Vec::new(),
            hops: Vec::new(),
            first_at: index_vec![None; layout.signals.len()],
        };
        let interpreter = Interpreter::new(scheme, assumptions);
        let mut driver =
            Tour { interpreter, initial: interpreter.initial(), runs, seen: FxHashMap::default() };
        for arrival in interpreter.arrivals() {
            _ = driver.attempt(None, &[arrival], None);
        }
        let starting = scheme.routes_by_signal();
        let mut next = 0;
        while let Some(front) = driver.runs.stops.get(next).and_then(|stop| stop.state.trains[0].front()) {
            if let Some(signal) =
                interpreter.signal_before(front, driver.runs.stops[next].state.trains[0].authority)
            {
                driver.runs.first_at[signal].get_or_insert(next);
                starting[signal].iter().for_each(|&route| driver.try_route(next, route));
            }
            _ = driver.attempt(Some(next), &[Event::Turn(front.track)], None);
            next += 1;
        }
        for route in scheme.routes.indices() {
            if driver.runs.routes[route] == Usability::NeverSet {
                driver.try_behind_another(route);
            }
        }
        driver.runs
    }

    pub fn unusable(&self) -> impl Iterator<Item = RouteId> + '_ {
        self.routes
            .iter_enumerated()
            .filter(|(_, usability)| **usability != Usability::Usable)
            .map(|(id, _)| id)
    }

    /// The length of [`approach`](Self::approach).
    pub fn distance(&self, signal: SignalId) -> Option<usize> {
        let stops = std::iter::successors(Some(self.first_at[signal]?), |&stop| self.stops[stop].after);
        Some(stops.map(|stop| self.stops[stop].events.len()).sum())
    }

    fn events_until(&self, stop: Option<usize>) -> Vec<Event> {
        let stops: Vec<usize> = std::iter::successors(stop, |&stop| self.stops[stop].after).collect();
        stops.into_iter().rev().flat_map(|stop| self.stops[stop].events.iter().copied()).collect()
    }

    /// The events that bring a train to a stand at a signal, over the fewest routes.
    pub fn approach(&self, signal: SignalId) -> Option<Vec<Event>> {
        Some(self.events_until(Some(self.first_at[signal]?)))
    }

    /// The events that bring a train onto a track, over the fewest routes.
    pub fn bringing_onto(&self, track: TrackId) -> Option<Vec<Event>> {
        let arrives = |event: &Event| matches!(*event, Event::Enter(own) | Event::Start(own, _) | Event::Move(_, own) if own == track);
        let hop = self.hops.iter().find(|hop| hop.events.iter().any(arrives))?;
        let (before, after) = hop.events.split_at(hop.events.iter().position(arrives)? + 1);
        let behind_it = after.iter().take_while(|event| !matches!(event, Event::Move(..) | Event::Read(..)));
        Some(self.events_until(hop.from).into_iter().chain(before.iter().chain(behind_it).copied()).collect())
    }
}

/// None for an automatic signal.
pub(crate) fn request(scheme: &Scheme, id: RouteId) -> Option<Event> {
    (!scheme.layout.is_automatic(&scheme.routes[id])).then_some(Event::Request(id))
}

/// A request, after what may make way for it: a wait for a timer, and whatever meets a condition.
pub(crate) fn preparations(interpreter: Interpreter, state: &State, id: RouteId) -> Vec<Event> {
    let (layout, route, mut state) =
        (&interpreter.scheme.layout, &interpreter.scheme.routes[id], state.clone());
    let timers = state.trains.iter().filter_map(|train| Some(Event::Time(train.front()?.track)));
    let unmet = route
        .requires
        .iter()
        .filter(|needs| !needs.iter().any(|&need| interpreter.is_met(&state, route, need)));
    let helps = unmet.flatten().filter_map(|&need| match need {
        Need::Lies(point, lie) => Some(Event::Key(layout.coupled(point)[0], lie)),
        Need::Set(other) => Some(Event::Request(other)),
        _ => None,
    });
    let mut events: Vec<_> = timers.chain(helps).collect();
    events.retain(|&event| interpreter.step(&mut state, event));
    events.extend(request(interpreter.scheme, id));
    events
}

struct Tour<'a> {
    interpreter: Interpreter<'a>,
    initial: State,
    runs: Runs,
    seen: FxHashMap<Passage, Vec<usize>>,
}

enum Setback {
    NotBegun,
    Stuck(Option<Hazard>),
}

impl Tour<'_> {
    fn try_route(&mut self, stop: usize, route: RouteId) {
        let (mut after, mut opening) = (Some(stop), Vec::from_iter(request(self.interpreter.scheme, route)));
        let mut outcome = self.attempt(after, &opening, Some(route));
        if matches!(outcome, Err(Setback::NotBegun)) && self.interpreter.scheme.format > 1 {
            opening = preparations(self.interpreter, &self.runs.stops[stop].state, route);
            outcome = self.attempt(after, &opening, Some(route));
        }
        if matches!(outcome, Err(Setback::NotBegun)) {
            // A route that needs its own berth clear has to be set before the train gets there, and so may a direction.
            after = self.runs.stops[stop].after;
            opening = match request(self.interpreter.scheme, route) {
                Some(request) => vec![request],
                None => preparations(self.interpreter, self.state(after), route),
            };
            opening.extend(&self.runs.stops[stop].events);
            outcome = self.attempt(after, &opening, Some(route));
        }
        // A point that the route does not set can be keyed by hand.
        while let Err(Setback::Stuck(Some(Hazard { cause: Cause::RunThrough, point: Some(point), .. }))) =
            outcome
        {
            let first = self.interpreter.scheme.layout.coupled(point)[0];
            let key = Event::Key(first, self.state(after).lie(point).other());
            if opening.contains(&key) {
                break;
            }
            opening.insert(0, key);
            outcome = self.attempt(after, &opening, Some(route)).map_err(|failure| match failure {
                Setback::NotBegun => Setback::Stuck(None),
                stuck => stuck,
            });
        }
        let usability = match outcome {
            Ok(()) => Usability::Usable,
            Err(Setback::NotBegun) => Usability::NeverSet,
            Err(Setback::Stuck(_)) => Usability::NeverFinished,
        };
        self.runs.routes[route] = self.runs.routes[route].max(usability);
    }

    /// A route that needs a track occupied is used once a second train has run up to the one there.
    fn try_behind_another(&mut self, id: RouteId) {
        let (interpreter, route) = (self.interpreter, &self.interpreter.scheme.routes[id]);
        let in_place = |stand: &Stand| {
            route.needs().any(|need| matches!(need, Need::Occupied(track) if stand.state.occupied(track)))
        };
        let Some(approach) = self.runs.approach(route.signal) else { return };
        for stand in (0..self.runs.stops.len())
            .filter(|&stand| in_place(&self.runs.stops[stand]))
            .take(VARIANTS)
            .collect::<Vec<_>>()
        {
            let mut state = self.runs.stops[stand].state.clone();
            let mut opening = preparations(self.interpreter, &state, id);
            opening.retain(|&event| event != Event::Request(id));
            opening.extend(&approach);
            opening.retain(|&event| interpreter.step(&mut state, event));
            opening.extend(preparations(self.interpreter, &state, id));
            let facing = |train: &Train| {
                train.front().is_some_and(|front| {
                    interpreter.scheme.layout.signal_at(front.track, front.to) == Some(route.signal)
                })
            };
            if state.trains.last().is_some_and(facing)
                && self.attempt(Some(stand), &opening, Some(id)).is_ok()
            {
                self.runs.routes[id] = Usability::Usable;
            }
        }
    }

    fn state(&self, stop: Option<usize>) -> &State {
        stop.map_or(&self.initial, |stop| &self.runs.stops[stop].state)
    }

    /// Does the opening events, then runs on until the train has to stand or has left.
    fn attempt(
        &mut self,
        after: Option<usize>,
        opening: &[Event],
        route: Option<RouteId>,
    ) -> Result<(), Setback> {
        let (interpreter, layout) = (self.interpreter, &self.interpreter.scheme.layout);
        let (mut state, mut events) = (self.state(after).clone(), opening.to_vec());
        if !opening.iter().all(|&event| interpreter.step(&mut state, event)) {
            return Err(Setback::NotBegun);
        }
        if route.is_some_and(|id| {
            state.proceed.get(&interpreter.scheme.routes[id].signal) != Some(&id)
                && request(self.interpreter.scheme, id).is_none()
        }) {
            return Err(Setback::NotBegun);
        }
        let number = state.trains.last().map(|train| train.number);
        // A ring with no signal on it would never end.
        for _ in 0..=2 * layout.joints.edge_count() {
            events.extend(
                interpreter.tidyings(&state).into_iter().filter(|&event| interpreter.step(&mut state, event)),
            );
            let train = state.trains.last().filter(|train| Some(train.number) == number);
            let Some(front) = train.and_then(Train::front) else {
                if state.trains.is_empty() {
                    self.runs.hops.push(Hop { from: after, to: None, events });
                }
                return Ok(());
            };
            self.runs.reached.insert(front.track);
            let signal = interpreter.signal_before(front, train.and_then(|train| train.authority));
            let cleared =
                signal.is_none_or(|signal| route.is_some() && state.proceed.get(&signal) == route.as_ref());
            let (Some(to), true) = (front.to, cleared) else {
                self.stand(front, Stand { after, events, state });
                return Ok(());
            };
            if let Some(signal) = signal
                && interpreter.step(&mut state, Event::Read(signal, Aspect::Green))
            {
                events.push(Event::Read(signal, Aspect::Green));
            }
            match interpreter.apply(&mut state, Event::Move(front.track, to)) {
                Outcome::Done => events.push(Event::Move(front.track, to)),
                Outcome::Refused(_) if state.occupied(to) && state.trains.len() > 1 => return Ok(()),
                Outcome::Refused(_) => return Err(Setback::Stuck(None)),
                Outcome::Hazard(hazard) => return Err(Setback::Stuck(Some(hazard))),
            }
            self.runs.reached.insert(to);
            self.runs.work = self.runs.work + WORK_FOR_A_MOVE;
            if interpreter.step(&mut state, Event::Clear(front.track)) {
                events.push(Event::Clear(front.track));
            }
        }
        Err(Setback::Stuck(None))
    }

    fn stand(&mut self, front: Passage, stop: Stand) {
        let earlier = self.seen.entry(front).or_default();
        let alike = |&other: &usize| {
            let (other, state) = (&self.runs.stops[other].state, &stop.state);
            other.point_locks == state.point_locks
                && other.route_locks == state.route_locks
                && other.section_locks == state.section_locks
                && other.overlap_locks == state.overlap_locks
                && other.stop_locks == state.stop_locks
                && other.trains == state.trains
        };
        let known = earlier.iter().copied().find(alike);
        if stop.state.trains.len() > 1 || known.is_none() && earlier.len() == VARIANTS {
            return;
        }
        let to = known.unwrap_or(self.runs.stops.len());
        self.runs.hops.push(Hop { from: stop.after, to: Some(to), events: stop.events.clone() });
        if known.is_none() {
            earlier.push(to);
            self.runs.stops.push(stop);
        }
    }
}
