use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Class, Edit, Need, TrackId};

rule! {
    /// A track on the route is missing from `clear`.
    ///
    /// The signal can then show proceed while a train stands on that track. Exits need not be listed, nor
    /// need a route on sight list plain track or its last track, nor any route the plain track of a moving-block area.
    /// Where no shunt route, or no call-on, proves any track clear, that is taken for the railway's practice.
    ///
    /// Example: route 3A runs over AB, AC and AD, and has `clear: AB AD`.
    ///
    /// Fix: add the track to `clear`.
    "missing-clear", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    let mut proving_classes = Vec::from([Class::Main]);
    for route in &cx.scheme.routes {
        let proves_any =
            route.proved().next().is_some() || route.needs().any(|need| matches!(need, Need::Clear(_)));
        if proves_any && !proving_classes.contains(&route.class) {
            proving_classes.push(route.class);
        }
    }
    for (id, route, path) in cx
        .rows()
        .filter(|(_, route, _)| proving_classes.contains(&route.class) || !cx.layout.is_on_sight(route))
    {
        let proved =
            |track| route.proves(track) || route.sure_needs(cx.layout).any(|need| need == Need::Clear(track));
        let on_sight = |track: TrackId| {
            cx.layout.is_on_sight(route)
                && (cx.layout.tracks[track].is_plain() || path.tracks().next_back() == Some(track))
        };
        for track in path
            .occupied()
            .filter(|&track| !proved(track) && !on_sight(track) && !cx.scheme.is_left_to_centre(track))
        {
            let message = format!(
                "route {} runs over {}, which is not in its `clear`",
                route.name,
                cx.scheme.name(track)
            );
            out.push(Finding::mended_by(
                Edit { route: id, change: Change::Clear(track) },
                cx.scheme,
                message,
            ));
        }
    }
}
