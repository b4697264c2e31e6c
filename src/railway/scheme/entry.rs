//! The entries of the tables one by one, and what a row is without each.

use super::{
    ApproachLocking, Class, Column, CrossingId, Layout, Need, PointId, Route, RouteId, Scheme, SignalId,
    TrackId, Trigger, Triggers,
};
use crate::base::source::Span;

/// One name in a cell, or one release trigger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Entry {
    pub route: RouteId,
    pub item: Item,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Item {
    Lock(PointId),
    Clear(TrackId),
    Conflict(RouteId),
    Class,
    /// By its place among the row's conditions.
    Condition(usize),
    Section(TrackId),
    Overlap(TrackId),
    Approach(TrackId),
    TimedApproach,
    /// By its place among the conditions in `approach`.
    ApproachCondition(usize),
    Stop(SignalId),
    Crossing(CrossingId),
    Call(PointId),
    Trigger(Held, Trigger),
    /// It has no bearing on the verdict, and only `why` lists it.
    Detected(PointId),
}

/// What a trigger lets go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Held {
    Point(PointId),
    Crossing(CrossingId),
    Stop(SignalId),
    Route,
    Overlap,
    Aspect,
}

impl Route {
    /// The coupled points that one word of the row locks, such as their group's name. The first stands for the entry.
    fn listed_with(&self, layout: &Layout, point: PointId) -> Vec<PointId> {
        let Some(listed) = self.lock(point) else { return vec![point] };
        let ends = self.locks.iter().filter(|lock| layout.group(lock.point) == layout.group(point));
        ends.filter(|lock| lock.span == listed.span).map(|lock| lock.point).collect()
    }

    /// The same for one entry of a release table.
    fn released_with(&self, layout: &Layout, point: PointId) -> Vec<PointId> {
        let Some(span) = self.lock(point).and_then(|lock| lock.release.span) else { return vec![point] };
        let ends = self.locks.iter().filter(|lock| layout.group(lock.point) == layout.group(point));
        ends.filter(|lock| lock.release.span == Some(span)).map(|lock| lock.point).collect()
    }

    /// The point that stands for the entry which locks this one.
    pub fn listed_as(&self, layout: &Layout, point: PointId) -> PointId {
        if layout.coupled(point).len() == 1 { point } else { self.listed_with(layout, point)[0] }
    }

    /// The point that stands for the entry which releases this one.
    pub fn released_as(&self, layout: &Layout, point: PointId) -> PointId {
        if layout.coupled(point).len() == 1 { point } else { self.released_with(layout, point)[0] }
    }

    fn held_until(&self) -> impl Iterator<Item = (Held, &Triggers)> {
        let points = self.locks.iter().map(|lock| (Held::Point(lock.point), &lock.release));
        let crossings = self.crossings.iter().map(|own| (Held::Crossing(own.crossing), &own.release));
        let own = [
            (Held::Route, &self.release),
            (Held::Overlap, &self.overlap_release),
            (Held::Aspect, &self.replacement),
        ];
        let stops = self.stops.iter().map(|stop| (Held::Stop(stop.signal), &stop.release));
        points.chain(crossings).chain(stops).chain(own)
    }

    fn until_mut(&mut self, held: Held) -> Option<&mut Triggers> {
        match held {
            Held::Point(point) => {
                self.locks.iter_mut().find(|lock| lock.point == point).map(|lock| &mut lock.release)
            }
            Held::Crossing(crossing) => {
                self.crossings.iter_mut().find(|own| own.crossing == crossing).map(|own| &mut own.release)
            }
            Held::Stop(signal) => {
                self.stops.iter_mut().find(|stop| stop.signal == signal).map(|stop| &mut stop.release)
            }
            Held::Route => Some(&mut self.release),
            Held::Overlap => Some(&mut self.overlap_release),
            Held::Aspect => Some(&mut self.replacement),
        }
    }

    /// What a train fires as it passes the signal.
    pub fn passing(&self, layout: &Layout) -> Trigger {
        Trigger::Occupied(layout.signals[self.signal].ahead)
    }
}

