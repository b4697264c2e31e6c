use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit};

rule! {
    /// A main route can be cancelled while a train stands at its signal.
    ///
    /// The driver may have seen the signal at proceed, and then runs over points that are no longer locked.
    ///
    /// Example: 3A has `approach: none`, or a blank cell under "Approach locking".
    ///
    /// Fix: list the berth and the tracks before it, or write `timed`.
    "no-approach-locking", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, _) in cx.routes_in_format_2().filter(|(_, route, _)| !route.class.is_subsidiary()) {
        let berth = cx.layout.signals[route.signal].berth;
        if !route.approach_tracks(cx.layout).contains(&berth) && !route.proves(berth) {
            let message =
                format!("route {} can be cancelled with a train on {}", route.name, cx.scheme.name(berth));
            out.push(Finding::mended_by(
                Edit { route: id, change: Change::Approach(berth) },
                cx.scheme,
                message,
            ));
        }
    }
}
