//! One share of the visited states, owned by one thread at a time.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::program::{BATCH, Program, Width, ones};

pub(super) const SHARDS: usize = 32;

#[inline(always)]
fn hash(state: &[u64]) -> u64 {
    let mix = |hash: u64, &word: &u64| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    state.iter().fold(0x243f_6a88_85a3_08d3, mix).wrapping_mul(0xd6e8_feb8_6659_fd93).rotate_left(26)
}

/// From bits that the table does not use: it takes the lowest and the top seven.
#[inline(always)]
fn home(state: &[u64]) -> usize {
    (hash(state) >> 48) as usize % SHARDS
}

/// What one shard sends to each: states, each followed by the step that led to it.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Outbox([Vec<u64>; SHARDS]);

impl Outbox {
    pub fn count(&self, to: usize, words: usize) -> usize {
        self.0[to].len() / (words + 1)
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
    /// Indices into `states`.
    seen: HashTable<u32>,
    /// Where each level ends.
    level_ends: Vec<usize>,
    /// The next state to expand.
    cursor: usize,
    /// The step that first led to each state of the level being expanded, and of the next.
    led_here: Vec<u32>,
    leading_on: Vec<u32>,
    pub transitions: usize,
}

pub(super) fn seed(width: impl Width, shards: &mut [Shard]) {
    let initial = vec![0; width.words()];
    let shard = &mut shards[home(&initial)];
    shard.seen.insert_unique(hash(&initial), 0, |_| 0);
    shard.states = initial;
    // No step comes before step 0, so none is skipped after it.
    shard.leading_on.push(0);
}

impl Shard {
    pub fn len(&self) -> usize {
        self.seen.len()
    }

    pub fn waiting(&self) -> usize {
        self.level_ends.last().map_or(0, |end| end - self.cursor)
    }

    pub fn level_is_done(&self) -> bool {
        self.waiting() == 0
    }

    /// Makes the states found since the last call the frontier, and returns how many they are.
    pub fn next_level(&mut self) -> usize {
        self.level_ends.push(self.len());
        std::mem::swap(&mut self.led_here, &mut self.leading_on);
        self.leading_on.clear();
        self.waiting()
    }

    pub fn levels(&self) -> usize {
        self.level_ends.len()
    }

    pub fn level(&self, level: usize, words: usize) -> std::slice::ChunksExact<'_, u64> {
        let start = level.checked_sub(1).map_or(0, |before| self.level_ends[before]);
        self.states[start * words..self.level_ends[level] * words].chunks_exact(words)
    }

    pub fn bytes(&self) -> usize {
        self.states.capacity() * 8
            + self.seen.allocation_size()
            + (self.led_here.capacity() + self.leading_on.capacity()) * 4
    }

    /// Words to add to the store. It grows by a quarter, since doubling would waste the memory budget.
    fn words_to_add(&self, more: usize, words: usize) -> usize {
        let fits = self.states.len() + more * words <= self.states.capacity();
        if fits { 0 } else { more * words + self.states.len() / 4 }
    }

    /// The most bytes that taking in so many states can add.
    pub fn growth(&self, more: usize, words: usize) -> usize {
        let table = if self.len() + more <= self.seen.capacity() {
            0
        } else {
            self.seen.allocation_size() + 12 * more
        };
        let steps = if self.leading_on.len() + more <= self.leading_on.capacity() {
            0
        } else {
            self.leading_on.len() + 2 * more
        };
        self.words_to_add(more, words) * 8 + table + steps * 4
    }

    /// Expands the frontier until `quota` words are sent. True if a hazard can happen in one of its states.
    pub fn expand<W: Width>(
        &mut self,
        width: W,
        program: &Program,
        outbox: &mut Outbox,
        quota: usize,
    ) -> bool {
        let words = width.words();
        outbox.0.iter_mut().for_each(Vec::clear);
        let waiting = self.waiting();
        let frontier = self.states[self.cursor * words..][..waiting * words].chunks_exact(words);
        let (mut narrow, mut wide) = ([0; 5], vec![0; if W::FIXED { 0 } else { words + 1 }]);
        let letter = if W::FIXED { &mut narrow[..words + 1] } else { &mut wide[..] };
        let (mut sent, mut expanded, mut transitions) = (0, 0, 0);
        for (state, &last) in frontier.zip(&self.led_here[self.led_here.len() - waiting..]) {
            let state = &state[..words];
            if program.hazard(state).is_some() {
                return true;
            }
            for (index, batch) in program.step_batches.iter().enumerate() {
                let enabled = batch.holding(state, &program.fields);
                transitions += enabled.count_ones() as usize;
                for step in ones(enabled & !program.redundant_after(last as usize, index)) {
                    let step = index * BATCH + step;
                    program.successor(width, state, step, &mut letter[..words]);
                    letter[words] = step as u64;
                    outbox.0[home(&letter[..words])].extend_from_slice(letter);
                    sent += words + 1;
                }
            }
            expanded += 1;
            if sent >= quota {
                break;
            }
        }
        self.cursor += expanded;
        self.transitions += transitions;
        false
    }

    /// Keeps the new ones among the states addressed to this shard. False if memory ran out.
    pub fn receive(&mut self, width: impl Width, own: usize, outboxes: &[Outbox], arriving: usize) -> bool {
        let words = width.words();
        let stored = |states: &[u64], index: u32| hash(&states[index as usize * words..][..words]);
        let room = self.len() + arriving < u32::MAX as usize
            && self.states.try_reserve_exact(self.words_to_add(arriving, words)).is_ok()
            && self.leading_on.try_reserve(arriving).is_ok()
            && self.seen.try_reserve(arriving, |&index| stored(&self.states, index)).is_ok();
        if !room {
            return false;
        }
        for letter in outboxes.iter().flat_map(|outbox| outbox.0[own].chunks_exact(words + 1)) {
            let (state, states, next) = (&letter[..words], &self.states, self.seen.len() as u32);
            let same = |&index: &u32| states[index as usize * words..][..words] == *state;
            if let Entry::Vacant(slot) = self.seen.entry(hash(state), same, |&index| stored(states, index)) {
                slot.insert(next);
                self.states.extend_from_slice(state);
                self.leading_on.push(letter[words] as u32);
            }
        }
        true
    }
}
