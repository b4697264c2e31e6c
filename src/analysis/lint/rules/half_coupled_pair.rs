use crate::analysis::lint::{Context, Finding};

rule! {
    /// The route lists a point, but not one that is coupled with it.
    ///
    /// Both move and both are held, yet the table shows only one.
    ///
    /// Example: P1A and P1B are coupled, and 3A has `normal: P1A`.
    ///
    /// Fix: list both, with `*` on one that the route does not run over.
    "half-coupled-pair", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route) in cx.scheme.routes.iter_enumerated() {
        for lock in &route.locks {
            let coupled = cx.layout.coupled(lock.point);
            if coupled.iter().find(|&&point| route.lock(point).is_some()) != Some(&lock.point) {
                continue;
            }
            for &partner in coupled.iter().filter(|&&point| route.lock(point).is_none()) {
                let (point, partner) = (cx.scheme.name(lock.point), cx.scheme.name(partner));
                let message =
                    format!("route {} lists {point} but not {partner}, which is coupled with it", route.name);
                out.push(Finding::new(lock.span, message).on(id).about(partner));
            }
        }
    }
}
