use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Column, Until};

rule! {
    /// A lock has no release entry, and goes with no section or overlap.
    ///
    /// Once a train has used the route it cannot be cancelled, so the point stays locked until the route is
    /// set again and cancelled.
    ///
    /// Example: 3A lists P101, and P101's release table has no entry for 3A.
    ///
    /// Fix: add a release entry, or `sections`.
    "lock-never-released", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route) in cx.scheme.routes.iter_enumerated() {
        let points = route.locks.iter().filter(|lock| route.listed_as(cx.layout, lock.point) == lock.point);
        let points =
            points.map(|lock| (route.point_held(cx.layout, lock), cx.scheme.name(lock.point), lock.span));
        let crossings = route.crossings.iter().map(|own| {
            (route.crossing_held(cx.layout, own), cx.scheme.name(own.crossing), route.cell(Column::Crossings))
        });
        let stops = route.stops.iter().map(|stop| {
            (route.stop_held(cx.layout, stop), cx.scheme.name(stop.signal), route.cell(Column::Stop))
        });
        for (_, item, span) in points
            .chain(crossings)
            .chain(stops)
            .filter(|lock| matches!(lock.0, Until::Fired(entry) if entry.is_empty()))
        {
            let message = format!("nothing releases route {}'s lock on {item} behind a train", route.name);
            out.push(Finding::new(span, message).on(id).about(item));
        }
    }
}
