use rayon::prelude::*;

use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Bar, Barring, Column, Lock, Path, Route, RouteId};

rule! {
    /// A starred point lies towards the route, or a signal under `stop` faces away from it.
    ///
    /// It stands on the route's flank, and lets a vehicle by. The row looks protected, and is not.
    ///
    /// Example: R1 runs past a crossover, and has `reverse: P2*` for its other end.
    ///
    /// Fix: lock the point the other way, or hold the signal that faces the route.
    "flank-bars-nothing", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    let rows: Vec<_> = cx.routes().collect();
    out.par_extend(rows.into_par_iter().flat_map_iter(|(id, route, path)| of_row(cx, id, route, path)));
}

fn of_row(cx: &Context, id: RouteId, route: &Route, path: &Path) -> Vec<Finding> {
    let (layout, mut findings) = (cx.layout, Vec::new());
    // The path or the overlap may leave no choice of lie.
    let is_free = |lock: &&Lock| {
        !layout.coupled(lock.point).iter().any(|&end| path.runs_over(end))
            && !route.has_in_overlap(layout, path, lock.point)
    };
    let starred: Vec<&Lock> = route.locks.iter().filter(|lock| lock.flank).filter(is_free).collect();
    if starred.is_empty() && route.stops.is_empty() {
        return findings;
    }
    let survey = layout.survey(route, path, &layout.flank_joints(route, path), Barring::HeldSignals);
    for lock in starred.into_iter().filter(|lock| survey.passed_points.contains(&lock.point)) {
        if !layout.coupled(lock.point).iter().any(|&end| survey.bars.contains(&Bar::Point(end, lock.lie))) {
            let (point, lie) = (cx.scheme.name(lock.point), lock.lie.word());
            let message = format!(
                "route {} locks its flank point {point} {lie}, which leads towards the route",
                route.name
            );
            findings.push(Finding::new(lock.span, message).on(id).about(point));
        }
    }
    for stop in route.stops.iter().filter(|stop| survey.signals_facing_away.contains(&stop.signal)) {
        if !survey.bars.contains(&Bar::Signal(stop.signal)) {
            let signal = cx.scheme.name(stop.signal);
            let message =
                format!("route {} holds {signal} at stop, which faces away from the route", route.name);
            findings.push(Finding::new(route.cell(Column::Stop), message).on(id).about(signal));
        }
    }
    findings
}
