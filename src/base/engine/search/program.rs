//! Guarded steps compiled for packed states: the fast case of a [`Space`].
//!
//! Guards are tested 128 at a time: for each byte of the state, a table gives the guards that this
//! byte allows, and the tables' answers are and-ed. That needs no vector instructions.

use index_vec::{IndexVec, index_vec};

use super::packing::{BitField, pack};
use super::space::{MOST_FIXED, Space, Width};
use crate::base::engine::model::{Choice, Guard, Model, VarId};
use crate::base::engine::{Budget, Limit, Work};

const BATCH: usize = 128;
/// The table of commuting steps is quadratic, and bigger models are never searched far.
const MOST_STEPS_TO_COMMUTE: usize = 4096;

const WORK_FOR_A_TABLE: u64 = 30_000;

/// For each byte of a word and each of its values, the guards that it allows.
type ByteTables = [[u128; 256]; 8];

/// Up to [`BATCH`] guards.
struct Batch<'a> {
    /// For each word of the state that some guard reads.
    tables: Vec<(usize, Box<ByteTables>)>,
    all: u128,
    /// Guards with a choice that the tables do not decide.
    unsure: u128,
    guards: Vec<&'a Guard>,
}

impl<'a> Batch<'a> {
    fn new(guards: Vec<&'a Guard>, fields: &IndexVec<VarId, BitField>) -> Self {
        let all = u128::MAX >> (BATCH - guards.len());
        // Per byte: each guard's mask and the bits wanted under it, or a mask that must not be all zeros.
        let mut tests = std::collections::BTreeMap::<usize, Vec<(usize, u8, Option<u8>)>>::new();
        let mut unsure = 0;
        for (index, guard) in guards.iter().enumerate() {
            for (byte, mask, bits) in guard.all.iter().flat_map(|fact| fields[fact.var].bytes(fact.value)) {
                match tests.entry(byte).or_default() {
                    list if list.last().is_none_or(|last| last.0 != index) => {
                        list.push((index, mask, Some(bits)))
                    }
                    list => list.last_mut().into_iter().for_each(|last| {
                        *last = (index, last.1 | mask, last.2.map(|others| others | bits));
                    }),
                }
            }
            for choice in &guard.choices {
                match (choice, &fields[choice.vars()[0]].bytes(0).collect::<Vec<_>>()[..]) {
                    (Choice::NotZero(_), &[(byte, mask, _)]) => {
                        tests.entry(byte).or_default().push((index, mask, None))
                    }
                    _ => unsure |= 1 << index,
                }
            }
        }
        let mut tables: Vec<(usize, Box<ByteTables>)> = Vec::new();
        for (byte, tests) in tests {
            if tables.last().is_none_or(|last| last.0 != byte / 8) {
                tables.push((byte / 8, Box::new([[all; 256]; 8])));
            }
            let last = tables.len() - 1;
            for (index, mask, wanted) in tests {
                for (value, allowed) in (0..=255).zip(&mut tables[last].1[byte % 8]) {
                    let holds = wanted.map_or(value & mask != 0, |bits| value & mask == bits);
                    *allowed &= if holds { all } else { !(1 << index) };
                }
            }
        }
        Self { tables, all, unsure, guards }
    }

    /// One bit for each guard that holds.
    #[inline(always)]
    fn holding(&self, state: &[u64], fields: &IndexVec<VarId, BitField>) -> u128 {
        let mut holding = self.all;
        for (word, tables) in &self.tables {
            for (table, byte) in tables.iter().zip(state[*word].to_le_bytes()) {
                holding &= table[usize::from(byte)];
            }
        }
        for index in ones(holding & self.unsure) {
            if !self.guards[index].choices.iter().all(|choice| choice.holds(|var| fields[var].read(state))) {
                holding &= !(1 << index);
            }
        }
        holding
    }
}

#[inline(always)]
fn ones(mut bits: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let index = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        index
    })
}

pub(super) struct Program<'a> {
    model: &'a Model,
    words: usize,
    fields: IndexVec<VarId, BitField>,
    step_batches: Vec<Batch<'a>>,
    hazard_batches: Vec<Batch<'a>>,
    /// For narrow states: per step and word, the bits kept and the bits set.
    dense: Vec<(u64, u64)>,
    /// Per step and batch, the steps that need not follow it. Empty for a big model.
    redundant: Vec<u128>,
}

impl<'a> Program<'a> {
    pub fn new(model: &'a Model, budget: &Budget) -> Result<Self, Limit> {
        let (fields, words) = pack(model);
        let mut bytes = 0;
        let mut batches = |guards: Vec<&'a Guard>| -> Result<Vec<Batch<'a>>, Limit> {
            let batch = |guards: &[&'a Guard]| {
                let batch = Batch::new(guards.to_vec(), &fields);
                bytes += batch.tables.len() * size_of::<ByteTables>();
                budget.spend(Work::of(batch.tables.len(), WORK_FOR_A_TABLE));
                budget.check(bytes).map(|()| batch)
            };
            guards.chunks(BATCH).map(batch).collect()
        };
        let step_batches = batches(model.steps.iter().map(|step| &step.guard).collect())?;
        let hazard_batches = batches(model.hazards.iter().map(|hazard| &hazard.guard).collect())?;
        let mut dense = Vec::new();
        for step in model.steps.iter().filter(|_| words <= MOST_FIXED) {
            let row = dense.len();
            dense.resize(row + words, (u64::MAX, 0));
            for effect in &step.effects {
                let field = fields[effect.var];
                let (keep, set) = &mut dense[row + field.word];
                (*keep, *set) = (*keep & !field.mask, *set | field.bits(effect.value));
            }
        }
        let redundant =
            if model.steps.len() <= MOST_STEPS_TO_COMMUTE { redundant(model) } else { Vec::new() };
        Ok(Self { model, words, fields, step_batches, hazard_batches, dense, redundant })
    }

