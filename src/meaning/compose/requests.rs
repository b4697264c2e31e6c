//! The steps by which a route is set.

use super::conditions::Alternatives;
use super::interlocking::Risk;
use super::{Composer, Danger};
use crate::base::engine::Limit;
use crate::base::engine::model::compact::{Changes, Needs};
use crate::base::engine::model::{Choice, Fact};
use crate::railway::scheme::{Event, HazardKind, Need, Role, Route, RouteId};

/// A point that a request may move, while that could do harm.
struct Exposure {
    risk: Risk,
    lies_right: Fact,
    lies_wrong: Fact,
}

impl Composer<'_> {
    pub(super) fn add_request(&mut self, id: RouteId) -> Result<(), Limit> {
        let (route, vars) = (&self.scheme.routes[id], &self.out.variables);
        let Route {
            requires,
            crossings,
            stops,
            // `Lists` and the functions below read these.
            signal: _,
            via: _,
            locks: _,
            clear: _,
            overlap: _,
            conflicts: _,
            sections: _,
            class: _,
            // `Variables` has what these release, and `add_interlocking` the rest.
            release: _,
            overlap_release: _,
            replacement: _,
            approach: _,
            approach_conditions: _,
            brackets: _,
            calls: _,
            // These change nothing that the interlocking does.
            name: _,
            span: _,
            also: _,
            to: _,
            sections_given: _,
            cells: _,
            approach_time: _,
            approach_release: _,
            detects: _,
            aspects: _,
            is_derived: _,
        } = route;
        let mut needs = Needs::of(route.proved().map(|track| vars.clear(track)));
        needs.zero.extend(route.signals().map(|signal| self.lists.aspects[signal]));
        needs.zero.extend(route.signals().map(|signal| self.lists.stop_holders[signal]));
        needs.zero.extend(stops.iter().map(|stop| self.lists.aspects[stop.signal]));
        needs.zero.push(self.lists.conflicts[id]);

        needs.facts.extend(self.admissions(id));
        let mut changes = Changes::of(route.signals().map(|signal| vars.shows[&(signal, id)]));
        changes.facts.extend(vars.locks_of(self.scheme, id).map(|lock| lock.is(1)));
        changes.facts.extend(crossings.iter().map(|closure| vars.closed[closure.crossing].is(1)));
        let exposures = self.set_points(route, &mut needs, &mut changes);

        let mut parts: Vec<Alternatives> =
            requires.iter().map(|needs| self.alternatives(route, needs)).collect();
        parts.extend(self.track_locks_agree(id));
        parts.extend(self.points_may_move(route)?);
        let event = Event::Request(id);
        for mut needs in self.guards().multiplied(needs, parts)? {
            for &Exposure { risk, lies_wrong, .. } in &exposures {
                let mut moving = needs.with([lies_wrong]);
                moving.choices.insert(0, Choice::NotZero(risk.var));
                self.hazard(Danger { event, track: risk.track, harm: risk.harm }, moving);
            }
            for &Exposure { risk, lies_right, .. } in &exposures {
                needs.choices.push(Choice::Either(lies_right, risk.var.is(0)));
            }
            self.step(event, needs, changes.clone());
            self.within_budget()?;
        }
        Ok(())
    }

    fn set_points(&self, route: &Route, needs: &mut Needs, changes: &mut Changes) -> Vec<Exposure> {
        let (layout, vars, mut exposures) = (&self.scheme.layout, &self.out.variables, Vec::new());
        let mut settings: Vec<_> =
            route.locks.iter().map(|lock| (layout.group(lock.point), lock.lie)).collect();
        settings.sort_unstable();
        settings.dedup();
        for (group, lie) in settings {
            // A locked point lies as its holder needs. So "lies right, or is free" means that no route
            // which needs the other lie holds it.
            needs.zero.push(self.lists.point_holders(group, lie.other()));
            let (lies_right, lies_wrong) = (vars.lies(group, lie), vars.lies(group, lie.other()));
            changes.facts.push(lies_right);
            let movement = self.movement_of(group);
            for track in movement.stopped_by.into_iter().filter(|&track| !route.proves(track)) {
                needs.choices.push(Choice::Either(lies_right, vars.clear(track)));
            }
            for risk in movement.risks {
                if risk.harm == HazardKind::Authority || !route.proves(risk.track) {
                    exposures.push(Exposure { risk, lies_right, lies_wrong });
                }
            }
        }
        exposures
    }

    /// For each of a route's points that has conditions in `locked_by`: it lies right already, or they hold.
    fn points_may_move(&self, route: &Route) -> Result<Vec<Alternatives>, Limit> {
        let (layout, mut parts) = (&self.scheme.layout, Vec::new());
        if self.scheme.locking_conditions.is_empty() {
            return Ok(parts);
        }
        for group in layout.groups.indices() {
            let Some(lie) = route.sets(layout, layout.groups[group][0]) else { continue };
            let conditions = self.locking_conditions(group, |point| route.sets(layout, point));
            if !conditions.is_empty() {
                let moving = Needs::of([self.out.variables.lies(group, lie.other())]);
                let mut alternatives = self.guards().multiplied(moving, conditions)?;
                alternatives.push(Needs::of([self.out.variables.lies(group, lie)]));
                parts.push(alternatives);
            }
        }
        Ok(parts)
    }

    /// That an authority passes each way into a moving-block area to which the route is tied.
    fn admissions(&self, id: RouteId) -> Vec<Fact> {
        let mut admissions = Vec::new();
        for (signal, post) in self.scheme.posts() {
            if post.role == Role::WayIn && self.scheme.tied_routes(signal).contains(&id) {
                admissions.push(self.out.variables.crossed(&self.scheme.layout, signal).is(1));
            }
        }
        admissions
    }

    /// A point that the route sets counts as lying that way.
    fn alternatives(&self, route: &Route, needs: &[Need]) -> Alternatives {
        let mut alternatives = Vec::new();
        for &need in needs {
            match need {
                Need::Lies(point, lie) if let Some(set) = route.sets(&self.scheme.layout, point) => {
                    if set == lie {
                        alternatives.push(Needs::default());
                    }
                }
                _ => alternatives.push(self.guards().need(need)),
            }
        }
        alternatives
    }

    fn track_locks_agree(&self, id: RouteId) -> Vec<Alternatives> {
        let (route, mut parts) = (&self.scheme.routes[id], Vec::new());
        for opposed in &self.lists.track_locks[id] {
            let mut alternatives = Vec::new();
            let can_be_opposed = !self.out.model.lists[opposed.by].is_empty();
            if can_be_opposed && self.scheme.layout.is_excused_when_occupied(route, opposed.lock) {
                alternatives.push(self.guards().need(Need::Occupied(opposed.lock.track)));
            }
            alternatives.push(Needs::default().with_zero(opposed.by));
            parts.push(alternatives);
        }
        parts
    }
}
