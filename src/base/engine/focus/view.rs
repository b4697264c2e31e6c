//! The model as it looks from a few variables. A state has a bit for each of their facts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Focus;
use crate::base::engine::Trace;
use crate::base::engine::model::{Bad, Choice, Fact, Guard, Step};
use crate::base::engine::search::{Space, Width};

type Bits = Vec<u64>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Test {
    /// One fact that is needed, to try first.
    key: Option<usize>,
    barring: Bits,
    either: Vec<[usize; 2]>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Change {
    test: Test,
    unsets: Bits,
    sets: Bits,
}

pub(super) struct View<'a> {
    /// States are stored as their difference from this one, so that the first is all zeros.
    initial: Bits,
    steps: Vec<(Change, &'a Step)>,
    hazards: Vec<(Test, &'a Bad)>,
    counted: Bits,
    most: usize,
}

struct Builder<'a> {
    focus: &'a Focus<'a>,
    facts: Vec<Fact>,
    /// For any fact of the model, those in view that cannot hold with it.
    excluded: FxHashMap<Fact, Bits>,
}

impl Builder<'_> {
    fn bits(&self, has: impl Fn(Fact) -> bool) -> Bits {
        let word = |facts: &[Fact]| facts.iter().rfold(0, |word, &fact| word << 1 | u64::from(has(fact)));
        self.facts.chunks(64).map(word).collect()
    }

    fn excluded(&mut self, fact: Fact) -> &Bits {
        if !self.excluded.contains_key(&fact) {
            let apart = |own: Fact| !self.focus.known.together(own, fact);
            self.excluded.insert(fact, self.bits(apart));
        }
        &self.excluded[&fact]
    }

    fn test(&mut self, guard: &Guard) -> Test {
        let mut barring = self.bits(|_| false);
        for &fact in &guard.all {
            barring.iter_mut().zip(self.excluded(fact)).for_each(|(word, more)| *word |= more);
        }
        for &choice in &guard.choices {
            let mut by_all = self.bits(|_| true);
            let known = self.focus.known;
            for fact in choice.facts(self.focus.model).filter(|&fact| known.fits(fact, guard)) {
                by_all.iter_mut().zip(self.excluded(fact)).for_each(|(word, own)| *word &= own);
            }
            barring.iter_mut().zip(by_all).for_each(|(word, more)| *word |= more);
        }
        let bit = |fact: &Fact| self.facts.binary_search(fact).ok();
        let either = guard.choices.iter().filter_map(|choice| match choice {
            Choice::Either(a, b) => Some([bit(a)?, bit(b)?]),
            Choice::NotZero(_) => None,
        });
        let key = guard.all.iter().filter(|fact| fact.value != 0).find_map(bit);
        Test { key, barring, either: either.collect() }
    }

    fn change(&mut self, step: &Step) -> Change {
        let mut test = self.test(&step.guard);
        let unsets = self.bits(|fact| step.effects.iter().any(|effect| effect.var == fact.var));
        // What the step leaves alone has to fit its effects, those out of view too.
        for &effect in &step.effects {
            let words = test.barring.iter_mut().zip(&unsets).zip(self.excluded(effect));
            words.for_each(|((word, unset), more)| *word |= more & !unset);
        }
        Change { test, unsets, sets: self.bits(|fact| step.effects.contains(&fact)) }
    }
}

impl<'a> View<'a> {
    pub fn new(focus: &'a Focus, hazards: Vec<&'a Bad>) -> Self {
        let sizes = &focus.model.sizes;
        let vars = sizes.iter_enumerated().filter(|(var, _)| focus.sees(*var));
        let facts = vars.flat_map(|(var, &size)| (0..size).map(move |value| var.is(value)));
        let facts = facts.filter(|&fact| focus.known.together(fact, fact)).collect();
        let (mut builder, mut seen) =
            (Builder { focus, facts, excluded: FxHashMap::default() }, FxHashSet::default());
        let showing =
            focus.steps.iter().filter(|step| step.effects.iter().any(|effect| focus.sees(effect.var)));
        Self {
            steps: showing
                .map(|&step| (builder.change(step), step))
                .filter(|(change, _)| seen.insert(change.clone()))
                .collect(),
            hazards: hazards.into_iter().map(|hazard| (builder.test(&hazard.guard), hazard)).collect(),
            initial: builder.bits(|fact| fact.value == 0),
            counted: builder.bits(|fact| focus.cap.is_some_and(|cap| (cap.counts)(fact))),
            most: focus.cap.map_or(usize::MAX, |cap| cap.most),
        }
    }

    pub fn meaning(&self, trace: &Trace<usize>) -> (Vec<&'a Step>, &'a Bad) {
        (trace.steps.iter().map(|&step| self.steps[step].1).collect(), self.hazards[trace.hazard].1)
    }

    fn passes(&self, test: &Test, state: &[u64]) -> bool {
        let word = |index: usize| state[index] ^ self.initial[index];
        let has = |bit: usize| word(bit / 64) >> (bit % 64) & 1 == 1;
        test.key.is_none_or(has)
            && test.barring.iter().enumerate().all(|(index, barring)| word(index) & barring == 0)
            && test.either.iter().all(|&[a, b]| has(a) || has(b))
    }
}

impl Space for View<'_> {
    type Desk = ();

    fn words(&self) -> usize {
        self.initial.len()
    }

    fn most_successors(&self) -> usize {
        self.steps.len()
    }

    fn bytes(&self) -> usize {
        (self.steps.len() + self.hazards.len()) * (200 + 24 * self.words())
    }

    fn hazard(&self, state: &[u64]) -> Option<usize> {
        self.hazards.iter().position(|(test, _)| self.passes(test, state))
    }

    fn successors<W: Width>(
        &self,
        width: W,
        state: &[u64],
        _: usize,
        next: &mut [u64],
        mut found: impl FnMut(usize, &mut [u64]),
    ) -> usize {
        let mut count = 0;
        for (number, (change, _)) in
            self.steps.iter().enumerate().filter(|(_, step)| self.passes(&step.0.test, state))
        {
            let mut counted = 0;
            for index in 0..width.words() {
                let word = (state[index] ^ self.initial[index]) & !change.unsets[index] | change.sets[index];
                counted += (word & self.counted[index]).count_ones() as usize;
                next[index] = word ^ self.initial[index];
            }
            if counted <= self.most && next[..width.words()] != *state {
                count += 1;
                found(number, next);
            }
        }
        count
    }
}
