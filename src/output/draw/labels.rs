//! Puts each name near its thing, where it covers no other name, no rail and no signal.

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::Spot;

/// The advance of a 12 px monospace face, with a little to spare.
const LETTER: f64 = 7.3;
pub(super) const HEIGHT: f64 = 15.0;
const CELL: f64 = 64.0;

pub(super) fn width(text: &str) -> f64 {
    text.width() as f64 * LETTER
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Rectangle {
    pub centre: Spot,
    pub half: Spot,
}

impl Rectangle {
    /// The least that holds some spots.
    pub fn around(spots: impl IntoIterator<Item = Spot>) -> Self {
        let widen = |[least, most]: [Spot; 2], at: Spot| {
            [
                Spot { x: least.x.min(at.x), y: least.y.min(at.y) },
                Spot { x: most.x.max(at.x), y: most.y.max(at.y) },
            ]
        };
        let [least, most] = spots
            .into_iter()
            .fold([Spot { x: f64::MAX, y: f64::MAX }, Spot { x: f64::MIN, y: f64::MIN }], widen);
        Self {
            centre: least.towards(most, 0.5),
            half: Spot { x: (most.x - least.x) / 2.0, y: (most.y - least.y) / 2.0 },
        }
    }

    pub fn corners(self) -> [Spot; 2] {
        [-1.0, 1.0].map(|sign| self.centre.moved(sign * self.half.x, sign * self.half.y))
    }

    pub fn grown(self, x: f64, y: f64) -> Self {
        Self { half: self.half.moved(x, y), ..self }
    }

    pub fn overlaps(self, other: Self) -> bool {
        (self.centre.x - other.centre.x).abs() < self.half.x + other.half.x
            && (self.centre.y - other.centre.y).abs() < self.half.y + other.half.y
    }

    fn cells(self) -> impl Iterator<Item = (i64, i64)> {
        let span = |centre: f64, half: f64| {
            ((centre - half) / CELL).floor() as i64..=((centre + half) / CELL).floor() as i64
        };
        span(self.centre.x, self.half.x)
            .flat_map(move |x| span(self.centre.y, self.half.y).map(move |y| (x, y)))
    }
}

/// What is on the picture so far.
#[derive(Default)]
pub(super) struct Space(FxHashMap<(i64, i64), Vec<Rectangle>>);

impl Space {
    pub fn take(&mut self, taken: Rectangle) {
        taken.cells().for_each(|cell| self.0.entry(cell).or_default().push(taken));
    }

    pub fn take_line(&mut self, from: Spot, to: Spot) {
        let pieces = if from.y == to.y || from.x == to.x {
            1.0
        } else {
            ((to.y - from.y).abs() / 5.0).ceil().min(400.0)
        };
        let half = Spot {
            x: (to.x - from.x).abs() / pieces / 2.0 + 1.5,
            y: (to.y - from.y).abs() / pieces / 2.0 + 2.0,
        };
        for piece in 0..pieces as usize {
            self.take(Rectangle { centre: from.towards(to, (piece as f64 + 0.5) / pieces), half });
        }
    }

    /// The first free spot of those wanted, or else the nearest free one around the first.
    pub fn place(&mut self, text: &str, wanted: &[Spot]) -> Rectangle {
        let half = Spot { x: width(text) / 2.0 + 1.0, y: HEIGHT / 2.0 };
        let around = (1..).flat_map(|ring: i32| {
            let offsets = (-ring..=ring)
                .map(move |across| (across, ring - across.abs()))
                .flat_map(|(across, down)| [(across, -down), (across, down)]);
            offsets.map(|(across, down)| wanted[0].moved(f64::from(across) * 8.0, f64::from(down) * 7.0))
        });
        let is_free = |label: &Rectangle| {
            label
                .cells()
                .all(|cell| self.0.get(&cell).into_iter().flatten().all(|other| !label.overlaps(*other)))
        };
        let mut options = wanted.iter().copied().chain(around).map(|centre| Rectangle { centre, half });
        let label = options.find(is_free).expect("the rings never end, and the picture does");
        self.take(label);
        label
    }
}
