//! The interlocking's steps but for requests: cancellations, keys, and the release of sections and crossings.

use super::{Composer, Danger};
use crate::base::engine::Limit;
use crate::base::engine::model::compact::{Changes, Needs};
use crate::base::engine::model::{Choice, Fact, VarId};
use crate::railway::scheme::{CrossingId, Event, GroupId, HazardKind, Lie, Role, RouteId, TrackId};

/// Equipment that moves does harm on a track while a variable is not 0.
#[derive(Clone, Copy)]
pub(super) struct Risk {
    pub track: TrackId,
    pub var: VarId,
    pub harm: HazardKind,
}

/// What bears on the moving of a point or a crossing, apart from its locks.
#[derive(Default)]
pub(super) struct Movement {
    /// A train on one of these tracks holds it still.
    pub stopped_by: Vec<TrackId>,
    pub risks: Vec<Risk>,
}

fn distinct(tracks: impl Iterator<Item = TrackId>) -> Vec<TrackId> {
    let mut tracks: Vec<TrackId> = tracks.collect();
    tracks.sort_unstable();
    tracks.dedup();
    tracks
}

impl Composer<'_> {
    pub(super) fn add_interlocking(&mut self) -> Result<(), Limit> {
        let (scheme, layout) = (self.scheme, &self.scheme.layout);
        for route in scheme.routes.indices() {
            self.add_request(route)?;
            self.add_cancellation(route);
            self.add_unlocks(route);
        }
        let called = scheme.called_groups();
        for group in layout.groups.indices() {
            if self.assumptions.keyed() || called.contains(group) {
                self.add_key(group, Lie::Normal);
                self.add_key(group, Lie::Reverse);
            }
        }
        for crossing in layout.crossings.indices() {
            self.add_opening(crossing);
        }
        Ok(())
    }

    /// The risks are trains on the tracks that do not lock the points, and authorities on any.
    pub(super) fn movement_of(&self, group: GroupId) -> Movement {
        let (scheme, layout, vars) = (self.scheme, &self.scheme.layout, &self.out.variables);
        let ends = || layout.groups[group].iter().copied();
        let mut risks = Vec::new();
        let unlocked = ends().filter(|&end| !scheme.is_track_locked(end));
        for track in distinct(unlocked.map(|end| layout.points[end].track)) {
            risks.push(Risk { track, var: vars.track[track], harm: HazardKind::Derailment });
        }
        for track in distinct(ends().map(|end| layout.points[end].track)) {
            for cell in vars.cells_of(scheme, track) {
                risks.push(Risk { track, var: cell.given, harm: HazardKind::Authority });
            }
        }
        Movement { stopped_by: distinct(ends().flat_map(|end| scheme.locking_tracks(end)).copied()), risks }
    }

    fn add_cancellation(&mut self, id: RouteId) {
        let (layout, route, vars) = (&self.scheme.layout, &self.scheme.routes[id], &self.out.variables);
        let mut needs = Needs::of([vars.shows[&(route.signal, id)]]);
        needs.facts.extend(route.locks.iter().map(|lock| vars.point_lock[&(id, lock.point)].is(1)));
        needs.facts.extend(vars.crossing_locks[id].iter().map(|lock| lock.is(1)));
        let further = self.scheme.post(route.signal).into_iter().flat_map(|post| &post.approach);
        let approach = route.approach_tracks(layout).iter().chain(further).copied();
        needs.facts.extend(route.proved().chain(approach).map(|track| vars.clear(track)));

        let aspects = route.signals().map(|signal| vars.shows[&(signal, id)].var);
        let locks = vars.locks_of(self.scheme, id).filter(|lock| !vars.sections[id].contains(lock));
        let changes = Changes::of(aspects.chain(locks).map(|var| var.is(0)));

        // Under moving block, an authority may have passed a signal that is put back.
        let (event, mut harmless) = (Event::Release(id), needs.clone());
        for signal in route.signals() {
            if self.scheme.post(signal).is_some_and(|post| post.role != Role::WayIn) {
                let (shown, crossed) =
                    (self.out.variables.shows[&(signal, id)], self.out.variables.crossed(layout, signal));
                let danger =
                    Danger { event, track: layout.signals[signal].ahead, harm: HazardKind::Authority };
                self.hazard(danger, needs.with([shown]).with_choice(Choice::NotZero(crossed)));
                harmless.choices.push(Choice::Either(shown.var.is(0), crossed.is(0)));
            }
        }
        self.step(event, harmless, changes);
    }

    /// Each section waits for the one before it, and the first for the signal.
    fn add_unlocks(&mut self, id: RouteId) {
        let route = &self.scheme.routes[id];
        let mut before = self.out.variables.shows[&(route.signal, id)].var;
        for (index, &track) in route.sections.iter().enumerate() {
            let lock = self.out.variables.sections[id][index];
            let needs = Needs::of([lock.is(1), before.is(0), self.out.variables.clear(track)]);
            self.step(Event::Unlock(id, track), needs, Changes::of([lock.is(0)]));
            before = lock;
        }
    }

    fn add_key(&mut self, group: GroupId, lie: Lie) {
        let mut needs = Needs::of([self.out.variables.lies(group, lie.other())]);
        needs.zero.extend(Lie::BOTH.map(|held| self.lists.point_holders(group, held)));
        let event = Event::Key(self.scheme.layout.groups[group][0], lie);
        self.add_movement(event, needs, self.movement_of(group), self.out.variables.lies(group, lie));
    }

    fn add_opening(&mut self, crossing: CrossingId) {
        let (vars, mut movement) = (&self.out.variables, Movement::default());
        for &track in &self.scheme.layout.crossings[crossing].tracks {
            if self.scheme.track_locking {
                movement.stopped_by.push(track);
            } else {
                movement.risks.push(Risk { track, var: vars.track[track], harm: HazardKind::Collision });
            }
        }
        let closed = vars.closed[crossing];
        let needs = Needs::of([closed.is(1)]).with_zero(self.lists.crossing_holders[crossing]);
        self.add_movement(Event::Open(crossing), needs, movement, closed.is(0));
    }

    fn add_movement(&mut self, event: Event, mut needs: Needs, movement: Movement, result: Fact) {
        needs.facts.extend(movement.stopped_by.iter().map(|&track| self.out.variables.clear(track)));
        for &Risk { track, var, harm } in &movement.risks {
            self.hazard(Danger { event, track, harm }, needs.with_choice(Choice::NotZero(var)));
        }
        needs.facts.extend(movement.risks.iter().map(|risk| risk.var.is(0)));
        self.step(event, needs, Changes::of([result]));
    }
}
