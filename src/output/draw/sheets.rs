//! The plan as SVG: whole, or cut into parts that each fit a printed page.

use askama::Template;

use super::labels::Rectangle;
use super::{Plan, Spot};

/// What A4 and Letter both have room for, in millimetres, lying on their long side and over a caption.
const PAPER: Spot = Spot { x: 253.0, y: 168.0 };
/// Millimetres to a unit of the plan: names are then at least 5.5 points high, and at most 9.
const SCALES: (f64, f64) = (0.162, 0.265);

#[derive(Template)]
#[template(path = "plan.svg", config = "src/output/report/html/askama.toml")]
pub(crate) struct Part<'a> {
    plan: &'a Plan,
    window: Rectangle,
    /// None on a screen, where the page's script finds things by their ids.
    scale: Option<f64>,
    pub place: String,
}

impl Part<'_> {
    fn corner(&self) -> Spot {
        let corner = self.window.corners()[0];
        Spot { x: corner.x.floor(), y: corner.y.floor() }
    }

    fn size(&self) -> Spot {
        Spot { x: (2.0 * self.window.half.x).ceil(), y: (2.0 * self.window.half.y).ceil() }
    }

    /// The width and the height, on paper or in pixels.
    fn extent(&self) -> [String; 2] {
        [self.size().x, self.size().y]
            .map(|units| self.scale.map_or(units.to_string(), |scale| format!("{:.1}mm", units * scale)))
    }

    fn id(&self, kind: &str, number: &usize) -> String {
        self.scale.map_or_else(|| format!(" id=\"{kind}{number}\""), |_| String::new())
    }

    fn shows(&self, area: &Rectangle) -> bool {
        self.window.grown(30.0, 30.0).overlaps(*area)
    }

    fn shows_at(&self, spot: &Spot) -> bool {
        self.shows(&Rectangle::around([*spot]))
    }

    /// Half a name could be read as another.
    fn holds(&self, area: &Rectangle) -> bool {
        self.window.grown(-2.0 * area.half.x, -2.0 * area.half.y).overlaps(*area)
    }
}

impl std::fmt::Display for Plan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        Part { plan: self, window: self.whole, scale: None, place: String::new() }.fmt(f)
    }
}

/// The middles of the fewest windows that cover a length and overlap, with the length of each.
fn cut(middle: f64, length: f64, most: f64, overlap: f64) -> (Vec<f64>, f64) {
    let parts = if length <= most + 0.5 { 1.0 } else { ((length - overlap) / (most - overlap)).ceil() };
    let each = (length + (parts - 1.0) * overlap) / parts;
    (
        (0..parts as usize)
            .map(|part| middle - (length - each) / 2.0 + part as f64 * (each - overlap))
            .collect(),
        each,
    )
}

impl Plan {
    /// From left to right, and each column from the top. Parts that would be blank are left out.
    pub fn sheets(&self) -> Vec<Part<'_>> {
        let (centre, size) =
            (self.whole.centre, Spot { x: 2.0 * self.whole.half.x, y: 2.0 * self.whole.half.y });
        let scale = (PAPER.x / size.x).min(PAPER.y / size.y).clamp(SCALES.0, SCALES.1);
        let widest = self.labels.iter().map(|label| 2.0 * label.area.half.x + 8.0).fold(120.0, f64::max);
        let (columns, width) = cut(centre.x, size.x, PAPER.x / scale, widest.min(PAPER.x / scale / 2.0));
        let (rows, height) = cut(centre.y, size.y, PAPER.y / scale, 80.0);
        let part = |(column, x): (usize, f64), (row, y): (usize, f64)| {
            let window = Rectangle { centre: Spot { x, y }, half: Spot { x: width / 2.0, y: height / 2.0 } };
            let down = if rows.len() > 1 {
                format!(", {row} of {} from the top", rows.len())
            } else {
                String::new()
            };
            Part {
                plan: self,
                window,
                scale: Some(scale),
                place: format!("{column} of {} from the left{down}", columns.len()),
            }
        };
        let all = (1..)
            .zip(columns.iter().copied())
            .flat_map(|column| (1..).zip(rows.iter().copied()).map(move |row| part(column, row)));
        let drawn = || {
            self.segments.iter().map(|segment| segment.area).chain(self.labels.iter().map(|label| label.area))
        };
        all.filter(|part| drawn().any(|area| part.window.overlaps(area))).collect()
    }
}
