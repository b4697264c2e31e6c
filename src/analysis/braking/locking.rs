//! The seconds and the distances that the verifier leaves out: timed releases and approach locking.

use std::time::Duration;

use super::physics::{Stock, Stretch};
use super::{Judge, MOST_OVERLAP_PATHS, Stop, controller};
use crate::railway::scheme::{ApproachLocking, Passage, Path, RouteId, TrackId};

/// One kind of train against one entry of a route's locking.
pub(crate) struct Locking {
    pub route: RouteId,
    pub train: String,
    /// The timer's track, or the track just short of the approach.
    pub track: TrackId,
    pub measure: Measure,
}

pub(crate) enum Measure {
    Timer { speed: f64, needed: f64, given: Duration },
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
        let mut timers: Vec<_> = self.scheme.routes[id]
            .triggers()
            .filter_map(|trigger| Some((trigger.track(), trigger.time()?)))
            .collect();
        timers.sort_unstable();
        timers.dedup();
        let judge = |(track, given)| {
            let profile = self.profile(id, &path.passages[path.position(track)?..])?;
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
                measure: Measure::Timer { speed, needed, given },
            })
        };
        timers.into_iter().filter_map(judge).collect()
    }

    /// The worst run of listed tracks back from the signal. One that reaches the end of the line is long enough.
    pub(super) fn approach(&mut self, id: RouteId, stock: &Stock) -> Option<Locking> {
        let (layout, route) = (&self.scheme.layout, &self.scheme.routes[id]);
        let ApproachLocking::Tracks(listed) = &route.approach else { return None };
        let signal = &layout.signals[route.signal];
        let mut open = vec![(signal.berth, signal.ahead, Vec::<Passage>::new())];
        let mut worst: Option<(TrackId, Stop)> = None;
        for _ in 0..MOST_OVERLAP_PATHS {
            let Some((track, ahead, run)) = open.pop().filter(|_| !route.class.on_sight()) else { break };
            if listed.contains(&track) && run.iter().all(|at| at.track != track) {
                for (from, _) in layout.ways_from(track, Some(ahead)) {
                    let longer = [&[Passage { track, from, to: Some(ahead) }], &run[..]].concat();
                    open.extend(from.map(|from| (from, track, longer)));
                }
                continue;
            }
            let mut profile = self.profile(id, &run)?;
            let available = profile.iter().map(|stretch| stretch.length).sum();
            if profile.is_empty() {
                profile.push(self.section.stretch(Passage { track, from: None, to: Some(ahead) }, 0.0));
            }
            let stop = Stop::new(stock, &profile, self.section.speed_limit(track), available);
            if worst.as_ref().is_none_or(|worst| stop.margin() < worst.1.margin()) {
                worst = Some((track, stop));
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
