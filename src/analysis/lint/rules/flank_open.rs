use crate::analysis::lint::{Context, Finding};

rule! {
    /// A vehicle can come from an entry or an exit to the side of a main route, and nothing bars it.
    ///
    /// The principle `flank-protection` fails. Only a scheme that lists it gets this finding.
    ///
    /// Example: 3A runs over a crossover, and neither locks its other end normal nor holds the signal before it at stop.
    ///
    /// Fix: lock the nearest point that turns the vehicle away, or add the signal that faces it to `stop`.
    "flank-open", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    crate::analysis::lint::from_principles(&RULE, cx, out);
}
