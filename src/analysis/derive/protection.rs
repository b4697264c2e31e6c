//! What a derived route holds beyond its own path.

use crate::railway::scheme::{End, Layout, Lie, Lock, Passage, Path, PointId, Route, TrackId, Triggers};

/// Why a route cannot have the overlap that it needs.
pub(super) enum Obstruction {
    /// No way through this track agrees with the route's own points.
    PointsAgainst(TrackId),
    /// A train may be there: it is an entry, or the route's own berth.
    Unprovable(TrackId),
}

/// Holds some tracks past the end signal: into a trap if there is one, and else with the fewest points reversed.
pub(super) fn add_overlap(
    layout: &Layout,
    route: &mut Route,
    path: &Path,
    tracks: usize,
) -> Option<Obstruction> {
    let mut at = *path.passages.last().filter(|_| matches!(path.end, End::Signal(_)))?;
    let last = at.track;
    while let Some(track) =
        at.to.filter(|&track| route.overlap.len() < tracks && !layout.tracks[track].is_exit())
    {
        let first = route.overlap.is_empty();
        if track == layout.signals[route.signal].berth
            || layout.tracks[track].is_entry()
            || route.proves(track)
        {
            return first.then_some(Obstruction::Unprovable(track));
        }
        route.overlap.push(track);
        route.overlap_release = Triggers::one(route.overlap_timer(last), route.span);
        let fits = |lies: &[(PointId, Lie)]| {
            lies.iter().all(|&(point, lie)| route.sets(layout, point) != Some(lie.other()))
        };
        let ways = layout.ways_from(track, Some(at.track)).filter(|(_, lies)| fits(lies));
        let Some((to, lies)) = ways.min_by_key(|(to, lies)| {
            (to.is_some(), lies.iter().filter(|need| need.1 == Lie::Reverse).count())
        }) else {
            return first.then_some(Obstruction::PointsAgainst(track));
        };
        route.locks.extend(lies.iter().map(|&(point, lie)| Lock::new(point, lie, route.span)));
        at = Passage { track, from: Some(at.track), to };
    }
    None
}

/// Sets the points that turn other trains away: all of them, or only traps.
pub(super) fn add_flanks(layout: &Layout, route: &mut Route, path: &Path, all: bool) {
    for flank in layout.flanks(path).into_iter().filter(|flank| all || flank.is_trap) {
        let guarded = route.locks.iter().find(|lock| layout.lies_in(lock.point, flank.guarded)).cloned();
        let like = guarded.or(flank.is_trap.then(|| Lock::new(flank.point, flank.lie, route.span)));
        if let Some(like) = like.filter(|_| route.sets(layout, flank.point).is_none()) {
            route.locks.push(Lock { point: flank.point, lie: flank.lie, flank: true, ..like });
        }
    }
}

/// Lists the points that coupling moves as well, so that the row shows all that it does.
pub(super) fn add_partners(layout: &Layout, route: &mut Route) {
    for lock in route.locks.clone() {
        for &point in layout.coupled(lock.point) {
            if route.lock(point).is_none() {
                route.locks.push(Lock { point, flank: true, ..lock.clone() });
            }
        }
    }
}
