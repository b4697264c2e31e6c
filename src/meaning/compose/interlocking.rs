//! The interlocking's steps but for requests: cancellations, keys, and the opening of crossings.

use super::conditions::Alternatives;
use super::{Composer, Danger};
use crate::base::engine::Limit;
use crate::base::engine::model::compact::{Changes, Needs};
use crate::base::engine::model::{Choice, Fact, VarId};
use crate::railway::scheme::{
    CrossingId, Event, GroupId, HazardKind, Lie, Need, PointId, Role, RouteId, TrackId,
};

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
        for route in scheme.set_routes() {
            self.add_request(route)?;
            self.add_cancellation(route)?;
            self.add_unlocks(route);
        }
        for group in scheme.loose_groups(self.assumptions).outside(&[]) {
            self.add_key(group, Lie::Normal)?;
            self.add_key(group, Lie::Reverse)?;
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
        for track in distinct(unlocked.filter_map(|end| layout.points[end].track)) {
            risks.push(Risk { track, var: vars.track[track], harm: HazardKind::Derailment });
        }
        for track in distinct(ends().filter_map(|end| layout.points[end].track)) {
            for cell in vars.cells_of(scheme, track) {
                risks.push(Risk { track, var: cell.given, harm: HazardKind::Authority });
            }
        }
        Movement { stopped_by: distinct(ends().flat_map(|end| scheme.locking_tracks(end)).copied()), risks }
    }

    fn add_cancellation(&mut self, id: RouteId) -> Result<(), Limit> {
        let conditions = self.scheme.routes[id]
            .approach_conditions
            .iter()
            .map(|needs| self.guards().any_of(needs))
            .collect();
        for needs in self.guards().multiplied(Needs::default(), conditions)? {
            self.add_cancellation_under(id, needs);
        }
        Ok(())
    }

    fn add_cancellation_under(&mut self, id: RouteId, conditions: Needs) {
        let (layout, route, vars) = (&self.scheme.layout, &self.scheme.routes[id], &self.out.variables);
        let mut needs = conditions.with([vars.shows[&(route.signal, id)]]);
        needs.facts.extend(route.locks.iter().map(|lock| vars.point_lock[&(id, lock.point)].is(1)));
        needs.facts.extend(vars.crossing_locks[id].iter().chain(&vars.stop_locks[id]).map(|lock| lock.is(1)));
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

    /// What the conditions in `locked_by` ask, before a group of points moves. `lie_after` is for those that the event sets.
    pub(super) fn locking_conditions(
        &self,
        group: GroupId,
        lie_after: impl Fn(PointId) -> Option<Lie>,
    ) -> Vec<Alternatives> {
        let is_made_true =
            |need: &Need| matches!(*need, Need::Lies(point, lie) if lie_after(point) == Some(lie));
        let conditions =
            self.scheme.conditions_to_move(group).filter(|needs| !needs.iter().any(is_made_true));
        conditions.map(|needs| self.guards().any_of(needs)).collect()
    }

    fn add_key(&mut self, group: GroupId, lie: Lie) -> Result<(), Limit> {
        let layout = &self.scheme.layout;
        let mut needs = Needs::of([self.out.variables.lies(group, lie.other())]);
        needs.zero.extend(Lie::BOTH.map(|held| self.lists.point_holders(group, held)));
        let conditions =
            self.locking_conditions(group, |point| (layout.group(point) == group).then_some(lie));
        for needs in self.guards().multiplied(needs, conditions)? {
            let event = Event::Key(layout.groups[group][0], lie);
            self.add_movement(event, needs, self.movement_of(group), self.out.variables.lies(group, lie));
        }
        Ok(())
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
