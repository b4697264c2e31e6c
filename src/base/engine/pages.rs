//! Zeroed memory in huge pages. Both engines read big tables at random, where misses in the TLB cost most.

use bytemuck::Pod;
use memmap2::MmapMut;

/// Less would get no huge page, and mapping costs more than allocating.
const LEAST_MAPPED: usize = 1 << 20;

pub(super) enum Pages<T> {
    Mapped(MmapMut),
    /// For a small table, and where the system maps no memory, as in a sandbox.
    Allocated(Vec<T>),
}

impl<T: Pod> Pages<T> {
    /// None if there is no such memory.
    pub fn zeroed(length: usize) -> Option<Self> {
        if length.saturating_mul(size_of::<T>()) < LEAST_MAPPED {
            return Self::allocated(length);
        }
        Self::mapped(length).or_else(|| Self::allocated(length))
    }

    fn mapped(length: usize) -> Option<Self> {
        let map = MmapMut::map_anon(length.checked_mul(size_of::<T>())?).ok()?;
        // Only a hint: small pages are slower, and no less right.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Some(Self::Mapped(map))
    }

    fn allocated(length: usize) -> Option<Self> {
        let mut items = Vec::new();
        items.try_reserve_exact(length).ok()?;
        items.resize(length, T::zeroed());
        Some(Self::Allocated(items))
    }
}

/// Writes to each page before it is read. A read would map a shared page of zeros, and replacing that
/// interrupts every other core.
pub(super) fn touch<T: Pod>(zeros: &mut [T]) {
    zeros.iter_mut().step_by(4096 / size_of::<T>()).for_each(|zero| *zero = T::zeroed());
}

impl<T: Pod> std::ops::Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Mapped(map) => bytemuck::cast_slice(map),
            Self::Allocated(items) => items,
        }
    }
}

impl<T: Pod> std::ops::DerefMut for Pages<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Mapped(map) => bytemuck::cast_slice_mut(map),
            Self::Allocated(items) => items,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Pages;

    #[test]
    fn memory_that_is_not_mapped_serves_as_well() {
        for mut pages in [Pages::<u32>::zeroed(5000).unwrap(), Pages::allocated(5000).unwrap()] {
            pages[4999] = 7;
            assert_eq!((pages.len(), pages.iter().sum::<u32>()), (5000, 7));
        }
        assert!(Pages::<u32>::zeroed(usize::MAX / 8).is_none());
    }
}
