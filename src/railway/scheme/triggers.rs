//! What releases a lock, and what a request asks of the railway.

use std::time::Duration;

use super::{Lie, PointId, RouteId, Scheme, SignalId, TrackId};
use crate::base::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Trigger {
    Occupied(TrackId),
    Cleared(TrackId),
    /// The track has been occupied for so many milliseconds.
    Timed(TrackId, u32),
}

impl Trigger {
    pub fn track(self) -> TrackId {
        let (Self::Occupied(track) | Self::Cleared(track) | Self::Timed(track, _)) = self;
        track
    }

    /// The model has no seconds, so all the timers of one track run out together.
    pub fn untimed(self) -> Self {
        if let Self::Timed(track, _) = self { Self::Timed(track, 0) } else { self }
    }

    pub fn time(self) -> Option<Duration> {
        if let Self::Timed(_, time) = self { Some(Duration::from_millis(time.into())) } else { None }
    }

    pub fn text(self, scheme: &Scheme) -> String {
        let track = scheme.name(self.track());
        match self {
            Self::Occupied(_) => format!("{track} occupied"),
            Self::Cleared(_) => format!("{track} cleared"),
            Self::Timed(_, 0) => format!("{track} occupied for a time"),
            Self::Timed(_, time) => format!("{track} occupied for {}", seconds(time)),
        }
    }
}

/// "30 s".
pub(crate) fn seconds(milliseconds: u32) -> String {
    format!("{} s", f64::from(milliseconds) / 1000.0)
}

/// A cell of triggers, any of which will do. It may be empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Triggers {
    pub any: Vec<Trigger>,
    pub span: Option<Span>,
}

impl Triggers {
    pub fn one(trigger: Trigger, span: Span) -> Self {
        Self { any: vec![trigger], span: Some(span) }
    }

    pub fn is_empty(&self) -> bool {
        self.any.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = Trigger> + Clone + '_ {
        self.any.iter().copied()
    }

    pub fn fired_by(&self, event: Trigger) -> bool {
        self.iter().any(|own| own.untimed() == event.untimed())
    }

    pub fn text(&self, scheme: &Scheme) -> String {
        self.iter().map(|trigger| trigger.text(scheme)).collect::<Vec<_>>().join(" or ")
    }
}

/// One alternative of a condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Need {
    Clear(TrackId),
    Occupied(TrackId),
    Lies(PointId, Lie),
    Red(SignalId),
    Set(RouteId),
    Free(RouteId),
}

/// Any one of its needs will do.
pub(crate) type Requirement = Vec<Need>;

impl Need {
    /// What it is about, and the state wanted.
    pub fn subject(self, scheme: &Scheme) -> (&str, &'static str) {
        match self {
            Self::Clear(track) => (scheme.name(track), "clear"),
            Self::Occupied(track) => (scheme.name(track), "occupied"),
            Self::Lies(point, lie) => (scheme.name(point), lie.word()),
            Self::Red(signal) => (scheme.name(signal), "red"),
            Self::Set(route) => (scheme.name(route), "set"),
            Self::Free(route) => (scheme.name(route), "free"),
        }
    }

    pub fn any_text(needs: &[Self], scheme: &Scheme) -> String {
        needs
            .iter()
            .map(|need| <[_; 2]>::from(need.subject(scheme)).join(" "))
            .collect::<Vec<_>>()
            .join(" or ")
    }

    /// A condition as it stands among tracks.
    pub fn bracketed(needs: &[Self], scheme: &Scheme) -> String {
        format!("({})", Self::any_text(needs, scheme))
    }

    pub fn route(self) -> Option<RouteId> {
        if let Self::Set(route) | Self::Free(route) = self { Some(route) } else { None }
    }
}
