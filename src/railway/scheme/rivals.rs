//! Pairs of routes that share a track and that nothing keeps apart.
//!
//! A short train is walked along the first route; a long one only holds its locks for longer. At each
//! phase, counted in moves past the signal, the question is whether the second route could be set while
//! a shared track still lies ahead. Points and `clear` are taken as they should be, so that a slip there
//! is reported once, by its own rule.

use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{
    GroupId, IdSet, Layout, Lie, Need, Path, Route, RouteId, Scheme, SignalId, TrackId, TrackLock,
    first_phase, lasts,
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
        let passed =
            layout.points[point].track.and_then(|track| path.position(track)).map_or(0, |index| index + 2);
        let hold = holds.entry(layout.group(point)).or_insert((lie, passed));
        *hold = (lie, hold.1.max(passed));
    }
    holds
}

/// Each track lock, with the phase at which it has gone.
fn track_locks(layout: &Layout, route: &Route, path: &Path) -> Vec<(TrackLock, usize)> {
    layout
        .track_locks(route)
        .into_iter()
        .map(|lock| (lock, lasts(layout, route, path, lock.until())))
        .collect()
}

type Routes = IdSet<RouteId>;

struct Rivalry<'a> {
    scheme: &'a Scheme,
    paths: &'a IndexVec<RouteId, Option<Path>>,
    held: IndexVec<RouteId, FxHashMap<GroupId, (Lie, usize)>>,
    locked: IndexVec<RouteId, Vec<(TrackLock, usize)>>,
    permissive: IdSet<TrackId>,
    users: IndexVec<TrackId, Routes>,
    proving: IndexVec<TrackId, Routes>,
    starting: IndexVec<SignalId, Routes>,
    needing: IndexVec<GroupId, [Routes; 2]>,
}

pub(crate) fn clashes(scheme: &Scheme, paths: &IndexVec<RouteId, Option<Path>>) -> Vec<Clash> {
    let (layout, none) = (&*scheme.layout, Routes::new(paths.len()));
    let mut rivalry = Rivalry {
        scheme,
        paths,
        held: index_vec![FxHashMap::default(); paths.len()],
        locked: index_vec![Vec::new(); paths.len()],
        permissive: scheme.permissive_tracks(),
        users: index_vec![none.clone(); layout.tracks.len()],
        proving: index_vec![none.clone(); layout.tracks.len()],
        starting: index_vec![none.clone(); layout.signals.len()],
        needing: index_vec![[none.clone(), none]; layout.groups.len()],
    };
    let routes: Vec<_> = scheme.set_routes().filter_map(|id| Some((id, paths[id].as_ref()?))).collect();
    for &(id, path) in &routes {
        let route = &scheme.routes[id];
        path.occupied()
            .filter(|&track| !scheme.is_left_to_centre(track))
            .for_each(|track| rivalry.users[track].insert(id));
        route.proved().for_each(|track| rivalry.proving[track].insert(id));
        rivalry.starting[route.signal].insert(id);
        (rivalry.held[id], rivalry.locked[id]) =
            (holds(layout, route, path), track_locks(layout, route, path));
        rivalry.held[id].iter().for_each(|(&group, hold)| rivalry.needing[group][hold.0 as usize].insert(id));
    }
    routes.par_iter().flat_map_iter(|&(id, path)| rivalry.of(id, path)).collect()
}

