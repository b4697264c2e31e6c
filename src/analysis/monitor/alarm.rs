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
    ClearFoul,
    ClearWithoutTurnback,
    PointUnderTrain,
    PointInArea,
    PointIsFixed,
    SignalStaysAtProceed,
    AspectTooHigh,
    SignalPassedAtStop,
    OccupiedOutOfSequence,
    ClearedOutOfSequence,
}

impl Code {
    pub fn word(self) -> &'static str {
        match self {
            Self::ClearOverUndetectedPoint => "clear-over-undetected-point",
            Self::ClearOverCommandedPoint => "clear-over-commanded-point",
            Self::ClearAgainstPoint => "clear-against-point",
            Self::ClearIntoOccupiedTrack => "clear-into-occupied-track",
            Self::ClearTowardsEntry => "clear-towards-entry",
            Self::ClearHeadOn => "clear-head-on",
            Self::ClearFromFlank => "clear-from-flank",
            Self::ClearFoul => "clear-foul",
            Self::ClearWithoutTurnback => "clear-without-turnback",
            Self::PointUnderTrain => "point-under-train",
            Self::PointInArea => "point-in-protected-area",
            Self::PointIsFixed => "point-is-fixed",
            Self::SignalStaysAtProceed => "signal-stays-at-proceed",
            Self::AspectTooHigh => "aspect-too-high",
            Self::SignalPassedAtStop => "signal-passed-at-stop",
            Self::OccupiedOutOfSequence => "occupied-out-of-sequence",
            Self::ClearedOutOfSequence => "cleared-out-of-sequence",
        }
    }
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
        self.code.word()
    }

    /// The line of the log, counted from 1.
    pub fn line(&self) -> u64 {
        self.line
    }
}
