//! A hash index over each shard's states, which are numbered in the order found.
//!
//! A slot is 32 bits: a state's number, and in the bits above it a part of its hash. Unlike a general hash
//! table it lies in huge pages, can have a batch of slots fetched at once, and regrows by reading the
//! states in order. Misses in the caches and the TLB are most of what a search costs.

use rayon::prelude::*;

use super::shard::SHARDS;
use crate::base::engine::pages::{Pages, touch};

/// Below this size the index grows fourfold, which saves most of the rebuilding.
const SMALL_BYTES: usize = 16 << 20;

/// Every shard's slots. The hash spreads states evenly, so all shards have as many.
#[derive(Default)]
pub(super) struct Indexes(Option<Pages<u32>>);

impl Indexes {
    pub fn bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |slots| 4 * slots.len())
    }

    /// The size at which a shard with so many states is at most half full.
    pub fn bytes_for(&self, states: usize, memory: usize) -> usize {
        let needed = 4 * SHARDS * (2 * states).next_power_of_two().max(128);
        match needed > self.bytes() {
            true if 2 * needed <= SMALL_BYTES.min(memory / 8)
                && needed.ilog2() % 2 != SMALL_BYTES.ilog2() % 2 =>
            {
                2 * needed
            }
            true => needed,
            false => self.bytes(),
        }
    }

    /// Starts again, empty, at a new size. False if there is no such memory.
    pub fn replace(&mut self, bytes: usize) -> bool {
        self.0 = None;
        self.0 = u32::try_from(bytes / 4 / SHARDS).ok().and_then(|_| Pages::zeroed(bytes / 4));
        self.0.is_some()
    }

    pub fn each(&mut self) -> impl IndexedParallelIterator<Item = Index<'_>> {
        let slots = self.0.as_deref_mut().unwrap_or_default();
        let share = (slots.len() / SHARDS).max(1);
        slots.par_chunks_mut(share).map(Index)
    }
}

/// One shard's slots: a power of two of them. 0 is empty.
pub(super) struct Index<'a>(&'a mut [u32]);

impl Index<'_> {
    /// For an index that is still empty.
    pub fn prepare(&mut self) {
        touch(self.0);
    }
    /// The slot comes from the top of the hash, which a multiplication mixes best.
    #[inline(always)]
    fn first_slot(&self, hash: u64) -> usize {
        (((hash >> 32) * self.0.len() as u64) >> 32) as usize
    }

    /// Reads each hash's slot with no branch on the result, so that the cache misses overlap.
    #[inline(always)]
    pub fn warm(&self, hashes: &[u64]) {
        let mut any = 0;
        for &hash in hashes {
            any |= self.0[self.first_slot(hash)];
        }
        std::hint::black_box(any);
    }

    /// The number in the hash's first slot if the tags match, and otherwise 0, with no branch.
    #[inline(always)]
    pub fn likely(&self, hash: u64) -> usize {
        let (slot, mask) = (self.0[self.first_slot(hash)], (self.0.len() - 1) as u32);
        let matches = slot & !mask == Self::tag(hash, mask);
        std::hint::select_unpredictable(matches, (slot & mask).saturating_sub(1), 0) as usize
    }

    #[inline(always)]
    fn tag(hash: u64, mask: u32) -> u32 {
        (hash as u32) << 5 & !mask
    }

    /// Gives a state its number, unless it `is` one that has a number already. Returns the one that it has.
    #[inline(always)]
    pub fn insert(&mut self, hash: u64, number: usize, is: impl Fn(usize) -> bool) -> usize {
        let mask = (self.0.len() - 1) as u32;
        let (mut at, tag) = (self.first_slot(hash), Self::tag(hash, mask));
        loop {
            match self.0[at] {
                0 => break,
                slot if slot & !mask == tag && is((slot & mask) as usize - 1) => {
                    return (slot & mask) as usize - 1;
                }
                _ => at = (at + 1) & mask as usize,
            }
        }
        self.0[at] = tag | (number as u32 + 1);
        number
    }
}
