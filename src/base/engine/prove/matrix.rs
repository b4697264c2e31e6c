//! A symmetric bit matrix of which pairs of facts can hold together, kept only for facts that are near.
//!
//! Facts come in blocks of 64, and the matrix in tiles of 64 by 64. A pair whose tile is not kept counts
//! as possible, which can only weaken the invariant.

use std::ops::Range;

use crate::base::engine::pages::{Pages, touch};
use crate::base::engine::{Budget, Limit};

/// Consecutive blocks that a row has words for.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub block: usize,
    pub length: usize,
    /// Where they start in the row.
    pub offset: usize,
}

impl Stretch {
    pub fn blocks(self) -> Range<usize> {
        self.block..self.block + self.length
    }

    pub fn words(self) -> Range<usize> {
        self.offset..self.offset + self.length
    }
}

struct Band {
    stretches: Vec<Stretch>,
    width: usize,
    /// Words in the rows of earlier bands, counting one row each.
    before: usize,
}

pub(super) struct Matrix {
    bands: Vec<Band>,
    bits: Pages<u64>,
    /// Per tile, the columns that have gained a bit which the mirror tile may lack.
    unmirrored: Vec<u64>,
}

impl Matrix {
    /// Each clique lists blocks that are all near each other.
    pub fn new(blocks: usize, cliques: &[Vec<usize>], budget: &Budget) -> Result<Self, Limit> {
        let mut member_of = vec![Vec::new(); blocks];
        for clique in cliques {
            clique.iter().for_each(|&block| member_of[block].push(clique));
        }
        let (mut bands, mut before) = (Vec::new(), 0);
        let mut near = bitvec::bitvec![0; blocks];
        for (own, cliques) in member_of.into_iter().enumerate() {
            near.fill(false);
            cliques.into_iter().flatten().chain([&own]).for_each(|&block| near.set(block, true));
            let (mut stretches, mut width) = (Vec::<Stretch>::new(), 0);
            for block in near.iter_ones() {
                match stretches.last_mut() {
                    Some(stretch) if stretch.blocks().end == block => stretch.length += 1,
                    _ => stretches.push(Stretch { block, length: 1, offset: width }),
                }
                width += 1;
            }
            bands.push(Band { stretches, width, before });
            before += width;
            budget.check(before * 65 * 8)?;
        }
        let mut bits = Pages::zeroed(before * 64).ok_or(Limit::Memory)?;
        for part in bits.chunks_mut(1 << 23) {
            budget.check(0)?;
            touch(part);
        }
        Ok(Self { bands, bits, unmirrored: vec![0; before] })
    }

    pub fn stretches(&self, fact: usize) -> &[Stretch] {
        &self.bands[fact / 64].stretches
    }

    fn row_start(&self, fact: usize) -> usize {
        let band = &self.bands[fact / 64];
        band.before * 64 + fact % 64 * band.width
    }

    pub fn row(&self, fact: usize) -> &[u64] {
        &self.bits[self.row_start(fact)..][..self.bands[fact / 64].width]
    }

    /// Where in a band's rows the word for a block is.
    fn offset(&self, band: usize, block: usize) -> Option<usize> {
        let stretches = &self.bands[band].stretches;
        let stretch = stretches[..stretches.partition_point(|stretch| stretch.block <= block)].last()?;
        stretch.blocks().contains(&block).then(|| stretch.offset + block - stretch.block)
    }

    /// The word of a fact's row for a block.
    pub fn word(&self, fact: usize, block: usize) -> u64 {
        self.offset(fact / 64, block).map_or(u64::MAX, |offset| self.bits[self.row_start(fact) + offset])
    }

    pub fn get(&self, a: usize, b: usize) -> bool {
        self.word(a, b / 64) >> (b % 64) & 1 == 1
    }

    /// Adds to a fact's row the facts in `set`, which has a word for every block. True if any was new.
    pub fn add(&mut self, fact: usize, set: &[u64]) -> bool {
        let (start, band) = (self.row_start(fact), &self.bands[fact / 64]);
        let row = &mut self.bits[start..][..band.width];
        let unmirrored = &mut self.unmirrored[band.before..][..band.width];
        let mut any = 0;
        for stretch in &band.stretches {
            let words = row[stretch.words()].iter_mut().zip(&mut unmirrored[stretch.words()]);
            for ((word, unmirrored), &more) in words.zip(&set[stretch.blocks()]) {
                let new = more & !*word;
                *word |= new;
                *unmirrored |= new;
                any |= new;
            }
        }
        any != 0
    }

    /// Restores the symmetry, and reports each fact whose row gains by it.
    ///
    /// Transposing whole tiles costs a few instructions per 64 pairs. Setting each pair's mirror bit as
    /// it is found would cost a cache miss per pair.
    pub fn mirror(&mut self, budget: &Budget, mut gained: impl FnMut(usize)) -> Result<(), Limit> {
        for own in 0..self.bands.len() {
            budget.check(0)?;
            let (width, before) = (self.bands[own].width, self.bands[own].before);
            for index in 0..self.bands[own].stretches.len() {
                let stretch = self.bands[own].stretches[index];
                for (block, offset) in stretch.blocks().zip(stretch.words()) {
                    let mut columns = std::mem::take(&mut self.unmirrored[before + offset]);
                    if columns == 0 {
                        continue;
                    }
                    let mut tile = std::array::from_fn(|row| self.bits[before * 64 + row * width + offset]);
                    transpose(&mut tile);
                    let across = self.offset(block, own).expect("nearness is symmetric");
                    while columns != 0 {
                        let column = columns.trailing_zeros() as usize;
                        columns &= columns - 1;
                        let at = self.row_start(block * 64 + column) + across;
                        if tile[column] & !self.bits[at] != 0 {
                            self.bits[at] |= tile[column];
                            gained(block * 64 + column);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        8 * (self.bits.len() + self.unmirrored.len())
    }
}

fn transpose(tile: &mut [u64; 64]) {
    #[inline(always)]
    fn swap_corners<const HALF: usize>(tile: &mut [u64; 64]) {
        let low = u64::MAX / ((1 << HALF) + 1);
        for rows in tile.chunks_exact_mut(2 * HALF) {
            let (upper, lower) = rows.split_at_mut(HALF);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let differing = (*upper >> HALF ^ *lower) & low;
                *upper ^= differing << HALF;
                *lower ^= differing;
            }
        }
    }
    swap_corners::<32>(tile);
    swap_corners::<16>(tile);
    swap_corners::<8>(tile);
    swap_corners::<4>(tile);
    swap_corners::<2>(tile);
    swap_corners::<1>(tile);
}

#[cfg(test)]
mod tests {
    #[test]
    fn transposing_swaps_every_row_and_column() {
        let mut random = fastrand::Rng::with_seed(1);
        let tile: [u64; 64] = std::array::from_fn(|_| random.u64(..));
        let mut turned = tile;
        super::transpose(&mut turned);
        for (row, column) in (0..64).flat_map(|row| (0..64).map(move |column| (row, column))) {
            assert_eq!(tile[row] >> column & 1, turned[column] >> row & 1);
        }
    }
}
