//! What a derived route holds beyond its own path.

use crate::railway::scheme::{End, Layout, Lie, Lock, Passage, Path, PointId, Route, TrackId};

/// Proves clear the tracks past the end signal, along every way that the route's points allow.
pub(super) fn add_overlap(layout: &Layout, route: &mut Route, path: &Path, tracks: usize) {
    let berth = layout.signals[route.signal].berth;
    let mut front: Vec<Passage> =
        path.passages.last().copied().filter(|_| matches!(path.end, End::Signal(_))).into_iter().collect();
    for _ in 0..tracks.min(layout.tracks.len()) {
        front = front
            .iter()
            .flat_map(|&passage| layout.onward(passage))
            .filter(|&next| layout.allows(route, next))
            .collect();
        // On a short ring the overlap comes round to where the route's own train stands.
        front.retain(|next| {
            !layout.tracks[next.track].is_exit() && next.track != berth && !route.clear.contains(&next.track)
        });
        for next in &front {
            if !route.clear.contains(&next.track) {
                route.clear.push(next.track);
            }
        }
    }
}

/// For each side of the path that a train could come from, sets the nearest point that turns it away.
pub(super) fn add_flanks(layout: &Layout, route: &mut Route, path: &Path) {
    for passage in &path.passages {
        let Some(guarded) =
            route.locks.iter().find(|lock| layout.points[lock.point].track == passage.track).cloned()
        else {
            continue;
        };
        let sides = layout
            .neighbours(passage.track)
            .filter(|&side| ![passage.from, passage.to].contains(&Some(side)));
        for (point, lie) in sides.filter_map(|side| turning_point(layout, passage.track, side)) {
            if route.sets(layout, point).is_none() && path.position(layout.points[point].track).is_none() {
                route.locks.push(Lock { point, lie, flank: true, ..guarded.clone() });
            }
        }
    }
}

/// Looks outwards over plain track for a point with a lie that leads no train this way. A signal will do instead.
fn turning_point(layout: &Layout, mut from: TrackId, mut track: TrackId) -> Option<(PointId, Lie)> {
    for _ in 0..layout.tracks.len() {
        if layout.signal_at(track, Some(from)).is_some() {
            return None;
        }
        if !layout.tracks[track].is_plain() {
            let ways: Vec<_> = layout.ways_from(track, Some(from)).map(|(_, lies)| lies).collect();
            let &(point, lie) =
                ways.first()?.iter().find(|need| ways.iter().all(|lies| lies.contains(need)))?;
            return Some((point, lie.other()));
        }
        (from, track) = (track, layout.opposite(track, Some(from))?);
    }
    None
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
