//! Layer 2. What files mean, and what a scheme means, twice over. These know nothing of each other.

pub(crate) mod compose;
pub(crate) mod interpreter;
pub(crate) mod protocol;
pub(crate) mod read;
