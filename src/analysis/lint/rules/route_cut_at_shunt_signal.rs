use crate::analysis::lint::{Context, Finding};

rule! {
    /// A main or call-on route ends at a shunt signal that its `to` does not name.
    ///
    /// In format 2 a shunt signal stops every train. If the route is meant to run past it, the rest of its row
    /// is never put to the test.
    ///
    /// Example: A-1 has `clear: H J K T1`, and the shunt signal Sh1 stands between H and J.
    ///
    /// Fix: write `format: 3`, in which main routes run past shunt signals, or list the signal under `via`. If the route does end there, name it under `to`.
    "route-cut-at-shunt-signal", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, signal) in cx.scheme.cut_routes() {
        let (route, signal) = (&cx.scheme.routes[id], cx.scheme.name(signal));
        let message = format!(
            "route {} ends at the shunt signal {signal}, so nothing beyond that is checked: list {signal} under \
             `via` if trains run past it, or under `to` if they stop",
            route.name
        );
        out.push(Finding::new(route.span, message).on(id).about(signal));
    }
}
