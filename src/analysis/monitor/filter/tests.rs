//! The filter against an interlocking that commands at random, and against runs of the model.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::Read;
use std::rc::Rc;

use super::{Filter, FilterOptions, Notice};
use crate::analysis::monitor::alarm::Code;
use crate::meaning::interpreter::{Interpreter, State};
use crate::railway::rules::Rules;
use crate::railway::scheme::{Assume, Assumptions, Event, Lie, PointId, Scheme, SignalId};
use crate::testing::{any_scheme, corridor, seeds, shipped, shipped_in_format_2};
use crate::{Length, Options, Simulation, Verdict, check};

/// A log that is still being written.
#[derive(Clone, Default)]
struct Wire(Rc<RefCell<VecDeque<u8>>>);

impl Read for Wire {
    fn read(&mut self, into: &mut [u8]) -> std::io::Result<usize> {
        self.0.borrow_mut().read(into)
    }
}

/// The interpreter moves the trains. Points take time, and points and signals do whatever is permitted.
struct Lineside<'a> {
    interpreter: Interpreter<'a>,
    filter: Filter<'a>,
    wire: Wire,
    state: State,
    moving: Vec<(PointId, Lie)>,
    /// A driver who saw a signal before it was put back passes it within the approach time, or not at all.
    last_chances: Vec<(u64, Event)>,
    /// The filter has mistaken where a train is. That shows long before an accident does.
    lost_track: Option<String>,
    now: u64,
    log: String,
    /// How many signals were passed, and how many trains left.
    through: [usize; 2],
}

impl<'a> Lineside<'a> {
    fn new(scheme: &'a Scheme, assumptions: &'a Assumptions, options: &FilterOptions) -> Self {
        let (interpreter, wire) = (Interpreter::new(scheme, assumptions), Wire::default());
        let (filter, state) = (Filter::new(scheme, options, "wire", wire.clone()), interpreter.initial());
        let (moving, last_chances, lost_track, log) = Default::default();
        Self {
            interpreter,
            filter,
            wire,
            state,
            moving,
            last_chances,
            lost_track,
            now: 0,
            log,
            through: [0; 2],
        }
    }

    fn send(&mut self, records: &str) {
        self.log += records;
        self.wire.0.borrow_mut().extend(records.as_bytes());
    }

    fn record(&mut self, kind: &str, name: &str, state: &str) {
        self.send(&format!("{},{kind},{name},{state}\n", self.now));
    }

    fn ask(&mut self, kind: &str, name: &str, state: &str) -> bool {
        self.record(kind, name, &format!("command-{state}"));
        loop {
            match self.filter.next().unwrap().unwrap() {
                Notice::Answer(answer) => {
                    self.log += if answer.is_permit() { "# permit\n" } else { "" };
                    self.state.may_start &= !answer.is_permit();
                    return answer.is_permit();
                }
                Notice::Alarm(alarm) => {
                    if matches!(alarm.code, Code::OccupiedOutOfSequence | Code::ClearedOutOfSequence) {
                        self.lost_track.get_or_insert(format!("at {}: {}", alarm.time, alarm.message));
                    }
                }
            }
        }
    }

    fn command_point(&mut self, point: PointId, lie: Lie) {
        let scheme = self.interpreter.scheme;
        if self.ask("point", scheme.name(point), lie.word()) {
            for &end in scheme.layout.coupled(point) {
                if self.moving.extract_if(.., |other| other.0 == end).count() > 0
                    || self.state.lie(end) != lie
                {
                    self.moving.push((end, lie));
                }
            }
        }
    }

    fn command_signal(&mut self, signal: SignalId, random: &mut fastrand::Rng) {
        let scheme = self.interpreter.scheme;
        // The interpreter takes an aspect's meaning from a route, and nothing else here.
        let routes = scheme.routes.iter_enumerated().filter(|(_, route)| route.replacement.is_empty());
        let (on_sight, main): (Vec<_>, Vec<_>) = routes.partition(|(_, route)| route.class.is_subsidiary());
        let on_sight = on_sight.into_iter().find(|(_, route)| route.signal == signal);
        let only_on_sight = main.iter().all(|(_, route)| !route.signals().any(|own| own == signal));
        let own = || scheme.routes.iter().filter(|route| route.signal == signal);
        let may_show_main = own().next().is_none() || own().any(|route| !route.class.is_subsidiary());
        let chosen = on_sight.filter(|_| only_on_sight || random.bool());
        let chosen = chosen.or(main.first().copied().filter(|_| may_show_main));
        let Some((id, route)) = chosen.filter(|_| !self.state.proceed.contains_key(&signal)) else { return };
        let aspect = if route.class.is_subsidiary() { route.class.word() } else { "proceed" };
        if self.ask("signal", scheme.name(signal), aspect) {
            self.state.proceed.insert(signal, id);
            self.record("signal", scheme.name(signal), aspect);
        }
    }

