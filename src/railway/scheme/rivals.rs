//! Pairs of routes that share a track and that nothing keeps apart.
//!
//! A short train is walked along the first route; a long one only holds its locks for longer. At each
//! Need, Side, Until, first_phase, lasts, counted in moves past the signal, the question is whether the second route could be set while
//! a shared track still lies ahead. Points and `clear` are taken as they should be, so that a slip there
//! is reported once, by its own rule.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::{
    GroupId, IdSet, Layout, Lie, Need, Path, Route, RouteId, Scheme, Side, TrackId, Until, first_phase, lasts,
};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clash {
    /// The route that has a train on it.
    pub first: RouteId,
    /// The route that can be set all the same.
    pub second: RouteId,
    pub track: TrackId,
    pub opposing: bool,
    /// The second lists the first in `conflicts`, but the first's route lock goes too soon.
    pub listed: bool,
}

/// Per group of points: the lie, and the phase at which the lock has gone.
fn holds(layout: &Layout, route: &Route, path: &Path) -> FxHashMap<GroupId, (Lie, usize)> {
    let mut holds = FxHashMap::default();
    for lock in &route.locks {
        let until = lasts(layout, route, path, route.point_held(layout, lock));
        let hold = holds.entry(layout.group(lock.point)).or_insert((lock.lie, until));
        hold.1 = hold.1.max(until);
    }
    for &(point, lie) in &path.lies {
        let passed = path.position(layout.points[point].track).map_or(0, |index| index + 2);
        let hold = holds.entry(layout.group(point)).or_insert((lie, passed));
        *hold = (lie, hold.1.max(passed));
    }
    holds
}

/// Each track lock with its side, and the phase at which it has gone.
fn track_locks(layout: &Layout, route: &Route, path: &Path) -> Vec<(TrackId, Side, usize)> {
    let sections = route.sections.iter().enumerate().map(|(index, &track)| (track, Until::Section(index)));
    let locks = sections.chain(route.overlap.iter().map(|&track| (track, Until::Overlap)));
    locks
        .zip(layout.sides(route))
        .map(|((track, until), side)| (track, side, lasts(layout, route, path, until)))
        .collect()
}

pub(crate) fn clashes(scheme: &Scheme, paths: &IndexVec<RouteId, Option<Path>>) -> Vec<Clash> {
    let layout = &*scheme.layout;
    let routes =
        || paths.iter_enumerated().filter_map(|(id, path)| Some((id, &scheme.routes[id], path.as_ref()?)));
    let mut users: IndexVec<TrackId, Vec<(RouteId, usize)>> = index_vec![Vec::new(); layout.tracks.len()];
    let mut held: IndexVec<RouteId, _> = index_vec![FxHashMap::default(); paths.len()];
    for (id, route, path) in routes() {
        path.occupied().enumerate().for_each(|(index, track)| users[track].push((id, index)));
        held[id] = holds(layout, route, path);
    }
    let locked: IndexVec<RouteId, _> = paths
        .iter()
        .zip(&scheme.routes)
        .map(|(path, route)| path.as_ref().map_or(Vec::new(), |path| track_locks(layout, route, path)))
        .collect();
    let permissive = scheme.permissive_tracks();
    let mut needing: IndexVec<GroupId, _> =
        index_vec![[IdSet::new(paths.len()), IdSet::new(paths.len())]; layout.groups.len()];
    for (id, held) in held.iter_enumerated() {
        held.iter().for_each(|(&group, hold)| needing[group][hold.0 as usize].insert(id));
    }
    let mut clashes = Vec::new();
    let mut met: IndexVec<RouteId, Option<RouteId>> = index_vec![None; paths.len()];
    for (first, route, path) in routes() {
        let route_lock = if route.release.is_empty() {
            path.passages.len()
        } else {
            first_phase(layout, route, path, &route.release)
        };
        let mut locked_out = IdSet::new(paths.len());
        // Backwards, so that each other route is met first at the last track that it shares.
        for (last_shared, ours) in path.passages.iter().enumerate().rev() {
            // In a big station most pairs part at a point, which settles them at once.
            let outlasts = |until: usize| {
                until == last_shared + 1 || until > last_shared && last_shared + 1 == path.passages.len()
            };
            let lasting = held[first].iter().filter(|(_, hold)| outlasts(hold.1));
            lasting.for_each(|(&group, hold)| locked_out.add(&needing[group][hold.0.other() as usize]));
            for &(second, index) in &users[ours.track] {
                let (other, Some(other_path)) = (&scheme.routes[second], &paths[second]) else { continue };
                if locked_out.contains(second) || second == first || met[second].replace(first) == Some(first)
                {
                    continue;
                }
                // Two trains on sight stop short of each other there.
                if route.class.on_sight() && other.class.on_sight() && permissive.contains(ours.track) {
                    continue;
                }
                let sure = |need| other.sure_needs(layout).any(|own| own == need);
                let disagreeing = locked[first].iter().filter(|(track, side, _)| {
                    locked[second]
                        .iter()
                        .any(|theirs| theirs.0 == *track && (theirs.1 != *side || side.is_none()))
                });
                let opposed = held[second]
                    .iter()
                    .filter_map(|(group, need)| held[first].get(group).filter(|hold| hold.0 != need.0));
                let shared_signals = route
                    .signals()
                    .filter(|&signal| other.signals().any(|own| own == signal) || sure(Need::Red(signal)));
                let green = shared_signals
                    .filter_map(|signal| path.position(layout.signals[signal].ahead))
                    .map(|at| at + 1);
                let barred = opposed
                    .map(|hold| hold.1)
                    .chain(green)
                    .chain(disagreeing.map(|lock| lock.2))
                    .max()
                    .unwrap_or(0);
                let unseen = |&phase: &usize| {
                    let under_train = phase.checked_sub(1).map(|index| path.passages[index]);
                    under_train.is_none_or(|at| {
                        // A route on sight need not prove its path clear, but its train does not run into a rear.
                        let on_path = other_path
                            .position(at.track)
                            .is_some_and(|index| !other.class.on_sight() || other_path.passages[index] == at);
                        !other.proves(at.track) && !sure(Need::Clear(at.track)) && !on_path
                    })
                };
                let Some(exposed) = (barred..=last_shared).rfind(unseen) else { continue };
                let listed = other.conflicts.contains(&first) || sure(Need::Free(first));
                if !listed || route_lock <= exposed {
                    let theirs = other_path.passages[index];
                    let opposing = ours.from == theirs.to || ours.to == theirs.from;
                    clashes.push(Clash { first, second, track: ours.track, opposing, listed });
                }
            }
        }
    }
    clashes
}

/// Lists, on both rows, each pair that nothing else keeps apart and that has a `wanted` route. Returns how many.
pub(crate) fn add_conflicts(
    scheme: &mut Scheme,
    paths: &IndexVec<RouteId, Option<Path>>,
    wanted: impl Fn(&Route) -> bool,
) -> usize {
    let mut clashes = clashes(scheme, paths);
    clashes.retain(|clash| wanted(&scheme.routes[clash.first]) || wanted(&scheme.routes[clash.second]));
    let pairs =
        clashes.into_iter().flat_map(|clash| [(clash.first, clash.second), (clash.second, clash.first)]);
    let pairs: std::collections::BTreeSet<_> = pairs.collect();
    for &(route, other) in &pairs {
        let conflicts = &mut scheme.routes[route].conflicts;
        conflicts.extend((!conflicts.contains(&other)).then_some(other));
    }
    pairs.len() / 2
}
