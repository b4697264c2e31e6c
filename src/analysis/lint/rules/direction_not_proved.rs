use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit, End, Lie, Need, PointId, RouteId};

rule! {
    /// An automatic signal does not need the direction that its neighbours do.
    ///
    /// It shows proceed to a train that runs against the direction of the line.
    ///
    /// Example: A1 and A3 have `requires: D normal`, and A2, which stands between them, has no condition.
    ///
    /// Fix: add the lever's lie to `requires`.
    "direction-not-proved", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for id in cx.scheme.automatic_routes() {
        let (route, Some(path)) = (&cx.scheme.routes[id], &cx.paths[id]) else { continue };
        let names_any = cx.governed_lines.iter().any(|line| route.names_lever(line.lever));
        for line in cx.governed_lines.iter().filter(|line| !route.names_lever(line.lever)) {
            let beside = || if names_any { None } else { lie_of_neighbours(cx, id, line.lever) };
            let Some(lie) = line.lie_for(cx.layout, path).or_else(beside) else { continue };
            let (signal, lever) = (cx.scheme.name(route.signal), cx.scheme.name(line.lever));
            let message = format!(
                "the automatic signal {signal} does not need {lever} {}, as its neighbours do",
                lie.word()
            );
            let edit = Edit { route: id, change: Change::Require(Need::Lies(line.lever, lie), None) };
            out.push(Finding::mended_by(edit, cx.scheme, message));
        }
    }
}

/// What the automatic signal before or after it needs.
fn lie_of_neighbours(cx: &Context, id: RouteId, lever: PointId) -> Option<Lie> {
    let leads_to = |first: RouteId, next: RouteId| {
        cx.paths[first].as_ref().is_some_and(|path| path.end == End::Signal(cx.scheme.routes[next].signal))
    };
    let mut neighbours =
        cx.scheme.automatic_routes().filter(|&other| leads_to(other, id) || leads_to(id, other));
    neighbours.find_map(|other| cx.scheme.routes[other].direction(cx.layout, lever))
}
