use crate::analysis::lint::{Context, Finding};

rule! {
    /// The route can take more than one path.
    ///
    /// It leaves a facing point as it happens to lie, so the train goes wherever the last move left it.
    ///
    /// Example: route 3A passes P101 from the toe, and does not list it.
    ///
    /// Fix: list the point under `normal` or `reverse`.
    "ambiguous-path", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route) in cx.scheme.routes.iter_enumerated().filter(|(_, route)| !cx.layout.is_automatic(route))
    {
        let passages = cx.layout.reach(route).passages;
        let fork =
            passages.windows(2).find(|pair| (pair[0].track, pair[0].from) == (pair[1].track, pair[1].from));
        if let Some(pair) = fork {
            let (track, onward) =
                (cx.scheme.name(pair[0].track), cx.scheme.names(pair.iter().filter_map(|way| way.to)));
            let message = format!(
                "route {} can take more than one path: at {track} its points allow both {onward}",
                route.name
            );
            out.push(Finding::new(route.span, message).on(id).about(track));
        }
    }
}
