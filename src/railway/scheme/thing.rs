//! Anything in a scheme that has a name of its own.

use super::{CrossingId, Named, PointId, RouteId, Scheme, SignalId, TrackId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Thing {
    Track(TrackId),
    /// Or a lever.
    Point(PointId),
    Signal(SignalId),
    Crossing(CrossingId),
    Route(RouteId),
}

impl Thing {
    pub fn kind(self) -> &'static str {
        match self {
            Self::Track(_) => "track",
            Self::Point(_) => "point",
            Self::Signal(_) => "signal",
            Self::Crossing(_) => "crossing",
            Self::Route(_) => "route",
        }
    }

    /// Its number among those of its kind.
    pub fn index(self) -> usize {
        match self {
            Self::Track(id) => id.index(),
            Self::Point(id) => id.index(),
            Self::Signal(id) => id.index(),
            Self::Crossing(id) => id.index(),
            Self::Route(id) => id.index(),
        }
    }
}

impl Named for Thing {
    fn name_in(self, scheme: &Scheme) -> &str {
        match self {
            Self::Track(id) => scheme.name(id),
            Self::Point(id) => scheme.name(id),
            Self::Signal(id) => scheme.name(id),
            Self::Crossing(id) => scheme.name(id),
            Self::Route(id) => scheme.name(id),
        }
    }
}

impl Scheme {
    pub(crate) fn things(&self) -> impl Iterator<Item = Thing> {
        let layout = &self.layout;
        (layout.tracks.indices().map(Thing::Track))
            .chain(layout.points.indices().map(Thing::Point))
            .chain(layout.signals.indices().map(Thing::Signal))
            .chain(layout.crossings.indices().map(Thing::Crossing))
            .chain(self.routes.indices().map(Thing::Route))
    }

    /// `kind` is as [`Thing::kind`] gives it.
    pub(crate) fn thing_named(&self, kind: &str, name: &str) -> Option<Thing> {
        self.things().find(|&thing| thing.kind() == kind && self.name(thing) == name)
    }

    pub(crate) fn track_named(&self, name: &str) -> Option<TrackId> {
        self.layout.tracks.position(|track| track.name == name)
    }
}
