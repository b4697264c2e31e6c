use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::{Change, Edit};

rule! {
    /// The route sets a point against its own path.
    ///
    /// The train runs through the point, or is sent over tracks that were not proved clear. The path is the
    /// one that agrees best with the row's `clear`, its other points and its `to`.
    ///
    /// Example: route 3A has `clear: AB AC AD` and `reverse: P101`, but AD is on P101's normal leg.
    ///
    /// Fix: move the point to the other column.
    "wrong-point", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route, path) in cx.routes() {
        let mut reported = Vec::new();
        for lock in route.locks.iter().filter(|lock| !lock.implied) {
            let against = |point| path.lies.contains(&(point, lock.lie.other()));
            let through_partner = || {
                cx.layout
                    .coupled(lock.point)
                    .iter()
                    .any(|&point| against(point) && route.lock(point).is_none_or(|own| own.implied))
            };
            let entry = route.listed_as(cx.layout, lock.point);
            if (against(lock.point) || through_partner()) && !reported.contains(&entry) {
                reported.push(entry);
                let (point, set, needed) =
                    (cx.scheme.name(lock.point), lock.lie.word(), lock.lie.other().word());
                let end = cx.scheme.name(path.end.destination());
                let message = format!(
                    "route {} sets {point} {set}, but its path to {end} needs it {needed}",
                    route.name
                );
                out.push(Finding::mended_by(
                    Edit { route: id, change: Change::TurnPoint(lock.point) },
                    cx.scheme,
                    message,
                ));
            }
        }
    }
}