impl Scheme {
    /// What is written for a route. Locks that coupling brings and sections that `route_locking` gives are not.
    pub(crate) fn entries_of(&self, id: RouteId) -> Vec<Entry> {
        let (layout, route) = (&*self.layout, &self.routes[id]);
        if route.is_derived {
            return Vec::new();
        }
        let listed = route
            .locks
            .iter()
            .filter(|lock| !lock.implied && route.listed_as(layout, lock.point) == lock.point);
        let mut items: Vec<_> = listed.map(|lock| Item::Lock(lock.point)).collect();
        items.extend(route.clear.iter().copied().map(Item::Clear));
        items.extend(route.conflicts.iter().copied().map(Item::Conflict));
        items.extend(route.class.is_subsidiary().then_some(Item::Class));
        items.extend((0..route.requires.len()).map(Item::Condition));
        items.extend(route.sections.iter().copied().filter(|_| route.sections_given).map(Item::Section));
        items.extend(route.overlap.iter().copied().map(Item::Overlap));
        match &route.approach {
            ApproachLocking::Berth => {}
            ApproachLocking::Timed => items.push(Item::TimedApproach),
            ApproachLocking::Tracks(tracks) => items.extend(tracks.iter().copied().map(Item::Approach)),
        }
        items.extend((0..route.approach_conditions.len()).map(Item::ApproachCondition));
        items.extend(route.stops.iter().map(|stop| Item::Stop(stop.signal)));
        items.extend(route.crossings.iter().map(|closure| Item::Crossing(closure.crossing)));
        items.extend(route.calls.iter().map(|call| Item::Call(call.0)));
        for (held, cell) in route.held_until() {
            if !matches!(held, Held::Point(point) if route.released_as(layout, point) != point) {
                items.extend(cell.iter().map(|trigger| Item::Trigger(held, trigger)));
            }
        }
        items.into_iter().map(|item| Entry { route: id, item }).collect()
    }

    /// Their group's name where there are several, if it has one.
    fn name_of_ends(&self, ends: &[PointId]) -> &str {
        let group = self.layout.group(ends[0]);
        match self.layout.group_names.iter().find(|(named, _)| *named == group) {
            Some((_, name)) if ends.len() > 1 => name,
            _ => self.name(ends[0]),
        }
    }

    /// Runs a job on the scheme with another row in a route's place.
    pub(crate) fn with_row<T>(&mut self, id: RouteId, row: Route, job: impl FnOnce(&Self) -> T) -> T {
        let written = std::mem::replace(&mut self.routes[id], row);
        let result = job(self);
        self.routes[id] = written;
        result
    }
}

impl Entry {
    /// The row without it. Without a trigger, what it held goes as the signal is passed.
    pub fn taken_out(self, scheme: &Scheme) -> Route {
        self.replaced(scheme, Some(scheme.routes[self.route].passing(&scheme.layout)))
    }

    /// The row with nothing in its place, even if it is a trigger.
    pub fn deleted(self, scheme: &Scheme) -> Route {
        self.replaced(scheme, None)
    }

