//! A row of bits, as the lengths of the runs in which it is first like the row before, then unlike it, and so on.
//!
//! One stage of a route can hold with much the same facts as the next, so few runs are left.

use std::ops::Range;

/// The row that was last written or read. Columns that it did not cover keep their earlier bits.
pub(super) struct Previous(Vec<bool>);

impl Previous {
    pub fn new(columns: usize) -> Self {
        Self(vec![true; columns])
    }

    pub fn write(&mut self, columns: Range<usize>, bit: impl Fn(usize) -> bool) -> String {
        let (mut lengths, mut length, mut is_unlike) = (Vec::new(), 0_usize, false);
        for column in columns {
            let before = std::mem::replace(&mut self.0[column], bit(column));
            if (before != self.0[column]) != is_unlike {
                lengths.push(length.to_string());
                (length, is_unlike) = (0, !is_unlike);
            }
            length += 1;
        }
        if is_unlike {
            lengths.push(length.to_string());
        }
        lengths.join(" ")
    }

    /// The columns whose bits are set. None unless the text is lengths that fit the row.
    pub fn read(
        &mut self,
        columns: Range<usize>,
        text: &str,
    ) -> Option<impl Iterator<Item = usize> + use<'_>> {
        let mut rest = self.0.get_mut(columns.clone())?;
        for (index, length) in text.split_whitespace().enumerate() {
            let (run, after) = rest.split_at_mut_checked(length.parse().ok()?)?;
            if index % 2 == 1 {
                run.iter_mut().for_each(|bit| *bit = !*bit);
            }
            rest = after;
        }
        Some(columns.filter(|&column| self.0[column]))
    }
}
