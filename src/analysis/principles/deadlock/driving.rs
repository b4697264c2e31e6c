//! Drives trains on the interpreter until they stand for good, and says what each then waits for.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Deadlock;
use crate::analysis::verify::preparations;
use crate::meaning::interpreter::{Interpreter, Obstacle, Outcome, Reasons, State, Train};
use crate::railway::scheme::{Aspect, Entry, Event, Passage, RouteId, SignalId, TrackId};

/// Pairs of places to look through for a standstill.
const MOST_POSITIONS: usize = 300;

/// A train that is not home.
pub(crate) struct Wait {
    pub train: usize,
    pub track: TrackId,
    pub ahead: Vec<Hindrance>,
    /// Empty where it cannot turn.
    pub once_turned: Vec<Hindrance>,
}

#[derive(Clone, Copy)]
pub(crate) enum Hindrance {
    BufferStop,
    /// It is on sight, and another is on the track ahead.
    Train {
        number: usize,
        track: TrackId,
    },
    NoRoute(SignalId),
    /// With the train that the obstacle is about, if there is one.
    Refused {
        route: RouteId,
        entry: Option<Entry>,
        obstacle: Obstacle,
        train: Option<usize>,
    },
    /// It can go on, but never so as to get home.
    LeadsNowhere,
}

#[derive(Clone)]
pub(super) struct Driving<'a> {
    interpreter: Interpreter<'a>,
    state: State,
    events: Vec<Event>,
}

impl<'a> Driving<'a> {
    /// None unless each event is granted and harmless.
    pub fn after(interpreter: Interpreter<'a>, events: &[Event]) -> Option<Self> {
        let mut driving = Self { interpreter, state: interpreter.initial(), events: Vec::new() };
        events.iter().all(|&event| driving.step(event)).then_some(driving)
    }

    pub fn events(&self) -> &[Event] {
        &self.events
    }

    fn step(&mut self, event: Event) -> bool {
        let is_done = self.interpreter.step(&mut self.state, event);
        self.events.extend(is_done.then_some(event));
        is_done
    }

    fn train(&self, number: usize) -> Option<&Train> {
        self.state.trains.iter().find(|train| train.number == number)
    }

    fn away(&self) -> Vec<(usize, Passage)> {
        let fronts = self.state.trains.iter().filter_map(|train| Some((train.number, train.front()?)));
        fronts.filter(|&(_, front)| !self.interpreter.scheme.layout.is_home(front)).collect()
    }

    /// Rears follow, and the interlocking gives up all that it can.
    fn tidy(&mut self) {
        let routes = &self.interpreter.scheme.routes;
        loop {
            let (state, before) = (self.state.clone(), self.events.len());
            let rears = state.trains.iter().map(|train| Event::Clear(train.on[0].track));
            let shown = state.proceed.iter().filter(|&(&signal, &id)| routes[id].signal == signal);
            let unlocks = self
                .interpreter
                .tidyings(&state)
                .into_iter()
                .filter(|event| matches!(event, Event::Unlock(..)));
            for event in rears.chain(shown.map(|(_, &id)| Event::Release(id))).chain(unlocks) {
                self.step(event);
            }
            for timer in state.trains.iter().filter_map(|train| Some(Event::Time(train.front()?.track))) {
                let mut later = self.state.clone();
                self.interpreter.step(&mut later, timer);
                later.trains.clone_from(&self.state.trains);
                if later != self.state {
                    self.step(timer);
                }
            }
            if self.events.len() == before {
                return;
            }
        }
    }

    /// Runs a train on as far as the signals let it. Returns whether it has moved.
    fn run_on(&mut self, number: usize) -> bool {
        let mut has_moved = false;
        // A ring with no signal on it would never end.
        for _ in 0..=2 * self.interpreter.scheme.layout.joints.edge_count() {
            let Some(train) = self.train(number) else { break };
            let Some(front @ Passage { to: Some(ahead), .. }) = train.front() else { break };
            if let Some(signal) = self.interpreter.signal_before(front, train.authority)
                && !train.saw_green
            {
                self.step(Event::Read(signal, Aspect::Green));
            }
            if !self.step(Event::Move(front.track, ahead)) {
                break;
            }
            self.step(Event::Clear(front.track));
            has_moved = true;
        }
        has_moved
    }

