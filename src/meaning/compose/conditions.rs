//! Conditions as guards: those of a row's `requires`, and those that a question asks about.

use super::{Composer, Target};
use crate::base::engine::Limit;
use crate::base::engine::model::compact::Needs;
use crate::base::engine::model::{Choice, Fact};
use crate::railway::scheme::{Condition, Need, RouteId};

/// Guards of which one has to hold.
pub(super) type Alternatives = Vec<Needs>;

/// Beyond so many guards for one event, an alternative of two facts stays a choice and is not multiplied out.
const MOST_EXACT: usize = 16;

impl Composer<'_> {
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

    /// It comes after every step, since a condition's event may be any of them.
    pub(super) fn add_conditions(&mut self, conditions: &[Condition]) -> Result<(), Limit> {
        for (index, condition) in conditions.iter().enumerate() {
            let mut parts: Vec<Alternatives> =
                condition.requires.iter().map(|needs| self.any_of(needs)).collect();
            if let Some(event) = condition.event {
                let labels = self.out.events.indices().filter(|&label| self.out.events[label] == event);
                parts.push(labels.map(|label| self.out.model.steps[label].needs.clone()).collect());
            }
            for needs in self.multiplied(Needs::default(), parts)? {
                self.target(Target::Condition(index), needs, None);
            }
        }
        Ok(())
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