impl Rivalry<'_> {
    /// For each phase, routes that are plainly refused then and at every earlier one. In a big station that is most.
    fn plainly_refused(&self, id: RouteId, path: &Path) -> Vec<Routes> {
        let mut by_points = Routes::new(self.paths.len());
        let at = |phase: usize| {
            let lasting =
                self.held[id].iter().filter(|(_, hold)| hold.1.min(path.passages.len()) == phase + 1);
            lasting.for_each(|(&group, hold)| by_points.add(&self.needing[group][hold.0.other() as usize]));
            let mut refused = by_points.clone();
            refused.add(match phase.checked_sub(1) {
                Some(index) => &self.proving[path.passages[index].track],
                None => &self.starting[self.scheme.routes[id].signal],
            });
            refused
        };
        let mut refused: Vec<_> = (0..path.passages.len()).rev().map(at).collect();
        refused.reverse();
        for phase in 1..refused.len() {
            let (earlier, later) = refused.split_at_mut(phase);
            later[0].keep(&earlier[phase - 1]);
        }
        refused
    }

    fn of(&self, first: RouteId, path: &Path) -> Vec<Clash> {
        let (mut clashes, refused) = (Vec::new(), self.plainly_refused(first, path));
        let mut met = Routes::of(self.paths.len(), [first]);
        // Backwards, so that each other route is met first at the last track that it shares.
        for (last_shared, ours) in path.passages.iter().enumerate().rev() {
            let (users, settled) = (&self.users[ours.track], [&met, &refused[last_shared]]);
            clashes
                .extend(users.outside(&settled).filter_map(|second| self.clash(first, second, last_shared)));
            met.add(users);
        }
        clashes
    }

    fn clash(&self, first: RouteId, second: RouteId, last_shared: usize) -> Option<Clash> {
        let (layout, route, other) =
            (&*self.scheme.layout, &self.scheme.routes[first], &self.scheme.routes[second]);
        let (path, other_path) = (self.paths[first].as_ref()?, self.paths[second].as_ref()?);
        let ours = path.passages[last_shared];
        // Two trains on sight stop short of each other there.
        if layout.is_on_sight(route) && layout.is_on_sight(other) && self.permissive.contains(ours.track) {
            return None;
        }
        // No train can be at a shunt signal that a route runs past and proves the berth of.
        let covers = |main: &Route, main_path: &Path, shunt: &Route| {
            let post = &layout.signals[shunt.signal];
            post.is_run_past
                && main.proves(post.berth)
                && main_path.passages.iter().any(|at| at.track == post.berth && at.to == Some(post.ahead))
        };
        if other_path.passages.contains(&ours)
            && (covers(route, path, other) || covers(other, other_path, route))
        {
            return None;
        }
        let sure = |need| other.sure_needs(layout).any(|own| own == need);
        let disagreeing = self.locked[first]
            .iter()
            .filter(|(held, _)| self.locked[second].iter().any(|(wanted, _)| wanted.opposes(*held)));
        let opposed = self.held[first]
            .iter()
            .filter(|&(&group, hold)| self.needing[group][hold.0.other() as usize].contains(second));
        let shared_signals = route.signals().filter(|&signal| {
            other.signals().any(|own| own == signal)
                || sure(Need::Red(signal))
                || other.stop(signal).is_some()
        });
        let green =
            shared_signals.filter_map(|signal| path.position(layout.signals[signal].ahead)).map(|at| at + 1);
        let stops = route.stops.iter().filter(|stop| other.signals().any(|own| own == stop.signal));
        let held_at_stop = stops.map(|stop| lasts(layout, route, path, route.stop_held(layout, stop)));
        let barred = opposed
            .map(|(_, hold)| hold.1)
            .chain(green)
            .chain(held_at_stop)
            .chain(disagreeing.map(|&(_, gone)| gone))
            .max()
            .unwrap_or(0);
        let unseen = |&phase: &usize| {
            let under_train = phase.checked_sub(1).map(|index| path.passages[index]);
            under_train.is_none_or(|at| {
                // A route on sight need not prove its path clear, but its train does not run into a rear.
                let on_path = other_path
                    .position(at.track)
                    .is_some_and(|index| !layout.is_on_sight(other) || other_path.passages[index] == at);
                // A point or a lever that the train holds still is as good as a lock.
                let holds_still = other.locks.iter().any(|lock| {
                    route.sets(layout, lock.point) == Some(lock.lie.other())
                        && self.scheme.format > 2
                        && self.scheme.locking_tracks(lock.point).contains(&at.track)
                });
                !other.proves(at.track) && !sure(Need::Clear(at.track)) && !on_path && !holds_still
            })
        };
        let exposed = (barred..=last_shared).rfind(unseen)?;
        let route_lock = if route.release.is_empty() {
            path.passages.len()
        } else {
            first_phase(layout, route, path, &route.release)
        };
        let listed = other.conflicts.contains(&first) || sure(Need::Free(first));
        let theirs = other_path.passages[other_path.position(ours.track)?];
        let opposing = ours.from == theirs.to || ours.to == theirs.from;
        (!listed || route_lock <= exposed).then_some(Clash {
            first,
            second,
            track: ours.track,
            opposing,
            listed,
        })
    }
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
