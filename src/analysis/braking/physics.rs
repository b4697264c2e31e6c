//! A train's motion by the Davis equation, in SI units per unit mass.

use crate::base::source::Span;

const GRAVITY: f64 = 9.81;

#[derive(Clone, Debug)]
pub(super) struct Stock {
    pub name: String,
    pub deceleration: f64,
    pub traction: f64,
    pub reaction: f64,
    pub davis: [f64; 3],
    pub length: Option<f64>,
    pub span: Span,
}

/// One track, as a train in one direction meets it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub length: f64,
    /// Rise over run.
    pub slope: f64,
    pub speed_limit: f64,
}

/// The stretch at a position, and how much of it is left. The last goes on for ever.
pub(super) fn stretch_at(profile: &[Stretch], mut position: f64) -> (Stretch, f64) {
    for stretch in &profile[..profile.len() - 1] {
        if position < stretch.length {
            return (*stretch, stretch.length - position);
        }
        position -= stretch.length;
    }
    (profile[profile.len() - 1], f64::INFINITY)
}

/// One step of the classical Runge-Kutta method, for a rate that depends on the value alone.
/// Returns the new value and its mean over the step.
pub(super) fn runge_kutta(value: f64, step: f64, rate: impl Fn(f64) -> f64) -> (f64, f64) {
    let first = rate(value);
    let second = rate(value + step / 2.0 * first);
    let third = rate(value + step / 2.0 * second);
    let fourth = rate(value + step * third);
    (
        value + step / 6.0 * (first + 2.0 * (second + third) + fourth),
        value + step / 6.0 * (first + second + third),
    )
}

impl Stock {
    /// The deceleration from running resistance and the gradient.
    pub fn drag(&self, speed: f64, slope: f64) -> f64 {
        let [a, b, c] = self.davis;
        a + b * speed + c * speed * speed + GRAVITY * slope
    }

    /// Until the brake acts the train holds its speed, or gains where the fall outweighs the resistance.
    pub fn gain_before_braking(&self, speed: f64, slope: f64) -> f64 {
        (-self.drag(speed, slope)).max(0.0)
    }

    /// The distance to a stand from a position, counted from the order to brake.
    pub fn stopping_distance(&self, profile: &[Stretch], start: f64, mut speed: f64) -> f64 {
        const STEPS: usize = 32;
        // A nudge carries the position over a joint that rounding would leave it short of.
        const NUDGE: f64 = 1e-9;
        let (mut position, mut waiting) = (start, self.reaction);
        while waiting > 0.0 {
            let (stretch, left) = stretch_at(profile, position);
            let time = (self.reaction / STEPS as f64).min(left / speed + NUDGE).min(waiting);
            let (next, mean) =
                runge_kutta(speed, time, |speed| self.gain_before_braking(speed, stretch.slope));
            (speed, position, waiting) = (next, position + mean * time, waiting - time);
        }
        loop {
            let (stretch, left) = stretch_at(profile, position);
            let braking = |speed: f64| self.deceleration + self.drag(speed, stretch.slope);
            // The distance is the integral of v / braking(v) over the speed, here by Simpson's rule.
            let intervals = 4 * STEPS;
            let weighted = (1..=intervals).map(|index| {
                let at = speed * index as f64 / intervals as f64;
                at / braking(at) * if index == intervals { 1.0 } else { 2.0 + 2.0 * (index % 2) as f64 }
            });
            let distance = weighted.sum::<f64>() * speed / (3 * intervals) as f64;
            if distance <= left {
                return position + distance - start;
            }
            // Kinetic energy is smooth in the distance right down to a stand, which speed is not.
            let speed_of = |energy: f64| (2.0 * energy).max(0.0).sqrt();
            let lose =
                |energy, _| runge_kutta(energy, left / STEPS as f64, |energy| -braking(speed_of(energy))).0;
            speed = speed_of((0..STEPS).fold(speed * speed / 2.0, lose));
            position += left + NUDGE * (1.0 + position);
        }
    }

    /// The highest speed, up to `most`, from which the train stops within a distance.
    pub fn highest_speed(&self, profile: &[Stretch], distance: f64, most: f64) -> f64 {
        let halve = |(safe, too_fast): (f64, f64), _| match (safe + too_fast) / 2.0 {
            middle if self.stopping_distance(profile, 0.0, middle) <= distance => (middle, too_fast),
            middle => (safe, middle),
        };
        (0..24).fold((0.0, most), halve).0
    }
}
