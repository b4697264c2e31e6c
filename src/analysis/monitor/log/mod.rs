//! Reads an event log, record by record.

pub(super) mod lines;
pub(super) mod records;
pub(super) mod time;
