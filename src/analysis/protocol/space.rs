//! The protocol's states packed into words, for the search.
//!
//! Nothing bounds the messages or the numbers in advance. A state that does not fit stops the search, which is then
//! begun again with more room.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::state::{NUMBER_BITS, RESOURCE_SHIFT, SORT_BITS, TRAIN_SHIFT, Token, Tokens};
use super::steps::{Branch, Stepper};
use crate::base::engine::search::{Finishing, Outcomes, Space, Width};
use crate::railway::journeys::{Faults, Happening, Harm, Phase};

const PHASES: [Phase; 5] = [Phase::Idle, Phase::Asking, Phase::Waiting, Phase::Locking, Phase::Using];
pub(super) const HARMS: [Harm; 5] = [Harm::Saf1, Harm::Saf2, Harm::Saf3, Harm::Deadlock, Harm::Gridlock];
/// A step's number is its place among the state's steps, and then which of these it is.
const BRANCHES: usize = 4;

fn bits(highest: usize) -> u32 {
    usize::BITS - highest.leading_zeros()
}

#[derive(Clone, Copy)]
pub(super) struct Room {
    tokens: usize,
    number_bits: u32,
}

impl Room {
    /// Enough for most: a pointer, and for each train that comes to a resource a slot, a place and a message or two.
    pub fn usual(stepper: &Stepper) -> Self {
        let (first, journeys) = (stepper.first(), stepper.journeys.trains.iter());
        let links: usize = journeys
            .filter_map(|own| own.legs.iter().map(|leg| leg.asks.len() + leg.keeps.len()).max())
            .sum();
        let highest = first.all.iter().map(|token| token.number()).max().unwrap_or(0) as usize;
        let tokens = first.all.len() + 4 * links + 2 * usize::from(first.faults.duplications);
        Self { tokens, number_bits: bits(highest + 3 * first.trains.len() + 2) }
    }
}

pub(super) struct Packed<'a> {
    stepper: &'a Stepper<'a>,
    room: Room,
    words: usize,
    /// Bits for a train's leg and phase, for a count of faults, for a train and for a whole token.
    widths: [u32; 4],
    /// The search begins from zeros, so each state is stored as its difference from this one.
    first: Vec<u64>,
    /// Whether there were too many tokens, and whether too high a number.
    overflowed: [AtomicBool; 2],
}

impl<'a> Packed<'a> {
    pub fn new(stepper: &'a Stepper<'a>, mut room: Room) -> Self {
        let (journeys, faults) = (stepper.journeys, stepper.search.faults);
        let legs = journeys.trains.iter().map(|own| own.legs.len()).max().unwrap_or(0);
        let (stage, fault, train) = (
            bits(legs * PHASES.len()),
            bits(faults.losses.max(faults.duplications).into()),
            bits(journeys.trains.len() - 1),
        );
        let token = bits(journeys.resources.len() - 1) + train + SORT_BITS + room.number_bits;
        let head = stage as usize * journeys.trains.len() + 2 * fault as usize;
        let words = (head + room.tokens * token as usize).div_ceil(64);
        room.tokens = (64 * words - head) / token as usize;
        let packed = Self {
            stepper,
            room,
            words,
            widths: [stage, fault, train, token],
            first: vec![0; words],
            overflowed: Default::default(),
        };
        let mut first = vec![0; words];
        packed.pack(&stepper.first(), &mut first);
        Self { first, ..packed }
    }

    /// None if every state fitted. `Some(None)` if there is no more room to give.
    pub fn more_room(&self) -> Option<Option<Room>> {
        let [tokens, numbers] = self.overflowed.each_ref().map(|flag| flag.load(Relaxed));
        let room = Room {
            tokens: self.room.tokens + if tokens { self.room.tokens / 3 + 2 } else { 0 },
            number_bits: self.room.number_bits + if numbers { 2 } else { 0 },
        };
        (tokens || numbers).then_some((room.number_bits < NUMBER_BITS).then_some(room))
    }

    /// False if it does not fit.
    fn pack(&self, state: &Tokens, out: &mut [u64]) -> bool {
        let ([stage, fault, train, token], number) = (self.widths, self.room.number_bits);
        let is_too_high = state.all.iter().fold(0, |any, token| any | token.number()) >> number != 0;
        if let Some(which) = [state.all.len() > self.room.tokens, is_too_high].iter().position(|&over| over) {
            self.overflowed[which].store(true, Relaxed);
            return false;
        }
        out[..self.words].copy_from_slice(&self.first);
        let mut at = 0;
        let mut put = |value: u64, width: u32| {
            let (word, shift) = (at / 64, at as u32 % 64);
            if width > 0 {
                out[word] ^= value << shift;
            }
            if shift + width > 64 {
                out[word + 1] ^= value >> (64 - shift);
            }
            at += width as usize;
        };
        state
            .trains
            .iter()
            .for_each(|&(leg, phase)| put((leg * PHASES.len() + phase as usize) as u64, stage));
        [state.faults.losses, state.faults.duplications].into_iter().for_each(|left| put(left.into(), fault));
        for own in &state.all {
            let link = u64::from(own.resource().raw()) << train | u64::from(own.train().raw());
            put((link << SORT_BITS | own.sort() as u64) << number | u64::from(own.number()), token);
        }
        true
    }

