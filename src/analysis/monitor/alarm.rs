//! A finding of the monitor.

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
    pub(crate) time: String,
    pub(crate) message: String,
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
}
