//! Rows of bits, and square tiles of them. A row is one cache line, and one or two vector registers.

use super::shape::WIDTH;
use crate::base::engine::vectorised;

const WORDS: usize = WIDTH / 64;

pub(super) type Row = [u64; WORDS];
pub(super) const NONE: Row = [0; WORDS];
pub(super) const ALL: Row = [u64::MAX; WORDS];

#[inline(always)]
pub(super) fn and(mut row: Row, other: &Row) -> Row {
    for word in 0..WORDS {
        row[word] &= other[word];
    }
    row
}

#[inline(always)]
pub(super) fn or(mut row: Row, other: &Row) -> Row {
    for word in 0..WORDS {
        row[word] |= other[word];
    }
    row
}

#[inline(always)]
pub(super) fn without(mut row: Row, other: &Row) -> Row {
    for word in 0..WORDS {
        row[word] &= !other[word];
    }
    row
}

#[inline(always)]
pub(super) fn is_empty(row: &Row) -> bool {
    let mut any = 0;
    for word in row {
        any |= word;
    }
    any == 0
}

/// A column's bit in the row of its own stripe.
#[inline(always)]
pub(super) fn has(row: &Row, column: usize) -> bool {
    row[column / 64 % WORDS] >> (column % 64) & 1 == 1
}

#[inline(always)]
pub(super) fn set(row: &mut Row, column: usize) {
    row[column / 64 % WORDS] |= 1 << (column % 64);
}

#[inline(always)]
pub(super) fn clear(row: &mut Row, column: usize) {
    row[column / 64 % WORDS] &= !(1 << (column % 64));
}

/// The bits that are set, in order.
pub(super) fn ones(row: Row) -> impl Iterator<Item = usize> {
    (0..WORDS).flat_map(move |word| {
        let rests = std::iter::successors(Some(row[word]), |&rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(move |rest| word * 64 + rest.trailing_zeros() as usize)
    })
}

/// The columns of a range that lie in a stripe.
pub(super) fn within(columns: &std::ops::Range<usize>, stripe: usize) -> Row {
    let below = |column: usize, word: usize| {
        let count = column.saturating_sub(stripe * WIDTH + word * 64).min(64);
        ((1_u128 << count) - 1) as u64
    };
    std::array::from_fn(|word| below(columns.end, word) & !below(columns.start, word))
}

/// Writes a tile turned about its diagonal. Each 64 rows hold eight squares of 64 by 64 bits, which turn side by side.
pub(super) fn transpose(tile: &[Row], turned: &mut [Row]) {
    #[inline(always)]
    fn swap_corners<const HALF: usize>(rows: &mut [Row; 64]) {
        let low = u64::MAX / ((1 << HALF) + 1);
        for pair in 0..32 {
            let upper = pair / HALF * 2 * HALF + pair % HALF;
            let (mut above, mut below) = (rows[upper], rows[upper + HALF]);
            for word in 0..WORDS {
                let differing = (above[word] >> HALF ^ below[word]) & low;
                above[word] ^= differing << HALF;
                below[word] ^= differing;
            }
            (rows[upper], rows[upper + HALF]) = (above, below);
        }
    }
    let turned = &mut turned[..WIDTH];
    vectorised(
        #[inline(always)]
        || {
            for (block, &(mut rows)) in tile[..WIDTH].as_chunks::<64>().0.iter().enumerate() {
                swap_corners::<32>(&mut rows);
                swap_corners::<16>(&mut rows);
                swap_corners::<8>(&mut rows);
                swap_corners::<4>(&mut rows);
                swap_corners::<2>(&mut rows);
                swap_corners::<1>(&mut rows);
                for word in 0..WORDS {
                    for row in 0..64 {
                        turned[word * 64 + row][block % WORDS] = rows[row][word];
                    }
                }
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transposing_swaps_every_row_and_column() {
        let mut random = fastrand::Rng::with_seed(1);
        let tile: Vec<Row> = (0..WIDTH).map(|_| std::array::from_fn(|_| random.u64(..))).collect();
        let mut turned = vec![NONE; WIDTH];
        transpose(&tile, &mut turned);
        for (row, column) in (0..WIDTH).flat_map(|row| (0..WIDTH).map(move |column| (row, column))) {
            assert_eq!(has(&tile[row], column), has(&turned[column], row));
        }
    }

    #[test]
    fn a_range_is_cut_to_its_stripe() {
        assert!(ones(within(&(500..600), 0)).eq(500..512) && ones(within(&(500..600), 1)).eq(0..88));
        assert!(is_empty(&within(&(500..600), 2)));
    }
}
