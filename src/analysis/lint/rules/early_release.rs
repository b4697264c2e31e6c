use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit, Trigger, Until};

rule! {
    /// A lock is released before the train has left the point's track.
    ///
    /// The point can then move in front of the train or under it. A long train's rear can be anywhere behind
    /// its front, so only a `cleared` trigger shows that it has left. With `track_locking` the lock need last
    /// only until the train has reached the point's track.
    ///
    /// Example: P102 is in track BX, and 16A releases it on DR, the track before.
    ///
    /// Fix: release it when the point's track is `cleared`, or list the `sections` of the whole path in order.
    "early-release", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.routes() {
        for lock in route.locks.iter().filter(|lock| path.runs_over(lock.point)) {
            let (until, Some(track)) =
                (route.point_held(cx.layout, lock), cx.layout.points[lock.point].track)
            else {
                continue;
            };
            if !cx.is_early(route, path, lock.point, until) {
                continue;
            }
            let when = match (cx.scheme.is_track_locked(lock.point), cx.assumptions.long()) {
                (true, _) => "before the train has reached",
                (false, true) => "before the rear of a long train has left",
                (false, false) => "before the train has left",
            };
            let later = Change::ReleasePoint(lock.point, Trigger::Cleared(track));
            let (how, change) = match until {
                Until::Fired(triggers) => (format!("on `{}`", triggers.text(cx.scheme)), later),
                Until::Overlap => ("with its overlap".into(), later),
                Until::Section(index) => (
                    format!("with section {}", cx.scheme.name(route.sections[index])),
                    route.timed_tracks().next().map_or(Change::Sections(track), Change::Untime),
                ),
            };
            let message = format!(
                "route {} releases {} {how}, {when} {}",
                route.name,
                cx.scheme.name(lock.point),
                cx.scheme.name(track)
            );
            out.push(Finding::mended_by(Edit { route: id, change }, cx.scheme, message));
        }
    }
}
