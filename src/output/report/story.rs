//! Tells a counterexample step by step: what each event did to trains, points, locks and signals.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::text::hanging;
use super::{TraceEvent, radio};
use crate::analysis::verify::Accident;
use crate::base::source::{capitalised, count, list};
use crate::meaning::interpreter::{Hazard, Interpreter, State};
use crate::railway::scheme::{
    Aspect, Assumptions, Cause, Cell, Event, IdSet, Lie, Passage, PointId, RouteId, Scheme, SignalKind,
    TrackId, Worked, seconds,
};

/// An approach over this many routes or more is told in one line.
const FOLD_FROM: usize = 3;

pub(super) struct Story {
    pub events: Vec<Event>,
    /// A sentence or two for each event.
    pub texts: Vec<String>,
    /// The state before the first event, and after each.
    pub states: Vec<State>,
    /// The events as they are shown: each alone, or an approach together.
    pub lines: Vec<(Range<usize>, String)>,
}

/// The accident in one sentence, without its capital and full stop.
pub(crate) fn headline(scheme: &Scheme, hazard: Hazard) -> String {
    accident(
        scheme,
        hazard,
        &format!("train {}", hazard.train),
        &format!("train {}", hazard.other.unwrap_or(hazard.train)),
    )
}

/// The same, with any words for the train at fault and for the one that it meets.
pub(super) fn accident(scheme: &Scheme, hazard: Hazard, train: &str, other: &str) -> String {
    let (track, is_alone) =
        (scheme.name(hazard.track), hazard.other.is_none_or(|other| other == hazard.train));
    let point = hazard.point.map_or("a point", |point| scheme.name(point));
    match hazard.cause {
        Cause::IntoTrain
        | Cause::AgainstPoint
        | Cause::PastSignal
        | Cause::Withdrawn
        | Cause::PointMoved
        | Cause::EnteredWithout => radio::accident(scheme, hazard, train, other),
        Cause::RunThrough => {
            format!("{train} derails on {track}, running through {point}, which is set against it")
        }
        Cause::MovedUnderTrain => format!("{train} derails on {track}, when {point} moves under it"),
        Cause::Trap => format!("{train} derails on {track}, where {point} turns it into a trap"),
        Cause::Road => {
            let crossings = scheme.names(scheme.layout.crossings_on(hazard.track));
            format!("{train} is on {track} while level crossing {crossings} is open to the road")
        }
        Cause::Foul if is_alone => format!("{train} on {track} is foul of its own rear"),
        Cause::Foul if scheme.layout.foul_joints.iter().all(|joint| !joint.contains(&hazard.track)) => {
            format!("{train} on {track} is foul of {other}, on a track that lies too near")
        }
        Cause::Foul => format!("{train} on {track} is foul of {other}, across a joint too near the points"),
        _ if is_alone => format!("{train} runs into its own rear on {track}"),
        Cause::RearEnd => format!("{train} runs into the rear of {other} on {track}"),
        Cause::HeadOn => format!("{train} collides head-on with {other} on {track}"),
        Cause::Flank => format!("{train} runs into the side of {other} on {track}"),
    }
}

impl Story {
    pub fn of(scheme: &Scheme, assumptions: &Assumptions, accident: &Accident) -> Self {
        Self::told(scheme, assumptions, &accident.events, &accident.approach, Some(accident.hazard))
    }

    /// Of a run that has no accident.
    pub fn of_run(scheme: &Scheme, assumptions: &Assumptions, events: &[Event]) -> Self {
        Self::told(scheme, assumptions, events, &vec![false; events.len()], None)
    }

