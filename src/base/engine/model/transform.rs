//! Models made from models.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::compact::consistent;
use super::{Bad, Choice, Fact, Guard, Label, Model, Numbering, Step, VarId};

impl Model {
    /// The model in which the steps' tally never exceeds `most`.
    pub fn capped(mut self, most: usize) -> Self {
        let most = most as u32;
        let tally = self.sizes.push(most + 1);
        for step in std::mem::take(&mut self.steps) {
            if step.tally == 0 {
                self.steps.push(step);
                continue;
            }
            for lower in 0..most {
                let (before, after) = if step.tally > 0 { (lower, lower + 1) } else { (lower + 1, lower) };
                let mut step = step.clone();
                step.guard.all.push(tally.is(before));
                step.effects.push(tally.is(after));
                self.steps.push(step);
            }
        }
        self
    }

    /// The model that starts in another state. In each variable, that state's value and 0 change names.
    pub fn starting_at(&self, start: &IndexVec<VarId, u32>) -> Self {
        let mut model = Self { sizes: self.sizes.clone(), ..Self::default() };
        for step in &self.steps {
            let effects: Vec<Fact> = step.effects.iter().map(|&effect| swapped(effect, start)).collect();
            for guard in self.swapped_guards(&step.guard, start) {
                model.steps.push(Step { guard, effects: effects.clone(), ..*step });
            }
        }
        for hazard in &self.hazards {
            let guards = self.swapped_guards(&hazard.guard, start);
            model.hazards.extend(guards.into_iter().map(|guard| Bad { guard, ..*hazard }));
        }
        model
    }

    /// "Not 0" cannot be said of a variable whose 0 has changed its name, so each of its other values gets a guard.
    fn swapped_guards(&self, guard: &Guard, start: &IndexVec<VarId, u32>) -> Vec<Guard> {
        let (mut alls, mut choices) = (vec![guard.all.clone()], Vec::new());
        for &choice in &guard.choices {
            match choice {
                Choice::Either(a, b) => choices.push(Choice::Either(swapped(a, start), swapped(b, start))),
                Choice::NotZero(var) if start[var] == 0 => choices.push(choice),
                Choice::NotZero(_) => {
                    let with_each =
                        |all: Vec<Fact>| choice.facts(self).map(move |fact| [&all[..], &[fact]].concat());
                    alls = alls.into_iter().flat_map(with_each).collect();
                }
            }
        }
        let alls = alls
            .into_iter()
            .filter_map(|all| consistent(all.into_iter().map(|fact| swapped(fact, start)).collect()));
        alls.map(|all| Guard { all, choices: choices.clone() }).collect()
    }

    /// The same reachable states in fewer bits: without what could not happen even if no fact ever ceased.
    pub fn pruned(&self) -> Self {
        self.part(self.steps.iter(), self.hazards.iter())
    }

    /// The pruned model of some steps and hazards over these variables.
    pub fn part<'a>(
        &self,
        steps: impl Iterator<Item = &'a Step>,
        hazards: impl Iterator<Item = &'a Bad>,
    ) -> Self {
        let steps: Vec<&Step> = steps.collect();
        let numbering = self.numbering();
        let reached = self.relaxed(&steps, &numbering);
        let mut sizes: IndexVec<VarId, u32> = IndexVec::new();
        let mut renamed = vec![Renamed::Never; numbering.count()];
        for var in self.sizes.indices() {
            let facts = || numbering.range(var).filter(|&fact| reached[fact]);
            match facts().count() {
                1 => renamed[numbering.range(var).start] = Renamed::Always,
                size => {
                    let var = sizes.push(size as u32);
                    facts().zip(0..).for_each(|(fact, value)| renamed[fact] = Renamed::To(var.is(value)));
                }
            }
        }
        let rename = |fact: Fact| renamed[numbering.of(fact)];
        let steps = steps.into_iter().filter_map(|step| {
            let guard = rename_guard(&step.guard, rename)?;
            let effects = step.effects.iter().filter_map(|&effect| rename(effect).varying()).collect();
            Some(Step { guard, effects, ..*step })
        });
        let hazards =
            hazards.filter_map(|hazard| Some(Bad { guard: rename_guard(&hazard.guard, rename)?, ..*hazard }));
        Self { sizes, steps: steps.collect(), hazards: hazards.collect() }
    }

    fn relaxed(&self, steps: &[&Step], numbering: &Numbering) -> Vec<bool> {
        let mut reached = vec![false; numbering.count()];
        self.sizes.indices().for_each(|var| reached[numbering.of(var.is(0))] = true);
        let mut waiting: FxHashMap<usize, Vec<&Step>> = FxHashMap::default();
        let mut open = steps.to_vec();
        open.reverse();
        while let Some(step) = open.pop() {
            if let Some(lacking) =
                step.guard.all.iter().map(|&fact| numbering.of(fact)).find(|&fact| !reached[fact])
            {
                waiting.entry(lacking).or_default().push(step);
                continue;
            }
            for fact in step.effects.iter().map(|&effect| numbering.of(effect)) {
                if !std::mem::replace(&mut reached[fact], true) {
                    open.extend(waiting.remove(&fact).unwrap_or_default());
                }
            }
        }
        reached
    }

    /// The same hazards by the same traces, in fewer states: without the variables that no guard reads.
    pub fn without_unread(mut self) -> Self {
        let mut read: IndexVec<VarId, bool> = index_vec![false; self.sizes.len()];
        let guards =
            self.steps.iter().map(|step| &step.guard).chain(self.hazards.iter().map(|hazard| &hazard.guard));
        guards.flat_map(Guard::vars).for_each(|var| read[var] = true);
        self.steps.iter_mut().for_each(|step| step.effects.retain(|effect| read[effect.var]));
        self.pruned()
    }
}

