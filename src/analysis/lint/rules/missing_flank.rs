use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit, Path, Route, Trigger};

rule! {
    /// Other main routes have flank protection, and this one has none where it could.
    ///
    /// It is likely to have been left out. A coupled end that moves anyway does not count either way.
    ///
    /// Example: 3A has `normal: P1 P2*`, and 5A runs past P4, which could turn trains away, without listing it.
    ///
    /// Fix: set and lock the point, or allow the warning.
    "missing-flank", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    let like = || cx.routes_in_format_2().filter(|(_, route, _)| !route.class.is_subsidiary());
    let apart = |path: &Path| {
        let mut flanks = cx.layout.flanks(path);
        flanks.retain(|flank| {
            !flank.is_trap && !cx.layout.coupled(flank.point).iter().any(|&end| path.runs_over(end))
        });
        flanks
    };
    let is_protected = |route: &Route, path: &Path| {
        apart(path).iter().any(|flank| {
            route.sets(cx.layout, flank.point) == Some(flank.lie) && route.locks.iter().any(|lock| lock.flank)
        })
    };
    let Some((_, example, _)) = like().find(|(_, route, path)| is_protected(route, path)) else { return };
    for (id, route, path) in like() {
        let flanks = apart(path);
        let Some(flank) = flanks
            .first()
            .filter(|_| flanks.iter().all(|flank| route.sets(cx.layout, flank.point).is_none()))
        else {
            continue;
        };
        let release = route.sections.is_empty().then_some(Trigger::Cleared(flank.guarded));
        let message = format!("route {} has no flank protection, though {} has", route.name, example.name);
        out.push(Finding::mended_by(
            Edit {
                route: id,
                change: Change::AddPoint { point: flank.point, lie: flank.lie, flank: true, release },
            },
            cx.scheme,
            message,
        ));
    }
}
