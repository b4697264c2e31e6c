//! Following the track from a signal.

use std::ops::ControlFlow;

use super::{
    Class, Destination, Layout, Lie, Need, Passage, PointId, Route, SignalId, SignalKind, TrackId, Trigger,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Signal(SignalId),
    Exit(TrackId),
    /// A buffer stop, or an entry that is no exit.
    Buffer(TrackId),
    Trap(TrackId),
}

impl End {
    pub fn destination(self) -> Destination {
        match self {
            Self::Signal(signal) => Destination::Signal(signal),
            Self::Exit(track) | Self::Buffer(track) | Self::Trap(track) => Destination::Track(track),
        }
    }
}

/// One run from a signal to an end. An exit is its last passage.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub passages: Vec<Passage>,
    /// The points that it runs over, in order, as they must lie.
    pub lies: Vec<(PointId, Lie)>,
    pub end: End,
}

impl Path {
    pub fn tracks(&self) -> impl DoubleEndedIterator<Item = TrackId> + '_ {
        self.passages.iter().map(|passage| passage.track)
    }

    /// The tracks that a train occupies on it, which an exit is not.
    pub fn occupied(&self) -> impl DoubleEndedIterator<Item = TrackId> + '_ {
        self.tracks().filter(|&track| self.end != End::Exit(track))
    }

    pub fn position(&self, track: TrackId) -> Option<usize> {
        self.tracks().position(|own| own == track)
    }

    pub fn runs_over(&self, point: PointId) -> bool {
        self.lies.iter().any(|&(own, _)| own == point)
    }
}

/// Everywhere that a route's own points let a train go.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reach {
    pub passages: Vec<Passage>,
    pub ends: Vec<(Passage, End)>,
}

impl Layout {
    /// Where a run stops after this passage, if it does.
    pub fn end_of(&self, passage: Passage) -> Option<End> {
        match passage.to {
            _ if self.tracks[passage.track].is_exit() => Some(End::Exit(passage.track)),
            None if self.is_trap(passage) => Some(End::Trap(passage.track)),
            None => Some(End::Buffer(passage.track)),
            to => self.signal_at(passage.track, to).map(End::Signal),
        }
    }

