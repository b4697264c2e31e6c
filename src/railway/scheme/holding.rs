//! What a route holds, from which side, and until when.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{
    Closure, End, IdSet, Layout, Lock, Need, Passage, Path, PointId, Route, RouteId, Scheme, Side, StopLock,
    TrackId, Trigger, Triggers,
};

/// What ends a lock on a point or a crossing.
#[derive(Clone, Copy)]
pub(crate) enum Until<'a> {
    /// One of its release entries or a cancellation. There may be no entry.
    Fired(&'a Triggers),
    Overlap,
    /// The release of a section, by its index. A cancellation leaves it.
    Section(usize),
}

impl Route {
    pub fn point_held<'a>(&self, layout: &Layout, lock: &'a Lock) -> Until<'a> {
        let Some(own) = layout.points[lock.point].track else {
            return match self.sections.len().checked_sub(1) {
                Some(last) if lock.release.is_empty() => Until::Section(last),
                _ => Until::Fired(&lock.release),
            };
        };
        let coupled = |track| layout.homes(lock.point).any(|home| home == track);
        self.held(layout, &lock.release, [&|track| track == own, &coupled])
    }

    pub fn stop_held<'a>(&self, layout: &Layout, stop: &'a StopLock) -> Until<'a> {
        self.held(layout, &stop.release, [&|_| false, &|_| false])
    }

    pub fn crossing_held<'a>(&self, layout: &Layout, closure: &'a Closure) -> Until<'a> {
        let own = |track| layout.crossings[closure.crossing].tracks.contains(&track);
        self.held(layout, &closure.release, [&own, &own])
    }

    fn held<'a>(
        &self,
        layout: &Layout,
        entry: &'a Triggers,
        homes: [&dyn Fn(TrackId) -> bool; 2],
    ) -> Until<'a> {
        let section = |home: &dyn Fn(TrackId) -> bool| {
            self.sections.iter().rposition(|&track| home(track)).map(Until::Section)
        };
        let with = |home: &dyn Fn(TrackId) -> bool| {
            self.overlap.iter().any(|&track| home(track)).then_some(Until::Overlap).or_else(|| section(home))
        };
        if !entry.is_empty() {
            return Until::Fired(entry);
        }
        (homes.into_iter().find_map(with))
            .or_else(|| {
                section(&|track| self.locks.iter().any(|lock| layout.points[lock.point].track == Some(track)))
            })
            .or_else(|| section(&|_| true))
            .unwrap_or(Until::Fired(entry))
    }

    /// The trigger by which the overlap goes once a train has stood on the last track, after the row's own time if it has one.
    pub fn overlap_timer(&self, last: TrackId) -> Trigger {
        const USUAL_MILLISECONDS: u32 = 60_000;
        let own = self
            .overlap_release
            .iter()
            .find_map(|trigger| if let Trigger::Timed(_, time) = trigger { Some(time) } else { None });
        Trigger::Timed(last, own.unwrap_or(USUAL_MILLISECONDS))
    }

    /// Whether a point, or one coupled with it, lies past the path's end on a track that the route proves clear.
    pub fn has_in_overlap(&self, layout: &Layout, path: &Path, point: PointId) -> bool {
        let beyond = path.passages.last().and_then(|last| last.to).filter(|&track| self.proves(track));
        let is_beyond =
            |track| self.overlap.contains(&track) || beyond == Some(track) && path.position(track).is_none();
        layout.homes(point).any(is_beyond)
    }

    /// When a point that is not on the path may be let go.
    pub fn last_release(&self, layout: &Layout, path: &Path, point: PointId) -> Trigger {
        let last = path.passages[path.passages.len() - 1].track;
        if self.has_in_overlap(layout, path, point) {
            Trigger::Cleared(last)
        } else {
            Trigger::Occupied(last)
        }
    }

    /// Adds what format 2 leaves unsaid: locks that coupling brings, and sections under `route_locking`.
    pub fn complete(&mut self, layout: &Layout, sectional: bool) {
        self.locks.retain(|lock| !lock.implied || !lock.release.is_empty());
        let bringing: Vec<Lock> = self.locks.iter().filter(|lock| lock.release.is_empty()).cloned().collect();
        for lock in bringing {
            for &point in layout.coupled(lock.point) {
                if self.lock(point).is_none() {
                    self.locks.push(Lock { implied: true, ..Lock::new(point, lock.lie, lock.span) });
                }
            }
        }
        if !self.sections_given && !layout.is_automatic(self) {
            self.sections = if sectional { layout.sure_tracks(self) } else { Vec::new() };
        }
    }
}

