//! The control table, with the release tables folded into its rows.

use super::{Layout, Lie, PointId, RouteId, Scheme, SignalId, TrackId};
use crate::source::{Span, Spanned};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Trigger {
    Occupied(TrackId),
    Cleared(TrackId),
}

impl Trigger {
    pub fn track(self) -> TrackId {
        let (Self::Occupied(track) | Self::Cleared(track)) = self;
        track
    }

    pub fn text(self, scheme: &Scheme) -> String {
        match self {
            Self::Occupied(track) => format!("{} occupied", scheme.name(track)),
            Self::Cleared(track) => format!("{} cleared", scheme.name(track)),
        }
    }
}

/// A point that a route sets and locks.
#[derive(Clone, Debug)]
pub(crate) struct Lock {
    pub point: PointId,
    pub lie: Lie,
    pub flank: bool,
    pub span: Span,
    pub release: Option<Spanned<Trigger>>,
}

impl Lock {
    pub fn trigger(&self) -> Option<Trigger> {
        self.release.map(|release| release.value)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Destination {
    Signal(SignalId),
    Track(TrackId),
}

/// The columns that can be blamed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Column {
    Normal,
    Reverse,
    Clear,
    Conflicts,
    Release,
}

impl From<Lie> for Column {
    fn from(lie: Lie) -> Self {
        match lie {
            Lie::Normal => Self::Normal,
            Lie::Reverse => Self::Reverse,
        }
    }
}

/// Where a row's cells are, for those that it has.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cells([Option<Span>; 5]);

impl Cells {
    /// A row continued over several lines is blamed at its first.
    pub fn place(&mut self, column: Column, span: Span) {
        self.0[column as usize].get_or_insert(span);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Route {
    pub name: String,
    pub span: Span,
    pub signal: SignalId,
    pub via: Vec<SignalId>,
    pub locks: Vec<Lock>,
    pub clear: Vec<TrackId>,
    pub conflicts: Vec<RouteId>,
    pub release: Option<Spanned<Trigger>>,
    pub to: Option<Spanned<Destination>>,
    pub cells: Cells,
}

impl Route {
    /// A row with nothing in it but its signal.
    pub fn new(name: String, span: Span, signal: SignalId) -> Self {
        Self {
            name,
            span,
            signal,
            via: Vec::new(),
            locks: Vec::new(),
            clear: Vec::new(),
            conflicts: Vec::new(),
            release: None,
            to: None,
            cells: Cells::default(),
        }
    }

    pub fn signals(&self) -> impl Iterator<Item = SignalId> + '_ {
        std::iter::once(self.signal).chain(self.via.iter().copied())
    }

    pub fn lock(&self, point: PointId) -> Option<&Lock> {
        self.locks.iter().find(|lock| lock.point == point)
    }

    /// The lie that this route gives a point, directly or through coupling.
    pub fn sets(&self, layout: &Layout, point: PointId) -> Option<Lie> {
        self.locks.iter().find(|lock| layout.group(lock.point) == layout.group(point)).map(|lock| lock.lie)
    }

    /// The cell, or the row's name when the row has no such cell.
    pub fn cell(&self, column: Column) -> Span {
        self.cells.0[column as usize].unwrap_or(self.span)
    }
}
