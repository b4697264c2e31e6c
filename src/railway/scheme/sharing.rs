//! Which routes share track, and the entries that keep each such pair apart.

use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;

use super::{Entry, IdSet, Item, Need, Path, RouteId, Scheme, TrackId, TrackLock, intended_path};

pub(crate) struct Sharing<'a> {
    scheme: &'a Scheme,
    pub paths: IndexVec<RouteId, Option<Path>>,
    /// The routes that run over each track.
    pub users: IndexVec<TrackId, Vec<RouteId>>,
    track_locks: IndexVec<RouteId, Vec<TrackLock>>,
}

impl<'a> Sharing<'a> {
    pub fn of(scheme: &'a Scheme) -> Self {
        let layout = &*scheme.layout;
        let rows = scheme.routes.raw.par_iter();
        let (paths, track_locks): (Vec<_>, Vec<_>) =
            rows.map(|route| (intended_path(layout, route), layout.track_locks(route))).unzip();
        let (paths, track_locks) = (IndexVec::from_vec(paths), IndexVec::from_vec(track_locks));
        let mut users: IndexVec<TrackId, _> = index_vec![Vec::new(); layout.tracks.len()];
        for (id, path) in paths.iter_enumerated() {
            path.iter().flat_map(Path::occupied).for_each(|track| users[track].push(id));
        }
        Self { scheme, paths, users, track_locks }
    }

    /// The tracks of a route's path, and those foul of it.
    pub fn claimed(&self, id: RouteId) -> impl Iterator<Item = TrackId> + '_ {
        let layout = &self.scheme.layout;
        self.paths[id].iter().flat_map(|path| {
            let by_joints = path.passages.iter().flat_map(|&at| layout.fouled(at).map(|foul| foul.0));
            let by_pairs = path
                .tracks()
                .flat_map(|track| layout.foul_pairs.iter().filter_map(move |pair| pair.other_than(track)));
            path.occupied().chain(by_joints).chain(by_pairs)
        })
    }

    /// The other routes that run over a track which this one claims, in the table's order.
    pub fn rivals(&self, id: RouteId) -> Vec<RouteId> {
        let all =
            IdSet::of(self.paths.len(), self.claimed(id).flat_map(|track| self.users[track].iter().copied()));
        all.outside(&[]).filter(|&other| other != id).collect()
    }

    pub fn runs_over(&self, id: RouteId, track: TrackId) -> bool {
        self.users[track].binary_search(&id).is_ok()
    }

    /// The entries of a route that refuse it while another is set.
    pub fn barring(&self, id: RouteId, set: RouteId) -> impl Iterator<Item = Entry> + '_ {
        let (layout, route, other) =
            (&*self.scheme.layout, &self.scheme.routes[id], &self.scheme.routes[set]);
        let points = route.locks.iter().filter(move |lock| {
            other.sets(layout, lock.point) == Some(lock.lie.other())
                && route.listed_as(layout, lock.point) == lock.point
        });
        let is_opposed =
            move |wanted: &&TrackLock| self.track_locks[set].iter().any(|&held| wanted.opposes(held));
        let opposed = self.track_locks[id].iter().filter(is_opposed).map(|lock| lock.item());
        // A point that the route sets itself is judged by that setting, and not by the other route's.
        let is_denied = move |&need: &Need| match need {
            Need::Lies(point, _) if route.sets(layout, point).is_some() => self.scheme.is_denied_by(id, need),
            _ => self.scheme.is_denied_by(set, need),
        };
        let conditions =
            route.requires.iter().enumerate().filter(move |(_, needs)| needs.iter().all(is_denied));
        let stops = route.stops.iter().filter(move |stop| other.signals().any(|shown| shown == stop.signal));
        (route.conflicts.contains(&set).then_some(Item::Conflict(set)).into_iter())
            .chain(points.map(|lock| Item::Lock(lock.point)))
            .chain(opposed)
            .chain(stops.map(|stop| Item::Stop(stop.signal)))
            .chain(conditions.map(|(index, _)| Item::Condition(index)))
            .map(move |item| Entry { route: id, item })
    }

    /// The entries of a route that see the train of another: on that one's berth, or else on its path.
    pub fn seeing(&self, id: RouteId, other: RouteId) -> Vec<Entry> {
        let (route, berth) =
            (&self.scheme.routes[id], self.scheme.layout.signals[self.scheme.routes[other].signal].berth);
        let seen = |&track: &TrackId| {
            track == berth || !route.clear.contains(&berth) && self.runs_over(other, track)
        };
        route
            .clear
            .iter()
            .copied()
            .filter(seen)
            .map(|track| Entry { route: id, item: Item::Clear(track) })
            .collect()
    }
}
