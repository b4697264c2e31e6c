//! The columns of format 2 that follow from a path: sections, approach locking, crossings and fouling.

use index_vec::IndexVec;

use crate::railway::scheme::{
    ApproachLocking, Closure, Layout, Need, Passage, Path, Route, RouteId, Scheme, TrackId, Triggers,
};

/// The path, and then the overlap.
fn passages(layout: &Layout, route: &Route, path: &Path) -> Vec<Passage> {
    [path.passages.clone(), layout.overlap_run(route, path)].concat()
}

pub(super) fn add_locking(layout: &Layout, route: &mut Route, path: &Path) {
    (route.sections, route.sections_given) = (path.occupied().collect(), true);
    route.approach = ApproachLocking::Tracks(approach(layout, route));
    for crossing in route.proved().flat_map(|track| layout.crossings_on(track)).collect::<Vec<_>>() {
        if route.closure(crossing).is_none() {
            route.crossings.push(Closure { crossing, release: Triggers::default() });
        }
    }
    for (track, unless) in layout.unproved_fouls(route, &passages(layout, route, path)) {
        route.requires.push(
            [Need::Clear(track)]
                .into_iter()
                .chain(unless.map(|(point, lie)| Need::Lies(point, lie)))
                .collect(),
        );
    }
}

/// From the signal before, or from the last junction, up to the berth.
fn approach(layout: &Layout, route: &Route) -> Vec<TrackId> {
    let signal = &layout.signals[route.signal];
    let (mut tracks, mut ahead) = (vec![signal.berth], signal.ahead);
    while let Some(&track) = tracks.last().filter(|&&track| layout.tracks[track].is_plain())
        && let Some(before) = layout.opposite(track, Some(ahead))
        && layout.signal_at(before, Some(track)).is_none()
        && !tracks.contains(&before)
    {
        tracks.push(before);
        ahead = track;
    }
    tracks.reverse();
    tracks
}

/// Routes that would be foul of each other share no section, so they have to be listed as conflicts.
pub(super) fn add_foul_conflicts(scheme: &mut Scheme, paths: &IndexVec<RouteId, Option<Path>>) {
    let layout = scheme.layout.clone();
    let near_joints = |(id, path): (RouteId, &Option<Path>)| {
        let route = Some(&scheme.routes[id]).filter(|route| !layout.is_automatic(route))?;
        let mut all = passages(&layout, route, path.as_ref()?);
        all.retain(|&at| {
            layout.fouled(at).next().is_some()
                || layout.foul_pairs.iter().any(|pair| pair.tracks.contains(&at.track))
        });
        (!all.is_empty()).then_some((id, all))
    };
    let fouling: Vec<_> = paths.iter_enumerated().filter_map(near_joints).collect();
    for (id, own) in &fouling {
        for (other, theirs) in fouling.iter().filter(|other| other.0 != *id) {
            let [route, rival] = [id, other].map(|&id| &scheme.routes[id]);
            let opposed =
                route.locks.iter().any(|lock| rival.sets(&layout, lock.point) == Some(lock.lie.other()));
            let meet = |a: &Passage, b: &Passage| {
                let is_paired =
                    layout.foul_pairs.iter().any(|pair| pair.other_than(a.track) == Some(b.track));
                (layout.fouls(*a, *b) || is_paired)
                    && !(opposed && (route.sections.contains(&b.track) || rival.sections.contains(&a.track)))
            };
            if own.iter().any(|a| theirs.iter().any(|b| meet(a, b))) && !route.conflicts.contains(other) {
                // The route lock has to last as long as the train may still overrun.
                let release = if route.overlap.is_empty() { Vec::new() } else { layout.overlap_ends(route) };
                let route = &mut scheme.routes[*id];
                route.release.any = release;
                route.conflicts.push(*other);
            }
        }
    }
}