    /// `approach` is as in an [`Accident`].
    fn told(
        scheme: &Scheme,
        assumptions: &Assumptions,
        events: &[Event],
        approach: &[bool],
        hazard: Option<Hazard>,
    ) -> Self {
        let interpreter = Interpreter::new(scheme, assumptions);
        let mut teller = Teller {
            interpreter,
            scheme,
            named: scheme.named_in_conflicts(),
            authority: FxHashMap::default(),
            released: FxHashMap::default(),
        };
        let (mut states, mut texts) = (vec![interpreter.initial()], Vec::new());
        for (index, &event) in events.iter().enumerate() {
            let mut after = states[index].clone();
            interpreter.apply(&mut after, event);
            let mut sentences = teller.tell(event, index + 1, &states[index], &after);
            if let Some(hazard) = hazard.filter(|_| index + 1 == events.len()) {
                // The headline tells an extension that goes wrong.
                sentences.retain(|_| !matches!(event, Event::Extend(_)));
                sentences.push(capitalised(&headline(scheme, hazard)));
            }
            texts.push(sentences.join(". ") + ".");
            states.push(after);
        }
        let mut story = Self { events: events.to_vec(), texts, states, lines: Vec::new() };
        while let Some(start) =
            Some(story.lines.last().map_or(0, |line| line.0.end)).filter(|&at| at < story.texts.len())
        {
            let line = story.approach_from(scheme, approach, start);
            story.lines.push(line.unwrap_or_else(|| (start..start + 1, story.texts[start].clone())));
        }
        story
    }

    /// The numbered lines, for a terminal.
    pub fn text(&self, indent: &str) -> String {
        let width = self.lines.iter().map(|(events, _)| Self::number(events).len()).max().unwrap_or(0);
        self.lines
            .iter()
            .map(|(events, text)| hanging(&format!("{indent}{:>width$} ", Self::number(events)), text))
            .collect()
    }

    pub fn events(self, scheme: &Scheme) -> Vec<TraceEvent> {
        let event = |(event, text): (&Event, String)| {
            let mut arguments = event.words(scheme);
            TraceEvent { channel: arguments.remove(0), arguments, text }
        };
        self.events.iter().zip(self.texts).map(event).collect()
    }

    /// "7." or "2-310."
    pub fn number(events: &Range<usize>) -> String {
        if events.len() == 1 {
            format!("{}.", events.end)
        } else {
            format!("{}-{}.", events.start + 1, events.end)
        }
    }

    /// The long approach of one train that begins at an event, if one does.
    fn approach_from(
        &self,
        scheme: &Scheme,
        approach: &[bool],
        start: usize,
    ) -> Option<(Range<usize>, String)> {
        let (mut run, mut end, mut routes, mut requests) = (None, start, 0, 0);
        for index in (start..self.events.len()).take_while(|&index| approach[index]) {
            match self.events[index] {
                Event::Request(_) => requests += 1,
                Event::Move(from, _) | Event::Clear(from) | Event::Turn(from) => {
                    let train = self.states[index].train_on(from)?.number;
                    if run.get_or_insert((train, from)).0 != train {
                        break;
                    }
                    (end, routes) = (index + 1, requests);
                }
                _ => {}
            }
        }
        let (number, from) = run?;
        if routes < FOLD_FROM {
            let rears = (start..end).map_while(|index| {
                if let Event::Clear(track) = self.events[index] { Some(track) } else { None }
            });
            let rears: Vec<TrackId> = rears.collect();
            let last = *rears.last().filter(|_| rears.len() >= 2 * FOLD_FROM)?;
            return Some((
                start..start + rears.len(),
                format!("The rear of train {number} follows, and leaves {}.", scheme.name(last)),
            ));
        }
        let to = self.states[end].trains.iter().find(|train| train.number == number)?.front()?.track;
        let text = format!(
            "Train {number} runs from {} to {} over {}.",
            scheme.name(from),
            scheme.name(to),
            count(routes, "route")
        );
        Some((start..end, text))
    }
}

struct Teller<'a> {
    interpreter: Interpreter<'a>,
    scheme: &'a Scheme,
    /// The route whose signal each train last saw at proceed.
    authority: FxHashMap<usize, RouteId>,
    named: IdSet<RouteId>,
    /// The step at which each lock was last dropped.
    released: FxHashMap<(RouteId, PointId), usize>,
}

