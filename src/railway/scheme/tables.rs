//! The control table, with the release tables folded into its rows.

use super::{ByColumn, Column, Layout, Lie, Named, PointId, RouteId, Scheme, SignalId, TrackId};
use crate::base::source::{Span, Spanned};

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
    /// Where the row's cells are, for those that it has.
    pub cells: ByColumn<Option<Span>>,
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
            cells: ByColumn::default(),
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
        self.cells[column].unwrap_or(self.span)
    }

    /// What a cell holds, entry by entry, as it is written.
    pub fn entries(&self, column: Column, scheme: &Scheme) -> Vec<String> {
        fn names<'a, I: Named + 'a>(scheme: &Scheme, ids: impl IntoIterator<Item = &'a I>) -> Vec<String> {
            ids.into_iter().map(|&id| scheme.name(id).to_owned()).collect()
        }
        match column {
            Column::Signal => names(scheme, [&self.signal]),
            Column::Via => names(scheme, &self.via),
            Column::To => names(scheme, self.to.iter().map(|to| &to.value)),
            Column::Normal | Column::Reverse => (self.locks.iter())
                .filter(|lock| column == lock.lie.into())
                .map(|lock| format!("{}{}", scheme.name(lock.point), if lock.flank { "*" } else { "" }))
                .collect(),
            Column::Clear => names(scheme, &self.clear),
            Column::Conflicts => names(scheme, &self.conflicts),
            Column::Release => self.release.iter().map(|release| release.value.text(scheme)).collect(),
        }
    }
}
