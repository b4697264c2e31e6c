use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit};

rule! {
    /// A section is not on the route's path.
    ///
    /// Its lock bars routes that have nothing to do with this one, and is released without regard to the train.
    ///
    /// Example: 3A runs over WP and Main, and has `sections: WP Loop`.
    ///
    /// Fix: list the tracks of the path.
    "section-off-path", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.routes().filter(|(_, route, _)| route.sections_given) {
        for &track in route.sections.iter().filter(|&&track| path.position(track).is_none()) {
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
