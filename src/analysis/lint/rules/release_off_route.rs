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
        let point_locks = route.locks.iter().map(|lock| (lock.trigger(), Some(lock.point)));
        for (trigger, point) in point_locks.chain([(route.release.map(|release| release.value), None)]) {
            let Some(trigger) = trigger.filter(|&trigger| phase(cx.layout, route, path, trigger).is_none())
            else {
                continue;
            };
            let (what, change) = match point {
                Some(point) if path.runs_over(point) => (
                    cx.scheme.name(point),
                    Change::ReleasePoint(point, Trigger::Cleared(cx.layout.points[point].track)),
                ),
                Some(point) => (cx.scheme.name(point), Change::ReleasePoint(point, Trigger::Occupied(last))),
                None => ("its route lock", Change::ReleaseRoute(Trigger::Occupied(last))),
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
