//! Sets of routes or tracks, a bit for each.

use std::marker::PhantomData;

use bitvec::vec::BitVec;
use index_vec::Idx;

#[derive(Clone, Debug)]
pub(crate) struct IdSet<I>(BitVec, PhantomData<I>);

impl<I: Idx> IdSet<I> {
    /// An empty set with room for so many ids.
    pub fn new(ids: usize) -> Self {
        Self(BitVec::repeat(false, ids), PhantomData)
    }

    pub fn of(ids: usize, members: impl IntoIterator<Item = I>) -> Self {
        let mut set = Self::new(ids);
        members.into_iter().for_each(|member| set.insert(member));
        set
    }

    pub fn insert(&mut self, id: I) {
        self.0.set(id.index(), true);
    }

    pub fn contains(&self, id: I) -> bool {
        self.0[id.index()]
    }
}
