//! The long lists of variables that many steps share, such as every lock that holds a point reverse.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::Variables;
use crate::base::engine::model::VarId;
use crate::base::engine::model::compact::ListId;
use crate::railway::scheme::{
    CrossingId, GroupId, Lie, RouteId, Scheme, SignalId, TrackId, TrackLock, Trigger,
};

pub(super) struct Lists {
    /// All are 0 while the signal is red.
    pub aspects: IndexVec<SignalId, ListId>,
    /// The aspects that a train puts back as it passes the signal.
    pub put_back: IndexVec<SignalId, ListId>,
    /// The route locks of the routes that a row lists in `conflicts`.
    pub conflicts: IndexVec<RouteId, ListId>,
    /// Each track lock of a route, with the locks that bar it.
    pub track_locks: IndexVec<RouteId, Vec<Opposed>>,
    /// The locks that hold a signal at stop.
    pub stop_holders: IndexVec<SignalId, ListId>,
    /// For a signal with a shared overlap, the variables that say that a train elsewhere is unauthorised.
    pub other_overruns: FxHashMap<SignalId, ListId>,
    pub crossing_holders: IndexVec<CrossingId, ListId>,
    point_holders: IndexVec<GroupId, [ListId; 2]>,
    released: FxHashMap<Trigger, ListId>,
}

#[derive(Clone, Copy)]
pub(super) struct Opposed {
    pub lock: TrackLock,
    pub by: ListId,
}

/// A track lock that some route can hold.
#[derive(Clone, Copy)]
struct Holder {
    lock: TrackLock,
    var: VarId,
}

impl Lists {
    pub fn new(scheme: &Scheme, vars: &Variables, all: &mut IndexVec<ListId, Vec<VarId>>) -> Self {
        let layout = &scheme.layout;
        let mut share = |mut list: Vec<VarId>| {
            list.sort_unstable();
            list.dedup();
            all.push(list)
        };
        let mut points: IndexVec<GroupId, [Vec<VarId>; 2]> =
            index_vec![Default::default(); layout.groups.len()];
        let mut crossings: IndexVec<CrossingId, Vec<VarId>> = index_vec![Vec::new(); layout.crossings.len()];
        let mut tracks: IndexVec<TrackId, Vec<Holder>> = index_vec![Vec::new(); layout.tracks.len()];
        let mut stops: IndexVec<SignalId, Vec<VarId>> = index_vec![Vec::new(); layout.signals.len()];
        let locks: IndexVec<RouteId, _> =
            scheme.routes.iter().map(|route| layout.track_locks(route)).collect();
        for (id, route) in scheme.routes.iter_enumerated() {
            for lock in &route.locks {
                points[layout.group(lock.point)][lock.lie as usize].push(vars.point_lock[&(id, lock.point)]);
            }
            for (closure, &var) in route.crossings.iter().zip(&vars.crossing_locks[id]) {
                crossings[closure.crossing].push(var);
            }
            for (stop, &var) in route.stops.iter().zip(&vars.stop_locks[id]) {
                stops[stop.signal].push(var);
            }
            for &lock in &locks[id] {
                tracks[lock.track].push(Holder { lock, var: vars.track_lock(id, lock) });
            }
        }

        let mut by_side = FxHashMap::default();
        let mut opposed = |&lock: &TrackLock| {
            let by = *by_side.entry((lock.track, lock.side, lock.is_shared)).or_insert_with(|| {
                let opposing = tracks[lock.track].iter().filter(|holder| lock.opposes(holder.lock));
                share(opposing.map(|holder| holder.var).collect())
            });
            Opposed { lock, by }
        };
        let track_locks = locks.iter().map(|of_route| of_route.iter().map(&mut opposed).collect()).collect();
        let route_locks =
            |routes: &[RouteId]| routes.iter().filter_map(|&other| vars.route_lock[other]).collect();
        let mut other_overruns = FxHashMap::default();
        for signal in scheme.signals_with_shared_overlaps().outside(&[]) {
            let others = layout.tracks.indices().filter(|&track| track != layout.signals[signal].berth);
            other_overruns
                .insert(signal, share(others.filter_map(|track| vars.unauthorised[track]).collect()));
        }
        Self {
            track_locks,
            other_overruns,
            aspects: vars.signal.iter().map(|aspects| share(aspects.clone())).collect(),
            put_back: layout.signals.indices().map(|signal| share(vars.put_back(scheme, signal))).collect(),
            conflicts: scheme.routes.iter().map(|route| share(route_locks(&route.conflicts))).collect(),
            crossing_holders: crossings.into_iter().map(&mut share).collect(),
            stop_holders: stops.into_iter().map(&mut share).collect(),
            point_holders: points.into_iter().map(|by_lie| by_lie.map(&mut share)).collect(),
            released: vars
                .dropped_by
                .iter()
                .map(|(&trigger, locks)| (trigger, share(locks.clone())))
                .collect(),
        }
    }

    /// The locks that hold a group of points in a lie.
    pub fn point_holders(&self, group: GroupId, lie: Lie) -> ListId {
        self.point_holders[group][lie as usize]
    }

    /// What a trigger releases or puts back, if anything.
    pub fn released_by(&self, trigger: Trigger) -> Option<ListId> {
        self.released.get(&trigger).copied()
    }
}
