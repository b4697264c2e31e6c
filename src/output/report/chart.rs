//! Axes for charts.

use askama::Template;

/// Round values from 0 to at most `most`.
pub(super) fn ticks(most: f64) -> impl Iterator<Item = f64> {
    let power = 10_f64.powf((most / 6.0).log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|digit| digit * power)
        .find(|step| most / step <= 7.0)
        .unwrap_or(10.0 * power);
    (0..8).map(move |index| f64::from(index) * step).filter(move |&value| value <= most)
}

/// The plot's edges within the picture.
const LEFT: f64 = 70.0;
const RIGHT: f64 = 870.0;
const TOP: f64 = 30.0;

/// A grid with its labels, from 0 along both axes. A page draws on it, inside its own `svg` element.
#[derive(Template)]
#[template(path = "axes.svg", config = "src/output/report/html/askama.toml")]
pub(super) struct Axes {
    pub across: (&'static str, f64),
    pub up: (&'static str, f64),
    pub bottom: f64,
}

impl Axes {
    pub fn x(&self, value: f64) -> f64 {
        ((LEFT + (RIGHT - LEFT) * value / self.across.1) * 10.0).round() / 10.0
    }

    pub fn y(&self, value: f64) -> f64 {
        ((self.bottom - (self.bottom - TOP) * value / self.up.1) * 10.0).round() / 10.0
    }

    pub fn points(&self, values: impl IntoIterator<Item = (f64, f64)>) -> String {
        values.into_iter().map(|(across, up)| format!("{},{} ", self.x(across), self.y(up))).collect()
    }

    /// The corners of a rectangle between two values on each axis.
    pub fn area(&self, [left, right]: [f64; 2], [low, high]: [f64; 2]) -> String {
        self.points([(left, low), (right, low), (right, high), (left, high)])
    }

    fn labels(&self, is_up: bool) -> Vec<(f64, f64)> {
        let place =
            |value: f64| ((value * 1e6).round() / 1e6, if is_up { self.y(value) } else { self.x(value) });
        ticks(if is_up { self.up.1 } else { self.across.1 }).map(place).collect()
    }
}
