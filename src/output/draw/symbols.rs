//! The symbols of signals, and the signs that stand before the name of a lever or of a point that no motor works.

use crate::railway::scheme::{Point, SignalKind, Worked};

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

/// An arrow that doubles back. It and the next are measured from the middle of a track.
#[rustfmt::skip]
pub(super) const TURNBACK: Symbol = &[(-5.0, 5.0), (3.0, 5.0), (5.0, 7.5), (3.0, 10.0), (-5.0, 10.0), (-2.0, 7.5), (-5.0, 10.0), (-2.0, 12.5)];
/// A vehicle.
pub(super) const START: Symbol = &[(-5.0, 5.0), (5.0, 5.0), (5.0, 10.0), (-5.0, 10.0), (-5.0, 5.0)];

pub(super) struct Sign {
    pub line: Symbol,
    pub meaning: &'static str,
}

pub(super) fn of(point: &Point) -> Option<Sign> {
    match point.worked {
        _ if point.is_lever() => Some(Sign { line: LEVER, meaning: "lever" }),
        Worked::Power => None,
        Worked::Hand => Some(Sign { line: HAND, meaning: "hand point" }),
        Worked::Spring => Some(Sign { line: SPRING, meaning: "spring point" }),
        Worked::Secured => Some(Sign { line: SECURED, meaning: "secured point" }),
    }
}

pub(super) struct SignalSymbol {
    /// SVG, for a signal whose foot is at the origin and whose trains run to the right.
    pub drawing: &'static str,
    pub meaning: &'static str,
}

pub(super) fn of_signal(kind: SignalKind, is_marker: bool) -> SignalSymbol {
    match kind {
        SignalKind::Shunt => SignalSymbol {
            drawing: r#"<path d="M-25-4v-7h9"/><path class="shunt" d="M-16-6v-14a14 14 0 0 1 14 14z"/><circle cx="-12.5" cy="-9.5" r="2.2"/><circle class="lamp" cx="-6.5" cy="-9.5" r="2.2"/>"#,
            meaning: "shunt signal: level lamps are stop",
        },
        _ if is_marker => SignalSymbol {
            drawing: r#"<path d="M-25-4v-9h12"/><path class="board" d="M-13-19h12v12h-12z"/><path class="pointer" d="M-12-18h10l-5 10z"/>"#,
            meaning: "marker board",
        },
        SignalKind::Stop => SignalSymbol {
            drawing: r#"<path d="M-25-4v-9h11"/><path class="plate" d="M-14-20h14v14h-14z"/><circle cx="-7" cy="-13" r="3.5"/>"#,
            meaning: "signal that is always at stop",
        },
        SignalKind::Automatic => SignalSymbol {
            drawing: r#"<path d="M-25-4v-9h12"/><path class="plate" d="M-22-18h6v10h-6z"/><path d="M-19-16v6"/><circle cx="-7" cy="-13" r="6"/><path class="bar" d="M-11-13h8"/>"#,
            meaning: "automatic signal",
        },
        SignalKind::Main => SignalSymbol {
            drawing: r#"<path d="M-25-4v-9h12"/><circle cx="-7" cy="-13" r="6"/><path class="bar" d="M-11-13h8"/>"#,
            meaning: "signal, left of its trains: a level bar is stop, an upright one proceed",
        },
    }
}
