//! What several rules need to know, worked out once.

use std::ops::ControlFlow;

use index_vec::IndexVec;

use super::clashes::{Clash, clashes};
use crate::scheme::{
    Assumptions, Destination, End, Layout, Lie, Passage, Path, PointId, Route, RouteId, Scheme, TrackId,
    Trigger,
};
use crate::verify::Runs;

pub(crate) struct Context<'a> {
    pub scheme: &'a Scheme,
    pub layout: &'a Layout,
    pub assumptions: &'a Assumptions,
    pub runs: &'a Runs,
    pub paths: IndexVec<RouteId, Option<Path>>,
    pub clashes: Vec<Clash>,
    pub allowances_used: Vec<bool>,
}

impl<'a> Context<'a> {
    pub fn new(scheme: &'a Scheme, assumptions: &'a Assumptions, runs: &'a Runs) -> Self {
        let layout = &*scheme.layout;
        let paths = scheme.routes.iter().map(|route| intended_path(layout, route)).collect();
        let clashes = clashes(scheme, &paths);
        Self {
            scheme,
            layout,
            assumptions,
            runs,
            paths,
            clashes,
            allowances_used: vec![false; scheme.allowances.len()],
        }
    }

    /// Each route that has a path, with the path that its row seems to mean.
    pub fn routes(&self) -> impl Iterator<Item = (RouteId, &'a Route, &Path)> {
        self.scheme
            .routes
            .iter_enumerated()
            .filter_map(|(id, route)| Some((id, route, self.paths[id].as_ref()?)))
    }

    /// Whether a trigger can fire while a point on the path may still move under or ahead of the train.
    pub fn is_early(&self, route: &Route, path: &Path, point: PointId, trigger: Trigger) -> bool {
        let fires = phase(self.layout, route, path, trigger);
        let (Some(fires), Some(index)) = (fires, path.position(self.layout.points[point].track)) else {
            return false;
        };
        match trigger {
            _ if self.scheme.track_locking => fires < index + 1,
            Trigger::Occupied(_) if self.assumptions.long() => true,
            _ => fires < index + 2,
        }
    }
}

/// How many moves past the signal a short train makes before it fires the trigger. None if it is off the route.
///
/// The berth and an overlap count as on the route. Any other track past the end may hold another train.
pub(super) fn phase(layout: &Layout, route: &Route, path: &Path, trigger: Trigger) -> Option<usize> {
    let track = trigger.track();
    let moves = path.position(track).map(|index| index + 1).or_else(|| {
        let berth = (track == layout.signals[route.signal].berth).then_some(0);
        berth.or_else(|| Some(path.passages.len() + beyond(layout, route, *path.passages.last()?, track)?))
    })?;
    Some(moves + usize::from(matches!(trigger, Trigger::Cleared(_))))
}

fn beyond(layout: &Layout, route: &Route, last: Passage, track: TrackId) -> Option<usize> {
    let held = |next: &Passage| route.clear.contains(&next.track) || layout.tracks[next.track].is_exit();
    let mut front = vec![last];
    (1..=route.clear.len() + 1).find(|_| {
        front = front.iter().flat_map(|&passage| layout.onward(passage)).filter(held).collect();
        front.sort_unstable();
        front.dedup();
        front.iter().any(|passage| passage.track == track)
    })
}

/// Whether a route that ends so has reached its `to`.
pub(super) fn arrives(layout: &Layout, end: End, to: Destination) -> bool {
    end.destination() == to
        || matches!(end, End::Signal(signal) if to == Destination::Track(layout.signals[signal].berth))
}

/// The path that needs the fewest corrections to the row.
///
/// A row says where it goes three times over: by its points, its `clear` and its `to`. With one slip the
/// others still agree, so one wrong point gives one finding and not a list of missing tracks.
pub(crate) fn intended_path(layout: &Layout, route: &Route) -> Option<Path> {
    const MISSING_POINT: usize = 1;
    const MISSING_OR_SPARE: usize = 2;
    const WRONG_POINT: usize = 3;
    const WRONG_END: usize = 5;
    let cost = |passage: Passage, lies: &[(PointId, Lie)]| {
        let listed = route.clear.contains(&passage.track) || layout.tracks[passage.track].is_exit();
        let points = lies.iter().map(|&(point, lie)| match route.sets(layout, point) {
            None => MISSING_POINT,
            Some(set) => WRONG_POINT * usize::from(set != lie),
        });
        MISSING_OR_SPARE * usize::from(!listed) + points.sum::<usize>()
    };
    let mut best: Option<(usize, Path)> = None;
    let visit = |path: &Path, spent: usize| {
        let spare_tracks = route.clear.iter().filter(|&&track| path.position(track).is_none()).count();
        let spare_points =
            route.locks.iter().filter(|lock| !lock.flank && !path.runs_over(lock.point)).count();
        let astray = route.to.is_some_and(|to| !arrives(layout, path.end, to.value));
        let total =
            spent + MISSING_OR_SPARE * (spare_tracks + spare_points) + WRONG_END * usize::from(astray);
        let least = best.take().filter(|best| best.0 <= total).unwrap_or_else(|| (total, path.clone()));
        // A row that agrees with itself is taken at its word, whatever else it lists.
        let settled = spent == 0 && !astray;
        let bound = best.insert(least).0.checked_sub(1).filter(|_| !settled);
        bound.map_or(ControlFlow::Break(()), ControlFlow::Continue)
    };
    layout.each_path(route.signal, |signal| route.via.contains(&signal), cost, visit);
    best.map(|(_, path)| path)
}
