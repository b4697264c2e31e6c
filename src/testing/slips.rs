//! The slips that a person makes in a table, and some odd entries that are no slips.

use fastrand::Rng;

use crate::railway::scheme::intended_path;
use crate::railway::scheme::{
    ApproachLocking, Change, Class, Edit, End, Lie, Need, PointId, RouteId, Scheme, TrackId, Trigger,
    Triggers,
};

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
    let change = match random.u8(..12) {
        11 => {
            // Route locking stands in for a track in `clear`.
            let (last, dropped) = (path?.occupied().next_back()?, random.choice(0..route.clear.len())?);
            let dropped = route.clear.remove(dropped);
            route.release = Triggers::one(Trigger::Cleared(last), route.span);
            route.conflicts = routes.indices().filter(|&other| routes[other].proves(dropped)).collect();
            return Some(id);
        }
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

/// Changes one entry in a column of format 2, for better or worse.
pub(crate) fn vary(scheme: &mut Scheme, random: &mut Rng) -> Option<()> {
    let (layout, routes) = (scheme.layout.clone(), scheme.routes.len());
    let (other, route) =
        (RouteId::new(random.usize(..routes)), &mut scheme.routes[RouteId::new(random.usize(..routes))]);
    let near = layout.touched(route);
    let track = |random: &mut Rng| match random.u8(..5) {
        0 => TrackId::new(random.usize(..layout.tracks.len())),
        _ => near[random.usize(..near.len())],
    };
    let point = random.choice(0..layout.points.len()).map(PointId::new);
    let span = Some(route.span);
    let triggers = |random: &mut Rng| {
        let kinds = [Trigger::Occupied, Trigger::Cleared, |track| Trigger::Timed(track, 30_000)];
        Triggers {
            any: (0..random.usize(1..3)).map(|_| kinds[random.usize(..3)](track(random))).collect(),
            span,
        }
    };
    let need = |random: &mut Rng| match random.u8(..6) {
        0 => Some(Need::Clear(track(random))),
        1 => Some(Need::Occupied(track(random))),
        2 => Some(Need::Lies(point?, random.choice(Lie::BOTH)?)),
        3 => Some(Need::Red(random.usize(..layout.signals.len()).into())),
        4 => Some(Need::Set(other)),
        _ => Some(Need::Free(other)),
    };
    match random.u8(..17) {
        0 => route.class = Class::Shunt,
        1 | 2 => {
            route.class = Class::CallOn;
            route.requires.push(vec![Need::Occupied(route.clear.pop()?)]);
            route.requires.truncate(random.usize(..3));
        }
        3 => route.requires.push((0..random.usize(1..4)).map(|_| need(random)).collect::<Option<_>>()?),
        4 => _ = route.requires.pop(),
        5 => _ = route.sections.remove(random.choice(0..route.sections.len())?),
        6 => random.shuffle(&mut route.sections),
        7 => route.sections.insert(random.usize(..=route.sections.len()), track(random)),
        8 => route.sections_given = false,
        9 => route.overlap = (0..random.usize(..2)).map(|_| track(random)).collect(),
        10 => route.overlap_release = triggers(random),
        11 => {
            route.approach = ApproachLocking::Tracks((0..random.usize(..2)).map(|_| track(random)).collect())
        }
        12 => route.replacement = triggers(random),
        13 if random.bool() => _ = route.crossings.pop(),
        13 => route.crossings.first_mut()?.release = triggers(random),
        14 => route.calls.push((point?, None)),
        15 => route.locks.first_mut()?.release = triggers(random),
        _ => route.release = triggers(random),
    }
    Some(())
}

/// Lets a lock go on a trigger that is off the route's path: past its end signal, or on its berth or beside it.
///
/// Such a trigger looks late, and yet another train may fire it. Past the end signal, the overlap is made to time out.
pub(crate) fn release_off_path(scheme: &mut Scheme, random: &mut Rng) -> Option<()> {
    let layout = scheme.layout.clone();
    let has_a_lock =
        |id: &RouteId| !scheme.routes[*id].locks.is_empty() || !scheme.routes[*id].crossings.is_empty();
    let mut routes: Vec<_> = scheme.routes.indices().filter(has_a_lock).collect();
    random.shuffle(&mut routes);
    let beyond = |id: RouteId| intended_path(&layout, &scheme.routes[id])?.passages.last()?.to;
    let is_crossed = |id: &RouteId| beyond(*id).is_some_and(|track| layout.tracks[track].ways.len() > 1);
    let id = routes.iter().copied().find(is_crossed).or(routes.first().copied())?;
    let (past_end, route) = (beyond(id), &mut scheme.routes[id]);
    let path = intended_path(&layout, route)?;
    let track = match past_end {
        Some(track) if random.u8(..4) > 0 => {
            route.overlap = vec![track];
            route.overlap_release =
                Triggers::one(route.overlap_timer(path.passages.last()?.track), route.span);
            track
        }
        _ => random.choice(path.tracks().flat_map(|track| layout.neighbours(track)).collect::<Vec<_>>())?,
    };
    let trigger = if random.bool() { Trigger::Cleared(track) } else { Trigger::Occupied(track) };
    let points = route.locks.iter_mut().map(|lock| &mut lock.release);
    for release in points.chain(route.crossings.iter_mut().map(|closure| &mut closure.release)) {
        *release = Triggers::one(trigger, route.span);
    }
    Some(())
}