impl Layout {
    /// A route's tracks, up to the first on which its points do not leave one way. Exits are left out.
    pub fn sure_tracks(&self, route: &Route) -> Vec<TrackId> {
        let signal = &self.signals[route.signal];
        let mut at = Passage { track: signal.berth, from: None, to: Some(signal.ahead) };
        let (mut tracks, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(track) = at.to.filter(|&track| !self.tracks[track].is_exit() && seen.insert(at)) {
            tracks.extend((!tracks.contains(&track)).then_some(track));
            let mut ways = self.onward(at).filter(|&next| self.allows(route, next));
            let (Some(only), None) = (ways.next(), ways.next()) else { break };
            if self.signal_at(track, only.to).is_some_and(|next| !self.passes(route, next)) {
                break;
            }
            at = only;
        }
        tracks
    }

    pub fn last_tracks(&self, route: &Route) -> Vec<TrackId> {
        let ends = self.reach(route).ends.into_iter().filter(|(_, end)| !matches!(end, End::Trap(_)));
        let mut tracks: Vec<_> = ends.map(|(last, _)| last.track).collect();
        tracks.sort_unstable();
        tracks.dedup();
        tracks
    }

    /// All that releases a route's overlap, but for a cancellation.
    pub fn overlap_ends(&self, route: &Route) -> Vec<Trigger> {
        route
            .overlap_release
            .iter()
            .chain(self.last_tracks(route).into_iter().map(Trigger::Cleared))
            .collect()
    }

    /// The sides of a route's track locks: those of its sections, then those of its overlap.
    pub(super) fn sides(&self, route: &Route) -> Vec<Side> {
        let wanted: Vec<TrackId> = route.sections.iter().chain(&route.overlap).copied().collect();
        if wanted.is_empty() {
            return Vec::new();
        }
        let mut found: Vec<Option<(usize, Side)>> = vec![None; wanted.len()];
        let signal = &self.signals[route.signal];
        let (mut open, mut seen) = (VecDeque::from([(signal.ahead, signal.berth, 0)]), FxHashSet::default());
        while let Some((track, from, moves)) = open.pop_front() {
            if found.iter().all(|found| found.is_some_and(|(nearest, _)| nearest < moves)) {
                break;
            }
            if !seen.insert((track, from)) {
                continue;
            }
            for (_, found) in wanted.iter().zip(&mut found).filter(|(own, _)| **own == track) {
                match found {
                    None => *found = Some((moves, Some(from))),
                    Some((nearest, side)) if *nearest == moves => *side = None,
                    Some(_) => {}
                }
            }
            let onward = self
                .onward(Passage { track: from, from: None, to: Some(track) })
                .filter(|&next| self.allows(route, next));
            open.extend(onward.filter_map(|next| Some((next.to?, track, moves + 1))));
        }
        found.into_iter().map(|found| found?.1).collect()
    }
}

impl Scheme {
    /// The tracks short of which a train on sight waits, whichever way the train there faces.
    pub(crate) fn permissive_tracks(&self) -> IdSet<TrackId> {
        let on_sight = self.routes.iter().filter(|route| self.layout.is_on_sight(route));
        let tracks = on_sight.flat_map(|route| {
            let named = route
                .needs()
                .filter_map(|need| if let Need::Occupied(track) = need { Some(track) } else { None });
            named.chain(self.layout.last_tracks(route))
        });
        IdSet::of(self.layout.tracks.len(), tracks)
    }

    /// Whether a need fails for as long as a route stays set, with no train yet on it.
    pub(crate) fn is_denied_by(&self, id: RouteId, need: Need) -> bool {
        match need {
            Need::Lies(point, lie) => self.routes[id].sets(&self.layout, point) == Some(lie.other()),
            Need::Red(signal) => self.routes[id].signals().any(|shown| shown == signal),
            Need::Free(other) => other == id,
            Need::Clear(_) | Need::Occupied(_) | Need::Set(_) => false,
        }
    }
}
