use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit, TrackId, Until, lasts};

rule! {
    /// A route's sections are not in running order, or skip a track.
    ///
    /// A section is released once it is clear and the one before has gone, so it can then go in front of the train.
    ///
    /// Example: 3A runs over WP and then Main, and has `sections: Main WP`.
    ///
    /// Fix: list every track from the signal on, in running order.
    "section-out-of-order", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.routes().filter(|(_, route, _)| route.sections_given) {
        let early = |&(index, &track): &(usize, &TrackId)| {
            !route.section_at(index).is_timed()
                && path
                    .position(track)
                    .is_some_and(|at| lasts(cx.layout, route, path, Until::Section(index)) < at + 2)
        };
        if let Some((_, &track)) = route.sections.iter().enumerate().find(early) {
            let message = format!(
                "route {} can give up its section {} before the train gets there",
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
