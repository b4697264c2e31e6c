//! Zeroed memory in huge pages. Both engines read big tables at random, where misses in the TLB cost most.

use std::marker::PhantomData;

use bytemuck::Pod;
use memmap2::MmapMut;

pub(super) struct Pages<T>(MmapMut, PhantomData<T>);

impl<T: Pod> Pages<T> {
    /// None if there is no such memory.
    pub fn zeroed(length: usize) -> Option<Self> {
        let map = MmapMut::map_anon(length.checked_mul(size_of::<T>())?).ok()?;
        // Only a hint: small pages are slower, and no less right.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Some(Self(map, PhantomData))
    }
}

/// Writes to each page before it is read. A read would map a shared page of zeros, and replacing that
/// interrupts every other core.
pub(super) fn touch<T: Pod>(zeros: &mut [T]) {
    zeros.iter_mut().step_by(4096 / size_of::<T>()).for_each(|zero| *zero = T::zeroed());
}

impl<T: Pod> std::ops::Deref for Pages<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.0)
    }
}

impl<T: Pod> std::ops::DerefMut for Pages<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
