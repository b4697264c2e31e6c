use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit, Trigger, phase};

rule! {
    /// An overlap can be released before the train has stopped at its signal.
    ///
    /// Only a timer on the last track, or the train's leaving that track, shows that it will not overrun.
    ///
    /// Example: 1A ends on A2, and has `overlap_release: A2 occupied`.
    ///
    /// Fix: use a timer on the last track, such as `A2 occupied for 60 s`.
    "early-overlap-release", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.routes().filter(|(_, route, _)| !route.overlap.is_empty()) {
        let Some(last) = path.tracks().next_back() else { continue };
        let is_early = |trigger: &Trigger| {
            trigger.untimed() != Trigger::Timed(last, 0)
                && phase(cx.layout, route, path, *trigger).is_some_and(|fires| fires <= path.passages.len())
        };
        if let Some(trigger) = route.overlap_release.iter().find(is_early) {
            let message = format!(
                "route {} releases its overlap on `{}`, when the train may still overrun",
                route.name,
                trigger.text(cx.scheme)
            );
            out.push(Finding::mended_by(
                Edit { route: id, change: Change::ReleaseOverlap(route.overlap_timer(last)) },
                cx.scheme,
                message,
            ));
        }
    }
}
