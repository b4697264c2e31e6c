//! The pairwise invariant: which pairs of facts can hold together, as a least fixpoint over the steps.
//!
//! It exists because the number of states is exponential in the size of a railway, and the number of
//! nearby pairs is linear. It is the h² reachability of classical planning. It over-approximates, so a
//! hazard that it excludes cannot happen, and one that survives may or may not.

mod matrix;
mod needed;

use super::{Budget, Limit, Work};
use crate::base::engine::model::{Bad, Choice, Fact, Guard, Model, Numbering, Step, VarId};
use matrix::Matrix;

pub(crate) struct Invariant {
    pub numbering: Numbering,
    matrix: Matrix,
}

/// `neighbourhoods` are sets of variables whose pairs are worth keeping. With none, every pair is kept.
pub(crate) fn fixpoint(
    model: &Model,
    neighbourhoods: Option<&[Vec<VarId>]>,
    budget: &Budget,
) -> Result<Invariant, Limit> {
    let numbering = model.numbering();
    let blocks = numbering.count().div_ceil(64);
    let blocks_of = |vars: &[VarId]| {
        let ranges = vars.iter().map(|&var| numbering.range(var));
        let mut blocks: Vec<usize> =
            ranges.flat_map(|range| range.start / 64..range.end.div_ceil(64)).collect();
        blocks.sort_unstable();
        blocks.dedup();
        blocks
    };
    let mut cliques: Vec<Vec<usize>> = match neighbourhoods {
        Some(sets) => sets
            .iter()
            .map(|set| blocks_of(set))
            .chain(model.sizes.indices().map(|var| blocks_of(&[var])))
            .collect(),
        None => vec![(0..blocks).collect()],
    };
    cliques.sort_unstable();
    cliques.dedup();
    // Each step is applied several times, to rows as wide as a neighbourhood.
    let width = cliques.iter().map(Vec::len).max().unwrap_or(0) as u64;
    let facts: usize = model.steps.iter().map(|step| step.guard.all.len() + step.effects.len()).sum();
    budget.afford(Work::of(facts, 2 * width))?;
    let matrix = Matrix::new(blocks, &cliques, budget)?;
    let mut fixpoint = Fixpoint {
        model,
        changed: vec![1; blocks * 64],
        invariant: Invariant { numbering, matrix },
        possible: vec![0; blocks],
        clock: 1,
    };
    fixpoint.run(budget)?;
    Ok(fixpoint.invariant)
}

impl Invariant {
    /// Whether a fact, by its number, may ever hold.
    pub fn reachable(&self, fact: usize) -> bool {
        self.matrix.get(fact, fact)
    }

    /// Either half of the matrix will do: one may be behind while the fixpoint runs.
    pub fn together(&self, a: Fact, b: Fact) -> bool {
        let (a, b) = (self.numbering.of(a), self.numbering.of(b));
        self.matrix.get(a, b) || self.matrix.get(b, a)
    }

    fn fits(&self, fact: Fact, others: &[Fact]) -> bool {
        self.reachable(self.numbering.of(fact)) && others.iter().all(|&other| self.together(fact, other))
    }

    /// The facts that could satisfy a guard's choice.
    pub fn witnesses<'a>(
        &'a self,
        model: &Model,
        guard: &'a Guard,
        choice: Choice,
    ) -> impl Iterator<Item = Fact> + 'a {
        choice.facts(model).filter(|&fact| self.fits(fact, &guard.all))
    }

    pub fn allows(&self, model: &Model, guard: &Guard) -> bool {
        guard.all.iter().all(|&fact| self.reachable(self.numbering.of(fact)))
            && guard.choices.iter().all(|&choice| self.witnesses(model, guard, choice).next().is_some())
            && guard.all.iter().enumerate().all(|(index, &fact)| self.fits(fact, &guard.all[..index]))
    }

    /// The hazards that the invariant does not exclude.
    pub fn open<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = &'a Bad> {
        model.hazards.iter().filter(|hazard| self.allows(model, &hazard.guard))
    }

    pub fn bytes(&self) -> usize {
        self.matrix.bytes()
    }
}

struct Fixpoint<'a> {
    model: &'a Model,
    invariant: Invariant,
    /// When each fact's row last gained a bit.
    changed: Vec<u64>,
    clock: u64,
    /// The facts that can hold after the step in hand. Only the blocks near its effects are meaningful.
    possible: Vec<u64>,
}

