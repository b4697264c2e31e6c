//! A seeded random run of the model.

mod traffic;

use index_vec::{IndexVec, index_vec};

use crate::meaning::interpreter::{Hazard, Interpreter, State, Train};
use crate::railway::scheme::{Aspect, Assumptions, Event, Need, RouteId, Scheme, SignalId, SignalKind};
use traffic::{Traffic, destination};

/// Events in a row with no train moving, after which the run counts as jammed.
const PATIENCE: usize = 200;
const MOST_TRAINS: usize = 10;

/// A random run that steers clear of jams, and favours the routes that have been run least.
pub(crate) struct RandomRun<'a> {
    pub scheme: &'a Scheme,
    assumptions: Assumptions,
    traffic: Traffic,
    routes_from: IndexVec<SignalId, Vec<RouteId>>,
    arrivals: Vec<Event>,
    /// How many trains to keep on the plan.
    busy: usize,
    pub state: State,
    random: fastrand::Rng,
    pub uses: IndexVec<RouteId, u32>,
    /// The cancellation of a route that was set for no train.
    promised: Option<Event>,
    idle: usize,
}

impl<'a> RandomRun<'a> {
    pub fn new(scheme: &'a Scheme, assumptions: Assumptions, seed: u64) -> Self {
        let interpreter = Interpreter::new(scheme, &assumptions);
        let (traffic, arrivals, state) =
            (Traffic::new(interpreter), interpreter.arrivals(), interpreter.initial());
        Self {
            busy: (2 + scheme.layout.signals.len() / 8).min(if traffic.has_exits() {
                MOST_TRAINS
            } else {
                3
            }),
            routes_from: scheme.routes_by_signal(),
            random: fastrand::Rng::with_seed(seed),
            uses: index_vec![0; scheme.routes.len()],
            promised: None,
            idle: 0,
            scheme,
            assumptions,
            traffic,
            arrivals,
            state,
        }
    }

    /// Runs one event, which may be an accident. None at a jam.
    pub fn step(&mut self) -> Option<(Event, Option<Hazard>)> {
        let event = self.promised.take().or_else(|| self.choose())?;
        let outcome = Interpreter::new(self.scheme, &self.assumptions).apply(&mut self.state, event);
        self.idle = if matches!(event, Event::Move(..) | Event::Enter(_)) { 0 } else { self.idle + 1 };
        match event {
            Event::Request(route) if self.promised.is_none() => self.uses[route] += 1,
            Event::Read(signal, Aspect::Green)
                if self.scheme.layout.signals[signal].kind == SignalKind::Automatic =>
            {
                self.uses[self.routes_from[signal][0]] += 1
            }
            _ => {}
        }
        Some((event, outcome.hazard()))
    }

    fn interpreter(&self) -> Interpreter<'_> {
        Interpreter::new(self.scheme, &self.assumptions)
    }

    /// The state after an event, if the event is granted and changes something.
    fn after(&self, state: &State, event: Event) -> Option<State> {
        let mut next = state.clone();
        (!self.interpreter().apply(&mut next, event).is_refused() && next != *state).then_some(next)
    }

    fn choose(&mut self) -> Option<Event> {
        if self.idle > PATIENCE {
            return None;
        }
        let due = self
            .interpreter()
            .tidyings(&self.state)
            .into_iter()
            .find(|&event| self.after(&self.state, event).is_some());
        if due.is_some() {
            return due;
        }
        let mut random = self.random.fork();
        let mut arrivals = self.arrivals.clone();
        arrivals.retain(|arrival| self.state.may_start || matches!(arrival, Event::Enter(_)));
        random.shuffle(&mut arrivals);
        let room = self.state.trains.len() < self.busy;
        let placing =
            self.state.may_start && arrivals.iter().any(|arrival| matches!(arrival, Event::Start(..)));
        let mut trains: Vec<&Train> = self.state.trains.iter().collect();
        random.shuffle(&mut trains);
        let granted = |event: &Event| self.after(&self.state, *event).is_some();
        let open = |event: &Event| {
            self.after(&self.state, *event)
                .is_some_and(|next| self.traffic.is_open(self.interpreter(), &next))
        };

        let mut chosen =
            (room && (placing || random.u8(..8) == 0)).then(|| arrivals.iter().copied().find(open)).flatten();
        if chosen.is_none()
            && self.idle < 8
            && random.u8(..12) == 0
            && let Some((event, then)) = self.aside(&mut random)
        {
            self.promised = then;
            return Some(event);
        }
        for train in &trains {
            let mut running = self.interpreter().options(&self.state, train);
            running.retain(|event| !matches!(event, Event::Turn(_) | Event::Read(_, Aspect::Red)));
            random.shuffle(&mut running);
            let plans = |random: &mut fastrand::Rng| self.plans(train, random).into_iter().find(open);
            chosen = chosen.or_else(|| (random.u8(..4) == 0).then(|| plans(&mut random)).flatten());
            chosen = chosen.or_else(|| running.into_iter().find(granted)).or_else(|| plans(&mut random));
        }
        // With nothing open, anything that lets a train move is better than stopping.
        chosen.or_else(|| arrivals.iter().copied().find(open)).or_else(|| {
            let plans = trains.iter().flat_map(|train| self.plans(train, &mut random));
            let others = trains.iter().flat_map(|train| self.interpreter().options(&self.state, train));
            plans.chain(arrivals.iter().copied()).chain(others).find(granted)
        })
    }

    /// The routes on from where a train will stand, least used first, and turning if it stands there now.
    fn plans(&self, train: &Train, random: &mut fastrand::Rng) -> Vec<Event> {
        let Some((stand, 0..=1)) = destination(self.interpreter(), &self.state, train) else {
            return Vec::new();
        };
        let signal = self.scheme.layout.signal_at(stand.track, stand.to);
        let mut routes = signal.map_or(Vec::new(), |signal| self.routes_from[signal].clone());
        random.shuffle(&mut routes);
        routes.sort_by_key(|&route| self.uses[route]);
        let mut plans: Vec<Event> = routes.into_iter().flat_map(|id| self.clearing(id)).collect();
        if train.front() == Some(stand) {
            plans.insert(if random.u8(..3) == 0 { 0 } else { plans.len() }, Event::Turn(stand.track));
            plans.extend((!self.state.overlap_locks.is_empty()).then_some(Event::Time(stand.track)));
        }
        plans
    }

    /// What may clear a route's signal: a request, or for an automatic signal a change of direction.
    fn clearing(&self, id: RouteId) -> Vec<Event> {
        let route = &self.scheme.routes[id];
        if !self.scheme.layout.is_automatic(route) {
            return vec![Event::Request(id)];
        }
        let key = |need| if let Need::Lies(point, lie) = need { Some(Event::Key(point, lie)) } else { None };
        route.needs().filter_map(key).collect()
    }

    /// Something for the signaller to do that moves no train: a key, or a route set and then cancelled.
    fn aside(&self, random: &mut fastrand::Rng) -> Option<(Event, Option<Event>)> {
        let groups = &self.scheme.layout.groups;
        if !groups.is_empty() && random.bool() {
            let point = groups.raw[random.usize(..groups.len())][0];
            let key = Event::Key(point, self.state.lie(point).other());
            return self.after(&self.state, key).map(|_| (key, None));
        }
        let route = RouteId::new(random.usize(..self.scheme.routes.len()));
        self.after(&self.after(&self.state, Event::Request(route))?, Event::Release(route))?;
        Some((Event::Request(route), Some(Event::Release(route))))
    }
}
