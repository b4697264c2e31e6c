//! What a route has to keep from happening at each stage of its movement.

use index_vec::IndexSlice;

use super::claims::Claims;
use super::holds::{self, Hold};
use super::{Breach, Duty, Index, Routes, Setting};
use crate::railway::scheme::{CrossingId, GroupId, Lie, Passage, RouteId, TrackId, Trigger};

/// Which of a hold's stages counts.
type Sense = fn(&Hold) -> usize;

struct Movement<'a> {
    setting: &'a Setting<'a>,
    index: &'a Index,
    id: RouteId,
    claims: &'a Claims,
    /// Each lock or aspect, with the routes that it refuses.
    refusals: Vec<(Hold, &'a Routes)>,
    points: Vec<(GroupId, Hold)>,
    crossings: Vec<(CrossingId, Hold)>,
    breaches: Vec<Breach>,
}

impl Setting<'_> {
    /// The routes that run over this one's berth while it runs over theirs. With both set, neither can get a train.
    fn facing(
        &self,
        id: RouteId,
        own: &Claims,
        all: &IndexSlice<RouteId, [Option<Claims>]>,
        index: &Index,
    ) -> Routes {
        let berth = self.layout.signals[self.scheme.routes[id].signal].berth;
        let covers = |route: RouteId, claims: &Claims, track: TrackId| {
            index.proving[track].contains(route) && claims.path.occupied().any(|own| own == track)
        };
        let ahead = own.path.occupied().filter(|&track| covers(id, own, track));
        let others = ahead.flat_map(|track| index.berthed[track].iter().copied());
        Routes::of(
            all.len(),
            others.filter(|&other| all[other].as_ref().is_some_and(|theirs| covers(other, theirs, berth))),
        )
    }

    pub(super) fn duties(
        &self,
        id: RouteId,
        claims: &Claims,
        all: &IndexSlice<RouteId, [Option<Claims>]>,
        index: &Index,
    ) -> Vec<Breach> {
        let (layout, route) = (self.layout, &self.scheme.routes[id]);
        let until = |until| holds::until(layout, route, claims, until);
        let listing = Routes::of(index.listing.len(), index.listing[id].iter().copied());
        let last =
            claims.path.tracks().next_back().filter(|_| route.release.is_empty()).map(Trigger::Occupied);
        let mut refusals = vec![(holds::until_fired(claims, route.release.iter().chain(last)), &listing)];
        for signal in route.signals() {
            let passed = claims.path.position(layout.signals[signal].ahead).map_or(0, |index| index + 1);
            refusals.push((Hold { rear: 0, ..Hold::all(passed) }, &index.needing_red[signal]));
        }
        let mut points = Vec::new();
        for lock in &route.locks {
            let (group, hold) = (layout.group(lock.point), until(route.point_held(layout, lock)));
            refusals.push((hold, &index.setting[group][lock.lie.other() as usize]));
            points.push((group, hold));
        }
        for lock in &index.locks_of[id] {
            for (side, routes) in &index.track_locks[lock.track] {
                if lock.is_opposed_from(*side) {
                    refusals.push((until(lock.until()), routes));
                }
            }
        }
        let crossings = route
            .crossings
            .iter()
            .map(|own| (own.crossing, until(route.crossing_held(layout, own))))
            .collect();
        let mut movement =
            Movement { setting: self, index, id, claims, refusals, points, crossings, breaches: Vec::new() };
        movement.guard_path(&self.facing(id, claims, all, index));
        movement.guard_overrun();
        movement.guard_train();
        if let Some((track, rival)) = index.intruder(&claims.area) {
            movement.breach(Duty::Roaming, track, Some(rival));
        }
        // A train that has turned or overrun holds no lock that says where it is.
        let strayed = claims.area.all().chain(claims.overrun.as_ref().map(|overrun| overrun.track));
        movement.breaches.extend(strayed.flat_map(|track| index.blind_to(track, None)));
        movement.breaches
    }
}

