//! Files that ixlcheck can read back: schemes, tables and event logs; and workbooks for people.

pub(crate) mod csv;
pub(crate) mod log;
pub(crate) mod rewrite;
pub(crate) mod schema;
#[cfg(feature = "sheets")]
pub(crate) mod workbook;
mod yaml;
