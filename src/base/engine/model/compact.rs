//! A model as it is composed, in which steps share their long lists of variables.
//!
//! Many steps need, or make, the same hundreds of variables 0. Written out in each, those lists would be most of a model.

use index_vec::IndexVec;

use super::{Bad, Choice, Fact, Guard, Label, Model, Step, VarId};
use crate::base::engine::{Budget, Limit, Work};

index_vec::define_index_type! { pub(crate) struct ListId = u32; }
index_vec::define_index_type! { pub(crate) struct SetId = u32; }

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

/// What must never hold.
#[derive(Clone, Debug)]
pub(crate) struct Hazard {
    pub needs: Needs,
    /// Narrows its first [`Choice::NotZero`] to some of that variable's values.
    pub among: Option<SetId>,
}

/// Many facts of one variable, of which a hazard needs one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Witnesses {
    NotZero(VarId),
    Among(SetId),
}

impl Hazard {
    fn first_not_zero(&self) -> Option<usize> {
        self.needs.choices.iter().position(|choice| matches!(choice, Choice::NotZero(_)))
    }

    pub fn witnesses(&self) -> Option<Witnesses> {
        let Choice::NotZero(var) = self.needs.choices[self.first_not_zero()?] else { return None };
        Some(self.among.map_or(Witnesses::NotZero(var), Witnesses::Among))
    }

    /// All that it needs apart from a witness.
    pub fn other_needs(&self) -> Needs {
        let mut needs = self.needs.clone();
        if let Some(index) = self.first_not_zero() {
            needs.choices.remove(index);
        }
        needs
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Compact {
    /// How many values each variable has.
    pub sizes: IndexVec<VarId, u32>,
    pub lists: IndexVec<ListId, Vec<VarId>>,
    pub sets: IndexVec<SetId, Vec<Fact>>,
    pub steps: IndexVec<Label, Transition>,
    pub hazards: IndexVec<Label, Hazard>,
}

/// Steps and hazards are labelled by their places in the model.
impl From<&Model> for Compact {
    fn from(model: &Model) -> Self {
        let needs = |guard: &Guard| Needs {
            facts: guard.all.clone(),
            zero: Vec::new(),
            choices: guard.choices.clone(),
        };
        let transition = |step: &Step| Transition {
            needs: needs(&step.guard),
            changes: Changes::of(step.effects.iter().copied()),
            tally: step.tally,
        };
        Self {
            sizes: model.sizes.clone(),
            steps: model.steps.iter().map(transition).collect(),
            hazards: model
                .hazards
                .iter()
                .map(|bad| Hazard { needs: needs(&bad.guard), among: None })
                .collect(),
            ..Self::default()
        }
    }
}

/// Copying a fact into a step, and sorting it there.
const WORK_FOR_A_FACT: u64 = 15;
const BYTES_FOR_A_STEP: usize = 200;
/// What a hazard takes beyond its facts, counted as facts.
const FACTS_FOR_A_COPY: usize = 10;

/// Sorted, and each once. None if they contradict each other.
pub(crate) fn consistent(mut facts: Vec<Fact>) -> Option<Vec<Fact>> {
    facts.sort_unstable();
    facts.dedup();
    facts.windows(2).all(|pair| pair[0].var != pair[1].var).then_some(facts)
}

impl Compact {
    pub fn facts(&self) -> impl Iterator<Item = Fact> + '_ {
        self.sizes.iter_enumerated().flat_map(|(var, &size)| (0..size).map(move |value| var.is(value)))
    }

    pub fn witnesses(&self, witnesses: Witnesses) -> Vec<Fact> {
        match witnesses {
            Witnesses::NotZero(var) => Choice::NotZero(var).facts_among(&self.sizes).collect(),
            Witnesses::Among(set) => self.sets[set].clone(),
        }
    }

    /// Keeps the steps' tally from exceeding 1, by a new variable.
    pub fn limit_to_one(&mut self) {
        let tally = self.sizes.push(2);
        for step in self.steps.iter_mut().filter(|step| step.tally != 0) {
            let after = u32::from(step.tally > 0);
            step.needs.facts.push(tally.is(1 - after));
            step.changes.facts.push(tally.is(after));
        }
    }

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
        let size = |needs: &Needs| needs.facts.len() + length(&needs.zero);
        let copies = |hazard: &Hazard| hazard.among.map_or(1, |set| self.sets[set].len());
        let for_hazards: usize =
            self.hazards.iter().map(|hazard| copies(hazard) * (size(&hazard.needs) + FACTS_FOR_A_COPY)).sum();
        let needed = for_hazards + self.steps.iter().map(|step| size(&step.needs)).sum::<usize>();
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
        for (label, hazard) in self.hazards.iter_enumerated() {
            let Some(set) = hazard.among else {
                model.hazards.extend(self.guard(&hazard.needs).map(|guard| Bad { label, guard }));
                continue;
            };
            let needs = hazard.other_needs();
            for &witness in &self.sets[set] {
                model.hazards.extend(self.guard(&needs.with([witness])).map(|guard| Bad { label, guard }));
            }
        }
        Ok(model)
    }
}
