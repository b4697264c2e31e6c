use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit};

rule! {
    /// A track on the route is missing from `clear`.
    ///
    /// The signal can then show proceed while a train stands on that track. Exits need not be listed.
    ///
    /// Example: route 3A runs over AB, AC and AD, and has `clear: AB AD`.
    ///
    /// Fix: add the track to `clear`.
    "missing-clear", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.routes() {
        for track in path.occupied().filter(|track| !route.clear.contains(track)) {
            let message = format!(
                "route {} runs over {}, which is not in its `clear`",
                route.name,
                cx.scheme.name(track)
            );
            out.push(Finding::mended_by(
                Edit { route: id, change: Change::Clear(track) },
                cx.scheme,
                message,
            ));
        }
    }
}
