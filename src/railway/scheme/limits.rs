//! Limits on the size of a railway, well above real use. `docs/limits.md` lists them.

/// Tracks, points, signals and routes, each.
pub(crate) const ELEMENTS: usize = 100_000;
pub(crate) const WAYS_PER_TRACK: usize = 512;
pub(crate) const POINTS_PER_TRACK: usize = 64;
