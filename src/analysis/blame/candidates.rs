//! Edits that might have stopped an accident, most plausible first.

use crate::analysis::lint::Findings;
use crate::analysis::verify::{Accident, Question};
use crate::meaning::interpreter::{Interpreter, State};
use crate::railway::scheme::intended_path;
use crate::railway::scheme::{
    Change, Class, Edit, Event, IdSet, Lie, Need, Passage, Path, PointId, RouteId, Scheme, Trigger, Until,
    phase,
};

pub(super) struct Candidate {
    pub edits: Vec<Edit>,
    pub reason: Option<String>,
}

/// Kinds of edit, by how often each is the slip.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    ClearWhereItHappened,
    Locking,
    ReleaseLater,
    TurnFlankPoint,
    Clear,
    AddPoint,
    Conflict,
    ConflictBothWays,
}

pub(super) fn of(question: &Question, accident: &Accident, findings: &Findings) -> Vec<Candidate> {
    let requested =
        IdSet::of(question.scheme.routes.len(), accident.events.iter().filter_map(|event| event.requested()));
    let found = findings.open.iter().chain(findings.allowed.iter().map(|(finding, _)| finding));
    let from_lint = found.filter_map(|finding| {
        let edit = finding.fix.filter(|edit| requested.contains(edit.route))?;
        let bears = !matches!(edit.change, Change::Conflict(other) if !requested.contains(other));
        bears.then(|| Candidate { edits: vec![edit], reason: Some(finding.message.clone()) })
    });

    let mut guesses = Guesses { scheme: question.scheme, accident, set: Vec::new(), edits: Vec::new() };
    let interpreter = Interpreter::new(question.scheme, question.assumptions);
    let mut state = interpreter.initial();
    for (&event, &approach) in accident.events.iter().zip(&accident.approach) {
        let before = (!approach).then(|| state.clone());
        interpreter.apply(&mut state, event);
        before.inspect(|before| guesses.look_at(event, before, &state));
    }
    guesses.guard_against_strays();
    // Later events are nearer to the accident.
    guesses.edits.reverse();
    guesses.edits.sort_by_key(|(rank, _)| *rank);

    let mut seen = rustc_hash::FxHashSet::default();
    let from_trace = guesses.edits.into_iter().map(|(_, edits)| Candidate { edits, reason: None });
    let sensible =
        |candidate: &Candidate| candidate.edits.iter().all(|&edit| makes_sense(question.scheme, edit));
    from_lint
        .chain(from_trace)
        .filter(|candidate| seen.insert(candidate.edits.clone()) && sensible(candidate))
        .collect()
}

/// Whether an engineer could take the edit: it weakens no overlap, trap or lock, whatever it does for this accident.
fn makes_sense(scheme: &Scheme, edit: Edit) -> bool {
    let (layout, route) = (&*scheme.layout, &scheme.routes[edit.route]);
    if scheme.file.is_none() && layout.signals[route.signal].is_virtual() {
        // The import made the row, so there is none to edit.
        return false;
    }
    let Some(path) = intended_path(layout, route) else { return true };
    let fires = |trigger| phase(layout, route, &path, trigger).unwrap_or(0);
    let keeps_overlap = |point, trigger: Trigger| {
        !route.has_in_overlap(layout, &path, point)
            || layout.coupled(point).iter().any(|&end| path.runs_over(end))
            || fires(trigger) > path.passages.len()
    };
    let opens_trap = |point, lie| {
        layout.flanks(&path).iter().any(|flank| {
            flank.is_trap && layout.group(flank.point) == layout.group(point) && flank.lie != lie
        })
    };
    let leads_astray = |track| {
        path.position(track).is_none() && layout.reach(route).passages.iter().any(|at| at.track == track)
    };
    match edit.change {
        Change::Clear(track) => {
            !route.proves(track) && !scheme.is_left_to_centre(track) && !leads_astray(track)
        }
        Change::AddPoint { point, lie, release, .. } => {
            !opens_trap(point, lie)
                && !bars_own_train(scheme, edit, &path)
                && release.is_none_or(|trigger| keeps_overlap(point, trigger))
        }
        Change::TurnPoint(point) => {
            let on_path = layout.coupled(point).iter().any(|&end| path.runs_over(end));
            on_path
                || !opens_trap(point, edit.lie_now(scheme, point).other())
                    && !bars_own_train(scheme, edit, &path)
        }
        Change::ReleasePoint(point, trigger) => {
            let with_overlap = route
                .lock(point)
                .is_some_and(|lock| matches!(route.point_held(layout, lock), Until::Overlap));
            keeps_overlap(point, trigger) && (!with_overlap || path.runs_over(point))
        }
        _ => true,
    }
}

