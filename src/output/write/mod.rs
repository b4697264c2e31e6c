//! Files that ixlcheck can read back: schemes, tables and event logs.

mod csv;
pub(crate) mod log;
mod rewrite;
mod yaml;
