//! The ground that a route has a reason to keep to itself: its path, its overlap and its flanks.

use index_vec::IndexVec;
use rayon::prelude::*;

use crate::railway::scheme::{
    Bar, Barring, Class, GovernedLine, GroupId, IdSet, Lie, Path, RouteId, Scheme, Sharing, SignalId, TrackId,
};

pub(super) struct Footprint {
    /// Its path and overlap, and any single line that it leads onto.
    tracks: IdSet<TrackId>,
    /// Those that are foul of them, and those of its flanks, up to the nearest signal or locked point.
    beside: IdSet<TrackId>,
    /// By lie, the points that all those need.
    points: [IdSet<GroupId>; 2],
    signals: IdSet<SignalId>,
    flank_signals: IdSet<SignalId>,
}

impl Footprint {
    pub fn of_all(scheme: &Scheme, sharing: &Sharing) -> IndexVec<RouteId, Self> {
        let lines = scheme.governed_lines(&sharing.paths);
        let of = |id: RouteId| Self::of(scheme, id, sharing.paths[id].as_ref(), &lines);
        IndexVec::from_vec((0..scheme.routes.len()).into_par_iter().map(RouteId::new).map(of).collect())
    }

    fn of(scheme: &Scheme, id: RouteId, path: Option<&Path>, lines: &[GovernedLine]) -> Self {
        let (layout, route) = (&*scheme.layout, &scheme.routes[id]);
        let mut own = Self {
            tracks: IdSet::of(layout.tracks.len(), route.overlap.iter().copied()),
            beside: IdSet::new(layout.tracks.len()),
            points: Lie::BOTH.map(|_| IdSet::new(layout.groups.len())),
            signals: IdSet::of(layout.signals.len(), route.signals()),
            flank_signals: IdSet::new(layout.signals.len()),
        };
        let Some(path) = path else { return own };
        for at in path.passages.iter().chain(&layout.overlap_run(route, path)) {
            own.tracks.insert(at.track);
            let by_pairs = layout.foul_pairs.iter().filter_map(|pair| pair.other_than(at.track));
            layout.fouled(*at).map(|foul| foul.0).chain(by_pairs).for_each(|track| own.beside.insert(track));
        }
        for line in lines.iter().filter(|line| line.joined_at(layout, path).is_some()) {
            line.tracks.iter().for_each(|&track| own.tracks.insert(track));
        }
        let in_overlap = route.locks.iter().filter(|lock| route.has_in_overlap(layout, path, lock.point));
        for (point, lie) in path.lies.iter().copied().chain(in_overlap.map(|lock| (lock.point, lock.lie))) {
            own.points[lie as usize].insert(layout.group(point));
        }
        // A shunt route needs no flank protection, but what it has is not for nothing.
        let survey = layout.survey(route, path, &layout.flank_joints(route, path), Barring::AnySignal);
        for bar in survey.bars {
            match bar {
                Bar::Point(point, lie) => own.points[lie as usize].insert(layout.group(point)),
                Bar::Signal(signal) => own.flank_signals.insert(signal),
            }
        }
        if route.class == Class::Main {
            survey.tracks.into_iter().for_each(|track| own.beside.insert(track));
        }
        own
    }

    fn reaches(&self, other: &Self) -> bool {
        self.beside.meets(&other.tracks)
            || self.flank_signals.meets(&other.signals)
            || self.points[0].meets(&other.points[1])
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.tracks.meets(&other.tracks)
            || self.signals.meets(&other.signals)
            || self.reaches(other)
            || other.reaches(self)
    }
}
