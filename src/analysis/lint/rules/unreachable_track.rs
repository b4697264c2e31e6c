use crate::analysis::lint::{Context, Finding};

rule! {
    /// No run of one train was found that reaches the track.
    ///
    /// Nothing about it has been put to the test, and a route to it may be missing.
    ///
    /// Example: a loop has no route into it.
    ///
    /// Fix: add a route over the track, or allow the warning if it is out of use.
    "unreachable-track", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (_, track) in cx.layout.tracks.iter_enumerated().filter(|&(id, _)| !cx.runs.reached.contains(id)) {
        out.push(
            Finding::new(track.span, format!("no train can reach track {}", track.name)).about(&track.name),
        );
    }
}
