//! Rows for imported routes, which say where they start and end but not what lies between.

use std::ops::ControlFlow;

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use super::zones::{Entrance, Zoned};
use crate::base::source::{Problems, Span, count, quoted};
use crate::meaning::read::draft::{Draft, LockDraft, Name, ReleaseDraft, RouteDraft, TriggerDraft};
use crate::meaning::read::validate::validate;
use crate::railway::scheme::add_conflicts;
use crate::railway::scheme::intended_path;
use crate::railway::scheme::{
    Class, Column, Destination, End, Lie, Passage, Path, PointId, Scheme, SignalId, SignalKind, TrackId,
    Trigger,
};

/// How far a route's switch positions may disagree with a path before the path is not the route's.
const MOST_DISAGREEMENT: usize = 8;

pub(super) struct ImportedRows {
    pub plan: Zoned,
    /// The layout alone.
    pub scheme: Scheme,
    tracks: FxHashMap<CompactString, TrackId>,
    points: FxHashMap<CompactString, PointId>,
    signals: FxHashMap<CompactString, SignalId>,
}

impl ImportedRows {
    pub fn new(plan: Zoned, problems: &mut Problems) -> Option<Self> {
        let scheme = validate(plan.draft.clone(), problems);
        let layout = &scheme.layout;
        let tracks =
            layout.tracks.iter_enumerated().map(|(id, track)| (track.name.as_str().into(), id)).collect();
        let points =
            layout.points.iter_enumerated().map(|(id, point)| (point.name.as_str().into(), id)).collect();
        let signals =
            layout.signals.iter_enumerated().map(|(id, signal)| (signal.name.as_str().into(), id)).collect();
        (problems.errors() == 0).then_some(Self { plan, scheme, tracks, points, signals })
    }

    pub fn track(&self, name: &Name) -> Option<TrackId> {
        self.tracks.get(&name.text).copied()
    }

    pub fn point(&self, name: &Name) -> Option<PointId> {
        self.points.get(&name.text).copied()
    }

    /// A signal of the file, or the virtual one at a terminal.
    pub fn signal(&self, name: &Name) -> Option<SignalId> {
        let name = self.plan.entrances.get(&name.text).map_or(name, |entrance| &entrance.signal);
        self.signals.get(&name.text).copied()
    }

    pub fn end(&self, name: &Name) -> Option<Destination> {
        self.track(self.plan.ends.get(&name.text)?).map(Destination::Track)
    }

    /// The tracks before and after a detector, in each direction.
    pub fn joints(&self, detector: &Name) -> Option<[(TrackId, TrackId); 2]> {
        let joint = |[before, after]: &[Name; 2]| self.track(before).zip(self.track(after));
        let [backward, forward] = self.plan.detectors.get(&detector.text)?;
        Some([joint(backward)?, joint(forward)?])
    }

    /// Reports a route's start and its end, each with whether a signal or a line end was found there.
    pub fn require_signals(route: &Name, ends: [(bool, &Name); 2], problems: &mut Problems) {
        for ((_, at), verb) in ends.into_iter().zip(["starts", "ends"]).filter(|((found, _), _)| !found) {
            let (route, place) = (quoted(&route.text), quoted(&at.text));
            problems
                .error(at.span, format!("route {route} {verb} at {place}, where no signal faces that way"));
        }
    }

