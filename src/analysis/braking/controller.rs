//! The two-mode speed controller of Stankaitis et al. (ICECCS 2019), simulated in time.
//!
//! In free mode it runs up to the speed limit and holds it. Once position plus stopping distance would
//! reach the end of authority it is in restricted mode, and brakes.

use super::physics::{Stock, Stretch, runge_kutta, stretch_at};

/// Metres and metres per second, for the error of stepping in time.
const TOLERANCE: f64 = 0.01;
const STANDSTILL: f64 = 1e-4;
const MOST_STEPS: usize = 20_000;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sample {
    pub position: f64,
    pub speed: f64,
    /// The force that brought the train here, per unit mass.
    pub force: f64,
}

/// Runs for at most `time`, and never across a joint or through a stand. Returns the time taken too.
fn advance(
    stock: &Stock,
    profile: &[Stretch],
    from: Sample,
    time: f64,
    force: impl Fn(f64, Stretch) -> f64,
) -> (Sample, f64) {
    let (stretch, left) = stretch_at(profile, from.position);
    let rate = |speed: f64| force(speed, stretch) - stock.drag(speed, stretch.slope);
    let to_stand = if rate(from.speed) < 0.0 { from.speed / -rate(from.speed) } else { f64::INFINITY };
    let time = time.min(left / (from.speed + rate(from.speed).max(0.0) * time) + 1e-6).min(to_stand);
    let (speed, mean) = runge_kutta(from.speed, time, rate);
    (Sample { position: from.position + mean * time, speed, force: force(from.speed, stretch) }, time)
}

/// From the order to brake until the train stands.
pub(super) fn brake(stock: &Stock, profile: &[Stretch], from: Sample) -> Vec<Sample> {
    let (mut now, mut waiting) = (from, stock.reaction);
    let step = (stock.reaction + from.speed / stock.deceleration).max(1.0) / 100.0;
    let mut samples = vec![now];
    while (waiting > 0.0 || now.speed > STANDSTILL) && samples.len() < MOST_STEPS {
        let holding = |speed, stretch: Stretch| stock.drag(speed, stretch.slope).clamp(0.0, stock.traction);
        let (next, taken) = match waiting > 0.0
            && (now.speed > STANDSTILL || stock.drag(0.0, stretch_at(profile, now.position).0.slope) < 0.0)
        {
            true => advance(stock, profile, now, step.min(waiting), holding),
            false => (advance(stock, profile, now, step, |_, _| -stock.deceleration).0, waiting),
        };
        (now, waiting) = (next, waiting - taken);
        samples.push(now);
    }
    samples
}

/// A run from the start of the profile, at a speed, with an end of authority.
pub(super) fn run(stock: &Stock, profile: &[Stretch], speed: f64, authority: f64) -> Vec<Sample> {
    let mut now = Sample { speed, ..Sample::default() };
    let mut samples = Vec::new();
    let steepest = profile.iter().map(|stretch| stretch.slope).fold(0.0, f64::min);
    let (gain, weakest) = (
        stock.gain_before_braking(0.0, steepest) * stock.reaction,
        stock.deceleration + stock.drag(0.0, steepest),
    );
    while samples.len() < MOST_STEPS {
        let limit = stretch_at(profile, now.position).0.speed_limit;
        let step = (authority / now.speed.max(limit) / 100.0).min(5.0);
        let wanted =
            |speed: f64, stretch: Stretch| stock.drag(speed, stretch.slope) + (limit - now.speed) / step;
        let (next, _) = advance(stock, profile, now, step, |speed, stretch| {
            wanted(speed, stretch).clamp(-stock.deceleration, stock.traction)
        });
        // A cheap bound spares the integral while the end is still far off.
        let at_most = (next.speed + gain) * (stock.reaction + (next.speed + gain) / (2.0 * weakest));
        let free = next.position + at_most < authority
            || next.position + stock.stopping_distance(profile, next.position, next.speed) < authority;
        if !free || next.speed <= STANDSTILL {
            break;
        }
        samples.push(std::mem::replace(&mut now, next));
    }
    samples.extend(brake(stock, profile, now));
    samples
}

/// The first of the controller's invariants that a run breaks.
pub(super) fn broken_invariant(stock: &Stock, samples: &[Sample], authority: f64) -> Option<&'static str> {
    samples.iter().find_map(|sample| {
        let holds = [
            (sample.position <= authority + TOLERANCE, "it passes the end of authority"),
            (sample.speed >= -TOLERANCE, "its speed is negative"),
            ((-stock.deceleration..=stock.traction).contains(&sample.force), "its force is out of bounds"),
        ];
        holds.into_iter().find(|(holds, _)| !holds).map(|(_, broken)| broken)
    })
}
