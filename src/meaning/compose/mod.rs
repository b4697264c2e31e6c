//! Composes the interlocking machine with the driving-rule automaton into a `Model`.

mod cells;
mod centre;
mod interlocking;
mod moves;
mod neighbourhoods;
mod requests;
mod trains;
mod variables;

use index_vec::IndexVec;

use crate::base::engine::model::{Bad, Choice, Fact, Guard, Label, Model, Step};
use crate::base::engine::{Budget, Limit};
use crate::railway::scheme::{Assumptions, Event, HazardKind, Scheme, TrackId};
pub(crate) use variables::Variables;

/// Whether a train carries the route whose signal it last read as green.
///
/// The tag changes no behaviour. The prover needs it, and an exact count of states must not have it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tags {
    Carried,
    LeftOut,
}

/// What a hazard of the model is on the railway.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Danger {
    pub event: Event,
    pub track: TrackId,
    pub harm: HazardKind,
}

/// A model with what it means. Steps and hazards are each in the order of their labels.
pub(crate) struct Composed {
    pub model: Model,
    pub events: IndexVec<Label, Event>,
    pub dangers: IndexVec<Label, Danger>,
    pub variables: Variables,
    /// About what the model takes.
    pub bytes: usize,
}

impl Composed {
    pub fn step(&self, label: Label) -> &Step {
        &self.model.steps[self.model.steps.partition_point(|step| step.label < label)]
    }

    pub fn hazard(&self, label: Label) -> &Bad {
        &self.model.hazards[self.model.hazards.partition_point(|hazard| hazard.label < label)]
    }

    /// The model with the limit on trains, where that limit can be reached.
    pub fn limited(&self, scheme: &Scheme, assumptions: &Assumptions) -> Model {
        match assumptions.trains.limit().filter(|&most| most < scheme.layout.tracks.len()) {
            Some(most) => self.model.pruned().capped(most),
            None => self.model.pruned(),
        }
    }
}

pub(crate) fn compose(
    scheme: &Scheme,
    assumptions: &Assumptions,
    tags: Tags,
    budget: &Budget,
) -> Result<Composed, Limit> {
    let variables = Variables::new(scheme, assumptions, tags);
    let composed = Composed {
        model: Model::default(),
        events: IndexVec::new(),
        dangers: IndexVec::new(),
        variables,
        bytes: 0,
    };
    let mut composer = Composer { scheme, assumptions, tags, budget, out: composed };
    composer.add_interlocking()?;
    composer.add_trains()?;
    let mut composed = composer.out;
    composed.model.sizes = composed.variables.sizes();
    Ok(composed)
}

struct Composer<'a> {
    scheme: &'a Scheme,
    assumptions: &'a Assumptions,
    tags: Tags,
    budget: &'a Budget,
    out: Composed,
}

/// None if the facts contradict each other.
fn tidy(mut facts: Vec<Fact>) -> Option<Vec<Fact>> {
    facts.sort_unstable();
    facts.dedup();
    facts.windows(2).all(|pair| pair[0].var != pair[1].var).then_some(facts)
}

impl Composer<'_> {
    fn step(
        &mut self,
        event: Event,
        all: Vec<Fact>,
        choices: Vec<Choice>,
        mut effects: Vec<Fact>,
        tally: i8,
    ) {
        if matches!(event, Event::Request(_) | Event::Key(..) | Event::Move(..) | Event::Turn(_)) {
            effects.extend(self.out.variables.begun.map(|begun| begun.is(1)));
        }
        self.out.bytes += 200 + (all.capacity() + effects.capacity()) * size_of::<Fact>();
        let Some(all) = tidy(all) else { return };
        let label = self.out.events.push(event);
        self.out.model.steps.push(Step {
            label,
            guard: Guard { all, choices },
            effects: tidy(effects).expect("no event sets a variable both ways"),
            tally,
        });
    }

    fn hazard(&mut self, danger: Danger, all: Vec<Fact>, choices: Vec<Choice>) {
        self.out.bytes += 150 + all.capacity() * size_of::<Fact>();
        let Some(all) = tidy(all) else { return };
        let label = self.out.dangers.push(danger);
        self.out.model.hazards.push(Bad { label, guard: Guard { all, choices } });
    }

    /// The engines work on a copy of the model, so it must fit twice.
    fn within_budget(&self) -> Result<(), Limit> {
        self.budget.check(2 * self.out.bytes)
    }
}
