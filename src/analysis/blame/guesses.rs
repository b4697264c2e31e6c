//! Edits that an accident's own events suggest: whatever would have refused one of them.

use crate::analysis::verify::{Accident, Question};
use crate::meaning::interpreter::{Interpreter, State};
use crate::railway::scheme::{
    Change, Class, Edit, Event, Lie, Need, Path, PointId, RouteId, Scheme, TrackId, Trigger, intended_path,
};

/// The tracks last entered, on which a train that has strayed may have passed points.
const LAST_MOVES: usize = 3;

/// Kinds of edit, by how often each is the slip.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    ClearWhereItHappened,
    StopBothWays,
    Locking,
    ReleaseLater,
    TurnFlankPoint,
    Clear,
    AddPoint,
    Stop,
    Conflict,
    ConflictBothWays,
}

struct Guess {
    rank: Rank,
    edits: Vec<Edit>,
}

#[derive(Clone)]
struct SetRoute {
    id: RouteId,
    path: Path,
}

struct Guesser<'a> {
    scheme: &'a Scheme,
    events: &'a [Event],
    /// Where the accident happens, if the run ends in one.
    place: Option<TrackId>,
    set_so_far: Vec<SetRoute>,
    guesses: Vec<Guess>,
}

/// Most plausible first.
pub(super) fn guesses(question: &Question, accident: &Accident) -> Vec<Vec<Edit>> {
    against_run(question, &accident.events, &accident.approach, Some(accident.hazard.track))
}

/// The same for any run. `approach` is as in an [`Accident`].
pub(super) fn against_run(
    question: &Question,
    events: &[Event],
    approach: &[bool],
    place: Option<TrackId>,
) -> Vec<Vec<Edit>> {
    let mut guesser =
        Guesser { scheme: question.scheme, events, place, set_so_far: Vec::new(), guesses: Vec::new() };
    let interpreter = Interpreter::new(question.scheme, question.assumptions);
    let mut state = interpreter.initial();
    for (&event, &is_approach) in events.iter().zip(approach) {
        if is_approach {
            interpreter.apply(&mut state, event);
        } else {
            let before = state.clone();
            interpreter.apply(&mut state, event);
            guesser.look_at(event, &before, &state);
        }
    }
    guesser.guard_against_strays();
    // Later events are nearer to the accident.
    guesser.guesses.reverse();
    guesser.guesses.sort_by_key(|guess| guess.rank);
    guesser.guesses.into_iter().map(|guess| guess.edits).collect()
}

/// Triggers towards the end of a path, latest first.
fn late_triggers(path: &Path) -> Vec<Trigger> {
    let mut triggers: Vec<_> = path.occupied().rev().take(2).map(Trigger::Cleared).collect();
    triggers.insert(triggers.len().min(1), Trigger::Occupied(path.passages[path.passages.len() - 1].track));
    triggers
}

