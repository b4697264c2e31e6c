//! The layout as things to draw: a node for each plain track, point or crossing, joined port to port.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::railway::scheme::{Layout, Leg, PointId, TrackId};

index_vec::define_index_type! { pub(super) struct NodeId = u32; }

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Plain,
    Point(PointId),
    /// A track that `ways` describes.
    Crossing,
    /// The edge of the picture, where a line that closes a ring turns back.
    Margin,
}

#[derive(Clone, Copy)]
pub(super) struct Port {
    /// None at the end of a line.
    pub leads: Option<Leg>,
    pub right: bool,
    /// Part of the running line, and not a diagonal off it.
    pub straight: bool,
    pub edge: Option<usize>,
}

pub(super) struct Vertex {
    pub track: TrackId,
    pub kind: Kind,
    pub ports: Vec<Port>,
}

/// A node and one of its ports.
pub(super) type Tip = (NodeId, usize);

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: IndexVec<NodeId, Vertex>,
    /// Once oriented, each runs from left to right.
    pub edges: Vec<[Tip; 2]>,
    /// Pairs of margin nodes that stand for one joint.
    pub returns: Vec<[NodeId; 2]>,
    /// Three nodes on one diagonal, whose rows have to come in this order.
    pub slants: Vec<[NodeId; 3]>,
}

fn port(leads: Option<Leg>, right: bool, straight: bool) -> Port {
    Port { leads, right, straight, edge: None }
}

impl Graph {
    pub fn new(layout: &Layout) -> Self {
        let triples = layout.lines.iter().flat_map(|line| line.windows(3));
        let in_lines: FxHashSet<_> =
            triples.flat_map(|run| [[run[0], run[1], run[2]], [run[2], run[1], run[0]]]).collect();
        let mut graph = Self::default();
        for (track, about) in layout.tracks.iter_enumerated() {
            let runs = |a: Leg, b: Leg| matches!((a, b), (Leg::Track(a), Leg::Track(b)) if in_lines.contains(&[a, track, b]));
            let legs: Option<Vec<_>> =
                about.points.iter().map(|&point| Some((point, layout.points[point].legs?))).collect();
            match legs.filter(|_| about.ways.iter().all(|way| !way.declared)) {
                Some(_) if about.is_plain() => {
                    let [near, far] = about.ways[0].ends.map(|end| end.map(Leg::Track));
                    graph.nodes.push(Vertex {
                        track,
                        kind: Kind::Plain,
                        ports: vec![port(near, false, true), port(far, true, true)],
                    });
                }
                Some(points) => {
                    graph.nodes.extend(points.into_iter().map(|(point, [toe, normal, reverse])| {
                        let bent = runs(toe, reverse) && !runs(toe, normal) || normal == Leg::Trap;
                        let ports = vec![
                            port(Some(toe), false, true),
                            port(Some(normal), true, !bent),
                            port(Some(reverse), true, bent),
                        ];
                        Vertex { track, kind: Kind::Point(point), ports }
                    }))
                }
                None => {
                    _ = graph.nodes.push(Vertex {
                        track,
                        kind: Kind::Crossing,
                        ports: crossing_ports(layout, track),
                    })
                }
            }
        }
        graph.join();
        graph.tilt_diamonds();
        graph
    }

    fn join(&mut self) {
        let mut waiting = FxHashMap::default();
        for id in self.nodes.indices() {
            for index in 0..self.nodes[id].ports.len() {
                let node = &self.nodes[id];
                let Some(leads) = node.ports[index].leads.filter(|&leads| leads != Leg::Trap) else {
                    continue;
                };
                let own = match (leads, node.kind) {
                    (Leg::Point(_), Kind::Point(point)) => Leg::Point(point),
                    _ => Leg::Track(node.track),
                };
                match waiting.remove(&(leads, own)) {
                    Some(other) => self.connect([other, (id, index)]),
                    None => _ = waiting.insert((own, leads), (id, index)),
                }
            }
        }
    }

    pub fn connect(&mut self, ends: [Tip; 2]) {
        ends.iter().for_each(|&(node, port)| self.nodes[node].ports[port].edge = Some(self.edges.len()));
        self.edges.push(ends);
    }

    pub fn port(&self, (node, port): Tip) -> Port {
        self.nodes[node].ports[port]
    }

    /// The port that another is joined to.
    pub fn across(&self, end: Tip) -> Option<Tip> {
        self.port(end).edge.map(|edge| self.edges[edge][usize::from(self.edges[edge][0] == end)])
    }

    /// A diamond that only diagonals reach, as in a scissors crossover, is drawn as an X.
    fn tilt_diamonds(&mut self) {
        for id in self.nodes.indices().filter(|&id| self.nodes[id].kind == Kind::Crossing).collect::<Vec<_>>()
        {
            let mut others = (0..self.nodes[id].ports.len()).filter_map(|port| self.across((id, port)));
            if others.all(|other| !self.port(other).straight) {
                self.nodes[id].ports.iter_mut().for_each(|port| port.straight = false);
            }
        }
    }
}

/// The first way runs straight through, and each way's ends lie on opposite sides where that can be.
fn crossing_ports(layout: &Layout, track: TrackId) -> Vec<Port> {
    let mut ways: Vec<_> =
        layout.tracks[track].ways.iter().map(|way| way.ends.map(|end| end.map(Leg::Track))).collect();
    // In a single slip the way that is drawn straight has to be one of the two that cross.
    let crosses =
        |way: &[Option<Leg>; 2]| ways.iter().any(|other| other.iter().all(|end| !way.contains(end)));
    let straight = ways.iter().position(crosses).unwrap_or(0);
    ways.rotate_left(straight);
    let mut ports: Vec<Port> = Vec::new();
    while !ways.is_empty() {
        let side = |end| ports.iter().find(|port| port.leads == end).map(|port| port.right);
        let ends = ways
            .remove(ways.iter().position(|ends| ends.iter().any(|&end| side(end).is_some())).unwrap_or(0));
        let (first, known) = (ports.is_empty(), ends.map(side));
        let second_is_right = known[1].or(known[0].map(|right| !right)).unwrap_or(true);
        let new = [(0, !second_is_right), (1, second_is_right)]
            .into_iter()
            .filter(|&(end, _)| known[end].is_none());
        ports.extend(new.map(|(end, right)| port(ends[end], right, first)));
    }
    let unserved: Vec<_> = layout
        .neighbours(track)
        .map(Leg::Track)
        .filter(|&leg| ports.iter().all(|port| port.leads != Some(leg)))
        .collect();
    ports.extend(unserved.into_iter().map(|leg| port(Some(leg), false, false)));
    ports
}
