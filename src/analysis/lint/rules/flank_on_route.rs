use crate::analysis::lint::{Context, Finding};

rule! {
    /// A point is marked as flank protection, but the route runs over it.
    ///
    /// The mark changes nothing in the interlocking, but it misleads a reader, and the point or the path may
    /// be wrong.
    ///
    /// Example: 3A runs over P101 and has `normal: P101*`.
    ///
    /// Fix: remove the `*`.
    "flank-on-route", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.routes() {
        for lock in route.locks.iter().filter(|lock| lock.flank && path.runs_over(lock.point)) {
            let point = cx.scheme.name(lock.point);
            let message = format!("route {} marks {point} as flank protection, but runs over it", route.name);
            out.push(Finding::new(lock.span, message).on(id).about(point));
        }
    }
}
