//! Layer 3. Questions about a scheme. Each returns data.

pub(crate) mod blame;
pub(crate) mod braking;
pub(crate) mod capacity;
pub(crate) mod certificate;
pub(crate) mod conflicts;
pub(crate) mod derive;
pub(crate) mod diff;
pub(crate) mod lint;
pub(crate) mod migrate;
pub(crate) mod monitor;
#[cfg(feature = "html")]
pub(crate) mod panel;
pub(crate) mod principles;
pub(crate) mod protocol;
pub(crate) mod simulate;
pub(crate) mod test_sheets;
pub(crate) mod verify;
pub(crate) mod why;
