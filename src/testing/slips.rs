//! The slips that a person makes in a table, and some odd entries that are no slips.

use fastrand::Rng;

use crate::railway::scheme::intended_path;
use crate::railway::scheme::{Change, Edit, End, Lie, PointId, RouteId, Scheme, TrackId, Trigger};

/// Changes one entry, if the row picked has one of the kind picked. Returns the row.
pub(crate) fn spoil(scheme: &mut Scheme, random: &mut Rng) -> Option<RouteId> {
    let (layout, id) = (scheme.layout.clone(), RouteId::new(random.usize(..scheme.routes.len())));
    let (path, routes) = (intended_path(&layout, &scheme.routes[id]), scheme.routes.clone());
    let route = &mut scheme.routes[id];
    let anywhere = TrackId::new(random.usize(..layout.tracks.len()));
    let track = random.choice(route.clear.iter().copied()).filter(|_| random.u8(..4) > 0).unwrap_or(anywhere);
    let cleared = random.bool() && !layout.tracks[track].is_exit();
    let trigger = if cleared { Trigger::Cleared(track) } else { Trigger::Occupied(track) };
    let locked = random.choice(route.locks.iter().map(|lock| lock.point).collect::<Vec<_>>());
    let change = match random.u8(..11) {
        0 => return random.choice(0..route.clear.len()).map(|at| route.clear.remove(at)).and(Some(id)),
        1 => return random.choice(0..route.locks.len()).map(|at| route.locks.remove(at)).and(Some(id)),
        2 => {
            return random
                .choice(0..route.conflicts.len())
                .map(|at| route.conflicts.remove(at))
                .and(Some(id));
        }
        3 => return route.locks.first_mut().and_then(|lock| lock.release.any.pop()).and(Some(id)),
        4 => {
            // Runs on past its end signal, as the next route does.
            let End::Signal(via) = path?.end else { return None };
            let next = routes.iter().find(|next| next.signal == via)?;
            route.via.push(via);
            route.clear.extend(&next.clear);
            route.locks.extend(
                next.locks.iter().filter(|lock| routes[id].sets(&layout, lock.point).is_none()).cloned(),
            );
            route.to = next.to;
            return Some(id);
        }
        5 => Change::TurnPoint(locked?),
        6 | 7 => Change::ReleasePoint(locked?, trigger),
        8 => Change::ReleaseRoute(trigger),
        9 => Change::Conflict(RouteId::new(random.usize(..routes.len()))),
        _ => {
            let point = random.choice(0..layout.points.len()).map(PointId::new);
            let point = point.filter(|&point| route.sets(&layout, point).is_none())?;
            Change::AddPoint { point, lie: random.choice(Lie::BOTH)?, flank: true, release: Some(trigger) }
        }
    };
    Edit { route: id, change }.apply(scheme);
    Some(id)
}
