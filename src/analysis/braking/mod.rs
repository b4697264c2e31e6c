//! Checks that trains can stop where the tables assume they do.

mod controller;
pub(crate) mod headway;
mod locking;
mod physics;
mod section;
#[cfg(test)]
mod tests;
mod warning;

use std::collections::BTreeMap;

use crate::base::source::{Error, Problems};
use crate::railway::scheme::intended_path;
use crate::railway::scheme::{AspectOrder, End, Passage, Path, RouteId, Scheme, TrackId};
pub(crate) use controller::Sample;
pub(crate) use locking::{Locking, Measure};
use physics::{Stock, Stretch};
pub(crate) use section::KM_PER_HOUR;
use section::Section;
use warning::Warning;

/// Paths through one overlap that are tried.
const MOST_OVERLAP_PATHS: usize = 10_000;

/// Stopping distances for every route and every kind of train.
pub struct Braking {
    pub(crate) scheme: Scheme,
    pub(crate) cases: Vec<Case>,
    pub(crate) locking: Vec<Locking>,
    /// Routes that end at an exit.
    pub(crate) not_judged: Vec<RouteId>,
}

/// One kind of train on one route.
pub(crate) struct Case {
    pub route: RouteId,
    pub train: String,
    pub tracks: Vec<(TrackId, f64)>,
    pub end: End,
    pub stop: Stop,
    /// Only if the train cannot stop from the speed permitted.
    pub highest_speed: Option<f64>,
    pub controlled: Vec<Sample>,
    pub broken_invariant: Option<&'static str>,
    pub overlap: Option<Overlap>,
    pub warning: Option<Warning>,
}

/// Braking from a speed, against the distance that there is.
pub(crate) struct Stop {
    pub speed: f64,
    pub needed: f64,
    pub available: f64,
    pub curve: Vec<Sample>,
}

pub(crate) struct Overlap {
    pub stop: Stop,
    /// The furthest track that the train gets to.
    pub reaches: TrackId,
    pub to_add: Vec<TrackId>,
    /// No more track would help: it gets to an exit or a buffer stop.
    pub runs_out: bool,
}

impl Case {
    /// Whether the aspects give the train more than this route to stop in.
    pub fn is_warned_earlier(&self) -> bool {
        self.warning.as_ref().is_some_and(|warning| warning.from.is_some())
    }
}

impl Stop {
    fn new(stock: &Stock, profile: &[Stretch], speed: f64, available: f64) -> Self {
        let curve = controller::brake(stock, profile, Sample { speed, ..Sample::default() });
        Self { speed, needed: stock.stopping_distance(profile, 0.0, speed), available, curve }
    }

    pub fn margin(&self) -> f64 {
        self.available - self.needed
    }

    pub fn is_short(&self) -> bool {
        self.needed > self.available
    }
}

/// Judges a scheme by its `braking` section.
pub fn braking(scheme: &Scheme) -> Result<Braking, Error> {
    scheme.require_routes()?;
    let (section, mut problems) = (Section::of(scheme)?, Problems::default());
    let order = scheme.aspects();
    let mut judge = Judge { scheme, section: &section, order: &order, unmeasured: BTreeMap::new() };
    let mut braking =
        Braking { scheme: scheme.clone(), cases: Vec::new(), locking: Vec::new(), not_judged: Vec::new() };
    for (id, route) in scheme.routes.iter_enumerated() {
        braking.locking.extend(section.trains.iter().filter_map(|stock| judge.approach(id, stock)));
        match intended_path(&scheme.layout, route) {
            None => problems.error(route.span, format!("route {} has no end to stop at", route.name)),
            Some(Path { end: End::Exit(_), .. }) => braking.not_judged.push(id),
            Some(path) => {
                braking.cases.extend(section.trains.iter().filter_map(|stock| judge.case(id, &path, stock)));
                braking
                    .locking
                    .extend(section.trains.iter().flat_map(|stock| judge.timers(id, &path, stock)));
            }
        }
    }
    for (track, route) in judge.unmeasured {
        let message = format!(
            "`lengths` has no length for {}, which route {} needs",
            scheme.name(track),
            scheme.name(route)
        );
        problems.error(section.lengths_span, message);
    }
    if problems.errors() == 0 { Ok(braking) } else { Err(problems.into_error(scheme.sources.clone())) }
}

struct Judge<'a> {
    scheme: &'a Scheme,
    section: &'a Section,
    order: &'a AspectOrder,
    /// Tracks with no length, each with the first route that needs one.
    unmeasured: BTreeMap<TrackId, RouteId>,
}

