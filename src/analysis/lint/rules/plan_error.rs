use crate::analysis::lint::{Context, Finding};
use crate::base::source::Concern;

rule! {
    /// Parts of a PlanPro plan contradict each other.
    ///
    /// A route's area does not lead from its start to its end, an overlap's section is not on it, a fouling entry names the wrong
    /// section, or a reference leads nowhere. The rest of the plan is verified without that part.
    ///
    /// Example: an overlap names the block section 60B113, where it lies on 60G113.
    ///
    /// Fix: correct the object that is named, in the planning tool.
    "plan-error", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    crate::analysis::lint::from_readers(Concern::PlanError, cx, out);
}
