use crate::analysis::lint::{Context, Finding};

rule! {
    /// A point's `locked_by` does not name the track that the point lies in.
    ///
    /// A vehicle on the point then does not stop it from moving, and only route locking protects it. The wrong
    /// track may have been copied. It is enough that a point coupled with it names the track.
    ///
    /// Example: P1 has `track: WP` and `locked_by: W2`.
    ///
    /// Fix: add the point's own track to `locked_by`.
    "point-not-track-locked", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, point) in cx.layout.points.iter_enumerated() {
        if point.locked_by.is_some()
            && !cx.scheme.is_track_locked(id)
            && let Some(track) = point.track
        {
            let track = cx.scheme.name(track);
            let message = format!("the `locked_by` of {} omits its own track, {track}", point.name);
            out.push(Finding::new(point.span, message).about(&point.name));
        }
    }
}
