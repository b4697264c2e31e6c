use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Column, TrackId};

rule! {
    /// An overlap is listed beyond a point that the row sets the other way.
    ///
    /// A train that overruns follows the point, onto a track that has not been proved clear.
    ///
    /// Example: 3A sets W normal, towards M1, and lists L1, on its reverse leg, in place of M1.
    ///
    /// Fix: set the point towards the overlap, or list the tracks that it leads to.
    "overlap-wrong-lie", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    let layout = cx.layout;
    for (id, route, path) in cx.routes() {
        let listed = |track: &TrackId| route.proves(*track) && path.position(*track).is_none();
        let mut open = Vec::from_iter(path.passages.last().and_then(|last| Some((last.to?, last.track))));
        let mut seen = Vec::new();
        while let Some((track, from)) = open.pop() {
            if !listed(&track) || seen.contains(&track) {
                continue;
            }
            seen.push(track);
            let (mut astray, set_ways) = (None, open.len());
            for (to, lies) in layout.ways_from(track, Some(from)) {
                let Some(to) = to.filter(listed) else { continue };
                match lies.iter().find(|&&(point, lie)| route.sets(layout, point) == Some(lie.other())) {
                    Some(&need) => astray = Some((to, need)),
                    None => open.push((to, track)),
                }
            }
            // With the way that is set listed too, the other track may be there because it is foul.
            if let Some((beyond, (point, lie))) = astray.filter(|_| open.len() == set_ways) {
                let column = if route.overlap.contains(&beyond) { Column::Overlap } else { Column::Clear };
                let (beyond, point) = (cx.scheme.name(beyond), cx.scheme.name(point));
                let message = format!(
                    "route {} has {beyond} in its overlap, but sets {point} {}, which does not lead there",
                    route.name,
                    lie.other().word()
                );
                out.push(Finding::new(route.cell(column), message).on(id).about(beyond));
            }
        }
    }
}
