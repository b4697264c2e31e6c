//! One change to one table entry.

use super::{Column, Lie, Lock, PointId, Route, RouteId, Scheme, TrackId, Trigger};
use crate::source::{Span, Spanned};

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

    fn lie_now(self, scheme: &Scheme, point: PointId) -> Lie {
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

    pub fn text(self, scheme: &Scheme) -> String {
        let (route, item) = (scheme.name(self.route), self.item(scheme));
        match self.change {
            Change::Clear(_) => format!("add {item} to the `clear` of {route}"),
            Change::Conflict(_) => format!("add {item} to the `conflicts` of {route}"),
            Change::AddPoint { lie, flank, release, .. } => {
                let mark = if flank { "*" } else { "" };
                format!(
                    "add {item}{mark} to the `{}` of {route}, released on `{}`",
                    lie.word(),
                    release.text(scheme)
                )
            }
            Change::TurnPoint(point) => {
                let lie = self.lie_now(scheme, point);
                format!("move {item} from `{}` to `{}` in {route}", lie.word(), lie.other().word())
            }
            Change::ReleasePoint(_, trigger) => {
                format!("release {route}'s lock on {item} on `{}`", trigger.text(scheme))
            }
            Change::ReleaseRoute(trigger) => {
                format!("release {route}'s route lock on `{}`", trigger.text(scheme))
            }
        }
    }
}
