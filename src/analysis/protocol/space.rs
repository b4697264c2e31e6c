//! The protocol's states packed into words, for the search.
//!
//! Nothing bounds the messages or the numbers in advance. A state that does not fit stops the search, which is then
//! begun again with more room.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::state::{NUMBER_BITS, RESOURCE_SHIFT, SORT_BITS, Token, Tokens};
use super::steps::{Bench, Branch, Stepper};
use crate::base::engine::search::{Finishing, Outcomes, Space, Width};
use crate::railway::protocol::{Faults, Happening, Harm, Phase};

const PHASES: [Phase; 5] = [Phase::Idle, Phase::Asking, Phase::Waiting, Phase::Locking, Phase::Using];
pub(super) const HARMS: [Harm; 5] = [Harm::Saf1, Harm::Saf2, Harm::Saf3, Harm::Deadlock, Harm::Gridlock];
/// A step's number is its place among the state's steps, and then which of these it is.
const BRANCHES: usize = 4;

fn bits(highest: usize) -> u32 {
    usize::BITS - highest.leading_zeros()
}

fn low(value: u64, width: u32) -> u64 {
    value & ((1 << width) - 1)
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

#[derive(Default)]
pub(super) struct Desk {
    state: Tokens,
    bench: (Bench, Vec<Token>),
    /// The successors so far, each once.
    distinct: Vec<u64>,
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
        packed.pack(words, &stepper.first(), &mut first);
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
    #[inline(always)]
    fn pack(&self, words: usize, state: &Tokens, out: &mut [u64]) -> bool {
        let ([stage, fault, train, token], number) = (self.widths, self.room.number_bits);
        if state.all.len() > self.room.tokens {
            self.overflowed[0].store(true, Relaxed);
            return false;
        }
        let out = &mut out[..words];
        out.copy_from_slice(&self.first[..words]);
        let (mut word, mut filled, mut index, mut any) = (0, 0, 0, 0);
        let mut put = |value: u64, width: u32| {
            word |= value << filled;
            filled += width;
            if filled >= 64 {
                out[index] ^= word;
                (filled, index) = (filled - 64, index + 1);
                word = value >> (width - filled);
            }
        };
        for &(leg, phase) in &state.trains {
            put((leg * PHASES.len() + phase as usize) as u64, stage);
        }
        put(u64::from(state.faults.losses) | u64::from(state.faults.duplications) << fault, 2 * fault);
        for own in &state.all {
            let train_and_sort = low(own.0, RESOURCE_SHIFT) >> NUMBER_BITS;
            put(
                (own.0 >> RESOURCE_SHIFT << (train + SORT_BITS) | train_and_sort) << number
                    | u64::from(own.number()),
                token,
            );
            any |= own.number();
        }
        out.get_mut(index).into_iter().for_each(|last| *last ^= word);
        if any >> number != 0 {
            self.overflowed[1].store(true, Relaxed);
        }
        any >> number == 0
    }

    fn unpack(&self, words: &[u64], state: &mut Tokens) {
        let ([stage, fault, train, token], number) = (self.widths, self.room.number_bits);
        let (mut words, mut word, mut left) =
            (words.iter().zip(&self.first).map(|(own, first)| own ^ first), 0, 0);
        let mut get = |width: u32| {
            let mut value = word;
            if left < width {
                let next = words.next().unwrap_or(0);
                value |= next << left;
                (word, left) = (next >> (width - left), left + 64 - width);
            } else {
                (word, left) = (word >> width, left - width);
            }
            low(value, width)
        };
        state.trains.clear();
        for _ in 0..self.stepper.journeys.trains.len() {
            let stage = get(stage) as usize;
            state.trains.push((stage / PHASES.len(), PHASES[stage % PHASES.len()]));
        }
        state.faults = Faults { losses: get(fault) as u8, duplications: get(fault) as u8 };
        state.all.clear();
        // What follows the last token is zeros.
        while let own @ 1.. = get(token) {
            let (resource, train_and_sort) =
                (own >> number >> (train + SORT_BITS), low(own >> number, train + SORT_BITS));
            state
                .all
                .push(Token(resource << RESOURCE_SHIFT | train_and_sort << NUMBER_BITS | low(own, number)));
        }
    }

    fn unpacked(&self, words: &[u64]) -> Tokens {
        let mut state = Tokens::default();
        self.unpack(words, &mut state);
        state
    }

    /// Visits each outcome of each step, with the step's number.
    fn each(
        &self,
        state: &Tokens,
        bench: &mut (Bench, Vec<Token>),
        mut visit: impl FnMut(usize, Happening, &Tokens),
    ) {
        let mut steps = 0;
        self.stepper.each(state, bench, |happening, branch, next| {
            steps += usize::from(branch != Branch::Wider);
            visit(steps * BRANCHES + branch as usize, happening, next);
        });
    }

    fn hazard_in(&self, state: &Tokens) -> Option<usize> {
        match self.overflowed.iter().any(|flag| flag.load(Relaxed)) {
            true => Some(HARMS.len()),
            false => self.stepper.hazard(state).map(|harm| harm as usize),
        }
    }

    /// The successors of the state on the desk.
    fn successors_of(
        &self,
        width: impl Width,
        desk: &mut Desk,
        next: &mut [u64],
        mut found: impl FnMut(usize, &mut [u64]),
    ) -> usize {
        let Desk { state, bench, distinct } = desk;
        distinct.clear();
        self.each(state, bench, |step, _, after| {
            let words = width.words();
            if self.pack(words, after, next) {
                let differs = |earlier: &[u64]| {
                    earlier.iter().zip(&next[..words]).fold(0, |any, (a, b)| any | a ^ b) != 0
                };
                if distinct.chunks_exact(words).all(differs) {
                    distinct.extend_from_slice(&next[..words]);
                }
                found(step, next);
            }
        });
        distinct.len() / width.words()
    }

    /// What some numbered steps from the first state are.
    pub fn happenings(&self, steps: &[usize]) -> Vec<Happening> {
        let (mut state, mut trace) = (self.stepper.first(), Vec::new());
        for &wanted in steps {
            let mut after = Tokens::default();
            self.each(&state, &mut Default::default(), |step, happening, next| {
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
    type Desk = Desk;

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
        self.hazard_in(&self.unpacked(state))
    }

    fn successors<W: Width>(
        &self,
        width: W,
        state: &[u64],
        _: usize,
        next: &mut [u64],
        found: impl FnMut(usize, &mut [u64]),
    ) -> usize {
        self.successors_of(width, &mut Desk { state: self.unpacked(state), ..Desk::default() }, next, found)
    }

    fn expand<W: Width>(
        &self,
        width: W,
        desk: &mut Desk,
        (state, _): (&[u64], usize),
        next: &mut [u64],
        found: impl FnMut(usize, &mut [u64]),
    ) -> Option<usize> {
        self.unpack(state, &mut desk.state);
        self.hazard_in(&desk.state).is_none().then(|| self.successors_of(width, desk, next, found))
    }
}

impl Finishing for Packed<'_> {
    fn is_finished(&self, state: &[u64]) -> bool {
        // The first train's leg and phase lie in the lowest bits, which rules out most states at a glance.
        let stage = (state[0] ^ self.first[0]) & ((1 << self.widths[0]) - 1);
        stage as usize == self.stepper.journeys.trains[0].legs.len() * PHASES.len()
            && self.stepper.is_finished(&self.unpacked(state))
    }

    fn outcomes(&self, step: usize) -> Outcomes {
        match step % BRANCHES {
            only if only == Branch::Only as usize => Outcomes::One,
            fault if fault == Branch::Fault as usize => Outcomes::Unwanted,
            _ => Outcomes::OneOfTwo(step / BRANCHES),
        }
    }
}