impl Judge<'_> {
    fn stretch(&mut self, route: RouteId, passage: Passage) -> Option<Stretch> {
        let length = self.section.length(passage.track);
        if length.is_none() {
            self.unmeasured.entry(passage.track).or_insert(route);
        }
        Some(self.section.stretch(passage, length?))
    }

    fn case(&mut self, route: RouteId, path: &Path, stock: &Stock) -> Option<Case> {
        let profile: Vec<_> = path.passages.iter().map(|&passage| self.stretch(route, passage)).collect();
        let overrun = self.section.overrun_speed.filter(|_| matches!(path.end, End::Signal(_)));
        let overlap = overrun.and_then(|speed| self.overlap(route, path, stock, speed));
        let profile: Vec<Stretch> = profile.into_iter().collect::<Option<_>>()?;
        let berth = self.scheme.layout.signals[self.scheme.routes[route].signal].berth;
        let stop = Stop::new(
            stock,
            &profile,
            self.section.speed_limit(berth),
            profile.iter().map(|stretch| stretch.length).sum(),
        );
        let highest_speed =
            stop.is_short().then(|| stock.highest_speed(&profile, stop.available, stop.speed));
        let controlled =
            controller::run(stock, &profile, highest_speed.unwrap_or(stop.speed), stop.available);
        Some(Case {
            route,
            train: stock.name.clone(),
            tracks: path.tracks().zip(profile.iter().map(|stretch| stretch.length)).collect(),
            end: path.end,
            broken_invariant: controller::broken_invariant(stock, &controlled, stop.available),
            stop,
            highest_speed,
            controlled,
            overlap,
            warning: self.warning(route, &profile, stock),
        })
    }

    /// The worst of the paths past the end signal that the route's points allow.
    fn overlap(&mut self, id: RouteId, path: &Path, stock: &Stock, speed: f64) -> Option<Overlap> {
        let (layout, route) = (&self.scheme.layout, &self.scheme.routes[id]);
        let onward = |last: Passage| {
            let ways = last
                .to
                .into_iter()
                .flat_map(|track| layout.ways_from(track, Some(last.track)).map(move |way| (track, way)));
            let allowed = |lies: &[_]| {
                lies.iter().all(|&(point, lie)| route.sets(layout, point).is_none_or(|set| set == lie))
            };
            let mut ways: Vec<_> = ways
                .map(|(track, (to, lies))| (!allowed(lies), Passage { track, from: Some(last.track), to }))
                .collect();
            // A train runs through trailing points that lie against it, and is not stopped by them.
            let any_allowed = ways.iter().any(|way| !way.0);
            ways.retain(|way| !way.0 || !any_allowed);
            ways.into_iter().map(|(_, passage)| passage)
        };
        let mut open: Vec<Vec<Passage>> = onward(*path.passages.last()?).map(|first| vec![first]).collect();
        let (mut worst, mut to_add) = (None::<Overlap>, Vec::new());
        for _ in 0..MOST_OVERLAP_PATHS {
            let Some(run) = open.pop() else { break };
            let last = run[run.len() - 1];
            let is_exit = |passage: &Passage| layout.tracks[passage.track].is_exit();
            let stretch = |passage: &Passage| match is_exit(passage) {
                true => Some(self.section.stretch(*passage, 0.0)),
                false => self.stretch(id, *passage),
            };
            let Some(profile) = run.iter().map(stretch).collect::<Option<Vec<_>>>() else { continue };
            let lengths = || profile.iter().map(|stretch| stretch.length);
            let held = run.iter().take_while(|passage| route.proves(passage.track)).count();
            let needed = stock.stopping_distance(&profile, 0.0, speed);
            let stops = needed <= lengths().sum();
            let next: Vec<_> = onward(last).filter(|next| !is_exit(&last) && !run.contains(next)).collect();
            let more_held = held == run.len() && next.iter().any(|next| route.proves(next.track));
            if (!stops || more_held) && !next.is_empty() {
                open.extend(next.into_iter().map(|next| [run.as_slice(), &[next]].concat()));
                continue;
            }
            let stop = Stop::new(stock, &profile, speed, lengths().take(held).sum());
            for passage in run
                .iter()
                .filter(|passage| stop.is_short() && !route.proves(passage.track) && !is_exit(passage))
            {
                to_add.extend((!to_add.contains(&passage.track)).then_some(passage.track));
            }
            if worst.as_ref().is_none_or(|worst| stop.margin() < worst.stop.margin()) {
                worst = Some(Overlap { stop, reaches: last.track, to_add: Vec::new(), runs_out: !stops });
            }
        }
        worst.map(|worst| Overlap { to_add, ..worst })
    }
}