/// Whether an edit sets a point against the route's own train, on its path or in its overlap.
fn bars_own_train(scheme: &Scheme, edit: Edit, path: &Path) -> bool {
    let (layout, before, after) = (&*scheme.layout, &scheme.routes[edit.route], edit.applied(scheme));
    let is_barred = |at: Passage| layout.allows(before, at) && !layout.allows(&after, at);
    if path.passages.iter().copied().any(is_barred) {
        return true;
    }
    // A facing point in the overlap may lie either way, so long as one way is left.
    let overlap = layout.overlap_run(before, path);
    path.passages.last().into_iter().chain(&overlap).any(|&last| {
        let open = |next: &Passage| before.proves(next.track) && layout.allows(before, *next);
        let ways: Vec<Passage> = layout.onward(last).filter(open).collect();
        !ways.is_empty() && ways.into_iter().all(is_barred)
    })
}

struct Guesses<'a> {
    scheme: &'a Scheme,
    accident: &'a Accident,
    /// The routes set so far.
    set: Vec<(RouteId, Path)>,
    edits: Vec<(Rank, Vec<Edit>)>,
}

/// Triggers towards the end of a path, latest first.
fn late_triggers(path: &Path) -> Vec<Trigger> {
    let mut triggers: Vec<_> = path.occupied().rev().take(2).map(Trigger::Cleared).collect();
    triggers.insert(triggers.len().min(1), Trigger::Occupied(path.passages[path.passages.len() - 1].track));
    triggers
}

