//! One change to one table entry.

use super::{Column, Lie, Lock, PointId, Route, RouteId, Scheme, TrackId, Trigger};
use crate::base::source::{Span, Spanned};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Edit {
    pub route: RouteId,
    pub change: Change,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Change {
    Clear(TrackId),
    Conflict(RouteId),
    AddPoint { point: PointId, lie: Lie, flank: bool, release: Trigger },
    TurnPoint(PointId),
    ReleasePoint(PointId, Trigger),
    ReleaseRoute(Trigger),
}

impl Edit {
    pub fn apply(self, scheme: &mut Scheme) {
        scheme.routes[self.route] = self.applied(scheme);
    }

    /// The row as it would be.
    pub fn applied(self, scheme: &Scheme) -> Route {
        let span = self.span(scheme);
        let (layout, mut route) = (&scheme.layout, scheme.routes[self.route].clone());
        match self.change {
            Change::Clear(track) => route.clear.push(track),
            Change::Conflict(other) => route.conflicts.push(other),
            Change::AddPoint { point, lie, flank, release } => {
                route.locks.push(Lock {
                    point,
                    lie,
                    flank,
                    span,
                    release: Some(Spanned { value: release, span }),
                });
            }
            Change::TurnPoint(point) => {
                let coupled =
                    route.locks.iter_mut().filter(|lock| layout.group(lock.point) == layout.group(point));
                coupled.for_each(|lock| lock.lie = lock.lie.other());
            }
            Change::ReleasePoint(point, value) => {
                let lock = route.locks.iter_mut().filter(|lock| lock.point == point);
                lock.for_each(|lock| lock.release = Some(Spanned { value, span }));
            }
            Change::ReleaseRoute(value) => route.release = Some(Spanned { value, span }),
        }
        route
    }

    /// The column that is wrong as the table stands.
    pub fn column(self, scheme: &Scheme) -> Column {
        match self.change {
            Change::Clear(_) => Column::Clear,
            Change::Conflict(_) => Column::Conflicts,
            Change::AddPoint { lie, .. } => lie.into(),
            Change::TurnPoint(point) => self.lie_now(scheme, point).into(),
            Change::ReleasePoint(..) | Change::ReleaseRoute(_) => Column::Release,
        }
    }

    pub fn lie_now(self, scheme: &Scheme, point: PointId) -> Lie {
        scheme.routes[self.route].sets(&scheme.layout, point).unwrap_or(Lie::Normal)
    }

    pub fn item(self, scheme: &Scheme) -> &str {
        match self.change {
            Change::Clear(track) => scheme.name(track),
            Change::Conflict(other) => scheme.name(other),
            Change::AddPoint { point, .. } | Change::TurnPoint(point) | Change::ReleasePoint(point, _) => {
                scheme.name(point)
            }
            Change::ReleaseRoute(_) => scheme.name(self.route),
        }
    }

    pub fn span(self, scheme: &Scheme) -> Span {
        let route = &scheme.routes[self.route];
        let entry = match self.change {
            Change::TurnPoint(point) => route.lock(point).map(|lock| lock.span),
            Change::ReleasePoint(point, _) => {
                route.lock(point).map(|lock| lock.release.map_or(lock.span, |at| at.span))
            }
            _ => None,
        };
        entry.unwrap_or_else(|| route.cell(self.column(scheme)))
    }
}
