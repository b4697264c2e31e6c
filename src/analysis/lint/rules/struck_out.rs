use crate::analysis::lint::{Context, Finding};
use crate::base::source::Concern;

rule! {
    /// Text in a table is struck out, and is taken as deleted.
    ///
    /// The same table saved as CSV would have it back.
    ///
    /// Example: the `clear` of 3A has AB, AC and AD, with a line through AD.
    ///
    /// Fix: delete the text, or take the line off it.
    "struck-out", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    crate::analysis::lint::from_readers(Concern::StruckOut, cx, out);
}
