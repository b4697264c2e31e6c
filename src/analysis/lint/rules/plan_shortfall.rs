use crate::analysis::lint::{Context, Finding};
use crate::base::source::Concern;

rule! {
    /// A PlanPro plan gives less protection than its own distances or rules ask for.
    ///
    /// An overlap is proved for less than its `Laenge_Soll`, a detector stands inside a fouling mark with no `GZ_Freimeldung`, a
    /// point that trains run over has no `Fla_Schutz`, or a train route runs over a level crossing that its signal does not cover.
    ///
    /// Example: the axle counter on a point's left leg is 4 m from the mark.
    ///
    /// Fix: move the detector, or add the entry.
    "plan-shortfall", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    crate::analysis::lint::from_readers(Concern::PlanShortfall, cx, out);
}
