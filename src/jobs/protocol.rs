//! `protocol`: a search, a lane probability or a simulation of the reservation protocol.

use std::num::{NonZeroU32, NonZeroU64};
use std::path::Path;

use super::check::Options;
use crate::analysis::protocol::timed::{Timing, simulate};
use crate::analysis::protocol::{Found, Search, lanes, remedies, search};
use crate::base::source::{Error, Files, Reader};
use crate::meaning::protocol::Protocol;
use crate::output::report::protocol::{ProtocolReport, ProtocolResult};
use crate::railway::protocol::{Faults, Harm, Journeys, Variant};

/// Depths at which a page's curve is worked out.
const CURVE_POINTS: u32 = 40;
const DEEPEST: u32 = 1_000_000_000;

/// What to assume of the protocol, and how far to go.
#[derive(Clone)]
#[non_exhaustive]
pub struct ProtocolOptions {
    /// For a search or a simulation.
    pub variant: Variant,
    /// For a search: the one hazard to look for. Deadlock includes gridlock, and starvation cannot be sought alone.
    pub only: Option<Harm>,
    /// For a search: how many messages may be lost.
    pub lose: u8,
    /// For a search: how many messages may be duplicated.
    pub duplicate: u8,
    /// For a lane probability: work out lesser depths too, which the page plots.
    pub curve: bool,
    /// For a simulation. By default 0.
    pub seed: u64,
    /// For a simulation: the least and the most that a message takes. By default 1 and 3.
    pub delay: (f64, f64),
    /// For a simulation: the time at which a run is given up. By default 10,000.
    pub horizon: f64,
    /// Of these, the threads, the limits and the watcher count.
    pub limits: Options,
}

impl Default for ProtocolOptions {
    fn default() -> Self {
        let (variant, only, lose, duplicate, curve, seed, limits) = Default::default();
        Self { variant, only, lose, duplicate, curve, seed, delay: (1.0, 3.0), horizon: 10_000.0, limits }
    }
}

impl Journeys {
    /// Reads a protocol file, with the scheme that it names.
    pub fn load(path: &Path, files: &dyn Files) -> Result<Self, Error> {
        crate::meaning::read::protocol::open(path, Reader::new(files))
    }

    fn report(&self, search: Search, result: ProtocolResult) -> ProtocolReport {
        ProtocolReport { journeys: self.clone(), search, result }
    }

    /// Searches every state for a hazard, and tries the changes that might mend one.
    pub fn search(&self, options: &ProtocolOptions) -> Result<ProtocolReport, Error> {
        if options.only == Some(Harm::Starvation) {
            return Err(Error::plain("starvation is looked for only where there is no other hazard"));
        }
        let (faults, budget) =
            (Faults { losses: options.lose, duplications: options.duplicate }, options.limits.budget());
        let asked = Search { variant: options.variant, only: options.only, faults };
        Ok(options.limits.on_threads(|| {
            let found = search(self, asked, &budget);
            let tried = if let Found::Unsafe(mishap) = &found {
                remedies::tried(self, asked, mishap, &budget)
            } else {
                Vec::new()
            };
            self.report(asked, ProtocolResult::Search(found, tried))
        }))
    }

    /// The exact chance that the first train agrees a slot below a depth.
    pub fn lane_probability(
        &self,
        depth: NonZeroU32,
        options: &ProtocolOptions,
    ) -> Result<ProtocolReport, Error> {
        let (depth, budget) = (depth.get(), options.limits.budget());
        if depth > DEEPEST {
            return Err(Error::plain(format!("the depth is over the limit of {DEEPEST}")));
        }
        let depths =
            (1..=depth).rev().step_by(depth.div_ceil(if options.curve { CURVE_POINTS } else { 1 }) as usize);
        let curve: Result<Vec<_>, _> =
            depths.map(|depth| Ok((depth, lanes::probability(self, depth, &budget)?))).collect();
        let result = curve.map_or_else(ProtocolResult::Stopped, |curve| {
            ProtocolResult::Lanes(curve.into_iter().rev().collect())
        });
        Ok(self.report(Search::default(), result))
    }

    /// Makes timed runs. The same file and options give the same figures.
    pub fn simulate(&self, runs: NonZeroU64, options: &ProtocolOptions) -> Result<ProtocolReport, Error> {
        let ProtocolOptions { variant, seed, delay: (low, high), horizon, .. } = *options;
        if !(0.0 < low && low <= high && high.is_finite()) {
            return Err(Error::plain("the delays have to be finite numbers, with 0 < LOW <= HIGH"));
        } else if !(horizon > 0.0 && horizon.is_finite()) {
            return Err(Error::plain("the horizon has to be a finite number above 0"));
        }
        let timing = Timing { runs: runs.get(), seed, delay: (low, high), horizon };
        let tally = simulate(Protocol { journeys: self, variant }, timing, &options.limits.budget());
        let result = tally.map_or_else(ProtocolResult::Stopped, |tally| ProtocolResult::Timed(timing, tally));
        Ok(self.report(Search { variant, ..Search::default() }, result))
    }
}
