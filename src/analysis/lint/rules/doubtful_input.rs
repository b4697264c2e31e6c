use crate::analysis::lint::{Context, Finding};
use crate::base::source::Concern;

rule! {
    /// An import holds something that may not mean what its writer thought.
    ///
    /// The message says how it was read.
    ///
    /// Example: a SWTbahn route has `position: Reverse`, which its server reads as normal.
    ///
    /// Fix: correct the file.
    "doubtful-input", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    crate::analysis::lint::from_readers(Concern::Doubtful, cx, out);
}
