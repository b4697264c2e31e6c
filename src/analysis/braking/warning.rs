//! The distance from the first aspect below the highest to the red.

use super::physics::{Stock, Stretch};
use super::{Judge, Stop};
use crate::railway::scheme::{Class, End, Rank, RouteId, SignalId, intended_path};

/// Routes of warning that are added up. Leaving out more can only shorten the distance.
const MOST_ROUTES: usize = 6;

/// A train is first told of a red somewhere else than at the signal before it.
pub(crate) struct Warning {
    /// None if it is not told at all.
    pub from: Option<SignalId>,
    pub stop: Stop,
}

/// Routes that lead to a red, of which each shows less than the highest aspect.
struct Approach {
    first: RouteId,
    /// What the first shows.
    shown: Rank,
    routes: usize,
    profile: Vec<Stretch>,
}

impl Judge<'_> {
    /// The worst way to come to a red at the end of a route. None if the route's own length is what counts.
    pub(super) fn warning(&mut self, id: RouteId, profile: &[Stretch], stock: &Stock) -> Option<Warning> {
        let (route, order) = (&self.scheme.routes[id], self.order);
        // Two aspects have no caution: a distant signal, which the tables do not hold, gives it.
        if route.class != Class::Main || order.highest() < 2 {
            return None;
        }
        let shown = order.shown(route, 0).filter(|&shown| shown > 0)?;
        if shown == order.highest() {
            let last = &profile[profile.len() - 1..];
            return Some(Warning { from: None, stop: Stop::new(stock, last, last[0].speed_limit, 0.0) });
        }
        let own = Approach { first: id, shown, routes: 1, profile: profile.to_vec() };
        let worst = self.worst_warning(&own, stock);
        (worst.from != Some(route.signal)).then_some(worst)
    }

    fn worst_warning(&mut self, approach: &Approach, stock: &Stock) -> Warning {
        let signal = self.scheme.routes[approach.first].signal;
        let speed = self.section.speed_limit(self.scheme.layout.signals[signal].berth);
        let available = approach.profile.iter().map(|stretch| stretch.length).sum();
        let own = Warning { from: Some(signal), stop: Stop::new(stock, &approach.profile, speed, available) };
        if !own.stop.is_short() || approach.routes == MOST_ROUTES {
            return own;
        }
        let Some(longer) = self.warned_earlier(approach) else { return own };
        let warnings = longer.iter().map(|approach| self.worst_warning(approach, stock));
        warnings.min_by(|a, b| a.stop.margin().total_cmp(&b.stop.margin())).unwrap_or(own)
    }

    /// The approach with each route that leads to it. None if one of them may give no warning.
    fn warned_earlier(&mut self, approach: &Approach) -> Option<Vec<Approach>> {
        let (scheme, mut longer) = (self.scheme, Vec::new());
        let start = End::Signal(scheme.routes[approach.first].signal);
        for (id, route) in scheme.routes.iter_enumerated().filter(|(_, route)| route.class == Class::Main) {
            let Some(path) = intended_path(&scheme.layout, route).filter(|path| path.end == start) else {
                continue;
            };
            if route.aspects.is_empty() {
                return None;
            }
            let Some(shown) = self.order.shown(route, approach.shown).filter(|&shown| shown > 0) else {
                continue;
            };
            if shown == self.order.highest() {
                return None;
            }
            let before = path.passages.iter().map(|&passage| self.stretch(id, passage));
            let mut profile = before.collect::<Option<Vec<_>>>()?;
            profile.extend(&approach.profile);
            longer.push(Approach { first: id, shown, routes: approach.routes + 1, profile });
        }
        Some(longer)
    }
}