    /// The path to a goal that agrees best with the positions given. A wrong one is then verified as written.
    pub fn path(
        &self,
        route: &Name,
        from: SignalId,
        goals: &[Destination],
        lies: &[(Name, Lie)],
        problems: &mut Problems,
    ) -> Option<Path> {
        let layout = &self.scheme.layout;
        let given: FxHashMap<_, _> =
            lies.iter().filter_map(|(point, lie)| Some((self.point(point)?, *lie))).collect();
        let cost = |passage: Passage, needs: &[(PointId, Lie)]| {
            let facing = layout.ways_from(passage.track, passage.from).nth(1).is_some();
            needs
                .iter()
                .map(|(point, lie)| {
                    given.get(point).map_or(usize::from(facing), |set| 2 * usize::from(set != lie))
                })
                .sum()
        };
        let (mut best, mut bound) = (None, MOST_DISAGREEMENT);
        let visit = |path: &Path, spent: usize| {
            if goals.contains(&path.end.destination()) && spent <= bound {
                best = Some(path.clone());
                let Some(better) = spent.checked_sub(1) else { return ControlFlow::Break(()) };
                bound = better;
            }
            ControlFlow::Continue(bound)
        };
        layout.each_path(from, |signal| !goals.contains(&Destination::Signal(signal)), cost, visit);
        if best.is_none() {
            let (from, to) = (self.scheme.name(from), self.scheme.names(goals.iter().copied()));
            problems.error(
                route.span,
                format!(
                    "route {} cannot be followed: no path leads from {from} to {to}",
                    quoted(&route.text)
                ),
            );
        }
        let tracks = best.iter().flat_map(Path::tracks).map(|track| self.scheme.name(track));
        for (track, buffer) in tracks.filter_map(|track| Some((track, self.plan.blocked.get(track)?))) {
            let (route, buffer_stop) = (quoted(&route.text), quoted(&buffer.text));
            problems.error(
                buffer.span,
                format!(
                    "route {route} runs over {track}, in the middle of which {buffer_stop} ends the line"
                ),
            );
        }
        best
    }

    /// From a virtual signal, which has no points before the next one.
    pub fn first_path(&self, from: SignalId) -> Option<Path> {
        let mut found = None;
        let keep = |path: &Path, _: usize| {
            found = Some(path.clone());
            ControlFlow::Break(())
        };
        self.scheme.layout.each_path(from, |_| false, |_, _| 0, keep);
        found
    }

    pub fn named(&self, id: impl crate::railway::scheme::Named, span: Span) -> Name {
        Name::new(self.scheme.name(id), span)
    }

    /// A row that proves its path clear, and has no points yet.
    pub fn row(&mut self, name: &Name, signal: SignalId, path: &Path) -> RouteDraft {
        let layout = std::sync::Arc::clone(&self.scheme.layout);
        let passed = path
            .passages
            .iter()
            .rev()
            .skip(1)
            .rev()
            .filter_map(|passage| layout.signal_at(passage.track, passage.to));
        let mut row = RouteDraft::new(name.clone());
        row.names[Column::Signal].push(self.named(signal, name.span));
        row.names[Column::Via].extend(passed.map(|via| self.named(via, name.span)));
        row.names[Column::Clear].extend(path.occupied().map(|track| self.named(track, name.span)));
        row.names[Column::To].push(self.named(path.end.destination(), name.span));
        for crossing in &layout.crossings {
            let Some(index) = path.passages.iter().rposition(|at| crossing.tracks.contains(&at.track)) else {
                continue;
            };
            row.names[Column::Crossings].push(Name::new(&crossing.name, name.span));
            let triggers = vec![self.trigger(Trigger::Cleared(path.passages[index].track), name.span)];
            self.plan.draft.releases.push(ReleaseDraft {
                point: Name::new(&crossing.name, name.span),
                route: name.clone(),
                triggers,
            });
        }
        row
    }

    pub fn trigger(&self, trigger: Trigger, span: Span) -> TriggerDraft {
        let (cleared, time) =
            (matches!(trigger, Trigger::Cleared(_)), trigger.time().map(|time| time.as_secs_f64()));
        TriggerDraft { track: self.named(trigger.track(), span), cleared, time, span }
    }

    /// Has the row hold some tracks of its path as sections.
    pub fn add_sections(&mut self, row: &mut RouteDraft, tracks: impl Iterator<Item = TrackId>) {
        row.names[Column::Sections].extend(tracks.map(|track| self.named(track, row.name.span)));
        self.plan.draft.use_format(2);
    }