impl Guesses<'_> {
    fn add(&mut self, rank: Rank, route: RouteId, change: Change) {
        self.edits.push((rank, vec![Edit { route, change }]));
    }

    fn look_at(&mut self, event: Event, before: &State, after: &State) {
        for point in (before.reversed.clone() ^ &after.reversed).iter_ones().map(PointId::new) {
            self.hold_longer(point, before.lie(point));
        }
        if self.scheme.format > 1 {
            self.look_at_locking(event, before);
        }
        let Event::Request(id) = event else { return };
        let (layout, route) = (&self.scheme.layout, &self.scheme.routes[id]);
        let touched = layout.touched(route);
        for track in before.trains.iter().flat_map(|train| &train.on).map(|passage| passage.track) {
            let rank =
                if track == self.accident.hazard.track { Rank::ClearWhereItHappened } else { Rank::Clear };
            if rank == Rank::ClearWhereItHappened
                || touched.contains(&track) && track != layout.signals[route.signal].berth
            {
                self.add(rank, id, Change::Clear(track));
            }
        }
        for (other, path) in self.set.clone().into_iter().filter(|(other, _)| *other != id) {
            if route.conflicts.contains(&other) {
                late_triggers(&path)
                    .into_iter()
                    .for_each(|later| self.add(Rank::ReleaseLater, other, Change::ReleaseRoute(later)));
            } else if before.route_locks.contains(&other) {
                self.add(Rank::Conflict, id, Change::Conflict(other));
                if !self.scheme.routes[other].conflicts.contains(&id) {
                    let both = [(id, other), (other, id)]
                        .map(|(route, with)| Edit { route, change: Change::Conflict(with) });
                    self.edits.push((Rank::ConflictBothWays, both.to_vec()));
                }
            }
        }
        self.set.extend(intended_path(layout, route).map(|path| (id, path)));
    }

    /// The columns of format 2 that could have refused an event.
    fn look_at_locking(&mut self, event: Event, before: &State) {
        let (scheme, layout) = (self.scheme, &self.scheme.layout);
        match event {
            Event::Release(id) => {
                let berth = layout.signals[scheme.routes[id].signal].berth;
                if before.occupied(berth) {
                    self.add(Rank::Locking, id, Change::Approach(berth));
                }
            }
            Event::Request(id) => {
                let route = &scheme.routes[id];
                if !route.class.on_sight() && route.needs().any(|need| matches!(need, Need::Occupied(_))) {
                    self.add(Rank::Locking, id, Change::Class(Class::CallOn));
                }
                let Some(path) = intended_path(layout, route) else { return };
                let first = path.passages[0].track;
                if !route.replacement.is_empty() {
                    self.add(Rank::Locking, id, Change::Replace(Trigger::Occupied(first)));
                }
                let lacking = path.occupied().find(|track| !route.sections.contains(track));
                if let Some(track) =
                    lacking.filter(|_| scheme.routes.iter().any(|other| !other.sections.is_empty()))
                {
                    self.add(Rank::Locking, id, Change::Sections(track));
                }
            }
            Event::Move(from, to)
                if layout
                    .signal_at(from, Some(to))
                    .is_some_and(|signal| !before.proceed.contains_key(&signal)) =>
            {
                let ends_here = |path: &Path| {
                    path.passages.last().is_some_and(|last| (last.track, last.to) == (from, Some(to)))
                };
                for (id, _) in self.set.clone().into_iter().filter(|(_, path)| ends_here(path)) {
                    let route = &scheme.routes[id];
                    let change = if route.overlap.contains(&to) {
                        Change::ReleaseOverlap(route.overlap_timer(from))
                    } else {
                        Change::Overlap(to)
                    };
                    self.add(Rank::Locking, id, change);
                }
            }
            _ => {}
        }
    }

    /// A point moved: a route set earlier might have held it where it was.
    fn hold_longer(&mut self, point: PointId, was: Lie) {
        let layout = &self.scheme.layout;
        for (id, path) in self.set.clone() {
            let route = &self.scheme.routes[id];
            let mut triggers = late_triggers(&path);
            if path.runs_over(point) {
                triggers.push(Trigger::Cleared(layout.points[point].track));
            }
            for release in triggers {
                match route.sets(layout, point) {
                    Some(lie) if lie != was => {}
                    _ if route.lock(point).is_some() => {
                        self.add(Rank::ReleaseLater, id, Change::ReleasePoint(point, release))
                    }
                    _ => self.add(
                        Rank::AddPoint,
                        id,
                        Change::AddPoint {
                            point,
                            lie: was,
                            flank: !path.runs_over(point),
                            release: route.sections.is_empty().then_some(release),
                        },
                    ),
                }
            }
        }
    }

    /// Points off a route's own path that would have turned another train away, or let an overrun through.
    fn guard_against_strays(&mut self) {
        let layout = &self.scheme.layout;
        let entered = self.accident.events.iter().rev().filter_map(|event| match *event {
            Event::Move(_, track) => Some(track),
            _ => None,
        });
        let points: Vec<PointId> =
            entered.take(3).flat_map(|track| layout.tracks[track].points.iter().copied()).collect();
        for (id, path) in self.set.clone() {
            let route = &self.scheme.routes[id];
            let off_path = |point: PointId| !layout.coupled(point).iter().any(|&point| path.runs_over(point));
            for lock in route.locks.iter().filter(|lock| !lock.implied && off_path(lock.point)) {
                self.add(Rank::TurnFlankPoint, id, Change::TurnPoint(lock.point));
            }
            for &point in
                points.iter().filter(|&&point| off_path(point) && route.sets(layout, point).is_none())
            {
                for (lie, release) in Lie::BOTH
                    .into_iter()
                    .flat_map(|lie| late_triggers(&path).into_iter().map(move |at| (lie, at)))
                {
                    self.add(
                        Rank::AddPoint,
                        id,
                        Change::AddPoint {
                            point,
                            lie,
                            flank: true,
                            release: route.sections.is_empty().then_some(release),
                        },
                    );
                }
            }
        }
    }
}
