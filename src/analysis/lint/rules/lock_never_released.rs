use crate::analysis::lint::{Context, Finding};

rule! {
    /// A point lock has no release entry.
    ///
    /// Once a train has used the route it cannot be cancelled, so the point stays locked until the route is
    /// set again and cancelled.
    ///
    /// Example: 3A lists P101, and P101's release table has no entry for 3A.
    ///
    /// Fix: add a release entry.
    "lock-never-released", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route) in cx.scheme.routes.iter_enumerated() {
        for lock in route.locks.iter().filter(|lock| lock.release.is_none()) {
            let point = cx.scheme.name(lock.point);
            let message = format!("nothing releases route {}'s lock on {point} behind a train", route.name);
            out.push(Finding::new(lock.span, message).on(id).about(point));
        }
    }
}
