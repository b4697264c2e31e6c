use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::End;

rule! {
    /// The route's points can lead its train into a trap.
    ///
    /// A trap is for a train that has passed a signal at red. One that has authority is derailed.
    ///
    /// Example: D leads to `trap` when it is normal, and 3A runs over D without setting it reverse.
    ///
    /// Fix: set the point for the running line.
    "route-into-trap", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route) in cx
        .scheme
        .routes
        .iter_enumerated()
        .filter(|(_, route)| cx.scheme.format > 1 && !cx.layout.is_automatic(route))
    {
        for (_, end) in cx.layout.reach(route).ends {
            let End::Trap(track) = end else { continue };
            let track = cx.scheme.name(track);
            out.push(
                Finding::new(route.span, format!("route {} can run into the trap on {track}", route.name))
                    .on(id)
                    .about(track),
            );
        }
    }
}