    /// Every passage that can follow this one.
    pub fn onward(&self, passage: Passage) -> impl Iterator<Item = Passage> + '_ {
        let from = Some(passage.track);
        let ways = move |track| self.ways_from(track, from).map(move |(to, _)| Passage { track, from, to });
        passage.to.into_iter().flat_map(ways)
    }

    /// Whether a route's points leave a passage possible.
    pub fn allows(&self, route: &Route, passage: Passage) -> bool {
        self.ways_from(passage.track, passage.from).any(|(to, lies)| {
            to == passage.to && lies.iter().all(|&(point, lie)| route.sets(self, point) != Some(lie.other()))
        })
    }

    /// The tracks that a route has to do with: its berth, its run, its `clear` and those of its points.
    pub fn touched(&self, route: &Route) -> Vec<TrackId> {
        let signal = &self.signals[route.signal];
        let mut tracks = vec![signal.berth, signal.ahead];
        tracks.extend(
            self.reach(route).passages.iter().flat_map(|passage| [Some(passage.track), passage.to]).flatten(),
        );
        tracks.extend(route.proved().chain(route.sections.iter().copied()));
        tracks.extend(route.needs().filter_map(|need| match need {
            Need::Clear(track) | Need::Occupied(track) => Some(track),
            Need::Lies(point, _) => self.points[point].track,
            Need::Red(signal) => Some(self.signals[signal].berth),
            Need::Set(_) | Need::Free(_) => None,
        }));
        tracks.extend(route.crossings.iter().flat_map(|closure| &self.crossings[closure.crossing].tracks));
        for lock in &route.locks {
            tracks.extend(self.homes(lock.point));
            if self.points[lock.point].is_lever() {
                tracks.extend(self.points[lock.point].locked_by.iter().flatten());
            }
        }
        tracks.extend(route.stops.iter().map(|stop| self.signals[stop.signal].berth));
        for pair in &self.foul_pairs {
            if pair.tracks.iter().any(|track| tracks.contains(track)) {
                tracks.extend(pair.tracks);
            }
        }
        tracks.extend(route.triggers().map(Trigger::track));
        tracks.sort_unstable();
        tracks.dedup();
        tracks
    }

    pub fn reach(&self, route: &Route) -> Reach {
        let signal = &self.signals[route.signal];
        let mut reach = Reach::default();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut open = vec![(signal.ahead, signal.berth)];
        while let Some((track, from)) = open.pop() {
            for (to, lies) in self.ways_from(track, Some(from)) {
                let passage = Passage { track, from: Some(from), to };
                let barred = lies.iter().any(|&(point, lie)| route.sets(self, point) == Some(lie.other()));
                if barred || !seen.insert(passage) {
                    continue;
                }
                reach.passages.push(passage);
                match self.end_of(passage) {
                    Some(End::Signal(next)) if self.passes(route, next) => open.extend(to.zip(Some(track))),
                    Some(end) => reach.ends.push((passage, end)),
                    None => open.extend(to.zip(Some(track))),
                }
            }
        }
        reach
    }

    /// The shunt signals at which a main or call-on route ends without naming them under `to`.
    pub fn cut_at(&self, route: &Route) -> Vec<SignalId> {
        if route.class == Class::Shunt {
            return Vec::new();
        }
        let mut signals = Vec::new();
        for (_, end) in self.reach(route).ends {
            let End::Signal(signal) = end else { continue };
            let is_named = route.to.is_some_and(|to| to.value == Destination::Signal(signal));
            if self.signals[signal].kind == SignalKind::Shunt && !is_named && !signals.contains(&signal) {
                signals.push(signal);
            }
        }
        signals
    }

    /// Each path that a route's own points leave possible. Nearly always there is one.
    pub fn paths_of(&self, route: &Route) -> Vec<Path> {
        let mut paths = Vec::new();
        let against = |_, lies: &[(PointId, Lie)]| {
            lies.iter().filter(|&&(point, lie)| route.sets(self, point) == Some(lie.other())).count()
        };
        let keep = |path: &Path, points_against| {
            if points_against == 0 {
                paths.push(path.clone());
            }
            ControlFlow::Continue(0)
        };
        self.each_path(route.signal, |signal| self.passes(route, signal), against, keep);
        paths
    }

    /// Visits, depth first, each path from a signal that makes no passage twice.
    ///
    /// `cost` prices a passage with its lies. `visit` gets each path with its cost, and returns the most
    /// that a further path may cost. The result is false if there were too many paths to try.
    pub fn each_path(
        &self,
        signal: SignalId,
        passes: impl Fn(SignalId) -> bool,
        cost: impl Fn(Passage, &[(PointId, Lie)]) -> usize,
        mut visit: impl FnMut(&Path, usize) -> ControlFlow<(), usize>,
    ) -> bool {
        const MOST_TRIES: usize = 200_000;
        let signal = &self.signals[signal];
        let mut path = Path { passages: Vec::new(), lies: Vec::new(), end: End::Exit(signal.ahead) };
        let mut bound = usize::MAX;
        let mut open = Vec::new();
        let branch = |open: &mut Vec<_>, track, from, path: &Path, spent: usize| {
            let first = open.len();
            for (to, lies) in self.ways_from(track, Some(from)) {
                let passage = Passage { track, from: Some(from), to };
                let so_far = (path.passages.len(), path.lies.len());
                open.push((spent + cost(passage, lies), passage, lies, so_far));
            }
            // The cheapest comes off the stack first, and among equals the first declared.
            open[first..].reverse();
            open[first..].sort_by_key(|option| std::cmp::Reverse(option.0));
        };
        branch(&mut open, signal.ahead, signal.berth, &path, 0);
        for _ in 0..MOST_TRIES {
            let Some((spent, passage, lies, (passages, lies_before))) = open.pop() else { return true };
            path.passages.truncate(passages);
            path.lies.truncate(lies_before);
            if spent > bound || path.passages.contains(&passage) || !self.agree(&path.lies, lies) {
                continue;
            }
            path.passages.push(passage);
            let forward =
                self.tracks[passage.track].ways.iter().any(|way| way.ends == [passage.from, passage.to]);
            path.lies.extend(lies);
            if !forward {
                path.lies[lies_before..].reverse();
            }
            let end = self.end_of(passage).filter(|&end| !matches!(end, End::Signal(next) if passes(next)));
            if let Some(end) = end {
                path.end = end;
                match visit(&path, spent) {
                    ControlFlow::Continue(most) => bound = most,
                    ControlFlow::Break(()) => return true,
                }
            } else if let Some(next) = passage.to {
                branch(&mut open, next, passage.track, &path, spent);
            }
        }
        false
    }
}