impl Movement<'_> {
    fn none(&self) -> Routes {
        Routes::new(self.index.listing.len())
    }

    /// One of each duty is enough.
    fn breach(&mut self, duty: Duty, track: TrackId, rival: Option<RouteId>) {
        if self.breaches.iter().all(|earlier| earlier.duty != duty) {
            self.breaches.push(Breach { duty, route: Some(self.id), track, rival });
        }
    }

    /// The track under the front. At stage 0 there may be no train at all.
    fn under(&self, stage: usize) -> Option<TrackId> {
        Some(self.claims.path.passages[stage.checked_sub(1)?].track)
    }

    fn refused(&self, stage: usize, sense: Sense) -> Routes {
        let mut refused = self.none();
        self.refusals
            .iter()
            .filter(|(hold, _)| sense(hold) > stage)
            .for_each(|(_, routes)| refused.add(routes));
        if let Some(track) = self.under(stage) {
            refused.add(&self.index.proving[track]);
        }
        refused
    }

    fn is_locked(&self, group: GroupId, stage: usize, sense: Sense) -> bool {
        let (scheme, under) = (self.setting.scheme, self.under(stage));
        let mut ends = scheme.layout.groups[group].iter();
        self.points.iter().any(|(own, hold)| *own == group && sense(hold) > stage)
            || under.is_some_and(|track| ends.any(|&end| scheme.locking_tracks(end).contains(&track)))
    }

    fn is_closed(&self, crossing: CrossingId, stage: usize, sense: Sense) -> bool {
        self.crossings.iter().any(|(own, hold)| *own == crossing && sense(hold) > stage)
    }

    /// The points of a passage stay right, and its crossings closed, at each stage up to `last`.
    fn guard_equipment(
        &mut self,
        track: TrackId,
        way: Option<Passage>,
        last: usize,
        sense: Sense,
        refused: &[Routes],
    ) {
        let (layout, route) = (self.setting.layout, &self.setting.scheme.routes[self.id]);
        let is_set =
            |lies: &&[(_, Lie)]| lies.iter().all(|&(point, lie)| route.sets(layout, point) == Some(lie));
        let lies = way.and_then(|way| layout.ways_from(track, way.from).map(|(_, lies)| lies).find(is_set));
        for &(point, lie) in lies.unwrap_or(&[]) {
            let group = layout.group(point);
            // A lock that is sure at one stage is sure at every earlier one.
            if self.points.iter().any(|(own, hold)| *own == group && sense(hold) > last) {
                continue;
            }
            for (stage, refused) in refused[..=last].iter().enumerate() {
                if self.is_locked(group, stage, sense) {
                    continue;
                } else if self.setting.loose.contains(group) {
                    self.breach(Duty::KeyAhead, track, None);
                } else if let Some(rival) =
                    self.index.setting[group][lie.other() as usize].first_outside(&[refused])
                {
                    self.breach(Duty::RivalAhead, track, Some(rival));
                }
            }
        }
        if !layout.crossings_on(track).all(|crossing| self.is_closed(crossing, last, sense)) {
            self.breach(Duty::Crossing, track, None);
        }
    }

    fn guard_path(&mut self, facing: &Routes) {
        let (claims, index) = (self.claims, self.index);
        let refused: Vec<_> =
            (0..claims.path.passages.len()).map(|stage| self.refused(stage, |hold| hold.front)).collect();
        let signal = self.setting.scheme.routes[self.id].signal;
        let mut rivals = self.none();
        claims.area.all().for_each(|track| index.add_claimants(track, None, &mut rivals));
        for (stage, &next) in claims.path.passages.iter().enumerate().rev() {
            // A train that overruns this route's own signal while it is set simply takes the route.
            if !self.setting.layout.tracks[next.track].is_exit() {
                index.add_claimants(next.track, Some(signal).filter(|_| stage == 0), &mut rivals);
            }
            claims.foul[stage].iter().for_each(|&track| index.add_claimants(track, None, &mut rivals));
            let excused = if stage == 0 { facing } else { &refused[stage] };
            if let Some(rival) = rivals.first_outside(&[&refused[stage], excused]) {
                self.breach(Duty::RivalAhead, next.track, Some(rival));
            }
            self.guard_equipment(next.track, Some(next), stage, |hold| hold.front, &refused);
        }
    }

    fn guard_overrun(&mut self) {
        let (Some(overrun), last) = (&self.claims.overrun, self.claims.path.passages.len()) else { return };
        let refused: Vec<_> = (0..=last).map(|stage| self.refused(stage, |hold| hold.unstood)).collect();
        let (mut ahead, mut beside) = (self.none(), self.none());
        self.index.add_claimants(overrun.track, None, &mut ahead);
        overrun.foul.iter().for_each(|&track| self.index.add_claimants(track, None, &mut beside));
        // Only this train can take a route from the end signal, so such a route is no rival.
        let onward = &self.index.starting[overrun.signal];
        let rival = refused.iter().find_map(|refused| {
            ahead.first_outside(&[refused, onward]).or_else(|| beside.first_outside(&[refused, onward]))
        });
        if rival.is_some() {
            self.breach(Duty::Overrun, overrun.track, rival);
        }
        self.guard_equipment(overrun.track, overrun.way, last, |hold| hold.unstood, &refused);
    }

    /// Nothing moves under the train, and no route is set over it, on any track of the path that it may still be on.
    fn guard_train(&mut self) {
        let (scheme, layout) = (self.setting.scheme, self.setting.layout);
        let sense: Sense = if self.setting.long { |hold| hold.rear } else { |hold| hold.front };
        for (stage, track) in (1..).zip(self.claims.path.occupied()) {
            if !self.index.unproving[track].is_empty() {
                let refused = self.refused(stage, sense);
                let blind = self.index.blind_to(track, Some(self.id));
                self.breaches
                    .extend(blind.filter(|breach| breach.route.is_some_and(|id| !refused.contains(id))));
            }
            for group in layout.tracks[track].points.iter().map(|&point| layout.group(point)) {
                if self.is_locked(group, stage, sense) {
                    continue;
                }
                let refused = self.refused(stage, sense);
                // Only a point that the train runs over is known to lie as the route set it.
                let at = self.claims.path.passages[stage - 1];
                let mut ways = layout.ways_from(track, at.from).filter(|way| way.0 == at.to);
                let is_on_way = ways.all(|way| way.1.iter().any(|need| layout.group(need.0) == group));
                let lies = scheme.routes[self.id].sets(layout, layout.groups[group][0]).filter(|_| is_on_way);
                let mut moves = Lie::BOTH.into_iter().filter(|&lie| Some(lie) != lies);
                let rival =
                    moves.find_map(|lie| self.index.setting[group][lie as usize].first_outside(&[&refused]));
                if rival.is_some() || self.setting.loose.contains(group) {
                    self.breach(Duty::PointUnder, track, rival);
                }
            }
            if !scheme.track_locking
                && !layout.crossings_on(track).all(|crossing| self.is_closed(crossing, stage, sense))
            {
                self.breach(Duty::Crossing, track, None);
            }
        }
    }
}
