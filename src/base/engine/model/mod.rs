//! Guarded steps over small finite variables: all that the engines and exporters see.
//!
//! Every variable starts at 0. A variable with n values stands for n bits of which exactly one is set,
//! which packs tighter for the search and gives the prover those exclusions for nothing.

pub(crate) mod compact;
mod transform;

use index_vec::IndexVec;

index_vec::define_index_type! { pub(crate) struct VarId = u32; }
index_vec::define_index_type! {
    /// Tells the model's maker which step or hazard this is. It survives every transformation.
    pub(crate) struct Label = u32;
}

/// A variable has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Fact {
    pub var: VarId,
    pub value: u32,
}

impl VarId {
    pub fn is(self, value: u32) -> Fact {
        Fact { var: self, value }
    }
}

/// A part of a guard that one of several facts satisfies. Multiplying these out would be exponential.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    Either(Fact, Fact),
    NotZero(VarId),
}

impl Choice {
    pub fn facts(self, model: &Model) -> impl Iterator<Item = Fact> + use<> {
        self.facts_among(&model.sizes)
    }

    pub fn facts_among(self, sizes: &IndexVec<VarId, u32>) -> impl Iterator<Item = Fact> + use<> {
        let (pair, var, size) = match self {
            Self::Either(a, b) => (Some([a, b]), a.var, 0),
            Self::NotZero(var) => (None, var, sizes[var]),
        };
        pair.into_iter().flatten().chain((1..size).map(move |value| var.is(value)))
    }

    pub fn vars(self) -> [VarId; 2] {
        match self {
            Self::Either(a, b) => [a.var, b.var],
            Self::NotZero(var) => [var, var],
        }
    }

    pub fn holds(self, value: impl Fn(VarId) -> u32) -> bool {
        match self {
            Self::Either(a, b) => value(a.var) == a.value || value(b.var) == b.value,
            Self::NotZero(var) => value(var) != 0,
        }
    }
}

/// `all` names each variable once at most.
#[derive(Clone, Debug, Default)]
pub(crate) struct Guard {
    pub all: Vec<Fact>,
    pub choices: Vec<Choice>,
}

impl Guard {
    pub fn holds(&self, values: &IndexVec<VarId, u32>) -> bool {
        self.all.iter().all(|fact| values[fact.var] == fact.value)
            && self.choices.iter().all(|choice| choice.holds(|var| values[var]))
    }

    pub fn vars(&self) -> impl Iterator<Item = VarId> + '_ {
        self.all.iter().map(|fact| fact.var).chain(self.choices.iter().flat_map(|choice| choice.vars()))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub label: Label,
    pub guard: Guard,
    /// Names each variable once at most.
    pub effects: Vec<Fact>,
    /// What the step adds to the tally that [`Model::capped`] limits: -1, 0 or 1.
    pub tally: i8,
}

impl Step {
    #[inline]
    pub fn sets(&self, fact: Fact) -> bool {
        self.effects.contains(&fact)
    }
    pub fn apply(&self, values: &mut IndexVec<VarId, u32>) {
        self.effects.iter().for_each(|effect| values[effect.var] = effect.value);
    }
}

/// A step that must never be possible.
#[derive(Clone, Debug)]
pub(crate) struct Bad {
    pub label: Label,
    pub guard: Guard,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    /// How many values each variable has.
    pub sizes: IndexVec<VarId, u32>,
    pub steps: Vec<Step>,
    pub hazards: Vec<Bad>,
}

impl Model {
    pub fn initial(&self) -> IndexVec<VarId, u32> {
        index_vec::index_vec![0; self.sizes.len()]
    }

    /// Steps are in the order of their labels.
    pub fn step(&self, label: Label) -> &Step {
        &self.steps[self.steps.partition_point(|step| step.label < label)]
    }

    pub fn numbering(&self) -> Numbering {
        Numbering::new(&self.sizes)
    }
}

/// Numbers every fact, variable by variable.
#[derive(Clone, Debug)]
pub(crate) struct Numbering(Vec<u32>);

impl Numbering {
    pub fn new(sizes: &IndexVec<VarId, u32>) -> Self {
        let mut first = Vec::with_capacity(sizes.len() + 1);
        first.push(0);
        sizes.iter().for_each(|size| first.push(first[first.len() - 1] + size));
        Self(first)
    }
    #[inline]
    pub fn of(&self, fact: Fact) -> usize {
        (self.0[fact.var.index()] + fact.value) as usize
    }

    #[inline]
    pub fn range(&self, var: VarId) -> std::ops::Range<usize> {
        self.0[var.index()] as usize..self.0[var.index() + 1] as usize
    }

    pub fn count(&self) -> usize {
        self.0[self.0.len() - 1] as usize
    }
}