    fn put_back(&mut self, signal: SignalId, random: &mut fastrand::Rng) {
        let post = &self.interpreter.scheme.layout.signals[signal];
        if !self.state.occupied(post.ahead) && self.state.proceed.remove(&signal).is_some() {
            self.record("signal", &post.name, "stop");
            self.last_chances.push((self.now + random.u64(1..100), Event::Move(post.berth, post.ahead)));
        }
    }

    /// A driver on sight waits for a train on the move's last track. The model's does so only where the tables expect one.
    fn stops_short(&self, event: Event) -> bool {
        let Event::Move(from, track) = event else { return false };
        let way = self.interpreter.way_set(&self.state, track, Some(from));
        self.state.train_on(from).is_some_and(|train| self.interpreter.is_on_sight(train))
            && self.state.occupied(track)
            && way.is_some_and(|way| self.interpreter.scheme.layout.end_of(way).is_some())
    }

    fn drive(&mut self, event: Event) -> Result<(), String> {
        let (scheme, before) = (self.interpreter.scheme, self.state.clone());
        if self.stops_short(event) {
            return Ok(());
        }
        let outcome = self.interpreter.apply(&mut self.state, event);
        if !outcome.is_refused() {
            let mut records = String::new();
            crate::output::write::log::record(
                scheme,
                self.now,
                event,
                (&before, &self.state),
                false,
                &mut records,
            );
            self.send(&records);
            let passes =
                matches!(event, Event::Move(from, to) if scheme.layout.signal_at(from, Some(to)).is_some());
            self.through[0] += usize::from(passes);
            self.through[1] += usize::from(self.state.trains.len() < before.trains.len());
        }
        outcome.hazard().map_or(Ok(()), |hazard| Err(format!("{hazard:?}")))
    }

    fn arrive(&mut self, random: &mut fastrand::Rng) -> Result<(), String> {
        random.choice(self.interpreter.arrivals()).map_or(Ok(()), |event| self.drive(event))
    }

    /// One second. The error is an accident.
    fn step(&mut self, random: &mut fastrand::Rng) -> Result<(), String> {
        let (scheme, layout) = (self.interpreter.scheme, &self.interpreter.scheme.layout);
        self.now += 1;
        // Level crossings are not in a log.
        self.state.closed = layout.crossings.indices().collect();
        let signal = SignalId::new(random.usize(..layout.signals.len()));
        let due = self.last_chances.iter().position(|chance| chance.0 <= self.now);
        // Trains can start only before anything is permitted.
        match (due, random.u8(..16)) {
            _ if self.now < 4 => self.arrive(random)?,
            (Some(due), _) => {
                let (_, event) = self.last_chances.remove(due);
                self.drive(event)?;
            }
            (_, 0..2) if !layout.points.is_empty() => {
                let point = PointId::new(random.usize(..layout.points.len()));
                self.command_point(point, Lie::BOTH[random.usize(..2)]);
            }
            (_, 2..5) if !self.moving.is_empty() => {
                let at = random.usize(..self.moving.len());
                let (point, lie) = self.moving[at];
                let arrives = random.u8(..4) > 0;
                self.record("point", scheme.name(point), if arrives { lie.word() } else { "unknown" });
                if arrives {
                    self.state.reversed.set(self.moving.remove(at).0.index(), lie == Lie::Reverse);
                }
            }
            (_, 5..8) => self.command_signal(signal, random),
            (_, 8) => self.put_back(signal, random),
            (_, 9) if random.u8(..4) == 0 => self.arrive(random)?,
            _ => {
                let train = random.choice(&self.state.trains);
                let options = train.map_or(Vec::new(), |train| self.interpreter.options(&self.state, train));
                random.choice(options).map_or(Ok(()), |event| self.drive(event))?;
            }
        }
        let under_train = self
            .moving
            .iter()
            .find(|(point, _)| layout.points[*point].track.is_some_and(|track| self.state.occupied(track)));
        under_train.map_or(Ok(()), |(point, _)| Err(format!("{} moves under a train", scheme.name(*point))))
    }
}

/// How far trains got. Random commands end in jams, so the railway begins again every so often.
fn closed_loop(scheme: &Scheme, events: u64, rules: &str, overlap: usize) -> Result<[usize; 2], String> {
    const SHIFT: u64 = 2_000;
    let shift = |seed: u64| {
        let length = Some([Length::Long, Length::Short][seed as usize % 2]);
        let trains = ["1", "2", "unlimited"][seed as usize % 3].parse().ok();
        let assume = Assume { length, trains, rules: Rules::built_in(rules), ..Assume::default() };
        let assumptions = Assumptions::of(scheme, &assume);
        // A driver in the model may overrun after any wait, so no timer is long enough.
        let options = FilterOptions {
            overlap,
            overlap_time: std::time::Duration::from_secs(SHIFT),
            ..FilterOptions::default()
        };
        let (mut lineside, mut random) =
            (Lineside::new(scheme, &assumptions, &options), fastrand::Rng::with_seed(seed));
        let step = |_| {
            lineside.step(&mut random)?;
            // A log cannot tell an overrun from the move of another train onto the same track.
            lineside.lost_track.take().filter(|_| rules == "standard").map_or(Ok(()), Err)
        };
        match (0..SHIFT).try_for_each(step) {
            Ok(()) => Ok(lineside.through),
            Err(accident) => Err(format!("{}{}{accident}", scheme.to_yaml(), lineside.log)),
        }
    };
    (0..events.div_ceil(SHIFT))
        .try_fold([0; 2], |[passed, left], seed| shift(seed).map(|more| [passed + more[0], left + more[1]]))
}

