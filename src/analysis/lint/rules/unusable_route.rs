use crate::analysis::lint::{Context, Finding};
use crate::analysis::verify::Usability;

rule! {
    /// No run of one train was found that sets the route and takes it to its end.
    ///
    /// A scheme in which little can move is safe for the wrong reason. One train is driven from every entry
    /// and start over every route that it can reach, so a route that needs a second train's help is reported too.
    ///
    /// Example: the row of 19A is missing, so no train reaches S16, the signal of 16A.
    ///
    /// Fix: look at the route's conflicts and points, and at the routes that lead to its signal.
    "unusable-route", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route) in cx.scheme.routes.iter_enumerated() {
        let signal = cx.scheme.name(route.signal);
        let why = match cx.runs.routes[id] {
            Usability::Usable => continue,
            Usability::SignalNotReached => format!("no train reaches its signal {signal}"),
            Usability::NeverSet => format!("it can never be set for a train at {signal}"),
            Usability::NeverFinished => "a train cannot run to its end".to_owned(),
        };
        out.push(Finding::new(route.span, format!("route {} cannot be used: {why}", route.name)).on(id));
    }
}
