use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::phase;
use crate::railway::scheme::{Change, Edit, Trigger};

rule! {
    /// A release trigger names a track that is not on the route.
    ///
    /// The route's own train never fires it, and another train can fire it at any time. The berth and the
    /// overlap count as on the route.
    ///
    /// Example: 3A runs over AB, AC and AD, and releases P101 on BX.
    ///
    /// Fix: name a track that the train passes after the point.
    "release-off-route", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.routes() {
        let Some(last) = path.tracks().next_back() else { continue };
        let mut cells = vec![
            (&route.release, "its route lock", Change::ReleaseRoute(Trigger::Occupied(last))),
            (&route.overlap_release, "its overlap", Change::ReleaseOverlap(route.overlap_timer(last))),
            (&route.replacement, "its signal", Change::Replace(Trigger::Occupied(path.passages[0].track))),
        ];
        for lock in route.locks.iter().rev() {
            let later = match cx.layout.points[lock.point].track {
                Some(own) if path.runs_over(lock.point) => Trigger::Cleared(own),
                _ => route.last_release(cx.layout, path, lock.point),
            };
            cells.insert(
                0,
                (&lock.release, cx.scheme.name(lock.point), Change::ReleasePoint(lock.point, later)),
            );
        }
        for own in &route.crossings {
            let over =
                path.occupied().rfind(|track| cx.layout.crossings[own.crossing].tracks.contains(track));
            cells.push((
                &own.release,
                cx.scheme.name(own.crossing),
                Change::Close(own.crossing, over.map(Trigger::Cleared)),
            ));
        }
        for stop in &route.stops {
            cells.push((
                &stop.release,
                cx.scheme.name(stop.signal),
                Change::Stop(stop.signal, Some(Trigger::Occupied(last))),
            ));
        }
        for (triggers, what, change) in cells {
            let Some(trigger) =
                triggers.iter().find(|&trigger| phase(cx.layout, route, path, trigger).is_none())
            else {
                continue;
            };
            let message = format!(
                "route {} releases {what} on {}, which is not on the route",
                route.name,
                cx.scheme.name(trigger.track())
            );
            out.push(Finding::mended_by(Edit { route: id, change }, cx.scheme, message));
        }
    }
}
