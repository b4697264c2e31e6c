use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit, Trigger};

rule! {
    /// A lock is released before the train has left the point's track.
    ///
    /// The point can then move in front of the train or under it. A long train's rear can be anywhere behind
    /// its front, so only a `cleared` trigger shows that it has left. With `track_locking` the lock need last
    /// only until the train has reached the point's track.
    ///
    /// Example: P102 is in track BX, and 16A releases it on DR, the track before.
    ///
    /// Fix: release it when the point's track is `cleared`.
    "early-release", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.routes() {
        for lock in route.locks.iter().filter(|lock| path.runs_over(lock.point)) {
            let Some(trigger) =
                lock.trigger().filter(|&trigger| cx.is_early(route, path, lock.point, trigger))
            else {
                continue;
            };
            let track = cx.layout.points[lock.point].track;
            let when = match (cx.scheme.track_locking, cx.assumptions.long()) {
                (true, _) => "before the train has reached",
                (false, true) => "before the rear of a long train has left",
                (false, false) => "before the train has left",
            };
            let (point, on) = (cx.scheme.name(lock.point), trigger.text(cx.scheme));
            let message =
                format!("route {} releases {point} on `{on}`, {when} {}", route.name, cx.scheme.name(track));
            let edit = Edit { route: id, change: Change::ReleasePoint(lock.point, Trigger::Cleared(track)) };
            out.push(Finding::mended_by(edit, cx.scheme, message));
        }
    }
}
