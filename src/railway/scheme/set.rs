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

    pub fn add(&mut self, others: &Self) {
        self.0
            .as_raw_mut_slice()
            .iter_mut()
            .zip(others.0.as_raw_slice())
            .for_each(|(own, other)| *own |= other);
    }

    pub fn keep(&mut self, others: &Self) {
        self.0
            .as_raw_mut_slice()
            .iter_mut()
            .zip(others.0.as_raw_slice())
            .for_each(|(own, other)| *own &= other);
    }

    /// The members that none of the other sets has.
    pub fn outside<'a>(&'a self, others: &'a [&Self]) -> impl Iterator<Item = I> + 'a {
        self.0.as_raw_slice().iter().enumerate().flat_map(|(index, &own)| {
            let left = others.iter().fold(own, |left, other| left & !other.0.as_raw_slice()[index]);
            let rests = std::iter::successors(Some(left), |&left| Some(left & left.wrapping_sub(1)))
                .take_while(|&left| left != 0);
            rests
                .map(move |left| I::from_usize(index * usize::BITS as usize + left.trailing_zeros() as usize))
        })
    }

    pub fn first_outside(&self, others: &[&Self]) -> Option<I> {
        self.outside(others).next()
    }

    pub fn meets(&self, others: &Self) -> bool {
        self.0.as_raw_slice().iter().zip(others.0.as_raw_slice()).any(|(own, other)| own & other != 0)
    }

    pub fn contains(&self, id: I) -> bool {
        self.0[id.index()]
    }
}
