//! Verifies railway interlocking tables.
//!
//! Read a [`Scheme`], then [`check`] it. The [`Report`] says whether trains can collide or derail, shows
//! the accident if they can, and names the table entry to change.
//!
//! ```
//! use ixlcheck::{Options, Scheme, Verdict, check};
//!
//! let plan = "
//! format: 1
//! lines: [[In, A, B, Out]]
//! entries: [In]
//! exits: [Out]
//! signals: {S1: {from: In, to: A}}
//! control_table:
//!   1A: {signal: S1, clear: A}
//! ";
//! let report = check(&Scheme::from_text("plan.yaml", plan)?, &Options::default())?;
//! assert_eq!(report.verdict(), Verdict::Unsafe);
//! assert!(report.text(false).contains("add B to the `clear` of 1A"));
//!
//! let mended = Scheme::from_text("plan.yaml", &plan.replace("clear: A", "clear: A B"))?;
//! assert_eq!(check(&mended, &Options::default())?.verdict(), Verdict::Safe);
//! # Ok::<(), ixlcheck::Error>(())
//! ```
//!
//! The library never prints, and reads files only through the [`Files`] that it is given.

mod blame;
mod braking;
mod certificate;
mod check;
mod derive;
mod draw;
mod engine;
mod export;
mod interpreter;
mod lint;
mod log;
mod model;
mod read;
mod report;
mod rules;
mod scheme;
mod source;
mod verify;

#[cfg(test)]
mod testing;

pub use braking::{Braking, braking};
pub use certificate::{Refusal, certify, certify_under};
pub use check::{Options, check, lint};
pub use derive::{Derivation, DeriveOptions, derive};
pub use draw::draw;
pub use engine::Progress;
pub use export::{Peer, export};
pub use log::{Alarm, Monitor, MonitorOptions, RunEnd, Simulation};
pub use read::Files;
pub use report::{Lint, Report, Sarif, Verdict, explain};
pub use rules::Rules;
pub use scheme::{Assume, Length, Points, Scheme, Trains};
pub use source::{Error, Severity};
pub use verify::Engine;
