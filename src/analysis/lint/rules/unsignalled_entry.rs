use crate::analysis::lint::{Context, Finding};

rule! {
    /// An entry has no signal at its joint.
    ///
    /// Trains run in with no route set, so one can run into the back of another.
    ///
    /// Example: the first signal stands at the end of AA, and none between Entry1 and AA.
    ///
    /// Fix: add a signal from the entry to its neighbour, with a route that proves the tracks ahead clear.
    "unsignalled-entry", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for origin in
        cx.unsignalled_origins().filter(|origin| origin.junction.is_none() && origin.role == "entry")
    {
        let track = cx.scheme.name(origin.track);
        out.push(
            Finding::new(origin.span, format!("trains run in from entry {track} without passing a signal"))
                .about(track),
        );
    }
}
