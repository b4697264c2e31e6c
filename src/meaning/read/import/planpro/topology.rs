//! The plan's edges, the turnouts at their ends, and places and areas on them.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

use super::objects::{Object, Objects};
use crate::base::source::Problems;
use crate::railway::scheme::Lie;
use crate::railway::scheme::limits::ELEMENTS;

define_index_type! { pub(super) struct EdgeId = u32; }
define_index_type! { pub(super) struct TurnoutId = u32; }

/// Metres by which a place may lie off the end of its edge.
pub(super) const TOLERANCE: f64 = 1.0;

pub(super) struct Edge<'a> {
    pub object: Object<'a>,
    pub length: f64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct EdgeEnd {
    pub edge: EdgeId,
    /// It is end B.
    pub far: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub edge: EdgeId,
    pub at: f64,
    /// Whether it acts on moves from A to B. None if it has no one direction.
    pub forward: Option<bool>,
}

/// A part of an edge.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub edge: EdgeId,
    pub low: f64,
    pub high: f64,
}

/// Left is normal.
pub(super) struct Turnout<'a> {
    pub node: Object<'a>,
    pub toe: EdgeEnd,
    /// By lie.
    pub legs: [EdgeEnd; 2],
    pub component: Option<Object<'a>>,
    /// Its machine.
    pub element: Option<Object<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Passing {
    pub turnout: TurnoutId,
    pub lie: Lie,
    pub is_facing: bool,
}

/// A way on from the end of an edge.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub onto: EdgeEnd,
    pub over: Option<Passing>,
}

#[derive(Default)]
pub(super) struct Topology<'a> {
    pub edges: IndexVec<EdgeId, Edge<'a>>,
    pub turnouts: IndexVec<TurnoutId, Turnout<'a>>,
    /// The legs that a point which is out of use cuts off.
    pub disused: Vec<EdgeEnd>,
    steps: FxHashMap<EdgeEnd, Vec<Step>>,
    ids: FxHashMap<String, EdgeId>,
}

/// The lie that `links` or `rechts` stands for.
pub(super) fn lie_of(side: &str) -> Option<Lie> {
    match side {
        "links" => Some(Lie::Normal),
        "rechts" => Some(Lie::Reverse),
        _ => None,
    }
}

pub(super) fn side_of(lie: Lie) -> &'static str {
    if lie == Lie::Normal { "left" } else { "right" }
}

impl Extent {
    pub fn length(self) -> f64 {
        self.high - self.low
    }

    /// The metres of it that an area has.
    pub fn share_of(self, area: &[Extent]) -> f64 {
        let on_the_edge = area.iter().filter(|own| own.edge == self.edge);
        on_the_edge.map(|own| (own.high.min(self.high) - own.low.max(self.low)).max(0.0)).sum()
    }
}

/// An edge's end at a node, and what the plan calls it there.
struct Arm<'a> {
    end: EdgeEnd,
    role: &'a str,
}

impl<'a> Topology<'a> {
    pub fn read(objects: &Objects<'a>, problems: &mut Problems) -> Option<Self> {
        let (mut topology, mut nodes) = (Self::default(), BTreeMap::<&str, (Object, Vec<Arm>)>::new());
        for object in objects.all("TOP_Kante") {
            let length = object.number("TOP_Laenge").filter(|&length| length >= 0.0);
            let ends = ["ID_TOP_Knoten_A", "ID_TOP_Knoten_B"].map(|field| objects.get(object, field));
            let (Some(length), [Some(a), Some(b)]) = (length, ends) else {
                problems.error(
                    object.span(),
                    format!("{} needs a length, and a node at each end", object.described()),
                );
                continue;
            };
            if topology.edges.len() == ELEMENTS {
                problems.error(object.span(), format!("the plan is over the limit of {ELEMENTS} edges"));
                break;
            }
            let edge = topology.edges.push(Edge { object, length });
            topology.ids.insert(object.guid().to_ascii_uppercase(), edge);
            for (node, far, role) in [(a, false, "TOP_Anschluss_A"), (b, true, "TOP_Anschluss_B")] {
                let arm = Arm { end: EdgeEnd { edge, far }, role: object.text(role).unwrap_or("") };
                nodes.entry(node.guid()).or_insert((node, Vec::new())).1.push(arm);
            }
        }
        if problems.errors() > 0 {
            return None;
        }
        topology.check_places(objects, problems);
        let blades = topology.blades(objects);
        for (node, arms) in nodes.into_values() {
            let component = arms.iter().find_map(|arm| blades.get(&arm.end)).copied();
            topology.add_node(objects, node, &arms, component, problems);
        }
        (problems.errors() == 0).then_some(topology)
    }