fn examples() -> Vec<Scheme> {
    let mut schemes = [shipped(), shipped_in_format_2(), vec![corridor(1, 3)]].concat();
    let more = std::env::var_os("IXLCHECK_SCHEMES").unwrap_or_default();
    let more = std::env::split_paths(&more).filter_map(|path| std::fs::read_to_string(path).ok());
    schemes.extend(more.map(|text| crate::testing::read(&text)));
    schemes
}

#[test]
fn random_commands_cause_no_accident_and_trains_get_through() {
    for scheme in examples() {
        let events = seeds(20_000).end;
        let [passed, left] =
            closed_loop(&scheme, events, "standard", 0).unwrap_or_else(|log| panic!("{log}"));
        println!("{}: {passed} signals passed and {left} trains out in {events} events", scheme.name);
        let has_exit = scheme.layout.tracks.iter().any(|track| track.is_exit());
        assert!(passed as u64 > events / 1_000 && (left > 0 || !has_exit), "{}", scheme.name);
    }
}

/// No command can hold back a train that enters or starts where it can leave with no signal, or past an automatic one.
fn holds_new_trains(scheme: &Scheme) -> bool {
    let layout = &scheme.layout;
    scheme.automatic_routes().next().is_none()
        && layout.tracks.iter_enumerated().all(|(id, track)| {
            let is_held = || layout.neighbours(id).all(|next| layout.signal_at(id, Some(next)).is_some());
            !(track.is_entry() || track.start.is_some() && track.is_turnback()) || is_held()
        })
}

#[test]
fn random_commands_cause_no_accident_on_random_layouts() {
    let mut through = 0;
    for scheme in seeds(60).map(any_scheme).filter(holds_new_trains) {
        through += closed_loop(&scheme, 4_000, "standard", 0).unwrap_or_else(|log| panic!("{log}"))[0];
    }
    assert!(through > 100, "{through}");
}

#[test]
fn an_overlap_of_one_track_protects_against_overruns() {
    let line = corridor(1, 3);
    assert!(closed_loop(&line, 20_000, "overrun", 0).is_err());
    assert!(
        closed_loop(&line, seeds(20_000).end, "overrun", 1).unwrap_or_else(|log| panic!("{log}"))[0] > 10
    );
}

fn denials(scheme: &Scheme, log: &str) -> Vec<String> {
    let notices = Filter::new(scheme, &FilterOptions::default(), "log", log.as_bytes());
    let denial = |notice| match notice {
        Notice::Answer(answer) => Some(format!("line {}: {}", answer.line(), answer.message()?)),
        Notice::Alarm(_) => None,
    };
    notices.map(Result::unwrap).filter_map(denial).collect()
}

#[test]
fn nothing_is_denied_in_a_run_of_a_safe_scheme() {
    for scheme in examples() {
        for length in [None, Some(Length::Short)] {
            let assume = Assume { length, ..Assume::default() };
            let (mut simulation, mut log) =
                (Simulation::new(&scheme, &assume, 3).unwrap().with_commands(), String::new());
            assert!((0..5_000).all(|_| simulation.step(&mut log).is_none()));
            assert!(log.contains("command-proceed"));
            assert_eq!(denials(&scheme, &log), [""; 0], "{}", scheme.name);
        }
    }
}

#[test]
fn a_command_is_denied_before_each_accident_that_a_table_causes() {
    let mut accidents = 0;
    for scheme in seeds(300).map(any_scheme).filter(holds_new_trains) {
        let report = check(&scheme, &Options::default()).unwrap();
        let signalled = report.faults.iter().all(|fault| !fault.advice().concat().contains("in the layout"));
        // A filter sees no level crossing, and cannot put a signal back.
        let within = scheme.layout.crossings.is_empty()
            && scheme.routes.iter().all(|route| route.replacement.is_empty());
        if report.verdict() == Verdict::Unsafe && signalled && within {
            let log = report.log().unwrap();
            assert!(!denials(&scheme, &log).is_empty(), "{}{}{log}", scheme.to_yaml(), report.text(false));
            accidents += 1;
        }
    }
    assert!(accidents > 20, "{accidents}");
}