impl Guesser<'_> {
    fn add(&mut self, rank: Rank, route: RouteId, change: Change) {
        self.guesses.push(Guess { rank, edits: vec![Edit { route, change }] });
    }

    fn look_at(&mut self, event: Event, before: &State, after: &State) {
        for point in self.scheme.layout.points.indices() {
            if before.lie(point) != after.lie(point) {
                self.hold_longer(point, before.lie(point));
            }
        }
        let has_format_2 = self.scheme.format > 1;
        match event {
            Event::Request(id) => {
                let path = intended_path(&self.scheme.layout, &self.scheme.routes[id]);
                if has_format_2 {
                    self.lock_more(id, path.as_ref());
                }
                self.prove_more(id, before);
                self.conflict_with_earlier(id, before);
                if self.scheme.format > 2 {
                    self.hold_at_stop(id, before);
                }
                self.set_so_far.extend(path.map(|path| SetRoute { id, path }));
            }
            Event::Release(id) if has_format_2 => {
                let berth = self.scheme.layout.signals[self.scheme.routes[id].signal].berth;
                if before.occupied(berth) {
                    self.add(Rank::Locking, id, Change::Approach(berth));
                }
            }
            Event::Read(signal, _)
                if let Some(&id) = before.proceed.get(&signal)
                    && self.scheme.layout.is_automatic(&self.scheme.routes[id]) =>
            {
                self.prove_more(id, before);
                self.need_direction(id, before);
            }
            Event::Unlock(id, track) if self.scheme.routes[id].timed_tracks().any(|timed| timed == track) => {
                self.add(Rank::ReleaseLater, id, Change::Untime(track));
            }
            Event::Move(from, to) if has_format_2 => {
                let signal = self.scheme.layout.signal_at(from, Some(to));
                if signal.is_some_and(|signal| !before.proceed.contains_key(&signal)) {
                    self.protect_overrun(from, to);
                }
            }
            _ => {}
        }
    }

    /// A route was set with trains about: it might have needed one of their tracks clear.
    fn prove_more(&mut self, id: RouteId, before: &State) {
        let (layout, route) = (&self.scheme.layout, &self.scheme.routes[id]);
        let touched = layout.touched(route);
        for track in before.trains.iter().flat_map(|train| &train.on).map(|passage| passage.track) {
            if Some(track) == self.place {
                self.add(Rank::ClearWhereItHappened, id, Change::Clear(track));
            } else if touched.contains(&track) && track != layout.signals[route.signal].berth {
                self.add(Rank::Clear, id, Change::Clear(track));
            }
        }
    }

    fn conflict_with_earlier(&mut self, id: RouteId, before: &State) {
        for other in self.set_so_far.clone().into_iter().filter(|other| other.id != id) {
            if self.scheme.routes[id].conflicts.contains(&other.id) {
                for later in late_triggers(&other.path) {
                    self.add(Rank::ReleaseLater, other.id, Change::ReleaseRoute(later));
                }
            } else if before.route_locks.contains(&other.id) {
                self.add(Rank::Conflict, id, Change::Conflict(other.id));
                if !self.scheme.routes[other.id].conflicts.contains(&id) {
                    let edits = vec![
                        Edit { route: id, change: Change::Conflict(other.id) },
                        Edit { route: other.id, change: Change::Conflict(id) },
                    ];
                    self.guesses.push(Guess { rank: Rank::ConflictBothWays, edits });
                }
            }
        }
    }

    /// An automatic signal was read as green: it might have needed a lever the other way.
    fn need_direction(&mut self, id: RouteId, state: &State) {
        for (lever, about) in self.scheme.layout.points.iter_enumerated() {
            if about.is_lever() {
                self.add(
                    Rank::AddPoint,
                    id,
                    Change::Require(Need::Lies(lever, state.lie(lever).other()), None),
                );
            }
        }
    }

    /// Where the scheme holds signals at stop, this route or an earlier one might have held the other's.
    fn hold_at_stop(&mut self, id: RouteId, before: &State) {
        let routes = &self.scheme.routes;
        if routes.iter().all(|route| route.stops.is_empty()) {
            return;
        }
        let own = routes[id].signal;
        for other in self.set_so_far.clone().into_iter().filter(|other| routes[other.id].signal != own) {
            let row = &routes[other.id];
            let is_in_use = before.route_locks.contains(&other.id)
                || before.section_locks.keys().any(|lock| lock.0 == other.id);
            if !is_in_use {
                continue;
            }
            let rank = if row.stop(own).is_some() {
                Rank::ReleaseLater
            } else if routes[id].stop(row.signal).is_some() {
                Rank::StopBothWays
            } else {
                Rank::Stop
            };
            if row.stop(own).is_none() && !row.sections.is_empty() {
                self.add(rank, other.id, Change::Stop(own, None));
            }
            for later in late_triggers(&other.path) {
                self.add(rank, other.id, Change::Stop(own, Some(later)));
            }
            if before.proceed.contains_key(&row.signal) && !routes[id].sections.is_empty() {
                let rank = if row.stop(own).is_some() { Rank::StopBothWays } else { Rank::Stop };
                self.add(rank, id, Change::Stop(row.signal, None));
            }
        }
    }

    /// The columns of format 2 that a route which was set might have wrong.
    fn lock_more(&mut self, id: RouteId, path: Option<&Path>) {
        let route = &self.scheme.routes[id];
        if !route.class.is_subsidiary() && route.needs().any(|need| matches!(need, Need::Occupied(_))) {
            self.add(Rank::Locking, id, Change::Class(Class::CallOn));
        }
        let Some(path) = path else { return };
        if !route.replacement.is_empty() {
            self.add(Rank::Locking, id, Change::Replace(Trigger::Occupied(path.passages[0].track)));
        }
        if let Some(lacking) = path.occupied().find(|track| !route.sections.contains(track))
            && self.scheme.routes.iter().any(|other| !other.sections.is_empty())
        {
            self.add(Rank::Locking, id, Change::Sections(lacking));
        }
    }

    /// A train passed a signal at red: the route that ends there might have held the track beyond.
    fn protect_overrun(&mut self, berth: TrackId, beyond: TrackId) {
        for SetRoute { id, path } in self.set_so_far.clone() {
            if !path.passages.last().is_some_and(|last| last.track == berth && last.to == Some(beyond)) {
                continue;
            }
            let route = &self.scheme.routes[id];
            if route.overlap.contains(&beyond) {
                self.add(Rank::Locking, id, Change::ReleaseOverlap(route.overlap_timer(berth)));
            } else {
                self.add(Rank::Locking, id, Change::Overlap(beyond));
            }
        }
    }

    /// Where a route has sections, a new lock goes with one of them.
    fn add_point(&mut self, set: &SetRoute, point: PointId, lie: Lie, trigger: Trigger) {
        let release = self.scheme.routes[set.id].sections.is_empty().then_some(trigger);
        self.add(
            Rank::AddPoint,
            set.id,
            Change::AddPoint {
                point,
                lie,
                flank: !set.path.runs_over(point) && !self.scheme.layout.points[point].is_lever(),
                release,
            },
        );
    }

    /// A point moved: a route set earlier might have held it where it was.
    fn hold_longer(&mut self, point: PointId, was: Lie) {
        let layout = &self.scheme.layout;
        for set in self.set_so_far.clone() {
            let route = &self.scheme.routes[set.id];
            if route.sets(layout, point) == Some(was.other()) {
                continue;
            }
            let mut triggers = late_triggers(&set.path);
            if set.path.runs_over(point) {
                triggers.extend(layout.points[point].track.map(Trigger::Cleared));
            }
            for trigger in triggers {
                if route.lock(point).is_some() {
                    self.add(Rank::ReleaseLater, set.id, Change::ReleasePoint(point, trigger));
                } else {
                    self.add_point(&set, point, was, trigger);
                }
            }
        }
    }

    /// Points off a route's own path that would have turned another train away, or let an overrun through.
    fn guard_against_strays(&mut self) {
        let layout = &self.scheme.layout;
        let entered = self.events.iter().rev().filter_map(|event| match *event {
            Event::Move(_, track) => Some(track),
            _ => None,
        });
        let passed: Vec<PointId> =
            entered.take(LAST_MOVES).flat_map(|track| &layout.tracks[track].points).copied().collect();
        for set in self.set_so_far.clone() {
            let route = &self.scheme.routes[set.id];
            let is_off_path =
                |point: PointId| !layout.coupled(point).iter().any(|&end| set.path.runs_over(end));
            for lock in route.locks.iter().filter(|lock| !lock.implied && is_off_path(lock.point)) {
                self.add(Rank::TurnFlankPoint, set.id, Change::TurnPoint(lock.point));
            }
            for &point in
                passed.iter().filter(|&&point| is_off_path(point) && route.sets(layout, point).is_none())
            {
                for lie in Lie::BOTH {
                    for trigger in late_triggers(&set.path) {
                        self.add_point(&set, point, lie, trigger);
                    }
                }
            }
        }
    }
}