    /// What has a place that cannot be read would be missing from the layout.
    fn check_places(&self, objects: &Objects, problems: &mut Problems) {
        let placed = ["FMA_Komponente", "W_Kr_Gsp_Komponente", "Signal", "Gleis_Abschluss"]
            .map(|kind| objects.all(kind));
        for object in placed.into_iter().flatten() {
            if self.places(object).len() < object.each("Punkt_Objekt_TOP_Kante").count().max(1) {
                problems.error(
                    object.span(),
                    format!("{} has a place that is on no `TOP_Kante`", object.described()),
                );
            }
        }
        let spread = ["Gleis_Abschnitt", "Fstr_Fahrweg", "BUE_Gleisbezogener_Gefahrraum"]
            .map(|kind| objects.all(kind));
        for object in spread.into_iter().flatten() {
            if self.area(object).len() < object.each("Bereich_Objekt_Teilbereich").count() {
                problems.error(
                    object.span(),
                    format!("{} has a part that is on no `TOP_Kante`", object.described()),
                );
            }
        }
    }

    /// Each point's component, by the nearest end of an edge.
    fn blades(&self, objects: &Objects<'a>) -> FxHashMap<EdgeEnd, Object<'a>> {
        let is_point =
            |own: &Object| own.field("Entgleisungsschuh").is_none() && own.field("Kreuzung").is_none();
        let nearest_end = |component: Object<'a>| {
            let Place { edge, at, .. } = *self.places(component).first()?;
            Some((EdgeEnd { edge, far: at > self.edges[edge].length / 2.0 }, component))
        };
        objects.all("W_Kr_Gsp_Komponente").filter(is_point).filter_map(nearest_end).collect()
    }

    fn link(&mut self, from: EdgeEnd, to: EdgeEnd, over: Option<Passing>) {
        self.steps.entry(from).or_default().push(Step { onto: to, over });
        self.steps
            .entry(to)
            .or_default()
            .push(Step { onto: from, over: over.map(|own| Passing { is_facing: false, ..own }) });
    }

    fn add_node(
        &mut self,
        objects: &Objects<'a>,
        node: Object<'a>,
        arms: &[Arm],
        component: Option<Object<'a>>,
        problems: &mut Problems,
    ) {
        let roles = ["Spitze", "Links", "Rechts"]
            .map(|role| arms.iter().find(|arm| arm.role == role).map(|arm| arm.end));
        let (toe, legs) = match (arms, roles) {
            ([_], _) => return,
            ([one, other], [_, None, None]) => return self.link(one.end, other.end, None),
            ([_, _, _], [Some(toe), Some(left), Some(right)]) => (toe, [left, right]),
            _ => {
                return problems.error(
                    node.span(),
                    format!(
                        "{} is neither an end, a join nor a point with a toe and two legs",
                        node.described()
                    ),
                );
            }
        };
        let element = component.and_then(|own| objects.get(own, "ID_W_Kr_Gsp_Element"));
        let working = element.and_then(|own| own.text("W_Kr_Gsp_Stellart"));
        if let Some(fixed) = working.and_then(|word| lie_of(word.strip_prefix("stillgelegt_")?)) {
            self.disused.push(legs[fixed.other() as usize]);
            return self.link(toe, legs[fixed as usize], None);
        }
        let turnout = self.turnouts.push(Turnout { node, toe, legs, component, element });
        for lie in Lie::BOTH {
            self.link(toe, legs[lie as usize], Some(Passing { turnout, lie, is_facing: true }));
        }
    }

    pub fn steps_from(&self, end: EdgeEnd) -> &[Step] {
        self.steps.get(&end).map_or(&[], Vec::as_slice)
    }

    pub fn place_of(&self, end: EdgeEnd) -> f64 {
        if end.far { self.edges[end.edge].length } else { 0.0 }
    }

    fn on_an_edge(&self, part: Object, field: &'static str) -> Option<(EdgeId, f64)> {
        let edge = *self.ids.get(&part.text("ID_TOP_Kante")?.to_ascii_uppercase())?;
        let (at, length) = (part.number(field)?, self.edges[edge].length);
        (-TOLERANCE..=length + TOLERANCE).contains(&at).then_some((edge, at.clamp(0.0, length)))
    }

    pub fn places(&self, object: Object) -> Vec<Place> {
        let place = |part: Object| {
            let (edge, at) = self.on_an_edge(part, "Abstand")?;
            let forward = match part.text("Wirkrichtung") {
                Some("in") => Some(true),
                Some("gegen") => Some(false),
                _ => None,
            };
            Some(Place { edge, at, forward })
        };
        object.each("Punkt_Objekt_TOP_Kante").filter_map(place).collect()
    }

    pub fn area(&self, object: Object) -> Vec<Extent> {
        let extent = |part: Object| {
            let ((edge, a), (_, b)) =
                (self.on_an_edge(part, "Begrenzung_A")?, self.on_an_edge(part, "Begrenzung_B")?);
            Some(Extent { edge, low: a.min(b), high: a.max(b) })
        };
        object.each("Bereich_Objekt_Teilbereich").filter_map(extent).collect()
    }
}
