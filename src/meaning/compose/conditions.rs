//! Conditions as guards: those of a row's `requires`, and those that a question asks about.

use super::lists::Lists;
use super::{Composed, Composer, Target};
use crate::base::engine::model::compact::Needs;
use crate::base::engine::model::{Choice, Fact};
use crate::base::engine::{Budget, Limit};
use crate::railway::scheme::{Condition, Need, Observation, RouteId, Scheme};

/// Guards of which one has to hold.
pub(super) type Alternatives = Vec<Needs>;

/// Beyond so many guards for one event, an alternative of two facts stays a choice and is not multiplied out.
const MOST_EXACT: usize = 16;

/// Makes guards over a model's variables, while it is composed or afterwards.
pub(super) struct Guards<'a> {
    pub scheme: &'a Scheme,
    pub out: &'a Composed,
    pub lists: &'a Lists,
    budget: &'a Budget,
}

impl Composed {
    /// A guard for each way in which a condition can hold. None if it asks about a route lock that the model leaves out.
    pub fn guards_of(&self, condition: &Condition, scheme: &Scheme, budget: &Budget) -> Option<Vec<Needs>> {
        if condition.route_locks().any(|route| self.variables.route_lock[route].is_none()) {
            return None;
        }
        let guards = Guards { scheme, out: self, lists: &self.lists, budget }.of_condition(condition).ok()?;
        Some(guards.into_iter().filter_map(|needs| self.tidied(needs)).collect())
    }
}

impl Composer<'_> {
    pub(super) fn guards(&self) -> Guards<'_> {
        Guards { scheme: self.scheme, out: &self.out, lists: self.lists, budget: self.budget }
    }

    /// It comes after every step, since a condition's event may be any of them.
    pub(super) fn add_conditions(&mut self, conditions: &[Condition]) -> Result<(), Limit> {
        for (index, condition) in conditions.iter().enumerate() {
            for needs in self.guards().of_condition(condition)? {
                self.target(Target::Condition(index), needs, None);
            }
            self.within_budget()?;
        }
        Ok(())
    }
}

impl Guards<'_> {
    pub(super) fn need(&self, need: Need) -> Needs {
        let vars = &self.out.variables;
        let route_lock =
            |route: RouteId| vars.route_lock[route].expect("a route that is asked about has a route lock");
        match need {
            Need::Clear(track) => Needs::of([vars.clear(track)]),
            Need::Occupied(track) => Needs::default().with_choice(vars.occupied(track)),
            Need::Lies(point, lie) => Needs::of([vars.lies(self.scheme.layout.group(point), lie)]),
            Need::Red(signal) => Needs::default().with_zero(self.lists.aspects[signal]),
            Need::Set(route) => Needs::of([route_lock(route).is(1)]),
            Need::Free(route) => Needs::of([route_lock(route).is(0)]),
        }
    }

    pub(super) fn any_of(&self, needs: &[Need]) -> Alternatives {
        needs.iter().map(|&need| self.need(need)).collect()
    }

    /// That a route's own signal shows proceed for it.
    fn route_proceeds(&self, id: RouteId, needs_clear_line: bool) -> Result<Alternatives, Limit> {
        let (route, vars) = (&self.scheme.routes[id], &self.out.variables);
        let is_automatic = self.scheme.layout.is_automatic(route);
        let shown =
            if is_automatic { Needs::default() } else { Needs::of([vars.shows[&(route.signal, id)]]) };
        if !is_automatic && !needs_clear_line {
            return Ok(vec![shown]);
        }
        let conditions = route.requires.iter().map(|needs| self.any_of(needs)).collect();
        self.multiplied(shown.with(route.proved().map(|track| vars.clear(track))), conditions)
    }

    fn observed(&self, seen: Observation, needs_clear_line: bool) -> Result<Alternatives, Limit> {
        match seen {
            Observation::Is(Need::Red(signal)) => self.reds(signal),
            Observation::Is(need) => Ok(vec![self.need(need)]),
            Observation::RouteProceeds(id) => self.route_proceeds(id, needs_clear_line),
            Observation::SignalProceeds(signal) => {
                let mut alternatives = Vec::new();
                for (id, route) in self.scheme.routes.iter_enumerated() {
                    if route.signal == signal {
                        alternatives.extend(self.route_proceeds(id, needs_clear_line)?);
                    } else if route.via.contains(&signal) {
                        alternatives.push(Needs::of([self.out.variables.shows[&(signal, id)]]));
                    }
                }
                Ok(alternatives)
            }
        }
    }

    /// The guards of which one holds where a condition does.
    fn of_condition(&self, condition: &Condition) -> Result<Alternatives, Limit> {
        let mut parts = Vec::new();
        for any_of in &condition.requires {
            let mut alternatives = Vec::new();
            for &seen in any_of {
                alternatives.extend(self.observed(seen, condition.needs_clear_line)?);
            }
            parts.push(alternatives);
        }
        if let Some(event) = condition.event {
            let labels = self.out.events.indices().filter(|&label| self.out.events[label] == event);
            parts.push(labels.map(|label| self.out.model.steps[label].needs.clone()).collect());
        }
        self.multiplied(Needs::default(), parts)
    }

    /// A guard for each way of meeting all the parts, which also keeps the pairwise invariant exact about each.
    pub(super) fn multiplied(
        &self,
        common: Needs,
        mut parts: Vec<Alternatives>,
    ) -> Result<Vec<Needs>, Limit> {
        parts.sort_by_key(Vec::len);
        let mut guards = vec![common];
        for mut alternatives in parts {
            if guards.len() >= MOST_EXACT
                && let [one, other] = &alternatives[..]
                && let (Some(one), Some(other)) = (self.only_fact(one), self.only_fact(other))
            {
                alternatives = vec![Needs::default().with_choice(Choice::Either(one, other))];
            }
            if let [only] = &alternatives[..] {
                guards.iter_mut().for_each(|guard| guard.add(only));
                continue;
            }
            let bytes = guards.first().map_or(0, |guard| 200 + size_of_val(&guard.facts[..]));
            self.budget.check(guards.len().saturating_mul(alternatives.len()).saturating_mul(4 * bytes))?;
            for guard in std::mem::take(&mut guards) {
                for alternative in &alternatives {
                    let mut extended = guard.clone();
                    extended.add(alternative);
                    guards.push(extended);
                }
            }
        }
        Ok(guards)
    }

    fn only_fact(&self, needs: &Needs) -> Option<Fact> {
        match (&needs.facts[..], &needs.zero[..], &needs.choices[..]) {
            (&[fact], [], []) => Some(fact),
            ([], &[list], []) if let [var] = self.out.model.lists[list][..] => Some(var.is(0)),
            _ => None,
        }
    }
}
