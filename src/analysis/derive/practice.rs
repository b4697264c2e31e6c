//! What format 3 adds to derived tables: the rows of automatic signals, and the directions of levers.

use index_vec::IndexVec;

use crate::railway::scheme::{Lie, Lock, Need, Path, Route, RouteId, Scheme};

/// It holds nothing, so it asks that its points lie right.
pub(super) fn automatic_row(row: Route) -> Route {
    let lies = row.locks.iter().filter(|lock| !lock.flank).map(|lock| vec![Need::Lies(lock.point, lock.lie)]);
    Route {
        requires: row.requires.into_iter().chain(lies).collect(),
        clear: row.clear,
        overlap: row.overlap,
        to: row.to,
        ..Route::new(row.name, row.span, row.signal)
    }
}

/// A lever is normal for the first row that runs onto the tracks which lock it, and reverse for the other direction.
pub(super) fn add_directions(
    scheme: &mut Scheme,
    paths: &IndexVec<RouteId, Option<Path>>,
    notes: &mut Vec<String>,
) {
    let layout = scheme.layout.clone();
    for mut line in scheme.governed_lines(paths) {
        let (lever, mut is_used) = (line.lever, false);
        for (route, path) in scheme.routes.iter_mut().zip(paths) {
            let Some(path) = path.as_ref().filter(|path| line.joined_at(&layout, path).is_some()) else {
                continue;
            };
            let lie = line.lie_for(&layout, path).unwrap_or(Lie::Normal);
            line.learn(&layout, path, lie);
            if layout.is_automatic(route) {
                route.requires.push(vec![Need::Lies(lever, lie)]);
            } else {
                route.locks.push(Lock::new(lever, lie, route.span));
            }
            is_used = true;
        }
        if !is_used {
            notes.push(format!(
                "no row has lever {}: no route runs over a track in its `locked_by`",
                scheme.name(lever)
            ));
        }
    }
}
