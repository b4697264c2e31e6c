//! What the page's scripts know of the railway: where each thing is drawn. `scripts/scene.js` has the same types.

use serde::Serialize;

use super::frames::PlayedRun;
use super::links::Links;
use super::route_marks::RouteMarks;
use crate::output::draw::Plan;
use crate::railway::scheme::{Lie, Scheme, Thing};

#[derive(Serialize)]
pub(super) struct Scene {
    things: Vec<DrawnThing>,
    blades: Vec<Blade>,
    /// The lines that close rings.
    cuts: Vec<String>,
    routes: Vec<RouteMarks>,
    runs: Vec<PlayedRun>,
}

#[derive(Serialize)]
struct DrawnThing {
    kind: &'static str,
    index: usize,
    name: String,
    address: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    also: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    segments: Vec<usize>,
    x: f64,
    y: f64,
}

#[derive(Serialize)]
struct Blade {
    segment: usize,
    /// It is set while all of any one of these lists holds.
    set_when: Vec<Vec<Setting>>,
}

#[derive(Serialize)]
struct Setting {
    point: usize,
    reverse: bool,
}

fn drawn(scheme: &Scheme, plan: &Plan, links: &Links, thing: Thing) -> DrawnThing {
    let (layout, spot) = (&scheme.layout, plan.spot_of(thing).unwrap_or_default());
    let also = match thing {
        Thing::Signal(signal) => layout.signals[signal].also.clone(),
        Thing::Point(point) => {
            let names = layout.group_names.iter().filter(|(group, _)| *group == layout.group(point));
            names.map(|(_, name)| name.clone()).collect()
        }
        _ => Vec::new(),
    };
    DrawnThing {
        kind: thing.kind(),
        index: thing.index(),
        name: scheme.name(thing).to_owned(),
        address: links.address(thing),
        also,
        segments: if let Thing::Track(track) = thing {
            plan.segments_of_track(track).to_vec()
        } else {
            Vec::new()
        },
        x: spot.x.round(),
        y: spot.y.round(),
    }
}

impl Scene {
    pub fn of(
        scheme: &Scheme,
        plan: &Plan,
        links: &Links,
        routes: Vec<RouteMarks>,
        runs: Vec<PlayedRun>,
    ) -> Self {
        let mut blades = Vec::new();
        for (index, segment) in plan.segments.iter().enumerate().filter(|(_, own)| !own.set_when.is_empty()) {
            let settings = segment.set_when.iter().map(|lies| {
                lies.iter()
                    .map(|&(point, lie)| Setting { point: point.index(), reverse: lie == Lie::Reverse })
                    .collect()
            });
            blades.push(Blade { segment: index, set_when: settings.collect() });
        }
        let things = scheme.things().map(|thing| drawn(scheme, plan, links, thing)).collect();
        Self { things, blades, cuts: plan.cuts.iter().map(|cut| cut.path.clone()).collect(), routes, runs }
    }

    pub fn json(&self) -> String {
        // Inside a script element nothing is unescaped, and only `<` can end it.
        serde_json::to_string(self).unwrap_or_default().replace('<', "\\u003c")
    }
}
