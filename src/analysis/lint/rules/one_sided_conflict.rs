use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit};

rule! {
    /// Another row lists this route in `conflicts`, but this row does not list it back.
    ///
    /// A conflict restricts only the row that holds it, so the two can still be set in the other order.
    /// Where that can bring two trains together, `missing-conflict` reports it as an error too. Routes that need a
    /// point in different lies are kept apart by that, and are not reported.
    ///
    /// Example: 6A has `conflicts: 1A`, and 1A has no `conflicts`.
    ///
    /// Fix: list the conflict on both rows.
    "one-sided-conflict", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    let rows = || {
        cx.scheme
            .routes
            .iter_enumerated()
            .flat_map(|(id, route)| route.conflicts.iter().map(move |&other| (id, other)))
    };
    let required = cx.scheme.routes.iter_enumerated().flat_map(|(id, route)| {
        route.sure_needs(cx.layout).filter_map(move |need| Some((id, need.route()?)))
    });
    let listed: rustc_hash::FxHashSet<_> = rows().chain(required).collect();
    for (lister, lacking) in rows().filter(|&(lister, other)| !listed.contains(&(other, lister))) {
        let (row, other_row) = (&cx.scheme.routes[lacking], &cx.scheme.routes[lister]);
        if row.locks.iter().any(|lock| other_row.sets(cx.layout, lock.point) == Some(lock.lie.other())) {
            continue;
        }
        let (name, other) = (cx.scheme.name(lacking), cx.scheme.name(lister));
        let message = format!("route {other} lists {name} in `conflicts`, but {name} does not list {other}");
        out.push(Finding::mended_by(
            Edit { route: lacking, change: Change::Conflict(lister) },
            cx.scheme,
            message,
        ));
    }
}
