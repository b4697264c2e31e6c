//! Composes the interlocking machine with the driving-rule automaton into a model.

mod aspects;
mod cells;
mod centre;
mod conditions;
mod fronts;
mod hints;
mod interlocking;
mod lists;
mod moves;

mod requests;
mod sections;
mod supports;
mod trains;
mod variables;
mod words;

use std::sync::Arc;

use index_vec::IndexVec;

use crate::base::engine::model::compact::{Changes, Compact, Hazard, Needs, SetId, Transition, consistent};
use crate::base::engine::model::{Fact, Label, Model};
use crate::base::engine::{Budget, Limit, Work};
use crate::railway::scheme::{Assumptions, Condition, Event, HazardKind, Scheme, TrackId};
pub(crate) use fronts::{Front, Remnant};
pub(crate) use hints::Pairing;
use lists::Lists;
pub(crate) use variables::Variables;

/// Whether a train carries the route whose signal it last read as green.
///
/// The tag changes no behaviour. The prover needs it, and an exact count of states must not have it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tags {
    /// By fronts. A body keeps it only where nothing but a route's lock holds what is under it.
    WhereNeeded,
    /// By every part of a train. Many more facts, and now and then a proof more.
    Everywhere,
    LeftOut,
}

/// What a model is asked to reach.
#[derive(Clone, Copy)]
pub(crate) enum Goal<'a> {
    /// Any hazard, but for those on some tracks that have been reported already.
    Hazards { set_aside: &'a [TrackId] },
    /// Any one of these, by a run that has no hazard.
    Conditions(&'a [Condition]),
}

impl Goal<'_> {
    pub const ANY_HAZARD: Self = Self::Hazards { set_aside: &[] };
}

/// A hazard on the railway.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Danger {
    pub event: Event,
    pub track: TrackId,
    pub harm: HazardKind,
}

/// The part of the goal that one of the model's hazards stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Danger(Danger),
    /// By its place among the goal's conditions.
    Condition(usize),
}

/// A model with what it means.
pub(crate) struct Composed {
    pub model: Compact,
    /// The event of each step.
    pub events: IndexVec<Label, Event>,
    /// The meaning of each hazard.
    pub targets: IndexVec<Label, Target>,
    pub variables: Variables,
    lists: Arc<Lists>,
    /// About what the model takes.
    pub bytes: usize,
}

impl Composed {
    pub fn danger(&self, hazard: Label) -> Option<Danger> {
        match self.targets[hazard] {
            Target::Danger(danger) => Some(danger),
            Target::Condition(_) => None,
        }
    }

    /// None if its facts contradict each other.
    fn tidied(&self, mut needs: Needs) -> Option<Needs> {
        needs.facts = consistent(needs.facts)?;
        needs.zero.retain(|&list| !self.model.lists[list].is_empty());
        needs.zero.sort_unstable();
        needs.zero.dedup();
        Some(needs)
    }

    /// The model for a search: flat, and with the limit on trains where that limit can be reached.
    pub fn limited(
        &self,
        scheme: &Scheme,
        assumptions: &Assumptions,
        budget: &Budget,
    ) -> Result<Model, Limit> {
        let model = self.model.flat(budget)?.pruned();
        Ok(match assumptions.trains.limit() {
            Some(most) if most < scheme.layout.tracks.len() => model.capped(most),
            _ => model,
        })
    }
}

pub(crate) fn compose(
    scheme: &Scheme,
    assumptions: &Assumptions,
    goal: Goal,
    tags: Tags,
    budget: &Budget,
) -> Result<Composed, Limit> {
    budget.check(0)?;
    let variables = Variables::new(scheme, assumptions, goal);
    let mut model = Compact::default();
    let lists = Arc::new(Lists::new(scheme, &variables, &mut model.lists));
    let out = Composed {
        model,
        events: IndexVec::new(),
        targets: IndexVec::new(),
        variables,
        lists: Arc::clone(&lists),
        bytes: 0,
    };
    let mut composer = Composer { scheme, assumptions, goal, tags, budget, lists: &lists, out };
    composer.add_interlocking()?;
    composer.add_trains()?;
    if let Goal::Conditions(conditions) = goal {
        composer.add_conditions(conditions)?;
    }
    let mut composed = composer.out;
    composed.model.sizes = composed.variables.sizes();
    Ok(composed)
}

struct Composer<'a> {
    scheme: &'a Scheme,
    assumptions: &'a Assumptions,
    goal: Goal<'a>,
    tags: Tags,
    budget: &'a Budget,
    lists: &'a Lists,
    out: Composed,
}

const BYTES_FOR_A_STEP: usize = 250;
const WORK_FOR_A_STEP: Work = Work(1000);

impl Composer<'_> {
    fn step(&mut self, event: Event, needs: Needs, mut changes: Changes) {
        if let Some(begun) = self.out.variables.begun
            && matches!(event, Event::Request(_) | Event::Key(..) | Event::Move(..) | Event::Turn(_))
        {
            changes.facts.push(begun.is(1));
        }
        let Some(needs) = self.tidied(needs) else { return };
        changes.facts = consistent(changes.facts).expect("no event sets a variable both ways");
        changes.zeroed.retain(|&list| !self.out.model.lists[list].is_empty());
        self.out.bytes += changes.facts.capacity() * size_of::<Fact>();
        self.out.events.push(event);
        self.out.model.steps.push(Transition { needs, changes, tally: 0 });
    }

    /// A step that changes the number of trains on the plan by `tally`.
    fn counted_step(&mut self, event: Event, needs: Needs, changes: Changes, tally: i8) {
        let label = self.out.model.steps.next_idx();
        self.step(event, needs, changes);
        if let Some(step) = self.out.model.steps.get_mut(label) {
            step.tally = tally;
        }
    }

    fn hazard(&mut self, danger: Danger, needs: Needs) {
        self.hazard_among(danger, needs, None);
    }

    /// As [`Hazard::among`].
    fn hazard_among(&mut self, danger: Danger, needs: Needs, among: Option<SetId>) {
        if let Goal::Hazards { set_aside } = self.goal
            && !set_aside.contains(&danger.track)
        {
            self.target(Target::Danger(danger), needs, among);
        }
    }

    fn target(&mut self, target: Target, needs: Needs, among: Option<SetId>) {
        if let Some(needs) = self.tidied(needs) {
            self.out.targets.push(target);
            self.out.model.hazards.push(Hazard { needs, among });
        }
    }

    /// As [`Composed::tidied`], and counts what it takes.
    fn tidied(&mut self, needs: Needs) -> Option<Needs> {
        self.budget.spend(WORK_FOR_A_STEP);
        self.out.bytes += BYTES_FOR_A_STEP + needs.facts.capacity() * size_of::<Fact>();
        self.out.tidied(needs)
    }

    fn within_budget(&self) -> Result<(), Limit> {
        self.budget.check(self.out.bytes)
    }
}
