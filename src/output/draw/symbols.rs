//! The signs that stand before the name of a lever, or of a point that no motor works.

use crate::railway::scheme::{Point, Worked};

/// As wide as a sign and the gap after it.
pub(super) const ROOM: &str = "   ";

/// A line through these places, each measured from the sign's middle.
type Symbol = &'static [(f64, f64)];

/// A handle that leans out of its frame.
#[rustfmt::skip]
const LEVER: Symbol = &[(-7.0, 5.0), (7.0, 5.0), (-1.0, 5.0), (3.0, -2.0), (1.5, -4.0), (3.5, -5.5), (5.0, -3.5), (3.0, -2.0)];
/// An arm with its weight.
const HAND: Symbol = &[(-7.0, 4.0), (1.0, 0.0), (1.0, -4.0), (7.0, -4.0), (7.0, 2.0), (1.0, 2.0), (1.0, 0.0)];
const SPRING: Symbol = &[(-7.0, 0.0), (-5.0, -4.0), (-2.0, 4.0), (1.0, -4.0), (4.0, 4.0), (6.0, 0.0)];
/// A padlock.
#[rustfmt::skip]
const SECURED: Symbol = &[(-2.5, -1.0), (-2.5, -5.0), (2.5, -5.0), (2.5, -1.0), (5.0, -1.0), (5.0, 5.0), (-5.0, 5.0), (-5.0, -1.0), (2.5, -1.0)];

pub(super) fn of(point: &Point) -> Option<Symbol> {
    match point.worked {
        _ if point.is_lever() => Some(LEVER),
        Worked::Power => None,
        Worked::Hand => Some(HAND),
        Worked::Spring => Some(SPRING),
        Worked::Secured => Some(SECURED),
    }
}
