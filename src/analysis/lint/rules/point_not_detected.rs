use crate::analysis::lint::{Context, Finding};

rule! {
    /// A row runs over a point end, or locks it, and does not detect it in that lie.
    ///
    /// The signal could then clear with the blades open. The principle `detection` fails. It is judged where any row has `detects`.
    ///
    /// Example: 1A has `normal: 7` and `detects: 7BN`, and runs over 7A.
    ///
    /// Fix: add the end, with its lie, to `detects`.
    "point-not-detected", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    crate::analysis::lint::from_principles(&RULE, cx, out);
}
