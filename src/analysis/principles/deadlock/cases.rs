//! Sets of states in which the trains are at rest and the interlocking has given up all that it can.
//!
//! A case keeps the values that each variable may still have. It may have too many states, and never has too few.

use std::ops::Range;
use std::sync::OnceLock;

use index_vec::IndexVec;

use super::places::{Place, Places};
use super::remnants::Follower;
use crate::analysis::verify::Proof;
use crate::base::engine::model::{Fact, Numbering, Step, VarId};
use crate::railway::scheme::{Event, Scheme};

/// A variable has one of some values.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Term {
    var: VarId,
    first: u32,
    end: u32,
}

/// One of its terms holds.
type Clause = Vec<Term>;

/// What is true of every state at rest.
pub(super) struct Laws<'a> {
    scheme: &'a Scheme,
    proof: &'a Proof,
    numbering: Numbering,
    facts: Vec<Fact>,
    clauses: Vec<Clause>,
    /// By the number of a fact, those that the invariant does not allow beside it.
    excluded: Vec<OnceLock<Vec<Fact>>>,
}

#[derive(Clone)]
pub(super) struct Case<'a> {
    laws: &'a Laws<'a>,
    /// By the number of the fact.
    is_possible: Vec<bool>,
    values_left: IndexVec<VarId, u32>,
    /// The clauses that do not yet hold for sure.
    open: Vec<&'a Clause>,
    /// Variables that have come down to one value, whose exclusions are still to be made.
    settled: Vec<VarId>,
}

/// A case has turned out to have no state.
pub(super) struct Empty;

fn only(fact: Fact) -> Term {
    Term { var: fact.var, first: fact.value, end: fact.value + 1 }
}

impl<'a> Laws<'a> {
    pub fn of(scheme: &'a Scheme, proof: &'a Proof, places: &Places) -> Self {
        let (model, variables) = (&proof.composed.model, &proof.composed.variables);
        let facts: Vec<Fact> = model.facts().collect();
        let excluded = facts.iter().map(|_| OnceLock::new()).collect();
        let mut laws = Self {
            scheme,
            proof,
            numbering: Numbering::new(&model.sizes),
            facts,
            clauses: Vec::new(),
            excluded,
        };
        for &step in &places.steps {
            laws.add_tidying(step);
        }
        let follower = Follower::new(proof, places);
        for remnant in variables.remnants(scheme) {
            if let Some(mut keepers) = follower.keepers(&remnant) {
                keepers.retain(|&keeper| keeper == remnant.shown || places.of_front(keeper).is_some());
                keepers.push(remnant.held.var.is(0));
                laws.clauses.push(keepers.into_iter().map(only).collect());
            }
        }
        for held in variables.held_points(scheme) {
            laws.clauses.push(laws.not_all(&[held.lock, held.other_lie]));
        }
        laws.clauses.sort_unstable();
        laws.clauses.dedup();
        laws
    }

    fn not_all(&self, facts: &[Fact]) -> Clause {
        let mut clause = Vec::new();
        for &Fact { var, value } in facts {
            let size = self.proof.composed.model.sizes[var];
            clause.extend([Term { var, first: 0, end: value }, Term { var, first: value + 1, end: size }]);
        }
        clause.retain(|term| term.first < term.end);
        clause
    }

    /// At rest, no step that gives something up is possible.
    fn add_tidying(&mut self, step: &Step) {
        let variables = &self.proof.composed.variables;
        let mut needs = step.guard.all.clone();
        match self.proof.composed.events[step.label] {
            Event::Release(id) if step.guard.choices.is_empty() => {
                // What the aspect brings with it need not be asked, and would keep the clause open.
                let Some(shown) = variables.shown_for(self.scheme, id) else { return };
                let is_brought = |need: Fact| {
                    self.values(need.var).all(|other| other == need || !self.together(shown, other))
                };
                needs.retain(|&need| need == shown || !is_brought(need));
                self.clauses.push(self.not_all(&needs));
            }
            Event::Unlock(id, track) => {
                // A timed section has a step for whatever is on its tracks.
                if self.scheme.routes[id].section_of(track).is_some_and(|section| section.is_timed()) {
                    needs.retain(|need| !variables.is_of_trains(need.var));
                }
                self.clauses.push(self.not_all(&needs));
            }
            Event::Time(track) => {
                for released in step.effects.iter().filter(|effect| !variables.is_of_trains(effect.var)) {
                    self.clauses.push(vec![only(variables.clear(track)), only(*released)]);
                }
            }
            _ => {}
        }
    }

