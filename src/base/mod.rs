//! Layer 0. Text, places and diagnostics; models and the engines. No railway words.

pub(crate) mod engine;
pub(crate) mod source;
