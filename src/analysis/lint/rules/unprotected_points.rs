use crate::analysis::lint::{Context, Finding};

rule! {
    /// A train from an entry, start or turnback reaches points or a crossing before any signal.
    ///
    /// It runs onto them with no route set, which no table can prevent.
    ///
    /// Example: PL1 is a turnback, and the next track holds a point, but there is no signal between them.
    ///
    /// Fix: add a signal before the points.
    "unprotected-points", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for origin in cx.unsignalled_origins() {
        if let Some(junction) = origin.junction {
            let (track, junction) = (cx.scheme.name(origin.track), cx.scheme.name(junction));
            let message = format!(
                "a train from {} {track} reaches the junction at {junction} before any signal",
                origin.role
            );
            out.push(Finding::new(origin.span, message).about(track));
        }
    }
}
