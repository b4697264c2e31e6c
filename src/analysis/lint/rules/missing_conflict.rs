use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit};

rule! {
    /// Two routes oppose or cross each other, and nothing keeps them apart.
    ///
    /// While a train is on its way along one, the other can be set over a track that still lies ahead of it.
    /// Opposite lies of a point keep routes apart only until that lock is released.
    ///
    /// Example: 1A and 6A both end on W1, from opposite sides, and 1A does not list 6A.
    ///
    /// Fix: add the other route to this row's `conflicts`.
    "missing-conflict", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for clash in cx.clashes.iter().filter(|clash| !clash.listed && cx.lacks_section(clash).is_none()) {
        let (first, second, track) =
            (cx.scheme.name(clash.first), cx.scheme.name(clash.second), cx.scheme.name(clash.track));
        let how = if clash.opposing { "opposes" } else { "crosses" };
        let message =
            format!("route {second} {how} {first} on {track}, and can be set while {first} is in use");
        out.push(Finding::mended_by(
            Edit { route: clash.second, change: Change::Conflict(clash.first) },
            cx.scheme,
            message,
        ));
    }
}