    fn routes_ahead(&self, number: usize) -> Option<(SignalId, Vec<RouteId>)> {
        let (train, routes) = (self.train(number)?, &self.interpreter.scheme.routes);
        let signal = self.interpreter.signal_before(train.front()?, train.authority)?;
        Some((signal, routes.indices().filter(|&id| routes[id].signals().any(|own| own == signal)).collect()))
    }

    fn turned(&self, number: usize) -> Option<Self> {
        let mut turned = self.clone();
        turned.step(Event::Turn(self.train(number)?.front()?.track)).then_some(turned)
    }

    /// After each way in which one train can go on, by a route or without.
    fn onward(&self, number: usize) -> Vec<Self> {
        let mut ready = vec![self.clone()];
        for id in self.routes_ahead(number).map_or(Vec::new(), |(_, routes)| routes) {
            let mut set = self.clone();
            if set.step(Event::Request(id))
                || preparations(self.interpreter, &self.state, id).into_iter().all(|event| set.step(event))
            {
                ready.push(set);
            }
        }
        ready.retain_mut(|next| next.run_on(number));
        ready.iter_mut().for_each(Self::tidy);
        ready
    }

    /// A later state with a train that is not home: one in which none can move, if that is found. None if all get home.
    pub fn into_standstill(mut self) -> Option<Self> {
        self.tidy();
        let (mut nearest_home, mut seen) = (self.clone(), FxHashSet::default());
        let mut open = VecDeque::from([self]);
        while let Some(driving) = open.pop_front()
            && seen.len() < MOST_POSITIONS
        {
            let (away, mut next) = (driving.away(), Vec::new());
            for &(number, _) in &away {
                next.extend(driving.onward(number));
                next.extend(driving.turned(number).map_or(Vec::new(), |turned| turned.onward(number)));
            }
            if next.is_empty() && !away.is_empty() {
                return Some(driving);
            }
            if away.len() < nearest_home.away().len() {
                nearest_home = driving;
            }
            open.extend(next.into_iter().filter(|next| seen.insert(next.away())));
        }
        (!nearest_home.away().is_empty()).then_some(nearest_home)
    }

    fn refusal(&self, id: RouteId) -> Reasons {
        let scheme = self.interpreter.scheme;
        if scheme.layout.is_automatic(&scheme.routes[id]) {
            return self.interpreter.against_proceed(&self.state, id);
        }
        match self.interpreter.apply(&mut self.state.clone(), Event::Request(id)) {
            Outcome::Refused(reasons) => reasons,
            Outcome::Done | Outcome::Hazard(_) => Reasons::default(),
        }
    }

    fn hindrances(&self, number: usize) -> Vec<Hindrance> {
        let Some(ahead) = self.train(number).and_then(|train| train.front()?.to) else {
            return vec![Hindrance::BufferStop];
        };
        let train_on = |track| self.state.train_on(track).map(|train| train.number);
        let stopped = train_on(ahead)
            .map_or(Hindrance::LeadsNowhere, |number| Hindrance::Train { number, track: ahead });
        let Some((signal, routes)) =
            self.routes_ahead(number).filter(|(signal, _)| !self.state.proceed.contains_key(signal))
        else {
            return vec![stopped];
        };
        if routes.is_empty() {
            return vec![Hindrance::NoRoute(signal)];
        }
        let mut hindrances = Vec::new();
        for route in routes {
            let Some(&reason) = self.refusal(route).all.first() else { return vec![stopped] };
            let train = match reason.obstacle {
                Obstacle::Train(track) | Obstacle::TrackLocking(track) => train_on(track),
                _ => None,
            };
            hindrances.push(Hindrance::Refused {
                route,
                entry: reason.entry,
                obstacle: reason.obstacle,
                train,
            });
        }
        hindrances
    }

    pub fn into_deadlock(self) -> Deadlock {
        let wait = |(train, front): (usize, Passage)| Wait {
            train,
            track: front.track,
            ahead: self.hindrances(train),
            once_turned: self.turned(train).map_or(Vec::new(), |turned| turned.hindrances(train)),
        };
        Deadlock { waits: self.away().into_iter().map(wait).collect(), events: self.events }
    }
}
