//! Layer 5. A file for each command: it calls an analysis, and hands the result to a report.

pub(crate) mod certify;
pub(crate) mod check;
pub(crate) mod conflicts;
pub(crate) mod derive;
pub(crate) mod diff;
pub(crate) mod entries;
pub(crate) mod export;
pub(crate) mod fix;
mod load;
pub(crate) mod planning;
pub(crate) mod protocol;
pub(crate) mod simulate;
#[cfg(feature = "html")]
pub(crate) mod workbench;
