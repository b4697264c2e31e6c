//! The fastest run of one train along a line.
//!
//! The speed is worked out on a grid of positions: backwards for the braking curves, and then forwards for the
//! traction. Between two positions the acceleration is taken as constant.

use rayon::prelude::*;

use super::line::Line;
use crate::analysis::braking::physics::{Stock, Stretch, runge_kutta};
use crate::analysis::braking::section::Section;
use crate::railway::scheme::TrackId;

/// Metres between positions, unless that would make too many.
const STEP: f64 = 0.25;
const MOST_STEPS: f64 = 400_000.0;
/// Positions that differ by rounding alone are the same.
const ROUNDING: f64 = 1e-7;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moment {
    pub position: f64,
    pub time: f64,
    speed: f64,
    /// The furthest that it has needed so far.
    pub(super) reach: f64,
}

/// A stop is two moments at one position.
pub(crate) struct Trajectory(pub Vec<Moment>);

/// From the position before up to this one.
struct Interval {
    end: f64,
    slope: f64,
    limit: f64,
    stop: Option<f64>,
}

fn speed_of(energy: f64) -> f64 {
    (2.0 * energy).max(0.0).sqrt()
}

fn grid(line: &Line, section: &Section, start: f64, length: f64) -> Vec<Interval> {
    let berth = (f64::MIN, 0.0, section.speed_limit(line.berth), 0.0);
    let mut tracks = vec![berth];
    tracks.extend(
        line.pieces.iter().map(|own| (own.start, own.end, own.stretch.speed_limit, own.stretch.slope)),
    );
    tracks.last_mut().into_iter().for_each(|exit| exit.1 = f64::MAX);
    let ends = line.pieces[..line.pieces.len() - 1].iter().map(|piece| (piece.end, piece.track));
    let stops: Vec<(f64, f64)> = [(0.0, line.berth)]
        .into_iter()
        .chain(ends)
        .filter_map(|(at, track)| Some((at, *section.stops.get(&track)?)))
        .collect();
    let mut edges: Vec<f64> =
        line.pieces.iter().flat_map(|piece| [piece.start, piece.start + length]).collect();
    // A train that starts off covers its first metres slowly, so the positions are closer there.
    edges.extend(
        stops.iter().flat_map(|stop| (1..=16).map(|part| stop.0 + (f64::from(part) / 8.0).powi(2) * STEP)),
    );
    edges.extend([start, line.length() + length + 1.0]);
    edges.sort_by(f64::total_cmp);
    edges.dedup_by(|a, b| (*a - *b).abs() < ROUNDING);
    let step = STEP.max((edges[edges.len() - 1] - start) / MOST_STEPS);
    let mut grid = vec![Interval { end: start, slope: 0.0, limit: berth.2, stop: None }];
    for pair in edges.windows(2) {
        let (middle, parts) = ((pair[0] + pair[1]) / 2.0, ((pair[1] - pair[0]) / step).ceil().max(2.0));
        let under = || tracks.iter().filter(|track| track.0 < middle && track.1 > middle - length);
        let (limit, slope) = (
            under().map(|track| track.2).fold(f64::MAX, f64::min),
            under().next_back().map_or(0.0, |track| track.3),
        );
        let ends = (1..parts as usize).map(|part| pair[0] + (pair[1] - pair[0]) * part as f64 / parts);
        grid.extend(ends.map(|end| Interval { end, slope, limit, stop: None }));
        let stop = stops.iter().find(|stop| (stop.0 - pair[1]).abs() < ROUNDING).map(|stop| stop.1);
        grid.push(Interval { end: pair[1], slope, limit, stop });
    }
    grid
}

impl Trajectory {
    /// From far enough back that its reach is short of `behind` metres before the first signal. The error is where it stalls.
    pub(super) fn of(
        line: &Line,
        section: &Section,
        (stock, length): (&Stock, f64),
        behind: f64,
    ) -> Result<Self, TrackId> {
        let level = Stretch { length: 0.0, slope: 0.0, speed_limit: section.speed_limit(line.berth) };
        let lead = stock.stopping_distance(&[level], 0.0, level.speed_limit) + behind + 10.0;
        let grid = grid(line, section, -lead, length);
        let mut energies: Vec<f64> =
            grid.iter().map(|own| if own.stop.is_some() { 0.0 } else { own.limit.powi(2) / 2.0 }).collect();
        for index in (1..grid.len()).rev() {
            let (own, distance) = (&grid[index], grid[index].end - grid[index - 1].end);
            let braked = runge_kutta(energies[index], distance, |energy| {
                stock.deceleration + stock.drag(speed_of(energy), own.slope)
            });
            energies[index - 1] = energies[index - 1].min(braked.0).min(own.limit.powi(2) / 2.0);
        }
        let mut moments = vec![Moment { position: -lead, speed: speed_of(energies[0]), ..Moment::default() }];
        // For each moment, the stop that the train is making or will make next.
        let mut bounds = Vec::new();
        for (own, &most) in grid.iter().zip(&energies).skip(1) {
            let last = moments[moments.len() - 1];
            let (distance, pull) =
                (own.end - last.position, |energy| stock.traction - stock.drag(speed_of(energy), own.slope));
            let driven =
                if own.end <= 0.0 { most } else { runge_kutta(last.speed.powi(2) / 2.0, distance, pull).0 };
            let speed = speed_of(driven.min(most));
            if speed < 1e-6 && own.stop.is_none() {
                return Err(line.track_at(own.end));
            }
            let moment = Moment {
                position: own.end,
                time: last.time + 2.0 * distance / (last.speed + speed),
                speed,
                reach: 0.0,
            };
            moments.push(moment);
            if let Some(stood) = own.stop {
                moments.push(Moment { time: moment.time + stood, ..moment });
                bounds.resize(moments.len(), own.end);
            }
        }
        bounds.resize(moments.len(), f64::MAX);
        let profile: Vec<_> = [Stretch { length: lead, ..level }]
            .into_iter()
            .chain(line.pieces.iter().map(|piece| piece.stretch))
            .collect();
        moments.par_iter_mut().zip(bounds).for_each(|(moment, bound)| {
            moment.reach = bound.min(
                moment.position + stock.stopping_distance(&profile, lead + moment.position, moment.speed),
            );
        });
        (1..moments.len())
            .for_each(|index| moments[index].reach = moments[index].reach.max(moments[index - 1].reach));
        Ok(Self(moments))
    }

    /// The moments on either side of where a rising measure first goes beyond a value.
    fn around(&self, value: f64, measure: impl Fn(&Moment) -> f64) -> (Moment, Moment, f64) {
        let index =
            self.0.partition_point(|moment| measure(moment) <= value + ROUNDING).clamp(1, self.0.len() - 1);
        let (before, after) = (self.0[index - 1], self.0[index]);
        (before, after, ((value - measure(&before)) / (measure(&after) - measure(&before))).clamp(0.0, 1.0))
    }

    /// When the front leaves a position.
    pub fn pass(&self, position: f64) -> f64 {
        let (before, after, share) = self.around(position, |moment| moment.position);
        let speed = (before.speed.powi(2) * (1.0 - share) + after.speed.powi(2) * share).sqrt();
        before.time
            + 2.0 * share * (after.position - before.position) / (before.speed + speed).max(f64::MIN_POSITIVE)
    }

    /// When the reach first goes beyond a position, and where the front is then.
    pub fn need(&self, position: f64) -> (f64, f64) {
        let (before, after, share) = self.around(position, |moment| moment.reach);
        (
            before.time + (after.time - before.time) * share,
            before.position + (after.position - before.position) * share,
        )
    }
}