    /// The steps of a batch that lead nowhere new from a state first reached by `last`.
    #[inline(always)]
    fn redundant_after(&self, last: usize, batch: usize) -> u128 {
        self.redundant.get(last * self.step_batches.len() + batch).copied().unwrap_or(0)
    }

    /// Writes the state that a step leads to.
    #[inline(always)]
    fn successor<W: Width>(&self, width: W, state: &[u64], step: usize, next: &mut [u64]) {
        let words = width.words();
        if W::FIXED {
            let effects = &self.dense[step * words..][..words];
            for word in 0..words {
                next[word] = state[word] & effects[word].0 | effects[word].1;
            }
        } else {
            next.copy_from_slice(state);
            for effect in &self.model.steps[step].effects {
                let field = self.fields[effect.var];
                next[field.word] = next[field.word] & !field.mask | field.bits(effect.value);
            }
        }
    }
}

impl Space for Program<'_> {
    type Desk = ();

    fn words(&self) -> usize {
        self.words
    }

    fn most_successors(&self) -> usize {
        self.model.steps.len()
    }

    fn bytes(&self) -> usize {
        let tables: usize =
            self.step_batches.iter().chain(&self.hazard_batches).map(|batch| batch.tables.len()).sum();
        tables * size_of::<ByteTables>() + 16 * (self.dense.len() + self.redundant.len())
    }

    fn work_for_a_state(&self) -> u64 {
        let batches = self.step_batches.iter().chain(&self.hazard_batches);
        batches.map(|batch| 10 * batch.tables.len() as u64).sum()
    }

    #[inline(always)]
    fn successors<W: Width>(
        &self,
        width: W,
        state: &[u64],
        last: usize,
        next: &mut [u64],
        mut found: impl FnMut(usize, &mut [u64]),
    ) -> usize {
        let mut transitions = 0;
        for (index, batch) in self.step_batches.iter().enumerate() {
            let enabled = batch.holding(state, &self.fields);
            transitions += enabled.count_ones() as usize;
            for step in ones(enabled & !self.redundant_after(last, index)) {
                let step = index * BATCH + step;
                self.successor(width, state, step, &mut next[..width.words()]);
                found(step, next);
            }
        }
        transitions
    }

    fn steps_to<W: Width>(
        &self,
        width: W,
        target: &[u64],
    ) -> impl Fn(&[u64], &mut [u64]) -> Option<usize> + Sync {
        // Only a step whose effects all hold in the target can have led to it.
        let mut possible = vec![0_u128; self.step_batches.len()];
        for (index, step) in self.model.steps.iter().enumerate() {
            let fits = step.effects.iter().all(|effect| self.fields[effect.var].read(target) == effect.value);
            possible[index / BATCH] |= u128::from(fits) << (index % BATCH);
        }
        move |state, next| {
            for (index, batch) in
                self.step_batches.iter().enumerate().filter(|(index, _)| possible[*index] != 0)
            {
                for step in ones(batch.holding(state, &self.fields) & possible[index]) {
                    self.successor(width, state, index * BATCH + step, next);
                    if next == target {
                        return Some(index * BATCH + step);
                    }
                }
            }
            None
        }
    }

    /// The first hazard whose guard holds.
    #[inline(always)]
    fn hazard(&self, state: &[u64]) -> Option<usize> {
        for (index, batch) in self.hazard_batches.iter().enumerate() {
            if let Some(hazard) = ones(batch.holding(state, &self.fields)).next() {
                return Some(index * BATCH + hazard);
            }
        }
        None
    }
}

/// For each step a, the earlier steps b that commute with it.
///
/// From a state first reached by a, such a b is skipped: b then a reaches the same state in as many
/// steps. That order may be skipped in its turn, but only for a still later step, so some order is always
/// taken. Every state is found, at its true depth, with a fraction of the hash probes.
fn redundant(model: &Model) -> Vec<u128> {
    let batches = model.steps.len().div_ceil(BATCH);
    // Who needs or sets each variable, and with which value. A choice has no one value.
    let mut readers: IndexVec<VarId, Vec<(usize, Option<u32>)>> = index_vec![Vec::new(); model.sizes.len()];
    let mut writers = readers.clone();
    for (index, step) in model.steps.iter().enumerate() {
        step.guard.all.iter().for_each(|fact| readers[fact.var].push((index, Some(fact.value))));
        step.guard
            .choices
            .iter()
            .flat_map(|choice| choice.vars())
            .for_each(|var| readers[var].push((index, None)));
        step.effects.iter().for_each(|fact| writers[fact.var].push((index, Some(fact.value))));
    }
    let mut table = vec![0; model.steps.len() * batches];
    for (a, (step, row)) in model.steps.iter().zip(table.chunks_mut(batches.max(1))).enumerate() {
        row[..a / BATCH].fill(u128::MAX);
        row[a / BATCH] = (1 << (a % BATCH)) - 1;
        let mut keep = |others: &[(usize, Option<u32>)], harmless: Option<u32>| {
            for &(b, value) in others.iter().take_while(|other| other.0 < a) {
                if value.is_none() || value != harmless {
                    row[b / BATCH] &= !(1 << (b % BATCH));
                }
            }
        };
        for effect in &step.effects {
            keep(&readers[effect.var], None);
            keep(&writers[effect.var], Some(effect.value));
        }
        step.guard.all.iter().for_each(|need| keep(&writers[need.var], Some(need.value)));
        step.guard.choices.iter().flat_map(|choice| choice.vars()).for_each(|var| keep(&writers[var], None));
    }
    table
}
