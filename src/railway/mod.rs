//! Layer 1. The validated railway, what follows from it alone, and driving rules. No models.

pub(crate) mod protocol;
pub(crate) mod rules;
pub(crate) mod scheme;
