use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit, Trigger, lasts};

rule! {
    /// The route runs over a level crossing that it does not hold closed until the train is there.
    ///
    /// The road can then be open in front of the train, or under it.
    ///
    /// Example: Mill lies over U2, and 3A runs over U2 with no `crossings`.
    ///
    /// Fix: list the crossing, and release it when its last track is `cleared`.
    "crossing-not-locked", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.routes() {
        for (crossing, about) in cx.layout.crossings.iter_enumerated() {
            let Some(index) = path.passages.iter().rposition(|at| about.tracks.contains(&at.track)) else {
                continue;
            };
            let (last, needed) =
                (path.passages[index].track, index + 2 - usize::from(cx.scheme.track_locking));
            let (fault, release) = match route
                .closure(crossing)
                .map(|own| lasts(cx.layout, route, path, route.crossing_held(cx.layout, own)))
            {
                None => {
                    ("does not lock", (!route.sections.contains(&last)).then_some(Trigger::Cleared(last)))
                }
                Some(goes) if goes < needed => ("too soon releases", Some(Trigger::Cleared(last))),
                Some(_) => continue,
            };
            let message =
                format!("route {} runs over level crossing {}, which it {fault}", route.name, about.name);
            out.push(Finding::mended_by(
                Edit { route: id, change: Change::Close(crossing, release) },
                cx.scheme,
                message,
            ));
        }
    }
}
