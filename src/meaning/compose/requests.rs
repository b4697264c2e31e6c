//! The steps by which a route is set.

use super::interlocking::{Holders, Risk};
use super::{Composer, Danger};
use crate::base::engine::Limit;
use crate::base::engine::model::{Choice, Fact, Guard};
use crate::railway::scheme::{Event, HazardKind, Need, Route, RouteId};

/// Guards of which one has to hold.
type Alternatives = Vec<Guard>;

fn facts(all: impl IntoIterator<Item = Fact>) -> Guard {
    Guard { all: all.into_iter().collect(), choices: Vec::new() }
}

impl Composer<'_> {
    pub(super) fn add_request(&mut self, id: RouteId, holders: &Holders) -> Result<(), Limit> {
        let (layout, route, vars) = (&self.scheme.layout, &self.scheme.routes[id], &self.out.variables);
        let mut settings: Vec<_> =
            route.locks.iter().map(|lock| (layout.group(lock.point), lock.lie)).collect();
        settings.sort_unstable();
        settings.dedup();

        let mut guard = facts(route.signals().flat_map(|signal| vars.red(signal)));
        guard.all.extend(route.proved().map(|track| vars.track[track].is(0)));
        guard.all.extend(
            route.conflicts.iter().filter_map(|&other| vars.route_lock[other]).map(|lock| lock.is(0)),
        );
        let wakes = route.conflicts.iter().filter_map(|&other| vars.wake[other]);
        guard.all.extend(wakes.filter(|wake| route.proves(wake.track)).map(|wake| wake.lock.is(0)));
        guard.all.extend(&holders.admissions[id]);
        let mut effects: Vec<Fact> = route.signals().map(|signal| vars.shows[&(signal, id)]).collect();
        effects.extend(vars.locks_of(self.scheme, id).map(|lock| lock.is(1)));
        effects.extend(route.crossings.iter().map(|closure| vars.closed[closure.crossing].is(1)));
        let mut exposed = Vec::new();
        for (group, lie) in settings {
            // A locked point lies as its holder needs. So "lies right, or is free" means that no route
            // which needs the other lie holds it.
            guard.all.extend(
                holders.points[group].iter().filter(|holder| holder.1 != lie).map(|holder| holder.0.is(0)),
            );
            let (right, wrong) = (vars.lies(group, lie), vars.lies(group, lie.other()));
            effects.push(right);
            let (locking, risks) = self.tracks_of(group);
            let locking = locking.into_iter().filter(|&track| !route.proves(track));
            guard.choices.extend(locking.map(|track| Choice::Either(right, vars.track[track].is(0))));
            let risks = risks
                .into_iter()
                .filter(|risk| risk.harm == HazardKind::Authority || !route.proves(risk.track));
            exposed.extend(risks.map(|risk| (risk, right, wrong)));
        }

        let mut conditions: Vec<Alternatives> =
            route.requires.iter().map(|needs| self.alternatives(route, needs)).collect();
        conditions.extend(self.track_locks_agree(id, holders));
        let event = Event::Request(id);
        for guard in self.multiplied(guard, conditions)? {
            for &(Risk { track, var, harm }, _, wrong) in &exposed {
                let (all, choices) = (
                    [&guard.all[..], &[wrong]].concat(),
                    [&[Choice::NotZero(var)], &guard.choices[..]].concat(),
                );
                self.hazard(Danger { event, track, harm }, all, choices);
            }
            let harmless = exposed.iter().map(|&(risk, right, _)| Choice::Either(right, risk.var.is(0)));
            self.step(
                event,
                guard.all,
                guard.choices.into_iter().chain(harmless).collect(),
                effects.clone(),
                0,
            );
            self.within_budget()?;
        }
        Ok(())
    }

    fn alternatives(&self, route: &Route, needs: &[Need]) -> Alternatives {
        let (layout, vars) = (&self.scheme.layout, &self.out.variables);
        let guard = |need: &Need| {
            Some(match *need {
                Need::Clear(track) => facts([vars.track[track].is(0)]),
                Need::Occupied(track) => {
                    Guard { all: Vec::new(), choices: vec![Choice::NotZero(vars.track[track])] }
                }
                Need::Lies(point, lie) => match route.sets(layout, point) {
                    Some(set) => (set == lie).then(Guard::default)?,
                    None => facts([vars.lies(layout.group(point), lie)]),
                },
                Need::Red(signal) => facts(vars.red(signal)),
                Need::Set(other) => facts(vars.route_lock[other].map(|lock| lock.is(1))),
                Need::Free(other) => facts(vars.route_lock[other].map(|lock| lock.is(0))),
            })
        };
        needs.iter().filter_map(guard).collect()
    }

    fn track_locks_agree(&self, id: RouteId, holders: &Holders) -> Vec<Alternatives> {
        let route = &self.scheme.routes[id];
        let last = if route.class.on_sight() { self.scheme.layout.last_tracks(route) } else { Vec::new() };
        let locks = route.sections.iter().chain(&route.overlap).zip(&holders.sides[id]).enumerate();
        let agree = locks.map(|(index, (&track, &side))| {
            let others = holders.tracks[track].iter().filter(|other| other.1 != side || side.is_none());
            let excused =
                index < route.sections.len() && last.contains(&track) && others.clone().next().is_some();
            let mut alternatives =
                if excused { self.alternatives(route, &[Need::Occupied(track)]) } else { Vec::new() };
            alternatives.push(facts(others.map(|other| other.0.is(0))));
            alternatives
        });
        agree.collect()
    }

    /// A guard for each way of meeting all the conditions, which also keeps the pairwise invariant exact about each.
    fn multiplied(&self, guard: Guard, mut conditions: Vec<Alternatives>) -> Result<Vec<Guard>, Limit> {
        const MOST_EXACT: usize = 16;
        conditions.sort_by_key(Vec::len);
        let mut guards = vec![guard];
        for mut alternatives in conditions {
            if let [a, b] = &alternatives[..]
                && let ([a], [b], [], []) = (&a.all[..], &b.all[..], &a.choices[..], &b.choices[..])
                && guards.len() >= MOST_EXACT
            {
                alternatives = vec![Guard { all: Vec::new(), choices: vec![Choice::Either(*a, *b)] }];
            }
            let size = guards.first().map_or(0, |guard| 200 + size_of_val(&guard.all[..]));
            self.budget.check(guards.len().saturating_mul(alternatives.len()).saturating_mul(4 * size))?;
            let with = |mut guard: Guard, more: &Guard| {
                guard.all.extend(&more.all);
                guard.choices.extend(&more.choices);
                guard
            };
            guards = match &alternatives[..] {
                [only] => guards.into_iter().map(|guard| with(guard, only)).collect(),
                several => guards
                    .iter()
                    .flat_map(|guard| several.iter().map(|more| with(guard.clone(), more)))
                    .collect(),
            };
        }
        Ok(guards)
    }
}
