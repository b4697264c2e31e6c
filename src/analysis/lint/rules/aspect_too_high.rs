use crate::analysis::lint::{Context, Finding};

rule! {
    /// A signal can show an aspect that is more than one step above the next signal's.
    ///
    /// The driver gets too little warning. The principle `aspects` fails. It is judged where any row has `aspects`.
    ///
    /// Example: 1A has `aspects: green when red or green`.
    ///
    /// Fix: show the aspect that is one step above the next one.
    "aspect-too-high", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    crate::analysis::lint::from_principles(&RULE, cx, out);
}
