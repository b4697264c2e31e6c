//! One change to one table entry.

use super::{
    ApproachLocking, Class, Closure, Column, CrossingId, Entry, Item, Lie, Lock, Need, PointId, Route,
    RouteId, Scheme, SignalId, StopLock, TrackId, Trigger, Triggers, intended_path,
};
use crate::base::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Edit {
    pub route: RouteId,
    pub change: Change,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Change {
    Clear(TrackId),
    Conflict(RouteId),
    /// With no release entry, the lock goes with a section or the overlap.
    AddPoint {
        point: PointId,
        lie: Lie,
        flank: bool,
        release: Option<Trigger>,
    },
    TurnPoint(PointId),
    ReleasePoint(PointId, Trigger),
    ReleaseRoute(Trigger),
    Class(Class),
    /// A condition, with the lie of a point as its alternative.
    Require(Need, Option<(PointId, Lie)>),
    /// The sections become the tracks of the path, for the sake of this one.
    Sections(TrackId),
    Overlap(TrackId),
    ReleaseOverlap(Trigger),
    Approach(TrackId),
    Replace(Trigger),
    Close(CrossingId, Option<Trigger>),
    /// A signal is held at stop, or held until later.
    Stop(SignalId, Option<Trigger>),
    /// The section with this track waits until it is clear, and not for a time.
    Untime(TrackId),
    /// In place of any other lie for that end.
    Detect(PointId, Lie),
    /// Each aspect comes down to one step above the next signal's.
    StepAspects,
    TakeOut(Item),
}

impl Scheme {
    pub(crate) fn edited(&self, edits: &[Edit]) -> Self {
        let mut scheme = self.clone();
        for edit in edits {
            edit.apply(&mut scheme);
        }
        scheme
    }
}

impl Edit {
    pub fn apply(self, scheme: &mut Scheme) {
        scheme.routes[self.route] = self.applied(scheme);
    }

    /// Whether the table may hold it.
    pub fn can_be_written(self, scheme: &Scheme) -> bool {
        let (layout, route) = (&scheme.layout, &scheme.routes[self.route]);
        match self.change {
            _ if route.is_derived => false,
            Change::Clear(_)
            | Change::Require(..)
            | Change::Overlap(_)
            | Change::StepAspects
            | Change::TakeOut(_) => true,
            Change::Detect(..) | Change::Stop(..) if scheme.format < 3 => false,
            _ if layout.is_automatic(route) => false,
            Change::Conflict(other) => !layout.is_automatic(&scheme.routes[other]),
            Change::AddPoint { point, .. } => !layout.is_fixed(layout.group(point)),
            Change::Stop(signal, _) => route.signals().all(|own| own != signal),
            _ => true,
        }
    }

    /// The row as it would be.
    pub fn applied(self, scheme: &Scheme) -> Route {
        let span = self.span(scheme);
        let cell = |trigger: Option<Trigger>| {
            trigger.map(|trigger| Triggers::one(trigger, span)).unwrap_or_default()
        };
        let (layout, mut route) = (&scheme.layout, scheme.routes[self.route].clone());
        match self.change {
            Change::Clear(track) => route.clear.push(track),
            Change::Conflict(other) => route.conflicts.push(other),
            Change::AddPoint { point, lie, flank, release } => {
                route.locks.retain(|lock| lock.point != point);
                route.locks.push(Lock { flank, release: cell(release), ..Lock::new(point, lie, span) });
            }
            Change::TurnPoint(point) => {
                let coupled =
                    route.locks.iter_mut().filter(|lock| layout.group(lock.point) == layout.group(point));
                coupled.for_each(|lock| lock.lie = lock.lie.other());
            }
            Change::ReleasePoint(point, trigger) => {
                let lock = route.locks.iter_mut().filter(|lock| lock.point == point);
                lock.for_each(|lock| (lock.release, lock.implied) = (cell(Some(trigger)), false));
            }
            Change::ReleaseRoute(trigger) => route.release = cell(Some(trigger)),
            Change::Class(class) => route.class = class,
            Change::Require(need, unless) => {
                let rest = route.requires.iter().filter(|needs| !needs.contains(&need));
                let new =
                    [need].into_iter().chain(unless.map(|(point, lie)| Need::Lies(point, lie))).collect();
                route.requires = rest.cloned().chain([new]).collect();
            }
            Change::Sections(_) => {
                route.sections =
                    intended_path(layout, &route).iter().flat_map(|path| path.occupied()).collect();
                route.sections_given = true;
            }
            Change::Overlap(track) => route.overlap.push(track),
            Change::ReleaseOverlap(trigger) => route.overlap_release = cell(Some(trigger)),
            Change::Approach(track) => {
                route.approach = ApproachLocking::Tracks([route.approach_tracks(layout), &[track]].concat())
            }
            Change::Stop(signal, release) => {
                route.stops.retain(|stop| stop.signal != signal);
                route.stops.push(StopLock { signal, release: cell(release) });
            }
            Change::Untime(track) => {
                for bracket in route.brackets.iter_mut().filter(|bracket| bracket.tracks.contains(&track)) {
                    bracket.milliseconds = None;
                }
            }
            Change::Detect(point, lie) => {
                route.detects.retain(|detected| detected.0 != point);
                route.detects.push((point, lie));
            }
            Change::StepAspects => route.aspects = scheme.aspects().stepped_down(&route),
            Change::TakeOut(Item::Section(track)) => {
                route.sections.retain(|&own| own != track);
                route.sections_given = true;
            }
            Change::TakeOut(item) => route = Entry { route: self.route, item }.deleted(scheme),
            Change::Replace(trigger) => route.replacement = cell(Some(trigger)),
            Change::Close(crossing, release) => {
                route.crossings.retain(|closure| closure.crossing != crossing);
                route.crossings.push(Closure { crossing, release: cell(release) });
            }
        }
        if scheme.format > 1 {
            route.complete(layout, scheme.sectional);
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
            Change::Class(_) => Column::Class,
            Change::Require(..) => Column::Requires,
            Change::Sections(_) | Change::Untime(_) => Column::Sections,
            Change::Stop(signal, _) if scheme.routes[self.route].stop(signal).is_some() => Column::Release,
            Change::Stop(..) => Column::Stop,
            Change::Overlap(_) => Column::Overlap,
            Change::ReleaseOverlap(_) => Column::OverlapRelease,
            Change::Approach(_) => Column::Approach,
            Change::Replace(_) => Column::Replacement,
            Change::Close(..) => Column::Crossings,
            Change::Detect(..) => Column::Detects,
            Change::StepAspects => Column::Aspects,
            Change::TakeOut(item) => Entry { route: self.route, item }.column(scheme),
        }
    }

    pub fn lie_now(self, scheme: &Scheme, point: PointId) -> Lie {
        scheme.routes[self.route].sets(&scheme.layout, point).unwrap_or(Lie::Normal)
    }

    pub fn item(self, scheme: &Scheme) -> String {
        match self.change {
            Change::TakeOut(item) => return Entry { route: self.route, item }.name(scheme),
            Change::Detect(point, _) => scheme.name(point),
            Change::Clear(track)
            | Change::Sections(track)
            | Change::Untime(track)
            | Change::Overlap(track)
            | Change::Approach(track) => scheme.name(track),
            Change::Conflict(other) => scheme.name(other),
            Change::AddPoint { point, .. } | Change::TurnPoint(point) | Change::ReleasePoint(point, _) => {
                scheme.name(point)
            }
            Change::Require(need, _) => need.subject(scheme).0,
            Change::Close(crossing, _) => scheme.name(crossing),
            Change::Stop(signal, _) => scheme.name(signal),
            Change::ReleaseRoute(_)
            | Change::Class(_)
            | Change::ReleaseOverlap(_)
            | Change::Replace(_)
            | Change::StepAspects => scheme.name(self.route),
        }
        .to_owned()
    }

    pub fn span(self, scheme: &Scheme) -> Span {
        let route = &scheme.routes[self.route];
        let entry = match self.change {
            Change::TakeOut(item) => Some(Entry { route: self.route, item }.span(scheme)),
            Change::TurnPoint(point) => route.lock(point).map(|lock| lock.span),
            Change::ReleasePoint(point, _) => {
                route.lock(point).map(|lock| lock.release.span.unwrap_or(lock.span))
            }
            Change::Close(crossing, _) => route.closure(crossing).and_then(|closure| closure.release.span),
            Change::Stop(signal, _) => route.stop(signal).and_then(|stop| stop.release.span),
            Change::Require(Need::Clear(_), _) => {
                route.cells[Column::Requires].or(route.cells[Column::Clear])
            }
            _ => None,
        };
        entry.unwrap_or_else(|| route.cell(self.column(scheme)))
    }
}
