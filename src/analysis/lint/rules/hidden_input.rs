use crate::analysis::lint::{Context, Finding};
use crate::base::source::Concern;

rule! {
    /// A hidden row, column or sheet holds part of a table.
    ///
    /// It counts like any other, so what was verified is not what a person sees or prints.
    ///
    /// Example: the row that adds AD to 3A is hidden.
    ///
    /// Fix: show it, or delete it.
    "hidden-input", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    crate::analysis::lint::from_readers(Concern::Hidden, cx, out);
}
