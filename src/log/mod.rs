//! Event logs: written from runs of the model, and checked against the layout.

mod lines;
mod monitor;
mod records;
mod simulate;
mod time;
mod writing;

pub use monitor::{Alarm, Monitor, MonitorOptions};
pub use simulate::{RunEnd, Simulation};
pub(crate) use writing::of_events;
