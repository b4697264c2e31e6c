//! What differs from one railway to the next: whom a signal speaks to, who goes on sight, and who may overrun.

use super::{Class, End, IdSet, Layout, Route, RouteId, Scheme, Side, SignalId, TrackId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum SignalKind {
    #[default]
    Main,
    Shunt,
    Automatic,
    /// Always red.
    Stop,
}

impl SignalKind {
    pub const ALL: [Self; 4] = [Self::Main, Self::Shunt, Self::Automatic, Self::Stop];

    pub fn word(self) -> &'static str {
        match self {
            Self::Main => "main",
            Self::Shunt => "shunt",
            Self::Automatic => "automatic",
            Self::Stop => "stop",
        }
    }
}

/// Who may pass a red signal without having read it as green, where the driving rules allow that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Overrun {
    #[default]
    Any,
    /// A train whose authority is `main`.
    Arriving,
    None,
    /// Nor does a train pass it unread, when it has cleared since. No file can say this: it sets one signal apart from the rest.
    NotEvenOnceCleared,
}

impl Overrun {
    pub const ALL: [Self; 3] = [Self::Any, Self::Arriving, Self::None];

    pub fn word(self) -> &'static str {
        match self {
            Self::Any => "any",
            Self::Arriving => "arriving",
            Self::None | Self::NotEvenOnceCleared => "none",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Practice {
    /// The classes whose drivers go on sight, in order.
    pub on_sight: Vec<Class>,
    /// For a signal that does not say.
    pub overrun: Overrun,
    pub shares_overlaps: bool,
}

impl Default for Practice {
    fn default() -> Self {
        Self { on_sight: vec![Class::Shunt, Class::CallOn], overrun: Overrun::Any, shares_overlaps: false }
    }
}

impl Class {
    /// Whether a train with this authority takes no notice of shunt signals.
    pub fn runs_past_shunt_signals(self) -> bool {
        self != Self::Shunt
    }
}

impl Layout {
    pub fn is_on_sight(&self, route: &Route) -> bool {
        self.practice.on_sight.contains(&route.class)
    }

    pub fn is_automatic(&self, route: &Route) -> bool {
        self.signals[route.signal].kind == SignalKind::Automatic
    }

    /// The signal at a joint, unless it is a shunt signal and the train runs past those.
    pub fn signal_heeded(&self, berth: TrackId, ahead: Side, runs_past: bool) -> Option<SignalId> {
        self.signal_at(berth, ahead).filter(|&signal| !(runs_past && self.signals[signal].is_run_past))
    }

    /// Whether a route's path goes on past a signal.
    pub fn passes(&self, route: &Route, signal: SignalId) -> bool {
        route.via.contains(&signal)
            || route.class.runs_past_shunt_signals() && self.signals[signal].is_run_past
    }

    pub fn overrun_at(&self, signal: SignalId) -> Overrun {
        self.signals[signal].overrun.unwrap_or(self.practice.overrun)
    }

    pub fn has_signals_to_run_past(&self) -> bool {
        self.signals.iter().any(|signal| signal.is_run_past)
    }

    pub fn has_overrun(&self, wanted: Overrun) -> bool {
        self.signals.indices().any(|signal| self.overrun_at(signal) == wanted)
    }

    /// Whether anything but the driving rules tells an overrun from any other move.
    pub fn minds_overruns(&self) -> bool {
        self.has_traps()
            || self.practice.shares_overlaps
            || self.points.iter().any(|point| point.is_trailable)
            || self.signals.indices().any(|signal| self.overrun_at(signal) != Overrun::Any)
    }
}

impl Scheme {
    /// The rows that can be requested.
    pub(crate) fn set_routes(&self) -> impl Iterator<Item = RouteId> + '_ {
        self.routes.indices().filter(|&id| !self.layout.is_automatic(&self.routes[id]))
    }

    /// The rows of automatic signals.
    pub(crate) fn automatic_routes(&self) -> impl Iterator<Item = RouteId> + '_ {
        let has_any =
            self.format > 2 && self.layout.signals.iter().any(|own| own.kind == SignalKind::Automatic);
        // The interpreter asks after every event, so most schemes are spared the pass over their rows.
        let count = if has_any { self.routes.len() } else { 0 };
        let rows = (0..count).map(RouteId::new);
        rows.filter(|&id| self.layout.is_automatic(&self.routes[id]))
    }

    /// The signals that a train does not overrun while another is unauthorised.
    pub(crate) fn signals_with_shared_overlaps(&self) -> IdSet<SignalId> {
        let count = self.layout.signals.len();
        let (mut with, mut without) = (IdSet::new(count), IdSet::new(count));
        if !self.layout.practice.shares_overlaps {
            return with;
        }
        for route in self.routes.iter().filter(|route| route.class == Class::Main) {
            for (_, end) in self.layout.reach(route).ends {
                match end {
                    End::Signal(signal) if route.overlap.is_empty() => without.insert(signal),
                    End::Signal(signal) if !self.layout.is_automatic(route) => with.insert(signal),
                    _ => {}
                }
            }
        }
        IdSet::of(count, with.outside(&[&without]))
    }

    /// Whether a verdict rests on anything that format 2 cannot say.
    pub(crate) fn needs_format_3(&self) -> bool {
        let layout = &self.layout;
        let has_new_entries = |route: &Route| {
            !route.stops.is_empty() || !route.brackets.is_empty() || !route.approach_conditions.is_empty()
        };
        layout.practice != Practice::default()
            || layout.signals.iter().any(|signal| {
                signal.is_run_past || signal.kind == SignalKind::Automatic || signal.overrun.is_some()
            })
            || layout.points.iter().any(|point| !point.is_ordinary())
            || !layout.foul_pairs.is_empty()
            || !self.locking_conditions.is_empty()
            || self.format > 2 && !self.unworked_groups().is_empty()
            || self.routes.iter().any(has_new_entries)
    }
}
