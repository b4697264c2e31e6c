//! The seconds and the distances that the verifier leaves out: timed releases and approach locking.

use std::time::Duration;

use super::physics::{Stock, Stretch};
use super::{Judge, MOST_OVERLAP_PATHS, Stop, controller};
use crate::railway::scheme::{ApproachLocking, Column, Need, Passage, Path, RouteId, TrackId};

/// One kind of train against one entry of a route's locking.
pub(crate) struct Locking {
    pub route: RouteId,
    pub train: String,
    /// The timer's track, or the track just short of the approach.
    pub track: TrackId,
    pub measure: Measure,
}

pub(crate) enum Measure {
    Timer { column: Column, speed: f64, needed: f64, given: Duration },
    Approach(Stop),
}

impl Locking {
    pub fn is_short(&self) -> bool {
        match &self.measure {
            Measure::Timer { needed, given, .. } => *needed > given.as_secs_f64(),
            Measure::Approach(stop) => stop.is_short(),
        }
    }
}

impl Judge<'_> {
    fn profile(&mut self, route: RouteId, passages: &[Passage]) -> Option<Vec<Stretch>> {
        let stretches: Vec<_> = passages.iter().map(|&passage| self.stretch(route, passage)).collect();
        stretches.into_iter().collect()
    }

    /// A timer has to outlast a train that comes onto its track as fast as it may, and stops at the route's end.
    pub(super) fn timers(&mut self, id: RouteId, path: &Path, stock: &Stock) -> Vec<Locking> {
        let route = &self.scheme.routes[id];
        let mut timers = Vec::new();
        for trigger in route.triggers() {
            timers.extend(trigger.time().map(|time| (trigger.track(), time, Column::OverlapRelease)));
        }
        for section in route.whole_sections() {
            let time = section.milliseconds.map(|time| Duration::from_millis(time.into()));
            timers.extend(time.map(|time| (section.tracks(route)[0], time, Column::Sections)));
        }
        timers.sort_unstable();
        timers.dedup();
        let judge = |(track, given, column)| {
            self.timer(id, &path.passages[path.position(track)?..], stock, given, column)
        };
        let mut judged: Vec<Locking> = timers.into_iter().filter_map(judge).collect();
        judged.extend(self.approach_time(id, stock));
        judged
    }

    /// A time against a train that comes onto some passages as fast as it may, and stops at their end.
    fn timer(
        &mut self,
        id: RouteId,
        run: &[Passage],
        stock: &Stock,
        given: Duration,
        column: Column,
    ) -> Option<Locking> {
        let (track, profile) = (run.first()?.track, self.profile(id, run)?);
        let distance = profile.iter().map(|stretch| stretch.length).sum();
        let speed = stock.highest_speed(&profile, distance, profile[0].speed_limit);
        let run = controller::run(stock, &profile, speed, distance);
        let steps = run.windows(2).filter(|pair| pair[0].speed + pair[1].speed > 0.0);
        let needed = steps
            .map(|pair| 2.0 * (pair[1].position - pair[0].position) / (pair[0].speed + pair[1].speed))
            .sum();
        Some(Locking {
            route: id,
            train: stock.name.clone(),
            track,
            measure: Measure::Timer { column, speed, needed, given },
        })
    }

    /// A cancelled route has to be held until a train that has just come onto its approach stands at the signal.
    fn approach_time(&mut self, id: RouteId, stock: &Stock) -> Option<Locking> {
        let given = Duration::from_millis(self.scheme.routes[id].approach_time?.into());
        let runs = self.approach_runs(id);
        let judged =
            runs.iter().filter_map(|run| self.timer(id, &run.passages, stock, given, Column::ApproachTime));
        let needed = |locking: &Locking| match locking.measure {
            Measure::Timer { needed, .. } => needed,
            Measure::Approach(_) => 0.0,
        };
        judged.max_by(|one, other| needed(one).total_cmp(&needed(other)))
    }

    /// Each run of a route's approach tracks, back from its signal.
    fn approach_runs(&self, id: RouteId) -> Vec<ApproachRun> {
        let (layout, route) = (&self.scheme.layout, &self.scheme.routes[id]);
        let signal = &layout.signals[route.signal];
        let is_listed = |track| {
            route.approach_tracks(layout).contains(&track)
                || route.approach_conditions.iter().flatten().any(|&need| need == Need::Clear(track))
        };
        let (mut open, mut runs) = (vec![(signal.berth, signal.ahead, Vec::<Passage>::new())], Vec::new());
        for _ in 0..MOST_OVERLAP_PATHS {
            let Some((track, ahead, passages)) = open.pop() else { break };
            if !is_listed(track) || passages.iter().any(|at| at.track == track) {
                runs.push(ApproachRun {
                    short_of_it: Some(Passage { track, from: None, to: Some(ahead) }),
                    passages,
                });
                continue;
            }
            for (from, _) in layout.ways_to(track, Some(ahead)) {
                let longer = [&[Passage { track, from, to: Some(ahead) }], &passages[..]].concat();
                match from {
                    Some(from) => open.push((from, track, longer)),
                    None => runs.push(ApproachRun { short_of_it: None, passages: longer }),
                }
            }
        }
        runs
    }

    /// The worst run of listed tracks back from the signal. One that reaches the end of the line is long enough.
    pub(super) fn approach(&mut self, id: RouteId, stock: &Stock) -> Option<Locking> {
        let route = &self.scheme.routes[id];
        if !matches!(route.approach, ApproachLocking::Tracks(_)) || route.class.is_subsidiary() {
            return None;
        }
        let mut worst: Option<(TrackId, Stop)> = None;
        for run in self.approach_runs(id) {
            let Some(before) = run.short_of_it else { continue };
            let mut profile = self.profile(id, &run.passages)?;
            let available = profile.iter().map(|stretch| stretch.length).sum();
            if profile.is_empty() {
                profile.push(self.section.stretch(before, 0.0));
            }
            let stop = Stop::new(stock, &profile, self.section.speed_limit(before.track), available);
            if worst.as_ref().is_none_or(|worst| stop.margin() < worst.1.margin()) {
                worst = Some((before.track, stop));
            }
        }
        worst.map(|(track, stop)| Locking {
            route: id,
            train: stock.name.clone(),
            track,
            measure: Measure::Approach(stop),
        })
    }
}

struct ApproachRun {
    passages: Vec<Passage>,
    /// None at the end of the line.
    short_of_it: Option<Passage>,
}
