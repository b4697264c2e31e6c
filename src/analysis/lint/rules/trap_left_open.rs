use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit, Trigger};

rule! {
    /// A trap beside the route is not locked so as to catch a train.
    ///
    /// A train that runs away from the siding then reaches the running line.
    ///
    /// Example: trap D guards K, and 3A runs over K without listing D.
    ///
    /// Fix: set and lock the point towards its trap, as flank protection.
    "trap-left-open", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.routes_in_format_2() {
        for flank in cx.layout.flanks(path).into_iter().filter(|flank| flank.is_trap) {
            let (point, lie) = (flank.point, flank.lie);
            let release = route.sections.is_empty().then_some(Trigger::Cleared(flank.guarded));
            let change = match route.sets(cx.layout, point) {
                None => Change::AddPoint { point, lie, flank: true, release },
                Some(set)
                    if set == lie || cx.layout.coupled(point).iter().any(|&end| path.runs_over(end)) =>
                {
                    continue;
                }
                Some(_) => Change::TurnPoint(point),
            };
            let message = format!(
                "route {} leaves trap {} set towards {}",
                route.name,
                cx.scheme.name(point),
                cx.scheme.name(flank.guarded)
            );
            out.push(Finding::mended_by(Edit { route: id, change }, cx.scheme, message));
        }
    }
}
