//! What the search needs of a thing to be searched.

/// States of up to this many words have a [`Fixed`] width.
pub(super) const MOST_FIXED: usize = 5;

/// The number of words in a state, known at compile time for the common sizes.
pub(crate) trait Width: Copy + Send + Sync {
    const FIXED: bool;
    fn words(self) -> usize;
}

#[derive(Clone, Copy)]
pub(crate) struct Fixed<const N: usize>;

impl<const N: usize> Width for Fixed<N> {
    const FIXED: bool = true;
    #[inline(always)]
    fn words(self) -> usize {
        N
    }
}

#[derive(Clone, Copy)]
pub(crate) struct AnyWidth(pub usize);

impl Width for AnyWidth {
    const FIXED: bool = false;
    #[inline(always)]
    fn words(self) -> usize {
        self.0
    }
}

/// Packed states and the steps between them. The first state is all zeros.
pub(crate) trait Space: Sync {
    /// Room to work in, which lasts from one [`expand`](Self::expand) to the next.
    type Desk: Default;

    fn words(&self) -> usize;

    /// The most successors that a state can have. Steps are numbered from 0.
    fn most_successors(&self) -> usize;

    /// The memory that the space itself takes.
    fn bytes(&self) -> usize {
        0
    }

    /// What it takes to find out which steps a state allows.
    fn work_for_a_state(&self) -> u64 {
        self.most_successors() as u64
    }

    /// Whether the search is to keep every step, for [`explore_endings`](super::explore_endings).
    fn keeps_steps(&self) -> bool {
        false
    }

    /// The number of a hazard that can happen in the state.
    fn hazard(&self, state: &[u64]) -> Option<usize>;

    /// Writes each successor at the start of `next` and calls `found` with its step. Returns how many there are.
    ///
    /// `last` is the step that first led to the state, or 0. A successor that is sure to be found at the same
    /// depth in another way may be counted and not written.
    fn successors<W: Width>(
        &self,
        width: W,
        state: &[u64],
        last: usize,
        next: &mut [u64],
        found: impl FnMut(usize, &mut [u64]),
    ) -> usize;

    /// None at a hazard, and otherwise as `successors`. A space may share work between the two here.
    #[inline(always)]
    fn expand<W: Width>(
        &self,
        width: W,
        _: &mut Self::Desk,
        (state, last): (&[u64], usize),
        next: &mut [u64],
        found: impl FnMut(usize, &mut [u64]),
    ) -> Option<usize> {
        self.hazard(state).is_none().then(|| self.successors(width, state, last, next, found))
    }

    /// A function that gives the least step from a state to the target. It gets room for one state.
    fn steps_to<W: Width>(
        &self,
        width: W,
        target: &[u64],
    ) -> impl Fn(&[u64], &mut [u64]) -> Option<usize> + Sync {
        move |state, next| {
            let mut least = None;
            self.successors(width, state, 0, next, |step, next| {
                if next == target && least.is_none_or(|least| step < least) {
                    least = Some(step);
                }
            });
            least
        }
    }
}
