use crate::analysis::lint::{Context, Finding};

rule! {
    /// A track between a main route and what bars its flank is not proved clear.
    ///
    /// A vehicle that stands there is inside the bar. The principle `flank-protection` fails.
    ///
    /// Example: 3A holds S13 at stop, and D lies between S13 and the junction.
    ///
    /// Fix: add the track to `clear`, or hold a bar that is nearer.
    "flank-space", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    crate::analysis::lint::from_principles(&RULE, cx, out);
}