    fn replaced(self, scheme: &Scheme, instead: Option<Trigger>) -> Route {
        let (layout, mut route) = (&scheme.layout, scheme.routes[self.route].clone());
        match self.item {
            Item::Lock(point) => {
                let ends = route.listed_with(layout, point);
                route.locks.retain(|lock| !ends.contains(&lock.point));
            }
            Item::Clear(track) => route.clear.retain(|&own| own != track),
            Item::Conflict(other) => route.conflicts.retain(|&own| own != other),
            Item::Class => route.class = Class::Main,
            Item::Condition(index) => _ = route.requires.remove(index),
            Item::Section(track) => route.sections.retain(|&own| own != track),
            Item::Overlap(track) => route.overlap.retain(|&own| own != track),
            Item::Approach(track) => {
                let rest = route.approach_tracks(layout).iter().copied().filter(|&own| own != track);
                route.approach = ApproachLocking::Tracks(rest.collect());
            }
            Item::TimedApproach => route.approach = ApproachLocking::Tracks(Vec::new()),
            Item::ApproachCondition(index) => _ = route.approach_conditions.remove(index),
            Item::Stop(signal) => route.stops.retain(|stop| stop.signal != signal),
            Item::Crossing(crossing) => route.crossings.retain(|own| own.crossing != crossing),
            Item::Call(point) => route.calls.retain(|call| call.0 != point),
            Item::Detected(point) => route.detects.retain(|detected| detected.0 != point),
            Item::Trigger(held, trigger) => {
                let released = match held {
                    Held::Point(point) => {
                        route.released_with(layout, point).into_iter().map(Held::Point).collect()
                    }
                    other => vec![other],
                };
                for held in released {
                    if let Some(cell) = route.until_mut(held) {
                        cell.any.retain(|&own| own != trigger);
                        cell.any.extend(instead);
                    }
                }
            }
        }
        if scheme.format > 1 {
            route.complete(layout, scheme.sectional);
        }
        route
    }

    pub fn column(self, scheme: &Scheme) -> Column {
        match self.item {
            Item::Lock(point) => {
                scheme.routes[self.route].lock(point).map_or(Column::Normal, |lock| lock.lie.into())
            }
            Item::Clear(_) => Column::Clear,
            Item::Conflict(_) => Column::Conflicts,
            Item::Class => Column::Class,
            Item::Condition(_) => Column::Requires,
            Item::Section(_) => Column::Sections,
            Item::Overlap(_) => Column::Overlap,
            Item::Approach(_) | Item::TimedApproach | Item::ApproachCondition(_) => Column::Approach,
            Item::Stop(_) => Column::Stop,
            Item::Crossing(_) => Column::Crossings,
            Item::Call(_) => Column::Calls,
            Item::Detected(_) => Column::Detects,
            Item::Trigger(Held::Overlap, _) => Column::OverlapRelease,
            Item::Trigger(Held::Aspect, _) => Column::Replacement,
            Item::Trigger(..) => Column::Release,
        }
    }

    /// What it names. A trigger goes by what it releases, as a suspect does.
    pub fn name(self, scheme: &Scheme) -> String {
        let route = &scheme.routes[self.route];
        match self.item {
            Item::Lock(point) => {
                let mut ends = route.listed_with(&scheme.layout, point);
                ends.retain(|&end| end == point || route.lock(end).is_some_and(|lock| !lock.implied));
                scheme.name_of_ends(&ends)
            }
            Item::Trigger(Held::Point(point), _) => {
                scheme.name_of_ends(&route.released_with(&scheme.layout, point))
            }
            Item::Call(point) | Item::Detected(point) => scheme.name(point),
            Item::Clear(track) | Item::Section(track) | Item::Overlap(track) | Item::Approach(track) => {
                scheme.name(track)
            }
            Item::Conflict(other) => scheme.name(other),
            Item::Class => route.class.word(),
            Item::Condition(index) => return Need::any_text(&route.requires[index], scheme),
            Item::TimedApproach => "timed",
            Item::ApproachCondition(index) => {
                return Need::any_text(&route.approach_conditions[index], scheme);
            }
            Item::Stop(signal) | Item::Trigger(Held::Stop(signal), _) => scheme.name(signal),
            Item::Crossing(crossing) | Item::Trigger(Held::Crossing(crossing), _) => scheme.name(crossing),
            Item::Trigger(..) => &route.name,
        }
        .to_owned()
    }

    pub fn span(self, scheme: &Scheme) -> Span {
        let route = &scheme.routes[self.route];
        let own = match self.item {
            Item::Lock(point) => route.lock(point).map(|lock| lock.span),
            Item::Trigger(held, _) => route.held_until().find(|own| own.0 == held).and_then(|own| own.1.span),
            Item::Condition(_) => route.cells[Column::Requires].or(route.cells[Column::Clear]),
            _ => None,
        };
        own.unwrap_or_else(|| route.cell(self.column(scheme)))
    }
}
