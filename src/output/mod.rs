//! Layer 4. Wording, JSON, SARIF, pages, drawings and files.

#[cfg(feature = "html")]
pub(crate) mod draw;
pub(crate) mod export;
pub(crate) mod report;
pub(crate) mod write;
