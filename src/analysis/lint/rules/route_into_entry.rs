use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::End;

rule! {
    /// The route ends on an entry that is no exit.
    ///
    /// A train can appear there at any time, so no table can protect the route.
    ///
    /// Example: a route runs the wrong way along a line, to Entry2.
    ///
    /// Fix: remove the route, or list the track under `exits` too.
    "route-into-entry", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.rows() {
        if let End::Buffer(track) = path.end
            && cx.layout.tracks[track].is_entry()
        {
            let entry = cx.scheme.name(track);
            let message = format!("route {} runs towards {entry}, an entry that is no exit", route.name);
            out.push(Finding::new(route.span, message).on(id).about(entry));
        }
    }
}