    fn unpack(&self, words: &[u64]) -> Tokens {
        let ([stage, fault, train, token], number, mut at) = (self.widths, self.room.number_bits, 0);
        let low = |value: u64, width: u32| value & ((1 << width) - 1);
        let mut get = |width: u32| {
            let (index, shift) = (at / 64, at as u32 % 64);
            let word = |index: usize| if index < self.words { words[index] ^ self.first[index] } else { 0 };
            at += width as usize;
            low(
                word(index) >> shift | if shift + width > 64 { word(index + 1) << (64 - shift) } else { 0 },
                width,
            )
        };
        let stages = (0..self.stepper.journeys.trains.len()).map(|_| get(stage) as usize);
        let trains = stages.map(|stage| (stage / PHASES.len(), PHASES[stage % PHASES.len()])).collect();
        let (faults, mut all) = (
            Faults { losses: get(fault) as u8, duplications: get(fault) as u8 },
            Vec::with_capacity(self.room.tokens),
        );
        all.extend((0..self.room.tokens).map(|_| get(token)).take_while(|&own| own != 0).map(|own| {
            let (sort, link) = (low(own >> number, SORT_BITS), own >> (number + SORT_BITS));
            Token(
                link >> train << RESOURCE_SHIFT
                    | low(link, train) << TRAIN_SHIFT
                    | sort << NUMBER_BITS
                    | low(own, number),
            )
        }));
        Tokens { trains, faults, all }
    }

    /// Visits each outcome of each step, with the step's number.
    fn each(&self, state: &Tokens, mut visit: impl FnMut(usize, Happening, &Tokens)) {
        let mut steps = 0;
        self.stepper.each(state, |happening, branch, next| {
            steps += usize::from(branch != Branch::Wider);
            visit(steps * BRANCHES + branch as usize, happening, next);
        });
    }

    /// What some numbered steps from the first state are.
    pub fn happenings(&self, steps: &[usize]) -> Vec<Happening> {
        let (mut state, mut trace) = (self.stepper.first(), Vec::new());
        for &wanted in steps {
            let mut after = Tokens::default();
            self.each(&state, |step, happening, next| {
                if step == wanted {
                    after.copy(next);
                    trace.push(happening);
                }
            });
            state = after;
        }
        trace
    }
}

impl Space for Packed<'_> {
    fn words(&self) -> usize {
        self.words
    }

    fn most_successors(&self) -> usize {
        3 * self.room.tokens
    }

    fn keeps_steps(&self) -> bool {
        self.stepper.search.only.is_none()
    }

    fn hazard(&self, state: &[u64]) -> Option<usize> {
        match self.overflowed.iter().any(|flag| flag.load(Relaxed)) {
            true => Some(HARMS.len()),
            false => self.stepper.hazard(&self.unpack(state)).map(|harm| harm as usize),
        }
    }

    fn successors<W: Width>(
        &self,
        width: W,
        state: &[u64],
        _: usize,
        next: &mut [u64],
        mut found: impl FnMut(usize, &mut [u64]),
    ) -> usize {
        let words = width.words();
        let mut distinct = Vec::with_capacity(8 * words);
        self.each(&self.unpack(state), |step, _, after| {
            if self.pack(after, next) {
                if !distinct.chunks_exact(words).any(|earlier: &[u64]| earlier.iter().eq(&next[..words])) {
                    distinct.extend_from_slice(&next[..words]);
                }
                found(step, next);
            }
        });
        distinct.len() / words
    }
}

impl Finishing for Packed<'_> {
    fn is_finished(&self, state: &[u64]) -> bool {
        // The first train's leg and phase lie in the lowest bits, which rules out most states at a glance.
        let stage = (state[0] ^ self.first[0]) & ((1 << self.widths[0]) - 1);
        stage as usize == self.stepper.journeys.trains[0].legs.len() * PHASES.len()
            && self.stepper.is_finished(&self.unpack(state))
    }

    fn outcomes(&self, step: usize) -> Outcomes {
        match step % BRANCHES {
            only if only == Branch::Only as usize => Outcomes::One,
            fault if fault == Branch::Fault as usize => Outcomes::Unwanted,
            _ => Outcomes::OneOfTwo(step / BRANCHES),
        }
    }
}
