use crate::analysis::lint::{Context, Finding};

rule! {
    /// A `via` signal is not on the route.
    ///
    /// It shows proceed all the same, to a train for which nothing has been proved clear or locked.
    ///
    /// Example: route 3B has `via: S4`, but never passes S4.
    ///
    /// Fix: remove the signal from `via`, or correct the route's points.
    "via-off-route", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.routes() {
        for &via in &route.via {
            if !path
                .passages
                .iter()
                .any(|passage| cx.layout.signal_at(passage.track, passage.to) == Some(via))
            {
                let signal = cx.scheme.name(via);
                let message =
                    format!("route {} clears {signal} as a `via` signal, but does not pass it", route.name);
                out.push(Finding::new(route.span, message).on(id).about(signal));
            }
        }
    }
}
