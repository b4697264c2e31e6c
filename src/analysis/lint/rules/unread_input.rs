use crate::analysis::lint::{Context, Finding};
use crate::base::source::Concern;

rule! {
    /// Part of an input was not read, so it is not verified.
    ///
    /// It may be a filled column, a note, a sheet, or a kind of element in an import. The verdict holds for the
    /// railway without it.
    ///
    /// Example: a control table has a column headed "Crank handle".
    ///
    /// Fix: map the column under `columns`. Or acknowledge it with `ignore`, `allow` or
    /// `--allow unread-input=WHAT`.
    "unread-input", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    crate::analysis::lint::from_readers(Concern::Unread, cx, out);
}
