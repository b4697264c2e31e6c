use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit, Path, TrackId};

rule! {
    /// A section is not on the route's path.
    ///
    /// Its lock bars routes that have nothing to do with this one, and is released without regard to the train. The
    /// other diagonal of a scissors crossover is not reported, since it is part of the same two sections.
    ///
    /// Example: 3A runs over WP and Main, and has `sections: WP Loop`.
    ///
    /// Fix: list the tracks of the path.
    "section-off-path", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.routes().filter(|(_, route, _)| route.sections_given) {
        for &track in route.sections.iter().filter(|&&track| path.position(track).is_none()) {
            if is_other_diagonal(cx, path, track) {
                continue;
            }
            let message = format!(
                "route {} has the section {}, which is not on its path",
                route.name,
                cx.scheme.name(track)
            );
            out.push(Finding::mended_by(
                Edit { route: id, change: Change::Sections(track) },
                cx.scheme,
                message,
            ));
        }
    }
}

/// Whether a track is a second link between two tracks with points, which the path runs between directly.
fn is_other_diagonal(cx: &Context, path: &Path, track: TrackId) -> bool {
    let has_points = |end: &TrackId| !cx.layout.tracks[*end].points.is_empty();
    let ends: Vec<TrackId> = cx.layout.neighbours(track).filter(has_points).collect();
    let [one, other] = ends[..] else { return false };
    cx.layout.tracks[track].is_plain() && path.passages.iter().any(|at| at.track == one && at.uses(other))
}
