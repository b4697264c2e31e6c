use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::Need;

rule! {
    /// A condition in a point's `locked_by` names that point, and so is always true.
    ///
    /// A fact about a point holds there if it is true before the move or after it. The condition locks nothing.
    ///
    /// Example: P1 has `locked_by: WP (Loop or P1 normal)`.
    ///
    /// Fix: name the other point that was meant, or list the track without a condition.
    "condition-on-own-point", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for condition in &cx.scheme.locking_conditions {
        let point = &cx.layout.points[condition.point];
        let is_own =
            |need: &Need| matches!(*need, Need::Lies(named, _) if cx.layout.group(named) == point.group);
        if condition.needs.iter().any(is_own) {
            let text = Need::bracketed(&condition.needs, cx.scheme);
            let message = format!("`{text}` in the `locked_by` of {} is true whenever it moves", point.name);
            out.push(Finding::new(point.span, message).about(&point.name));
        }
    }
}