impl Teller<'_> {
    fn tell(&mut self, event: Event, step: usize, before: &State, after: &State) -> Vec<String> {
        let (scheme, layout) = (self.scheme, &self.scheme.layout);
        let train = |state: &State, track: TrackId| state.train_on(track).map_or(0, |train| train.number);
        let nth = |index: Option<usize>| index.map_or(0, |index| before.trains[index].number);
        let mut sentences = vec![match event {
            Event::Request(route) => {
                let class = Some(scheme.routes[route].class).filter(|class| class.is_subsidiary());
                format!(
                    "Signaller sets {}route {}",
                    class.map(|class| format!("{} ", class.word())).unwrap_or_default(),
                    scheme.name(route)
                )
            }
            Event::Unlock(route, track) => self.unlocking(route, track, before),
            Event::Time(track) => format!(
                "Train {} has been on {} until its timer runs out",
                train(before, track),
                scheme.name(track)
            ),
            Event::Open(crossing) => format!("Level crossing {} opens to the road", scheme.name(crossing)),
            Event::Release(route) => {
                let signal = scheme.name(scheme.routes[route].signal);
                format!("Signaller cancels route {}, and {signal} returns to red", scheme.name(route))
            }
            Event::Key(point, lie) => {
                let (name, lie) = (scheme.name(point), lie.word());
                match layout.points[point].worked {
                    _ if layout.points[point].is_lever() => format!("Signaller turns lever {name} {lie}"),
                    Worked::Hand => format!("{name} is thrown {lie} by hand"),
                    _ => format!("Signaller keys {name} {lie}"),
                }
            }
            Event::Enter(track) => format!("Train {} enters at {}", train(after, track), scheme.name(track)),
            Event::Start(track, ahead) => {
                let signal = scheme.names(layout.signal_at(track, Some(ahead)));
                format!("Train {} starts on {}, facing {signal}", train(after, track), scheme.name(track))
            }
            Event::Read(signal, aspect) => {
                let number = train(before, layout.signals[signal].berth);
                self.authority.extend(before.proceed.get(&signal).map(|&route| (number, route)));
                let on_sight = before
                    .proceed
                    .get(&signal)
                    .is_some_and(|&route| layout.is_on_sight(&scheme.routes[route]));
                let how = if on_sight { ", and is to drive on sight" } else { "" };
                format!("The driver of train {number} sees {} at {}{how}", scheme.name(signal), aspect.word())
            }
            Event::Move(from, to) => self.movement(
                nth(self.interpreter.front_before(before, Cell::first(from, to))),
                from,
                to,
                before,
                after,
            ),
            Event::Clear(track) => {
                let rear = self.interpreter.rear_in(before, track, scheme.cells(track), None);
                format!("The rear of train {} leaves {}", nth(rear), scheme.name(track))
            }
            Event::Admit(_) | Event::Grant(_) | Event::Extend(_) | Event::Advance(_) | Event::Follow(_) => {
                radio::event(self.interpreter, event, before).unwrap_or_default()
            }
            Event::Turn(track) => {
                format!("Train {} changes direction on {}", train(before, track), scheme.name(track))
            }
        }];
        let moved: Vec<_> =
            (before.reversed.clone() ^ &after.reversed).iter_ones().map(PointId::new).collect();
        sentences.extend(self.points(event, &moved, after));
        if let Event::Request(route) = event {
            sentences.extend(self.setting(route, after));
        }
        let passed = if let Event::Move(from, to) = event { layout.signal_at(from, Some(to)) } else { None };
        let replaced = before
            .proceed
            .keys()
            .copied()
            .filter(|&signal| !after.proceed.contains_key(&signal) && Some(signal) != passed);
        let replaced = Some(scheme.names(replaced))
            .filter(|names| !names.is_empty() && !matches!(event, Event::Release(_)));
        sentences.extend(replaced.map(|signals| format!("This puts {signals} back to red")));
        if matches!(event, Event::Key(..) | Event::Request(_)) {
            let is_new = |signal: &_| {
                !before.proceed.contains_key(signal) && layout.signals[*signal].kind == SignalKind::Automatic
            };
            let cleared = scheme.names(after.proceed.keys().copied().filter(is_new));
            sentences.extend((!cleared.is_empty()).then(|| format!("This clears {cleared}")));
        }
        sentences.extend(self.releases(step, before, after));
        sentences
    }

    fn unlocking(&self, id: RouteId, first: TrackId, before: &State) -> String {
        let (scheme, route) = (self.scheme, &self.scheme.routes[id]);
        let section = route.section_of(first);
        let tracks = section.as_ref().map_or(&[][..], |section| section.tracks(route));
        let (names, is_occupied) =
            (scheme.names(tracks.iter().copied()), tracks.iter().any(|&track| before.occupied(track)));
        match section.and_then(|section| section.milliseconds) {
            Some(time) if is_occupied => format!(
                "After {}, route {} gives up {names} with a train still there",
                seconds(time),
                route.name
            ),
            _ => format!(
                "{names} {} clear, and route {} gives up that section",
                if tracks.len() > 1 { "are" } else { "is" },
                route.name
            ),
        }
    }

    fn movement(&self, train: usize, from: TrackId, to: TrackId, before: &State, after: &State) -> String {
        let (scheme, layout) = (self.scheme, &self.scheme.layout);
        let (origin, target) = (scheme.name(from), scheme.name(to));
        let into_trap =
            self.interpreter.way_set(before, to, Some(from)).is_some_and(|way| layout.is_trap(way));
        let caught = into_trap && after.trains.iter().any(|own| own.number == train && own.unauthorised);
        let saw_green = before.trains.iter().any(|own| own.number == train && own.saw_green);
        let went = match layout.tracks[to].is_exit() {
            true => format!("leaves the plan from {origin} by {target}"),
            false if caught => format!("is caught by the trap on {target}"),
            false => format!("moves from {origin} to {target}"),
        };
        let is_turned_away =
            !layout.tracks[to].is_exit() && self.interpreter.way_set(before, to, Some(from)).is_none();
        let has_trailed = is_turned_away
            && after
                .train_on(to)
                .and_then(|own| own.front())
                .is_some_and(|front| front.track == to && front.to.is_some());
        let went = if has_trailed { format!("{went}, running through trailable points") } else { went };
        let authority = before.trains.iter().find(|own| own.number == train).and_then(|own| own.authority);
        let is_heeded = self
            .interpreter
            .signal_before(Passage { track: from, from: None, to: Some(to) }, authority)
            .is_some();
        match layout.signal_at(from, Some(to)).map(|signal| (scheme.name(signal), before.aspect(signal))) {
            Some((signal, _)) if !is_heeded => {
                format!("Train {train} {went}, past the shunt signal {signal}, which does not apply to it")
            }
            Some((signal, Aspect::Green)) if after.proceed.keys().any(|&own| scheme.name(own) == signal) => {
                format!("Train {train} {went}, and {signal} stays at green")
            }
            Some((signal, Aspect::Green)) => format!("Train {train} {went}, and {signal} returns to red"),
            Some((signal, Aspect::Red)) if saw_green => {
                format!(
                    "Train {train} cannot stop at {signal}, which was green when its driver saw it, and {went}"
                )
            }
            Some((signal, Aspect::Red)) => format!("Train {train} passes {signal} at red, and {went}"),
            None => format!("Train {train} {went}"),
        }
    }

    /// One sentence for the points that move harmlessly, and one for each that a train is on or relies on.
    fn points(&self, event: Event, moved: &[PointId], state: &State) -> Vec<String> {
        let scheme = self.scheme;
        let (mut sentences, mut plain) = (Vec::new(), Vec::new());
        for &point in moved {
            match self.endangered(point, state) {
                Some(danger) => sentences.push(format!(
                    "{} moves to {} {danger}",
                    scheme.name(point),
                    state.lie(point).word()
                )),
                None if event != Event::Key(point, state.lie(point)) => plain.push(point),
                None => {}
            }
        }
        for lie in Lie::BOTH {
            let points: Vec<_> = plain.iter().copied().filter(|&point| state.lie(point) == lie).collect();
            if !points.is_empty() {
                let verb = if points.len() == 1 { "moves" } else { "move" };
                sentences.push(format!("{} {verb} to {}", scheme.names(points), lie.word()));
            }
        }
        sentences
    }

    fn endangered(&self, point: PointId, state: &State) -> Option<String> {
        let (scheme, layout) = (self.scheme, &self.scheme.layout);
        let track = layout.points[point].track?;
        let heading_for_it = state.trains.iter().find(|train| {
            let (Some(front), Some(&route)) = (train.front(), self.authority.get(&train.number)) else {
                return false;
            };
            let route = &scheme.routes[route];
            let passages = layout.reach(route).passages;
            let passed = passages.iter().position(|passage| *passage == front).map(|index| index + 1);
            let passed =
                passed.or((layout.signal_at(front.track, front.to) == Some(route.signal)).then_some(0));
            passed.is_some_and(|passed| passages[passed..].iter().any(|passage| passage.track == track))
        });
        let (place, train) = state
            .train_on(track)
            .map(|train| ("under", train))
            .or(heading_for_it.map(|train| ("in front of", train)))?;
        let why = self.authority.get(&train.number).map(|&route| {
            let released =
                layout.coupled(point).iter().filter_map(|&point| self.released.get(&(route, point))).max();
            match released {
                Some(step) => format!(": {}'s lock on it was released at step {step}", scheme.name(route)),
                None => format!(": {} holds no lock on it", scheme.name(route)),
            }
        });
        Some(format!("{place} train {}{}", train.number, why.unwrap_or_default()))
    }

    fn setting(&self, id: RouteId, state: &State) -> Vec<String> {
        let (scheme, route) = (self.scheme, &self.scheme.routes[id]);
        let verb = if route.via.is_empty() { "shows" } else { "show" };
        let green = format!("{} {verb} green", scheme.names(route.signals()));
        let some =
            |what: &str, names: String| if names.is_empty() { names } else { format!("{what} {names}") };
        let held = [
            scheme.names(route.locks.iter().map(|lock| lock.point)),
            some(
                if route.sections.len() == 1 { "section" } else { "sections" },
                scheme.names(route.sections.iter().copied()),
            ),
            some("an overlap on", scheme.names(route.overlap.iter().copied())),
            some("level crossing", scheme.names(route.crossings.iter().map(|closure| closure.crossing))),
            list(route.stops.iter().map(|stop| format!("{} at stop", scheme.name(stop.signal)))),
        ];
        let mut sentences =
            vec![match held.into_iter().filter(|what| !what.is_empty()).collect::<Vec<_>>().join("; ") {
                none if none.is_empty() => green,
                points => format!("{} locks {points}, and {green}", route.name),
            }];
        let tracks = scheme.layout.reach(route).passages.into_iter().map(|passage| passage.track);
        let mut in_the_way = tracks
            .filter(|&track| !scheme.layout.tracks[track].is_exit() && !scheme.is_left_to_centre(track));
        if let Some((track, train)) =
            in_the_way.find_map(|track| Some((scheme.name(track), state.train_on(track)?.number)))
        {
            sentences.push(format!("Train {train} is on {track}, which {} does not prove clear", route.name));
        }
        sentences
    }

    fn releases(&mut self, step: usize, before: &State, after: &State) -> Option<String> {
        let scheme = self.scheme;
        let dropped: Vec<_> = before.point_locks.difference(&after.point_locks).copied().collect();
        self.released.extend(dropped.iter().map(|&lock| (lock, step)));
        let mut locks: Vec<String> = Vec::new();
        for own in dropped.chunk_by(|a, b| a.0 == b.0) {
            let noun = if own.len() == 1 { "lock" } else { "locks" };
            locks.push(format!(
                "{}'s {noun} on {}",
                scheme.name(own[0].0),
                scheme.names(own.iter().map(|lock| lock.1))
            ));
        }
        let crossings = before.crossing_locks.difference(&after.crossing_locks);
        locks.extend(
            crossings.map(|&(route, crossing)| {
                format!("{}'s lock on {}", scheme.name(route), scheme.name(crossing))
            }),
        );
        let stops = before.stop_locks.difference(&after.stop_locks);
        locks.extend(
            stops.map(|&(route, signal)| format!("{}'s lock on {}", scheme.name(route), scheme.name(signal))),
        );
        let overlaps = before.overlap_locks.keys().filter(|lock| !after.overlap_locks.contains_key(lock));
        locks.extend(overlaps.map(|&(route, _)| format!("{}'s overlap", scheme.name(route))));
        locks.dedup();
        let matters = |route: &&RouteId| self.named.contains(**route);
        let routes = before.route_locks.difference(&after.route_locks).filter(matters);
        locks.extend(routes.map(|&route| format!("{}'s route lock", scheme.name(route))));
        (!locks.is_empty()).then(|| format!("This releases {}", list(locks)))
    }
}

#[cfg(feature = "html")]
impl Story {
    /// Where to look at a run with no accident: its last train, or else a signal at proceed.
    pub fn place_of_the_end(&self, scheme: &Scheme) -> Option<TrackId> {
        let last = self.states.last()?;
        let train = last.trains.iter().rev().find_map(|train| train.front());
        let signal = last.proceed.keys().next();
        train.map(|front| front.track).or(signal.map(|&signal| scheme.layout.signals[signal].ahead))
    }
}
