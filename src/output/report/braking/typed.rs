//! Braking results as Rust values.

use crate::analysis::braking::{Braking, KM_PER_HOUR, Measure, Stop};
use crate::base::source::{Diagnostic, Problem};
use crate::railway::scheme::RouteId;

/// The distance that one kind of train needs to stop, against the distance that there is. Nothing is rounded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StoppingDistance {
    /// The route.
    pub route: String,
    /// The kind of train.
    pub train: String,
    /// What it has to stop within.
    pub within: Within,
    /// The speed from which it brakes, in km/h.
    pub speed: f64,
    /// In metres.
    pub needed: f64,
    /// In metres.
    pub available: f64,
}

/// A stretch of track in which a train has to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Within {
    /// From the route's signal to its end.
    Route,
    /// Past its end signal.
    Overlap,
    /// The tracks that approach lock it.
    Approach,
    /// From the first aspect below the highest to the red at its end, where that is not the route itself.
    Warning,
}

impl Braking {
    /// Routes and overlaps first, and then approaches.
    pub fn distances(&self) -> Vec<StoppingDistance> {
        let distance = |route: RouteId, train: &str, within, stop: &Stop| StoppingDistance {
            route: self.scheme.name(route).to_owned(),
            train: train.to_owned(),
            within,
            speed: stop.speed / KM_PER_HOUR,
            needed: stop.needed,
            available: stop.available,
        };
        let mut distances = Vec::new();
        for case in &self.cases {
            distances.push(distance(case.route, &case.train, Within::Route, &case.stop));
            if let Some(warning) = &case.warning {
                distances.push(distance(case.route, &case.train, Within::Warning, &warning.stop));
            }
            if let Some(overlap) = &case.overlap {
                distances.push(distance(case.route, &case.train, Within::Overlap, &overlap.stop));
            }
        }
        for locking in &self.locking {
            if let Measure::Approach(stop) = &locking.measure {
                distances.push(distance(locking.route, &locking.train, Within::Approach, stop));
            }
        }
        distances
    }

    /// Each distance or timer that is too short, at its entry.
    pub fn problems(&self) -> Vec<Problem> {
        let diagnostics = self
            .findings()
            .map(|found| Diagnostic::error(found.span, found.message).code(found.code).help(found.help));
        diagnostics.map(|diagnostic| self.scheme.sources.problem(&diagnostic)).collect()
    }
}
