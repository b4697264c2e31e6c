//! Checks that some exclusions are an inductive invariant that rules out every hazard.
//!
//! This is what a certificate asks to be trusted, so it is kept small, and uses nothing of the prover.

use crate::base::engine::model::{Choice, Fact, Guard, Label, Model, Numbering};

/// "No state has a fact that is `never`, or two facts that exclude each other." Facts go by number.
pub(super) struct Claim {
    pub never: Vec<bool>,
    /// Sorted, and symmetric.
    pub excludes: Vec<Vec<u32>>,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    Start,
    Step(Label),
    Hazard(Label),
}

struct Checker<'a> {
    model: &'a Model,
    claim: &'a Claim,
    numbering: Numbering,
}

pub(super) fn check(model: &Model, claim: &Claim) -> Result<(), Flaw> {
    let checker = Checker { model, claim, numbering: model.numbering() };
    let facts: Vec<Fact> = model
        .sizes
        .iter_enumerated()
        .flat_map(|(var, &size)| (0..size).map(move |value| var.is(value)))
        .collect();
    let excluded_by =
        |fact: Fact| claim.excludes[checker.numbering.of(fact)].iter().map(|&other| facts[other as usize]);

    // It holds at the start, where every variable is 0.
    for fact in model.sizes.indices().map(|var| var.is(0)) {
        if checker.never(fact) || excluded_by(fact).any(|other| other.value == 0) {
            return Err(Flaw::Start);
        }
    }

    // Every step preserves it: nothing that an effect excludes can hold afterwards.
    let mut ruled_out_at = vec![usize::MAX; facts.len()];
    for (index, step) in model.steps.iter().enumerate().filter(|(_, step)| checker.can_hold(&step.guard)) {
        for other in step.guard.all.iter().flat_map(|&fact| excluded_by(fact)) {
            ruled_out_at[checker.numbering.of(other)] = index;
        }
        let absent_before = |fact: Fact| {
            ruled_out_at[checker.numbering.of(fact)] == index
                || checker.never(fact)
                || step.guard.all.iter().any(|&need| checker.clash(need, fact))
                || step.guard.choices.iter().any(|&choice| {
                    checker.options(&step.guard, choice).all(|option| checker.clash(option, fact))
                })
        };
        let absent_after = |fact: Fact| match step.effects.iter().find(|effect| effect.var == fact.var) {
            Some(effect) => effect.value != fact.value,
            None => absent_before(fact),
        };
        if step.effects.iter().any(|&effect| checker.never(effect) || !excluded_by(effect).all(absent_after))
        {
            return Err(Flaw::Step(step.label));
        }
    }

    // It excludes every hazard.
    model
        .hazards
        .iter()
        .find(|hazard| checker.can_hold(&hazard.guard))
        .map_or(Ok(()), |hazard| Err(Flaw::Hazard(hazard.label)))
}

/// The steps that a claim does not rule out.
pub(super) fn possible<'a>(model: &'a Model, claim: &'a Claim) -> impl Iterator<Item = Label> + 'a {
    let checker = Checker { model, claim, numbering: model.numbering() };
    model.steps.iter().filter(move |step| checker.can_hold(&step.guard)).map(|step| step.label)
}

impl Checker<'_> {
    fn never(&self, fact: Fact) -> bool {
        self.claim.never[self.numbering.of(fact)]
    }

    fn clash(&self, a: Fact, b: Fact) -> bool {
        a.var == b.var && a.value != b.value
            || self.claim.excludes[self.numbering.of(a)].binary_search(&(self.numbering.of(b) as u32)).is_ok()
    }

    fn fits(&self, fact: Fact, guard: &Guard) -> bool {
        !self.never(fact) && !guard.all.iter().any(|&need| self.clash(need, fact))
    }

    /// The facts by which a choice could be satisfied while the rest of the guard holds.
    fn options(&self, guard: &Guard, choice: Choice) -> impl Iterator<Item = Fact> {
        choice.facts(self.model).filter(move |&fact| self.fits(fact, guard))
    }

    /// False only if no state that meets the claim meets the guard.
    fn can_hold(&self, guard: &Guard) -> bool {
        guard.all.iter().all(|&fact| self.fits(fact, guard))
            && guard.choices.iter().all(|&choice| self.options(guard, choice).next().is_some())
    }
}
