use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit, Trigger};

rule! {
    /// A main route leads onto a line that a lever governs, and does not lock that lever.
    ///
    /// It can then be set against the direction of the line, or the direction can change in front of its train. A
    /// lever governs the tracks in its `locked_by`, and those of the automatic signals that need it.
    ///
    /// Example: D has `locked_by: L1 L2`, and 3A runs from the loop onto L1 without listing D.
    ///
    /// Fix: list the lever under `normal` or `reverse`, as the other routes in that direction do.
    "lever-not-locked", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for line in &cx.governed_lines {
        for (id, route, path) in cx.routes().filter(|(_, route, _)| !route.names_lever(line.lever)) {
            let (Some(joined), Some(lie)) = (line.joined_at(cx.layout, path), line.lie_for(cx.layout, path))
            else {
                continue;
            };
            if route.class.is_subsidiary() || line.tracks.contains(&cx.layout.signals[route.signal].berth) {
                continue;
            }
            let until = match path.position(joined.track) {
                Some(_) => Some(Trigger::Occupied(joined.track)),
                None => path.tracks().next_back().map(Trigger::Cleared),
            };
            let release = until.filter(|_| route.sections.is_empty());
            let (track, lever) = (cx.scheme.name(joined.track), cx.scheme.name(line.lever));
            let message = format!(
                "route {} leads onto {track}, which {lever} governs, but does not lock it",
                route.name
            );
            let change = Change::AddPoint { point: line.lever, lie, flank: false, release };
            out.push(Finding::mended_by(Edit { route: id, change }, cx.scheme, message));
        }
    }
}