    /// The train has left the track at an index of the path, or as much of the path as it ever leaves.
    pub fn left(path: &Path, index: usize) -> Trigger {
        let never_left = usize::from(!matches!(path.end, End::Signal(_)));
        match (path.passages.len() - 1).checked_sub(never_left) {
            Some(last) => Trigger::Cleared(path.passages[index.min(last)].track),
            None => Trigger::Occupied(path.passages[0].track),
        }
    }

    pub fn lock(
        &mut self,
        row: &mut RouteDraft,
        path: &Path,
        (point, lie): (Name, Lie),
        release: &[Trigger],
        at: Span,
    ) {
        if row.locks.iter().any(|lock| lock.point.text == point.text && lock.lie == lie) {
            return;
        }
        self.plan.draft.releases.push(ReleaseDraft {
            point: point.clone(),
            route: row.name.clone(),
            triggers: release.iter().map(|&trigger| self.trigger(trigger, at)).collect(),
        });
        row.locks.push(LockDraft {
            flank: !self
                .point(&point)
                .is_some_and(|id| path.runs_over(id) || self.scheme.layout.points[id].is_lever()),
            point,
            lie,
        });
    }

    /// Adds a route from each virtual signal that has none, and validates the whole.
    ///
    /// Conflicts that the file does not hold are derived: all of them, or only those of the virtual signals.
    pub fn finish(mut self, conflicts_given: bool, problems: &mut Problems) -> Option<Scheme> {
        if problems.errors() != 0 {
            return None;
        }
        if self.plan.draft.routes.is_empty() {
            super::note_no_routes(problems);
            return Some(self.scheme);
        }
        let mut entrances: Vec<_> = self.plan.entrances.values().cloned().collect();
        entrances.sort_by_key(|entrance| entrance.signal.text.clone());
        let given = self.plan.draft.routes.len();
        for Entrance { signal: name, .. } in entrances.iter().filter(|entrance| !entrance.has_routes) {
            let signal = self.signal(name)?;
            if let Some(path) = self.first_path(signal) {
                let row = self.row(name, signal, &path);
                self.plan.draft.routes.push(row);
            }
        }
        if let added @ 1.. = self.plan.draft.routes.len() - given {
            problems.note_on_tables(format!(
                "derived: {} from a virtual signal to the first real one",
                count(added, "route")
            ));
        }
        let virtual_signals: rustc_hash::FxHashSet<_> =
            entrances.iter().filter_map(|entrance| self.signal(&entrance.signal)).collect();
        if self.plan.draft.format > 2 {
            run_past_shunt_signals(&mut self.plan.draft);
        }
        let mut scheme = validate(self.plan.draft, problems);
        if problems.errors() != 0 {
            return None;
        }
        let paths = scheme.routes.iter().map(|route| intended_path(&scheme.layout, route)).collect();
        let pairs = add_conflicts(&mut scheme, &paths, |route| {
            !conflicts_given || virtual_signals.contains(&route.signal)
        });
        if !conflicts_given {
            problems.derive(
                "conflicts",
                format!("the conflicts ({}), which the file does not list", count(pairs, "pair")),
            );
        } else if pairs > 0 {
            let how = format!("the conflicts of routes from virtual signals ({})", count(pairs, "pair"));
            problems.derive("conflicts of virtual signals", how);
        }
        Some(scheme)
    }
}

/// A main route does not clear a shunt signal that it passes, unless another main route ends there.
fn run_past_shunt_signals(draft: &mut Draft) {
    let is_main =
        |row: &RouteDraft| row.names[Column::Class].iter().all(|class| class.text != Class::Shunt.word());
    for signal in draft.signals.iter().filter(|signal| signal.kind == SignalKind::Shunt) {
        let is_signal = |name: &Name| name.text == signal.name.text;
        if !draft.routes.iter().any(|row| is_main(row) && row.names[Column::To].iter().any(is_signal)) {
            for row in draft.routes.iter_mut().filter(|row| is_main(row)) {
                row.names[Column::Via].retain(|via| !is_signal(via));
            }
        }
    }
}
