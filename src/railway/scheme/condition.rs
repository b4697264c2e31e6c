//! Something that may come about on the railway, for the question whether it can.

use super::{Event, Need, RouteId, Scheme, SignalId};

/// What can be seen in one state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Observation {
    Is(Need),
    /// For any route.
    SignalProceeds(SignalId),
    /// Its own signal shows proceed for it.
    RouteProceeds(RouteId),
}

/// A state in which each requirement is met, and the event, if there is one, is granted and does no harm.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Condition {
    /// Any one observation of each will do.
    pub requires: Vec<Vec<Observation>>,
    /// A route's own signal counts as at proceed only while its tracks are unoccupied and its conditions hold.
    pub needs_clear_line: bool,
    pub event: Option<Event>,
}

impl Observation {
    pub fn route(self) -> Option<RouteId> {
        match self {
            Self::Is(need) => need.route(),
            Self::SignalProceeds(_) => None,
            Self::RouteProceeds(route) => Some(route),
        }
    }

    pub fn text(self, scheme: &Scheme) -> String {
        match self {
            Self::Is(need) => Need::any_text(&[need], scheme),
            Self::RouteProceeds(route) => format!("{} proceed", scheme.name(route)),
            Self::SignalProceeds(signal) => {
                // A route's name comes first, so the signal has to go by a name that no route has.
                let post = &scheme.layout.signals[signal];
                let is_free = |name: &&String| scheme.routes.iter().all(|route| route.name != **name);
                let name = std::iter::once(&post.name).chain(&post.also).find(is_free);
                format!("{} proceed", name.unwrap_or(&post.name))
            }
        }
    }
}

impl Condition {
    /// That some routes are at proceed together, as real signals would be.
    pub fn at_proceed(routes: &[RouteId]) -> Self {
        let requires = routes.iter().map(|&route| vec![Observation::RouteProceeds(route)]).collect();
        Self { requires, needs_clear_line: true, event: None }
    }

    pub fn observations(&self) -> impl Iterator<Item = Observation> + '_ {
        self.requires.iter().flatten().copied()
    }

    pub fn needs(&self) -> impl Iterator<Item = Need> + '_ {
        self.observations()
            .filter_map(|seen| if let Observation::Is(need) = seen { Some(need) } else { None })
    }

    /// The routes that it wants set or free.
    pub fn route_locks(&self) -> impl Iterator<Item = RouteId> + '_ {
        self.needs().filter_map(Need::route)
    }

    /// As a `requires` cell would have it.
    pub fn text(&self, scheme: &Scheme) -> String {
        let any_of = |observations: &Vec<Observation>| {
            observations.iter().map(|seen| seen.text(scheme)).collect::<Vec<_>>().join(" or ")
        };
        self.requires.iter().map(any_of).collect::<Vec<_>>().join("; ")
    }
}
