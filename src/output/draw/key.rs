//! The key: each symbol that is on a plan, and no other.

use super::{Plan, Spot, furniture, symbols};

pub(crate) struct KeyEntry {
    /// SVG, about the origin, within 44 by 28 units.
    pub sample: String,
    pub meaning: &'static str,
}

struct MarkKind {
    class: &'static str,
    /// The rail that it is shown on.
    rail: &'static str,
    path: &'static str,
    meaning: &'static str,
}

#[rustfmt::skip]
const MARKS: [MarkKind; 10] = [
    MarkKind { class: "joint", rail: "M-20 0H20", path: "M0-5v10", meaning: "joint between two tracks" },
    MarkKind { class: "arrow", rail: "M-20 0H4", path: "M4-5l9 5-9 5", meaning: "entry or exit" },
    MarkKind { class: "buffer", rail: "M-20 0H10", path: "M5-8h5v16h-5", meaning: "buffer stop" },
    MarkKind { class: "turnback", rail: "M-20 0H20", path: "M-5 5h8l2 2.5-2 2.5h-8m3-2.5l-3 2.5 3 2.5", meaning: "trains may turn here" },
    MarkKind { class: "start", rail: "M-20 0H20", path: "M-5 5h10v5h-10z", meaning: "trains may stand here at first" },
    MarkKind { class: "trap", rail: "M-20-6H20M-8-6L8 6", path: "M15 4l-7 9", meaning: "trap" },
    MarkKind { class: "foul", rail: "M-20 0H20", path: "M8 0a8 8 0 1 0 0 .1", meaning: "joint too near the points" },
    MarkKind { class: "diamond", rail: "M-20 0H20M-12-12L12 12", path: "M-9 0L0-7L9 0L0 7z", meaning: "diamond" },
    MarkKind { class: "slip", rail: "M-20 0H20M-12-12L12 12", path: "M-18 0L11 11", meaning: "slip" },
    MarkKind { class: "ring", rail: "M-20 6H0", path: "M0 6h8q8 0 8-8t-8-8H-20", meaning: "one joint, where a loop is cut open" },
];

fn rail(path: &str) -> String {
    format!(r#"<path class="rail" d="{path}"/>"#)
}

impl Plan {
    pub fn key(&self) -> Vec<KeyEntry> {
        let (layout, mut key) = (&self.scheme.layout, Vec::<KeyEntry>::new());
        let mut add = |sample: String, meaning: &'static str| {
            if key.iter().all(|entry| entry.meaning != meaning) {
                key.push(KeyEntry { sample, meaning });
            }
        };
        for post in &self.signals {
            let symbol = self.signal_symbol(&post.signal);
            let signal = format!(r#"<g class="signal" transform="translate(12 10)">{}</g>"#, symbol.drawing);
            add(rail("M-20 10H20") + &signal, symbol.meaning);
        }
        if self.segments.iter().any(|segment| segment.blade.is_some()) {
            let blade = r#"<path class="rail unset" d="M-10-5L2 3"/>"#;
            add(
                rail("M-20-5H20M2 3L14 11") + blade,
                "point: the thin leg is not set, and N or R gives the lie",
            );
        }
        for kind in MARKS.iter().filter(|kind| self.marks.iter().any(|mark| mark.class == kind.class)) {
            add(
                format!(r#"{}<path class="{}" d="{}"/>"#, rail(kind.rail), kind.class, kind.path),
                kind.meaning,
            );
        }
        for sign in layout.points.iter().filter_map(symbols::of) {
            let spots: Vec<Spot> = sign.line.iter().map(|&(x, y)| Spot { x, y }).collect();
            add(format!(r#"<path class="working" d="{}"/>"#, furniture::path(&spots)), sign.meaning);
        }
        if !self.roads.is_empty() {
            let road =
                r#"<path class="road" d="M-7-18v36h14v-36z"/><path class="barrier" d="M-7-11h14M-7 11h14"/>"#;
            add(road.to_owned() + &rail("M-20 0H20"), "level crossing: a solid barrier is closed");
        }
        for band in [
            Band { class: "area", meaning: "moving-block area" },
            Band { class: "relaxed", meaning: "a change relaxes it" },
            Band { class: "tightened", meaning: "a change tightens it" },
            Band { class: "altered", meaning: "another change" },
            Band { class: "removed", meaning: "a route that has been removed" },
        ] {
            if self.bands.iter().any(|own| own.0 == band.class) {
                add(
                    format!(r#"<path class="{}" d="M-20 0H20"/>{}"#, band.class, rail("M-20 0H20")),
                    band.meaning,
                );
            }
        }
        for badge in &self.badges {
            let (class, meaning) = if badge.is_cause {
                ("cause", "the change that makes it unsafe")
            } else {
                ("", "a change, by its number")
            };
            add(
                format!(
                    r#"<g class="badge {class}"><rect x="-9" y="-8" width="18" height="16"/><text y="4">1</text></g>"#
                ),
                meaning,
            );
        }
        key
    }
}

struct Band {
    class: &'static str,
    meaning: &'static str,
}
