//! Starting from the invariant of a model that differs by a few steps.

use crate::base::engine::prove::bits;
use crate::base::engine::prove::invariant::Invariant;
use crate::base::engine::prove::shape::{WIDTH, stripes_of};

/// An invariant whose columns stand for the same facts as the hints' do.
pub(crate) struct HeadStart<'a> {
    pub invariant: &'a Invariant,
    /// For each of the hints' windows, the place of the one that it had for the same fact.
    pub windows: Vec<Option<usize>>,
}

impl HeadStart<'_> {
    /// Adds its pairs, and drops the supports that it has dropped. False if the shapes differ too much.
    pub(super) fn give(&self, invariant: &mut Invariant) -> bool {
        let (earlier, shape) = (&self.invariant.shape, &invariant.shape);
        if earlier.columns().len() != shape.columns().len() || earlier.reach() != shape.reach() {
            return false;
        }
        invariant.supports.retain(|support| {
            let fact = shape.column(support.fact).map(|column| earlier.columns()[column]);
            self.invariant.supports.binary_search_by_key(&fact, |kept| Some(kept.fact)).is_ok()
        });
        for (stripe, &last) in earlier.reach().iter().enumerate() {
            for other in stripe..=last {
                let (tile, known) = (invariant.tile_mut(stripe, other), self.invariant.tile(stripe, other));
                for row in 0..WIDTH {
                    tile[row] = bits::or(tile[row], &known[row]);
                }
            }
        }
        for (index, &place) in self.windows.iter().enumerate() {
            let columns = invariant.shape.windows()[index].columns.clone();
            let Some(place) = place.filter(|&place| earlier.windows()[place].columns == columns) else {
                continue;
            };
            for stripe in stripes_of(&columns) {
                let row = invariant.narrow_row_mut(index, stripe);
                *row = bits::or(*row, &self.invariant.narrow_row(place, stripe));
            }
        }
        true
    }
}
