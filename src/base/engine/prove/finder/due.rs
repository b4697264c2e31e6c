//! The steps that a visit has to take again, because a row that they read has gained.

use std::ops::Range;

use super::agenda::Agenda;

/// A row with more readers tells them once, at the end of a pass, however often it gains.
const READERS_TOLD_AT_ONCE: usize = 32;

/// A bit for each step of the agenda.
pub(super) struct Due {
    words: Vec<u64>,
    untold: Vec<usize>,
    is_untold: Vec<bool>,
}

impl Due {
    pub fn new(agenda: &Agenda) -> Self {
        Self {
            words: vec![0; agenda.steps.len().div_ceil(64)],
            untold: Vec::new(),
            is_untold: vec![false; agenda.slots.count()],
        }
    }

    #[inline(always)]
    pub fn add(&mut self, step: usize) {
        self.words[step / 64] |= 1 << (step % 64);
    }

    /// It may add a few steps on either side.
    pub fn add_all(&mut self, steps: &Range<usize>) {
        self.words[steps.start / 64..steps.end.div_ceil(64)].fill(u64::MAX);
    }

    /// Takes out the first step from `start` on, if it is before `end`.
    #[inline(always)]
    pub fn take_next(&mut self, start: usize, end: usize) -> Option<usize> {
        let mut word = start / 64;
        let mut bits = self.words.get(word)? & u64::MAX << (start % 64);
        while bits == 0 {
            word += 1;
            if word * 64 >= end {
                return None;
            }
            bits = self.words[word];
        }
        let step = word * 64 + bits.trailing_zeros() as usize;
        self.words[word] &= !(1 << (step % 64));
        (step < end).then_some(step)
    }

    #[inline(always)]
    pub fn row_has_gained(&mut self, slot: usize, agenda: &Agenda) {
        let readers = agenda.readers(slot);
        if readers.len() <= READERS_TOLD_AT_ONCE {
            readers.iter().for_each(|&step| self.add(step as usize));
        } else if !std::mem::replace(&mut self.is_untold[slot], true) {
            self.untold.push(slot);
        }
    }

    pub fn tell_the_rest(&mut self, agenda: &Agenda) {
        while let Some(slot) = self.untold.pop() {
            self.is_untold[slot] = false;
            agenda.readers(slot).iter().for_each(|&step| self.add(step as usize));
        }
    }
}
