//! What a row seems to mean: its path, and when along that path its triggers fire.

use std::ops::ControlFlow;

use super::{
    Destination, End, Layout, Lie, Passage, Path, PointId, Route, TrackId, Trigger, Triggers, Until,
};

/// How many moves past the signal a short train makes before it fires the trigger. None if it is off the route.
///
/// The berth and an overlap count as on the route. Any other track past the end may hold another train.
pub(crate) fn phase(layout: &Layout, route: &Route, path: &Path, trigger: Trigger) -> Option<usize> {
    let track = trigger.track();
    let moves = path.position(track).map(|index| index + 1).or_else(|| {
        let berth = (track == layout.signals[route.signal].berth).then_some(0);
        berth.or_else(|| Some(path.passages.len() + beyond(layout, route, *path.passages.last()?, track)?))
    })?;
    Some(moves + usize::from(matches!(trigger, Trigger::Cleared(_))))
}

/// The phase of the first of some triggers. One that is off the route is left to its own rule.
pub(crate) fn first_phase(layout: &Layout, route: &Route, path: &Path, triggers: &Triggers) -> usize {
    triggers.iter().filter_map(|trigger| phase(layout, route, path, trigger)).min().unwrap_or(usize::MAX)
}

/// The first phase at which a lock may have gone.
pub(crate) fn lasts(layout: &Layout, route: &Route, path: &Path, until: Until) -> usize {
    match until {
        Until::Fired(triggers) => first_phase(layout, route, path, triggers),
        Until::Overlap => {
            first_phase(layout, route, path, &route.overlap_release).min(path.passages.len() + 1)
        }
        Until::Section(index) => {
            // The section under the train holds all the later ones, if it is still held itself.
            let (mut first, last) = (0, route.section_at(index).places.end);
            let holds = |track: &TrackId| match route.section_of(*track) {
                Some(section) if !section.is_timed() && (first..last).contains(&section.places.start) => {
                    first = section.places.start;
                    true
                }
                _ => false,
            };
            1 + path.tracks().take_while(holds).count()
        }
    }
}

fn beyond(layout: &Layout, route: &Route, last: Passage, track: TrackId) -> Option<usize> {
    let held = |next: &Passage| route.proves(next.track) || layout.tracks[next.track].is_exit();
    let mut front = vec![last];
    (1..=route.proved().count() + 1).find(|_| {
        front = front.iter().flat_map(|&passage| layout.onward(passage)).filter(held).collect();
        front.sort_unstable();
        front.dedup();
        front.iter().any(|passage| passage.track == track)
    })
}

/// Whether a route that ends so has reached its `to`.
pub(crate) fn arrives(layout: &Layout, end: End, to: Destination) -> bool {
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
        let listed = route.clear.contains(&passage.track)
            || route.sections_given && route.sections.contains(&passage.track)
            || layout.tracks[passage.track].is_exit();
        let points = lies.iter().map(|&(point, lie)| match route.sets(layout, point) {
            None => MISSING_POINT,
            Some(set) => WRONG_POINT * usize::from(set != lie),
        });
        MISSING_OR_SPARE * usize::from(!listed) + points.sum::<usize>()
    };
    let mut best: Option<(usize, Path)> = None;
    let visit = |path: &Path, spent: usize| {
        let spare_tracks = route.clear.iter().filter(|&&track| path.position(track).is_none()).count();
        let spare_points = route
            .locks
            .iter()
            .filter(|lock| {
                !lock.flank
                    && !lock.implied
                    && !layout.points[lock.point].is_lever()
                    && !path.runs_over(lock.point)
            })
            .count();
        let astray =
            route.to.map_or(matches!(path.end, End::Trap(_)), |to| !arrives(layout, path.end, to.value));
        let total =
            spent + MISSING_OR_SPARE * (spare_tracks + spare_points) + WRONG_END * usize::from(astray);
        let least = best.take().filter(|best| best.0 <= total).unwrap_or_else(|| (total, path.clone()));
        // A row that agrees with itself is taken at its word, whatever else it lists.
        let settled = spent == 0 && !astray;
        let bound = best.insert(least).0.checked_sub(1).filter(|_| !settled);
        bound.map_or(ControlFlow::Break(()), ControlFlow::Continue)
    };
    layout.each_path(route.signal, |signal| layout.passes(route, signal), cost, visit);
    best.map(|(_, path)| path)
}
