//! Why an event is refused.

use crate::railway::scheme::{Cell, Entry, Item, PointId, RouteId, SignalId, TrackId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Reason {
    /// The entry of the event's own row that asks for something. None where the railway itself does.
    pub entry: Option<Entry>,
    pub obstacle: Obstacle,
}

/// What is in the way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Obstacle {
    Train(TrackId),
    /// A train on this track holds a point or a crossing still.
    TrackLocking(TrackId),
    /// A condition in the `locked_by` of this point does not hold.
    LockingCondition(PointId),
    /// The lock that this entry took, on a point, a crossing, a signal or a track.
    Lock(Entry),
    RouteLock(RouteId),
    AtProceed(SignalId),
    AtRed(SignalId),
    /// No alternative of a condition holds.
    Unmet,
    /// The lock that is to be given up has gone already.
    NotHeld,
    /// It is so already.
    NothingToDo,
    /// The plan or the assumptions have no such event.
    NoSuchEvent,
    /// No train is where it would have to be.
    NoTrain,
    TooManyTrains,
    /// Trains start only before anything else happens.
    TooLateToStart,
    DrivingRules,
    /// The train has stood at the signal, and does not pass it at red.
    HasStood(SignalId),
    /// The railway takes it that this train does not pass the signal at red.
    NoOverrun(SignalId),
    /// The centre has not given this cell, or not let a train up to it.
    NoAuthority(Cell),
    CellInUse(Cell),
    NotGranted(SignalId),
    /// No route that is tied to the signal is at proceed.
    NotVouchedFor(SignalId),
}

/// Every reason against an event, as it is being judged. Once it is refused there is at least one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reasons {
    pub all: Vec<Reason>,
}

impl From<Obstacle> for Reasons {
    fn from(obstacle: Obstacle) -> Self {
        Self { all: vec![Reason { entry: None, obstacle }] }
    }
}

impl Reasons {
    pub(super) fn add(&mut self, obstacle: Obstacle) {
        self.all.push(Reason { entry: None, obstacle });
    }

    pub(super) fn add_for(&mut self, route: RouteId, item: Item, obstacle: Obstacle) {
        self.all.push(Reason { entry: Some(Entry { route, item }), obstacle });
    }

    /// Refuses the event if there is any.
    pub(super) fn none(self) -> Result<(), Self> {
        if self.all.is_empty() { Ok(()) } else { Err(self) }
    }
}
