use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit, Trigger};

rule! {
    /// The route runs over a point that it does not set and lock.
    ///
    /// The point can lie the wrong way, or move in front of the train. Listing a point coupled with it is
    /// enough only if that lock lasts until the train is past both.
    ///
    /// Example: route 3A runs over P101, and lists it under neither `normal` nor `reverse`.
    ///
    /// Fix: list the point, and give it a release entry.
    "missing-point", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.routes() {
        for &(point, lie) in path.lies.iter().filter(|need| route.lock(need.0).is_none()) {
            let mut partners = cx.layout.coupled(point).iter().filter_map(|&partner| route.lock(partner));
            let covered =
                partners.any(|lock| !cx.is_early(route, path, point, route.point_held(cx.layout, lock)));
            // `wrong-point` reports a partner that is set the other way.
            if covered || route.sets(cx.layout, point) == Some(lie.other()) {
                continue;
            }
            let Some(track) = cx.layout.points[point].track else { continue };
            let release =
                (!route.sections.contains(&track) && !cx.scheme.sectional).then_some(Trigger::Cleared(track));
            let edit = Edit { route: id, change: Change::AddPoint { point, lie, flank: false, release } };
            let message = format!(
                "route {} runs over {} {}, but does not lock it",
                route.name,
                cx.scheme.name(point),
                lie.word()
            );
            out.push(Finding::mended_by(edit, cx.scheme, message));
        }
    }
}