fn swapped(fact: Fact, start: &IndexVec<VarId, u32>) -> Fact {
    if fact.value == start[fact.var] {
        fact.var.is(0)
    } else if fact.value == 0 {
        fact.var.is(start[fact.var])
    } else {
        fact
    }
}

#[derive(Clone, Copy)]
enum Renamed {
    Never,
    Always,
    To(Fact),
}

impl Renamed {
    fn varying(self) -> Option<Fact> {
        if let Self::To(fact) = self { Some(fact) } else { None }
    }
}

/// None if the guard can never hold.
fn rename_guard(guard: &Guard, rename: impl Fn(Fact) -> Renamed) -> Option<Guard> {
    let mut new = Guard::default();
    for &fact in &guard.all {
        match rename(fact) {
            Renamed::Never => return None,
            renamed => new.all.extend(renamed.varying()),
        }
    }
    for &choice in &guard.choices {
        match choice {
            Choice::NotZero(var) => new.choices.push(Choice::NotZero(rename(var.is(0)).varying()?.var)),
            Choice::Either(a, b) => match (rename(a), rename(b)) {
                (Renamed::Always, _) | (_, Renamed::Always) => {}
                (Renamed::To(a), Renamed::To(b)) => new.choices.push(Choice::Either(a, b)),
                (a, b) => {
                    let only = a.varying().or(b.varying())?;
                    new.choices.push(Choice::Either(only, only));
                }
            },
        }
    }
    Some(new)
}

impl Step {
    /// One step that does what the steps do in turn, from any state that allows them all.
    ///
    /// They must be a run from the state `values`, which settles which side of a choice is needed.
    pub fn sequence<'a>(
        label: Label,
        steps: impl Iterator<Item = &'a Step>,
        values: &IndexVec<VarId, u32>,
    ) -> Self {
        let (mut needs, mut known) = (Vec::new(), FxHashMap::<VarId, u32>::default());
        let mut tally = 0;
        for step in steps {
            let now = |var: VarId| known.get(&var).copied().unwrap_or(values[var]);
            // The second side is the one that usually holds whatever came before.
            let chosen = step.guard.choices.iter().map(|choice| match *choice {
                Choice::Either(a, b) => {
                    if now(b.var) == b.value {
                        b
                    } else {
                        a
                    }
                }
                Choice::NotZero(var) => var.is(now(var)),
            });
            for fact in chosen.chain(step.guard.all.iter().copied()).collect::<Vec<_>>() {
                if known.insert(fact.var, fact.value).is_none() {
                    needs.push(fact);
                }
            }
            known.extend(step.effects.iter().map(|effect| (effect.var, effect.value)));
            tally += step.tally;
        }
        needs.sort_unstable();
        let mut effects: Vec<Fact> = known.into_iter().map(|(var, value)| var.is(value)).collect();
        effects.retain(|effect| needs.binary_search(effect).is_err());
        effects.sort_unstable();
        Self { label, guard: Guard { all: needs, choices: Vec::new() }, effects, tally }
    }
}
