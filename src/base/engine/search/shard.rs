//! One share of the visited states, owned by one thread at a time.

use super::index::Index;
use super::space::{MOST_FIXED, Space, Width};

pub(super) const SHARDS: usize = 32;
/// What the analysis of kept steps takes for each state.
const BYTES_FOR_ENDINGS: usize = 18;
const FIRST_WORDS: usize = 1 << 16;

#[inline(always)]
fn hash(state: &[u64]) -> u64 {
    let mut hash = 0x243f_6a88_85a3_08d3_u64;
    for &word in state {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        hash = product as u64 ^ (product >> 64) as u64;
    }
    hash.wrapping_mul(0xd6e8_feb8_6659_fd93)
}

/// From bits that the index does not use.
#[inline(always)]
fn home(state: &[u64]) -> usize {
    (hash(state) >> 27) as usize % SHARDS
}

/// A step between two states. One is given by its number in its shard, and the other by its [`global`] number.
#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    pub to: u32,
    pub from: u32,
    pub step: u32,
}

/// Where the first state comes from.
const NOWHERE: u32 = u32::MAX;

pub(super) fn global(shard: usize, number: usize) -> usize {
    number * SHARDS + shard
}

/// What one shard sends to each: states, each followed by the step that led to it and, above that, where from.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Outbox([Vec<u64>; SHARDS]);

impl Outbox {
    /// Sends the initial state, as if by step 0: no step comes before that one, so none is skipped after it.
    pub fn send_initial(&mut self, words: usize) {
        self.0[home(&vec![0; words])] = [vec![0; words], vec![u64::from(NOWHERE) << 32]].concat();
    }

    pub fn words_for(&self, shard: usize) -> usize {
        self.0[shard].len()
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|mail| mail.capacity() * 8).sum()
    }
}

#[derive(Default)]
#[repr(align(128))]
pub(super) struct Shard {
    /// Whole states, in the order found, which is level by level.
    states: Vec<u64>,
    pub count: usize,
    /// Where each level ends.
    level_ends: Vec<usize>,
    /// The next state to expand.
    cursor: usize,
    /// The step that first led to each state of the level being expanded, and of the next.
    led_here: Vec<u32>,
    leading_on: Vec<u32>,
    /// Those of the states being received.
    hashes: Vec<u64>,
    pub transitions: usize,
    /// The steps into its states, if they are kept.
    pub edges: Vec<Edge>,
}

impl Shard {
    pub fn waiting(&self) -> usize {
        self.level_ends.last().map_or(0, |end| end - self.cursor)
    }

    /// Makes the states found since the last call the frontier, and returns how many they are.
    pub fn next_level(&mut self) -> usize {
        self.level_ends.push(self.count);
        std::mem::swap(&mut self.led_here, &mut self.leading_on);
        self.leading_on.clear();
        self.waiting()
    }

    pub fn levels(&self) -> usize {
        self.level_ends.len()
    }

