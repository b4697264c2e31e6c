//! A model as it is composed, in which steps share their long lists of variables.
//!
//! Many steps need, or make, the same hundreds of variables 0. Written out in each, those lists would be most of a model.

use index_vec::IndexVec;

use super::{Bad, Choice, Fact, Guard, Label, Model, Step, VarId};
use crate::base::engine::{Budget, Limit, Work};

index_vec::define_index_type! { pub(crate) struct ListId = u32; }

/// What a step or a hazard needs: all of its facts, each variable of its lists at 0, and one fact of each choice.
#[derive(Clone, Debug, Default)]
pub(crate) struct Needs {
    pub facts: Vec<Fact>,
    pub zero: Vec<ListId>,
    pub choices: Vec<Choice>,
}

impl Needs {
    pub fn of(facts: impl IntoIterator<Item = Fact>) -> Self {
        Self { facts: facts.into_iter().collect(), ..Self::default() }
    }

    pub fn with(&self, facts: impl IntoIterator<Item = Fact>) -> Self {
        let mut needs = self.clone();
        needs.facts.extend(facts);
        needs
    }

    pub fn with_zero(&self, list: ListId) -> Self {
        let mut needs = self.clone();
        needs.zero.push(list);
        needs
    }

    pub fn with_choice(&self, choice: Choice) -> Self {
        let mut needs = self.clone();
        needs.choices.push(choice);
        needs
    }

    pub fn add(&mut self, more: &Self) {
        self.facts.extend(&more.facts);
        self.zero.extend(&more.zero);
        self.choices.extend(&more.choices);
    }
}

/// What a step does: each variable of its lists becomes 0, and its facts hold. It sets no variable two ways.
#[derive(Clone, Debug, Default)]
pub(crate) struct Changes {
    pub facts: Vec<Fact>,
    pub zeroed: Vec<ListId>,
}

impl Changes {
    pub fn of(facts: impl IntoIterator<Item = Fact>) -> Self {
        Self { facts: facts.into_iter().collect(), zeroed: Vec::new() }
    }

    pub fn with(&self, facts: impl IntoIterator<Item = Fact>) -> Self {
        let mut changes = self.clone();
        changes.facts.extend(facts);
        changes
    }

    pub fn add(&mut self, more: &Self) {
        self.facts.extend(&more.facts);
        self.zeroed.extend(&more.zeroed);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub needs: Needs,
    pub changes: Changes,
    /// As [`Step::tally`].
    pub tally: i8,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Compact {
    /// How many values each variable has.
    pub sizes: IndexVec<VarId, u32>,
    pub lists: IndexVec<ListId, Vec<VarId>>,
    pub steps: IndexVec<Label, Transition>,
    /// What must never hold.
    pub hazards: IndexVec<Label, Needs>,
}

/// Copying a fact into a step, and sorting it there.
const WORK_FOR_A_FACT: u64 = 15;
const BYTES_FOR_A_STEP: usize = 200;

/// Sorted, and each once. None if they contradict each other.
pub(crate) fn consistent(mut facts: Vec<Fact>) -> Option<Vec<Fact>> {
    facts.sort_unstable();
    facts.dedup();
    facts.windows(2).all(|pair| pair[0].var != pair[1].var).then_some(facts)
}

impl Compact {
    fn written_out(&self, facts: &[Fact], lists: &[ListId]) -> Option<Vec<Fact>> {
        let zeros = lists.iter().flat_map(|&list| &self.lists[list]).map(|var| var.is(0));
        consistent(zeros.chain(facts.iter().copied()).collect())
    }

    /// None if it contradicts itself.
    pub fn guard(&self, needs: &Needs) -> Option<Guard> {
        Some(Guard { all: self.written_out(&needs.facts, &needs.zero)?, choices: needs.choices.clone() })
    }

    /// None if its guard contradicts itself.
    pub fn step(&self, label: Label) -> Option<Step> {
        let Transition { needs, changes, tally } = &self.steps[label];
        let guard = self.guard(needs)?;
        let effects =
            self.written_out(&changes.facts, &changes.zeroed).expect("no step sets a variable two ways");
        Some(Step { label, guard, effects, tally: *tally })
    }

    /// The number of facts in the flat model.
    fn flat_size(&self) -> usize {
        let length = |lists: &[ListId]| lists.iter().map(|&list| self.lists[list].len()).sum::<usize>();
        let guards = self.steps.iter().map(|step| &step.needs).chain(&self.hazards);
        let needed: usize = guards.map(|needs| needs.facts.len() + length(&needs.zero)).sum();
        let changes = self.steps.iter().map(|step| &step.changes);
        needed + changes.map(|changes| changes.facts.len() + length(&changes.zeroed)).sum::<usize>()
    }

    /// About what the flat model takes.
    pub fn flat_bytes(&self) -> usize {
        BYTES_FOR_A_STEP * (self.steps.len() + self.hazards.len()) + self.flat_size() * size_of::<Fact>()
    }

    /// The same model with every list written out, for the engines that run it.
    pub fn flat(&self, budget: &Budget) -> Result<Model, Limit> {
        let work = Work::of(self.flat_size(), WORK_FOR_A_FACT);
        budget.afford(work)?;
        // The engines work on a copy of the model, so it must fit twice.
        budget.check(2 * self.flat_bytes())?;
        budget.spend(work);
        let mut model = Model { sizes: self.sizes.clone(), ..Model::default() };
        for label in self.steps.indices() {
            if label.index().is_multiple_of(256) {
                budget.check(0)?;
            }
            model.steps.extend(self.step(label));
        }
        for (label, needs) in self.hazards.iter_enumerated() {
            model.hazards.extend(self.guard(needs).map(|guard| Bad { label, guard }));
        }
        Ok(model)
    }
}
