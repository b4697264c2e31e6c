//! A finding of the monitor.

use crate::report::{json, styled};
use crate::source::printable;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Code {
    ClearOverUndetectedPoint,
    ClearOverCommandedPoint,
    ClearAgainstPoint,
    ClearIntoOccupiedTrack,
    ClearTowardsEntry,
    ClearHeadOn,
    ClearFromFlank,
    PointUnderTrain,
    PointInArea,
    SignalStaysAtProceed,
    SignalPassedAtStop,
    OccupiedOutOfSequence,
    ClearedOutOfSequence,
}

/// Something unsafe in an event log.
#[derive(Clone, Debug)]
pub struct Alarm {
    pub(super) code: Code,
    pub(super) line: u64,
    pub(super) time: String,
    pub(super) message: String,
}

impl Alarm {
    /// The stable name of the rule that was broken.
    pub fn code(&self) -> &'static str {
        match self.code {
            Code::ClearOverUndetectedPoint => "clear-over-undetected-point",
            Code::ClearOverCommandedPoint => "clear-over-commanded-point",
            Code::ClearAgainstPoint => "clear-against-point",
            Code::ClearIntoOccupiedTrack => "clear-into-occupied-track",
            Code::ClearTowardsEntry => "clear-towards-entry",
            Code::ClearHeadOn => "clear-head-on",
            Code::ClearFromFlank => "clear-from-flank",
            Code::PointUnderTrain => "point-under-train",
            Code::PointInArea => "point-in-protected-area",
            Code::SignalStaysAtProceed => "signal-stays-at-proceed",
            Code::SignalPassedAtStop => "signal-passed-at-stop",
            Code::OccupiedOutOfSequence => "occupied-out-of-sequence",
            Code::ClearedOutOfSequence => "cleared-out-of-sequence",
        }
    }

    /// The line of the log, counted from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// One line of text.
    pub fn text(&self, colour: bool) -> String {
        let heading = styled(&format!("error[{}]", self.code()), "31", colour);
        format!("{heading} line {}, time {}: {}.\n", self.line, printable(&self.time), self.message)
    }

    /// One JSON object, on one line.
    pub fn json(&self) -> String {
        let (code, message) = (self.code(), &self.message);
        json::line(
            &serde_json::json!({"code": code, "severity": "error", "line": self.line, "time": self.time, "message": message}),
        )
    }
}
