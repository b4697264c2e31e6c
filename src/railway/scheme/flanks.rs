//! What lies beside and beyond a route's path.

use super::{End, Layout, Leg, Lie, Need, Overrun, Passage, Path, PointId, Route, SignalId, TrackId};

/// A point that can turn other trains away from a track of a path.
#[derive(Clone, Copy)]
pub(crate) struct Flank {
    pub guarded: TrackId,
    pub point: PointId,
    pub lie: Lie,
    pub is_trap: bool,
}

impl Layout {
    /// For each side of the path that a train could come from, the nearest point that turns it away.
    pub fn flanks(&self, path: &Path) -> Vec<Flank> {
        let mut flanks = Vec::new();
        for passage in &path.passages {
            let sides = self.neighbours(passage.track).filter(|&side| !passage.uses(side));
            for (point, lie) in sides.filter_map(|side| self.turning_point(passage.track, side)) {
                let is_trap = self.points[point].legs.is_some_and(|legs| legs.contains(&Leg::Trap));
                let off_path = self.points[point].track.is_some_and(|track| path.position(track).is_none());
                flanks.extend(off_path.then_some(Flank { guarded: passage.track, point, lie, is_trap }));
            }
        }
        flanks
    }

    /// Looks outwards over plain track for a point with a lie that leads no train this way. A signal will do instead.
    fn turning_point(&self, mut from: TrackId, mut track: TrackId) -> Option<(PointId, Lie)> {
        for _ in 0..self.tracks.len() {
            if self.signal_at(track, Some(from)).is_some() {
                return None;
            }
            if !self.tracks[track].is_plain() {
                return self.barring(self.ways_from(track, Some(from)).map(|(_, lies)| lies).collect());
            }
            (from, track) = (track, self.opposite(track, Some(from))?);
        }
        None
    }

    /// A lie that sets none of these ways.
    fn barring(&self, ways: Vec<&[(PointId, Lie)]>) -> Option<(PointId, Lie)> {
        let &(point, lie) = ways.first()?.iter().find(|need| ways.iter().all(|lies| lies.contains(need)))?;
        Some((point, lie.other()))
    }

    /// The tracks on which a train could be foul of these passages, and that the route does not prove clear.
    ///
    /// Each comes with a lie under which a train there is harmless, if there is one.
    pub fn unproved_fouls(
        &self,
        route: &Route,
        passages: &[Passage],
    ) -> Vec<(TrackId, Option<(PointId, Lie)>)> {
        let mut fouls = Vec::new();
        for &own in passages {
            for (track, _) in self.fouled(own) {
                let fouling = self.tracks[track]
                    .ways
                    .iter()
                    .filter(|way| self.fouls(own, Passage { track, from: way.ends[0], to: way.ends[1] }));
                let ways: Vec<&[_]> = fouling
                    .map(|way| &way.lies[..])
                    .filter(|lies| {
                        lies.iter().all(|&(point, lie)| route.sets(self, point) != Some(lie.other()))
                    })
                    .collect();
                let harmless = |need: &Need| match *need {
                    Need::Lies(point, lie) => {
                        route.sets(self, point) == Some(lie.other())
                            || ways.iter().all(|lies| !self.agree(lies, &[(point, lie)]))
                    }
                    need => need == Need::Clear(track),
                };
                let on_route =
                    track == self.signals[route.signal].berth || passages.iter().any(|at| at.track == track);
                if !(ways.is_empty()
                    || on_route
                    || route.proves(track)
                    || route.requires.iter().any(|needs| needs.iter().all(harmless)))
                {
                    fouls.push((track, self.barring(ways)));
                }
            }
            fouls.extend(
                self.unproved_pairs(route, passages, own.track).into_iter().map(|track| (track, None)),
            );
        }
        fouls
    }

    /// Whether a train that has come onto a track by the other leg of a route's point keeps that point from moving.
    pub fn is_held_by(&self, route: &Route, track: TrackId) -> bool {
        route.locks.iter().any(|lock| {
            let point = &self.points[lock.point];
            let other_leg =
                point.legs.map(|[_, normal, reverse]| if lock.lie == Lie::Normal { reverse } else { normal });
            let locking = point.locked_by.as_deref().unwrap_or_default();
            locking.contains(&track) && matches!(other_leg, Some(Leg::Track(leg)) if locking.contains(&leg))
        })
    }

    /// The tracks that `fouls` pairs with one of a route's own, and that nothing in its row keeps clear.
    fn unproved_pairs(&self, route: &Route, passages: &[Passage], own: TrackId) -> Vec<TrackId> {
        let mut tracks = Vec::new();
        for pair in &self.foul_pairs {
            let Some(other) = pair.other_than(own) else { continue };
            let is_excluded =
                pair.lies.iter().any(|&(point, lie)| route.sets(self, point) == Some(lie.other()));

            let is_proved = route.proves(other) || route.needs().any(|need| need == Need::Clear(other));
            let is_on_route =
                other == self.signals[route.signal].berth || passages.iter().any(|at| at.track == other);
            if !(is_excluded || is_proved || is_on_route) {
                tracks.push(other);
            }
        }
        tracks
    }

    /// The signals that a train can come to face, and overrun, with no route. Each is with where it set off.
    pub fn faced_without_route(&self) -> Vec<(TrackId, SignalId)> {
        let mut faced = Vec::new();
        for (track, about) in self.tracks.iter_enumerated() {
            faced.extend(
                about.signals.iter().filter(|_| about.start.is_some()).map(|&signal| (track, signal)),
            );
            for next in self.neighbours(track) {
                let first = Passage { track, from: self.opposite(track, Some(next)), to: Some(next) };
                let turns = about.is_turnback()
                    && (first.from.is_none() || self.signal_at(track, first.from).is_some());
                let run =
                    std::iter::successors(Some(first), |&at| self.onward(at).next()).take(self.tracks.len());
                let signal = run
                    .take_while(|_| turns || about.is_entry())
                    .find_map(|at| self.signal_at(at.track, at.to));
                faced.extend(signal.map(|signal| (track, signal)));
            }
        }
        faced.retain(|&(_, signal)| {
            self.overrun_at(signal) == Overrun::Any
                && !self.tracks[self.signals[signal].berth].is_entry()
                && !self.tracks[self.signals[signal].ahead].is_exit()
        });
        faced.sort_unstable_by_key(|faced| faced.1);
        faced.dedup_by_key(|faced| faced.1);
        faced
    }

    /// The passages past a path's end signal, as far as the route proves them clear and its points leave one way.
    pub fn overlap_run(&self, route: &Route, path: &Path) -> Vec<Passage> {
        let (mut run, mut last) =
            (Vec::new(), path.passages.last().copied().filter(|_| matches!(path.end, End::Signal(_))));
        while let Some(at) = last {
            let mut ways =
                self.onward(at).filter(|&next| route.proves(next.track) && self.allows(route, next));
            last = ways.next().filter(|next| ways.next().is_none() && !run.contains(next));
            run.extend(last);
        }
        run
    }
}
