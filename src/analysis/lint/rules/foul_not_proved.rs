use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit, Need};

rule! {
    /// The route passes a foul joint or one of `fouls`, and does not prove the other track clear.
    ///
    /// A train that stands there is in the way, though it is on another track. From format 3 on, it is enough
    /// that such a train keeps one of the route's points from moving.
    ///
    /// Example: the joint between J and L is foul, and 3A runs straight through J with no condition on L.
    ///
    /// Fix: add the track to `clear`, or a condition such as `(L or P2 reverse)`.
    "foul-not-proved", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.rows() {
        for (track, unless) in cx.layout.unproved_fouls(route, &path.passages) {
            if cx.scheme.format > 2 && cx.layout.is_held_by(route, track) {
                continue;
            }
            let message = format!(
                "route {} does not prove that no train on {} is foul of it",
                route.name,
                cx.scheme.name(track)
            );
            out.push(Finding::mended_by(
                Edit { route: id, change: Change::Require(Need::Clear(track), unless) },
                cx.scheme,
                message,
            ));
        }
    }
}