    pub fn states(&self, words: usize) -> std::slice::ChunksExact<'_, u64> {
        self.states.chunks_exact(words)
    }

    pub fn level_of(&self, number: usize) -> usize {
        self.level_ends.partition_point(|&end| end <= number)
    }

    pub fn numbers_in(&self, level: usize) -> std::ops::Range<usize> {
        level.checked_sub(1).map_or(0, |before| self.level_ends[before])..self.level_ends[level]
    }

    pub fn level(&self, level: usize, words: usize) -> std::slice::ChunksExact<'_, u64> {
        let numbers = self.numbers_in(level);
        self.states[numbers.start * words..numbers.end * words].chunks_exact(words)
    }

    /// Spare capacity for states is not counted, since pages that are never touched take no memory.
    pub fn bytes(&self) -> usize {
        let analysis = if self.edges.is_empty() { 0 } else { BYTES_FOR_ENDINGS * self.count };
        self.states.len() * 8
            + (self.led_here.capacity() + self.leading_on.capacity()) * 4
            + size_of_val(&self.edges[..])
            + analysis
    }

    /// Expands the frontier until `quota` words are sent. True if a hazard can happen in one of its states.
    #[inline(always)]
    pub fn expand<W: Width>(
        &mut self,
        width: W,
        space: &impl Space,
        own: usize,
        outbox: &mut Outbox,
        quota: usize,
    ) -> bool {
        let words = width.words();
        outbox.0.iter_mut().for_each(Vec::clear);
        let waiting = self.waiting();
        let frontier = self.states[self.cursor * words..][..waiting * words].chunks_exact(words);
        let (mut narrow, mut wide) = ([0; MOST_FIXED + 1], vec![0; if W::FIXED { 0 } else { words + 1 }]);
        let letter = if W::FIXED { &mut narrow[..words + 1] } else { &mut wide[..] };
        let (mut sent, mut expanded, mut transitions, mut desk) = (0, 0, 0, Default::default());
        for (state, &last) in frontier.zip(&self.led_here[self.led_here.len() - waiting..]) {
            let from =
                if space.keeps_steps() { (global(own, self.cursor + expanded) as u64) << 32 } else { 0 };
            let found =
                space.expand(width, &mut desk, (&state[..words], last as usize), letter, |step, letter| {
                    letter[words] = from | step as u64;
                    outbox.0[home(&letter[..words])].extend_from_slice(&letter[..words + 1]);
                    sent += words + 1;
                });
            let Some(successors) = found else { return true };
            (expanded, transitions) = (expanded + 1, transitions + successors);
            if sent >= quota {
                break;
            }
        }
        self.cursor += expanded;
        self.transitions += transitions;
        false
    }

    /// Fills an empty index with this shard's states.
    pub fn reindex(&self, width: impl Width, index: &mut Index) {
        index.prepare();
        for (number, state) in self.states.chunks_exact(width.words()).enumerate() {
            index.insert(hash(state), number, |_| false);
        }
    }

    /// Keeps the new ones among the states addressed to this shard. False if memory ran out.
    #[inline(always)]
    pub fn receive(
        &mut self,
        width: impl Width,
        space: &impl Space,
        index: &mut Index,
        own: usize,
        outboxes: &[Outbox],
    ) -> bool {
        let (mail, words) = (|| outboxes.iter().map(|outbox| &outbox.0[own]), width.words());
        let arriving = mail().map(Vec::len).sum::<usize>() / (words + 1);
        // Growing by small steps takes a system call each time, which holds up the other threads too.
        let ahead = if self.count > 256 { FIRST_WORDS.saturating_sub(self.states.len()) } else { 0 };
        if self
            .states
            .try_reserve(ahead.max(arriving * words))
            .and(self.leading_on.try_reserve(arriving))
            .and(self.edges.try_reserve(if space.keeps_steps() { arriving } else { 0 }))
            .is_err()
            || space.keeps_steps() && global(own, self.count + arriving) >= NOWHERE as usize
        {
            return false;
        }
        // First the slots and then the states that they name are fetched in bulk, so that no probe waits.
        self.hashes.resize(arriving, 0);
        let mut hashes = self.hashes.iter_mut();
        for mail in mail() {
            for (letter, slot) in mail.chunks_exact(words + 1).zip(&mut hashes) {
                *slot = hash(&letter[..words]);
            }
        }
        index.warm(&self.hashes);
        let mut any = 0;
        for &hash in &self.hashes {
            any |= self.states.get(index.likely(hash) * words).copied().unwrap_or(0);
        }
        std::hint::black_box(any);
        let mut hashes = self.hashes.iter();
        for mail in mail() {
            for (letter, &hash) in mail.chunks_exact(words + 1).zip(&mut hashes) {
                let (state, step) = letter.split_at(words);
                let same = |number: usize| {
                    let stored = &self.states[number * words..][..words];
                    (0..words).all(|word| stored[word] == state[word])
                };
                let (number, from) = (index.insert(hash, self.count, same), (step[0] >> 32) as u32);
                if space.keeps_steps() && from != NOWHERE {
                    self.edges.push(Edge { to: number as u32, from, step: step[0] as u32 });
                }
                if number == self.count {
                    self.states.extend_from_slice(state);
                    self.leading_on.push(step[0] as u32);
                    self.count += 1;
                }
            }
        }
        true
    }
}