impl Fixpoint<'_> {
    fn run(&mut self, budget: &Budget) -> Result<(), Limit> {
        let model = self.model;
        let initial: Vec<usize> =
            model.sizes.indices().map(|var| self.invariant.numbering.of(var.is(0))).collect();
        initial.iter().for_each(|fact| self.possible[fact / 64] |= 1 << (fact % 64));
        initial.iter().for_each(|&fact| _ = self.invariant.matrix.add(fact, &self.possible));

        let mut last_run = vec![0; model.steps.len()];
        let mut allowed = vec![false; model.steps.len()];
        // The last sweep skips nothing, so that soundness does not rest on the bookkeeping.
        let mut thorough = false;
        loop {
            let mut gained = false;
            for (index, step) in model.steps.iter().enumerate() {
                if !thorough && !self.is_stale(&step.guard, last_run[index]) {
                    continue;
                }
                self.clock += 1;
                if self.clock.is_multiple_of(16) {
                    budget.check(0)?;
                }
                last_run[index] = self.clock;
                let width = step
                    .effects
                    .first()
                    .map_or(0, |&fact| self.invariant.matrix.row(self.invariant.numbering.of(fact)).len());
                budget.spend(Work::of(step.guard.all.len() + step.effects.len(), 10 + width as u64 / 2));
                allowed[index] = allowed[index] || self.invariant.allows(model, &step.guard);
                gained |= allowed[index] && self.apply(step);
            }
            self.invariant.matrix.mirror(budget, |fact| {
                self.changed[fact] = self.clock;
                gained = true;
            })?;

            if thorough && !gained {
                return Ok(());
            }
            thorough = !gained;
        }
    }

    fn is_stale(&self, guard: &Guard, last_run: u64) -> bool {
        let mut facts =
            guard.all.iter().copied().chain(guard.choices.iter().flat_map(|choice| choice.facts(self.model)));
        last_run == 0 || facts.any(|fact| self.changed[self.invariant.numbering.of(fact)] >= last_run)
    }

    /// Pairs each effect with the other effects, and with every fact that can outlast the step.
    fn apply(&mut self, step: &Step) -> bool {
        let Invariant { numbering, matrix } = &self.invariant;
        let possible = &mut self.possible;
        let mut filled = usize::MAX;
        for effect in step.effects.iter().map(|&effect| numbering.of(effect)) {
            if std::mem::replace(&mut filled, effect / 64) != effect / 64 {
                matrix.stretches(effect).iter().for_each(|run| possible[run.blocks()].fill(u64::MAX));
            }
        }
        for need in step.guard.all.iter().map(|&need| numbering.of(need)) {
            let row = matrix.row(need);
            for run in matrix.stretches(need) {
                possible[run.blocks()]
                    .iter_mut()
                    .zip(&row[run.words()])
                    .for_each(|(word, allowed)| *word &= allowed);
            }
        }
        for &choice in &step.guard.choices {
            let witnesses = self.invariant.witnesses(self.model, &step.guard, choice);
            let witnesses: Vec<usize> = witnesses.map(|fact| numbering.of(fact)).collect();
            let Some((&first, others)) = witnesses.split_first() else { continue };
            for run in matrix.stretches(first) {
                let own = run.blocks().zip(&matrix.row(first)[run.words()]);
                // Most words lose nothing to the first witness, and then the others need not be looked up.
                for (word, (block, &own)) in
                    possible[run.blocks()].iter_mut().zip(own).filter(|(word, (_, own))| **word & !**own != 0)
                {
                    *word &= others.iter().fold(own, |any, &fact| any | matrix.word(fact, block));
                }
            }
        }
        for effect in &step.effects {
            let range = numbering.range(effect.var);
            let blocks = range.start / 64..range.end.div_ceil(64);
            for (word, block) in possible[blocks.clone()].iter_mut().zip(blocks) {
                let (low, high) = (range.start.saturating_sub(block * 64), (range.end - block * 64).min(64));
                *word &= !(u64::MAX >> (64 - (high - low)) << low);
            }
            let fact = numbering.of(*effect);
            possible[fact / 64] |= 1 << (fact % 64);
        }
        let mut gained = false;
        for &effect in &step.effects {
            let fact = self.invariant.numbering.of(effect);
            if self.invariant.matrix.add(fact, &self.possible) {
                self.changed[fact] = self.clock;
                gained = true;
            }
        }
        gained
    }
}