    fn values(&self, var: VarId) -> impl Iterator<Item = Fact> + use<'_> {
        self.facts[self.numbering.range(var)].iter().copied()
    }

    fn together(&self, one: Fact, other: Fact) -> bool {
        self.proof.checked.together(&self.proof.composed.model, one, other)
    }

    fn excluded_by(&self, fact: Fact) -> &[Fact] {
        self.excluded[self.numbering.of(fact)].get_or_init(|| {
            let others = self.facts.iter().copied().filter(|other| other.var != fact.var);
            others.filter(|&other| !self.together(fact, other) && self.together(other, other)).collect()
        })
    }

    /// About how many steps it takes to make a case.
    pub fn size(&self) -> usize {
        self.facts.len() + self.clauses.iter().map(Vec::len).sum::<usize>()
    }

    /// The states with a train at each of some places, and no other. The places are on different tracks.
    pub fn case(&'a self, places: &[&Place]) -> Result<Case<'a>, Empty> {
        let (sizes, variables) = (&self.proof.composed.model.sizes, &self.proof.composed.variables);
        let mut standing: Vec<Fact> = places.iter().flat_map(|place| &place.fronts).copied().collect();
        standing.extend(
            places.iter().filter_map(|place| variables.rear_of(place.passage.track)).map(|rear| rear.is(1)),
        );
        let mut case = Case {
            laws: self,
            is_possible: vec![true; self.facts.len()],
            values_left: sizes.clone(),
            open: self.clauses.iter().collect(),
            settled: Vec::new(),
        };
        for var in sizes.indices() {
            let has_a_train = variables.is_of_trains(var) && standing.iter().any(|fact| fact.var == var);
            for fact in self.values(var) {
                let fits = if has_a_train {
                    standing.contains(&fact)
                } else {
                    fact.value == 0 || !variables.is_of_trains(var)
                };
                if !fits || !self.together(fact, fact) {
                    case.rule_out(fact)?;
                }
            }
        }
        for place in places {
            for &aspect in &place.aspects {
                self.values(aspect).skip(1).try_for_each(|shown| case.rule_out(shown))?;
            }
            for &other in self.excluded_by(place.fronts[0]) {
                if place.fronts[1..].iter().all(|&front| !self.together(front, other)) {
                    case.rule_out(other)?;
                }
            }
        }
        case.draw_conclusions()?;
        Ok(case)
    }
}

impl Case<'_> {
    pub fn allows(&self, fact: Fact) -> bool {
        self.is_possible[self.laws.numbering.of(fact)]
    }

    /// Whether one of some facts holds in each of its states.
    pub fn is_sure_of(&self, any_of: &[Fact]) -> bool {
        let covers = |fact: &Fact| {
            let allowed = any_of.iter().filter(|other| other.var == fact.var && self.allows(**other));
            allowed.count() == self.values_left[fact.var] as usize
        };
        any_of.iter().any(covers)
    }

    fn rule_out(&mut self, fact: Fact) -> Result<(), Empty> {
        if std::mem::take(&mut self.is_possible[self.laws.numbering.of(fact)]) {
            self.values_left[fact.var] -= 1;
            match self.values_left[fact.var] {
                0 => return Err(Empty),
                1 => self.settled.push(fact.var),
                _ => {}
            }
        }
        Ok(())
    }

    /// Its states in which none of some facts holds.
    pub fn without(&self, facts: &[Fact]) -> Result<Self, Empty> {
        let mut case = self.clone();
        facts.iter().try_for_each(|&fact| case.rule_out(fact))?;
        case.draw_conclusions()?;
        Ok(case)
    }

    /// Its states in which one of some facts holds. Where they are of several variables, it keeps the other states too.
    pub fn narrow_to(&mut self, any_of: &[Fact]) -> Result<(), Empty> {
        let var = any_of[0].var;
        if any_of.iter().all(|fact| fact.var == var) {
            self.laws
                .values(var)
                .filter(|fact| !any_of.contains(fact))
                .try_for_each(|fact| self.rule_out(fact))?;
        }
        self.draw_conclusions()
    }

    fn numbers(&self, term: &Term) -> Range<usize> {
        let start = self.laws.numbering.range(term.var).start;
        start + term.first as usize..start + term.end as usize
    }

    /// Whether the clause is still open. Once only one variable can meet it, that one has to.
    fn apply(&mut self, clause: &Clause) -> Result<bool, Empty> {
        let (mut hope, mut has_several) = (None, false);
        for term in clause {
            let left =
                self.is_possible[self.numbers(term)].iter().filter(|&&is_possible| is_possible).count();
            if left == self.values_left[term.var] as usize {
                return Ok(false);
            }
            if left > 0 {
                has_several |= *hope.get_or_insert(term.var) != term.var;
            }
        }
        let var = hope.ok_or(Empty)?;
        if !has_several {
            let meets = |fact: &Fact| {
                clause.iter().any(|term| term.var == var && (term.first..term.end).contains(&fact.value))
            };
            self.laws.values(var).filter(|fact| !meets(fact)).try_for_each(|fact| self.rule_out(fact))?;
        }
        Ok(has_several)
    }

    fn draw_conclusions(&mut self) -> Result<(), Empty> {
        loop {
            while let Some(var) = self.settled.pop() {
                let value = self.laws.values(var).find(|&fact| self.allows(fact)).ok_or(Empty)?;
                self.laws.excluded_by(value).iter().try_for_each(|&other| self.rule_out(other))?;
            }
            for clause in std::mem::take(&mut self.open) {
                if self.apply(clause)? {
                    self.open.push(clause);
                }
            }
            if self.settled.is_empty() {
                return Ok(());
            }
        }
    }

    /// A variable that has more than one value left, with those values. Trains come first.
    pub fn unsettled(&self) -> Option<Vec<Fact>> {
        let open = self.values_left.indices().filter(|&var| self.values_left[var] > 1);
        let var = open.min_by_key(|&var| !self.laws.proof.composed.variables.is_of_trains(var))?;
        Some(self.laws.values(var).filter(|&fact| self.allows(fact)).collect())
    }

    /// Those that are sure, and are not as at the start.
    pub fn facts(&self) -> Vec<Fact> {
        self.laws
            .facts
            .iter()
            .copied()
            .filter(|&fact| fact.value > 0 && self.allows(fact) && self.values_left[fact.var] == 1)
            .collect()
    }
}
