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
//! Results are values too, so no program needs to parse the text or the JSON:
//!
//! ```
//! use ixlcheck::{Cause, Column, Options, Scheme, check};
//!
//! # let plan = "{format: 1, lines: [[In, A, B, Out]], entries: [In], exits: [Out],
//! #     signals: {S1: {from: In, to: A}}, control_table: {1A: {signal: S1, clear: A}}}";
//! let scheme = Scheme::from_text("plan.yaml", plan)?;
//! for route in scheme.routes() {
//!     assert_eq!((route.name(), route.path()), ("1A", vec!["A", "B", "Out"]));
//!     assert_eq!(route.entries(Column::Clear), ["A"]);
//! }
//! assert_eq!(scheme.coverage().read, ["clear"]);
//!
//! let report = check(&scheme, &Options::default())?;
//! let accident = &report.counterexamples()[0];
//! assert_eq!((accident.cause, accident.track.as_str()), (Cause::RearEnd, "B"));
//! assert_eq!(accident.events.last().unwrap().arguments, ["A", "B"]);
//! assert_eq!((accident.suspects[0].column, accident.suspects[0].makes_safe), (Column::Clear, true));
//! assert_eq!(report.lint().findings()[0].code, "missing-clear");
//! # Ok::<(), ixlcheck::Error>(())
//! ```
//!
//! The library never prints, and reads files only through the [`Files`] that it is given. [`Error::problems`] and
//! [`Lint::problems`] give an editor each message with its range, and a [`Cancellation`] stops a job from another thread.
//!
//! | feature | adds |
//! |---|---|
//! | `sheets` | reading XLSX, XLS and ODS files, and writing test sheets as a workbook; CSV needs no feature |
//! | `html` | the pages, `draw` and the workbench |
//! | `cli` | the program, with both of those |
//!
//! All three are on by default. With `default-features = false` the library needs no terminal or workbook crate.

// What only pages or workbooks use is not worth a condition of its own.
#![cfg_attr(not(all(feature = "html", feature = "sheets")), allow(dead_code, unused_imports))]

mod analysis;
mod base;
mod jobs;
mod meaning;
mod output;
mod railway;

#[cfg(test)]
mod testing;

pub use analysis::braking::headway::{Headway, HeadwayOptions};
pub use analysis::braking::{Braking, braking};
pub use analysis::conflicts::Compatibility;
pub use analysis::diff::Sway;
pub use analysis::monitor::{Alarm, Answer, Filter, FilterOptions, Monitor, MonitorOptions, Notice};
pub use analysis::principles::PrincipleVerdict;
pub use analysis::verify::Engine;
pub use base::engine::{Cancellation, Progress};
pub use base::source::{Error, Files, Location, Problem, Severity};
pub use jobs::certify::{Certification, Refusal, RefusalKind, certification, certify, certify_under};
pub use jobs::check::{Options, check, lint};
pub use jobs::conflicts::conflicts;
pub use jobs::derive::{Derivation, DeriveOptions, derive};
pub use jobs::diff::diff;
pub use jobs::entries::{tests, why};
pub use jobs::export::{Peer, export};
pub use jobs::fix::fix;
pub use jobs::planning::{capacity, headway};
pub use jobs::protocol::ProtocolOptions;
pub use jobs::simulate::{RunEnd, Simulation};
#[cfg(feature = "html")]
pub use jobs::workbench::{Reply, Workbench};
#[cfg(feature = "html")]
pub use output::draw::draw;
pub use output::report::{
    Capacity, ChangeKind, Conflicts, Counterexample, Coverage, EntryReason, EntryRole, Lint, PrincipleResult,
    ProtocolReport, Reasons, Repair, Report, Revision, RouteRow, Sarif, SchemeChange, StoppingDistance,
    SuspectEntry, TableFinding, TestSheets, TraceEvent, UnreadInput, Verdict, Within, explain,
};
pub use output::write::schema::schema;
pub use railway::protocol::{Harm, Journeys, Variant};
pub use railway::rules::Rules;
pub use railway::scheme::{Assume, Cause, Column, Length, Points, Scheme, Trains};
