//! The line of each rail, from the nodes' places.

use index_vec::IndexVec;

use super::Spot;
use super::columns::{RUN, room};
use super::graph::{Graph, Kind, NodeId, Port, Tip};
use super::labels::Rectangle;
use crate::railway::scheme::{Leg, Scheme};

const ROW: f64 = 74.0;
const TRAP: f64 = 26.0;
/// Between lines that close rings.
const LANE: f64 = 16.0;
/// An end that is further than this from the edge is not at that end of the station.
const MOST_DRAWN_OUT: f64 = 2000.0;

pub(super) struct Rails {
    pub centres: IndexVec<NodeId, Spot>,
    /// Per node and port: from the node's centre out to the joint.
    pub legs: IndexVec<NodeId, Vec<Vec<Spot>>>,
    pub returns: Vec<Vec<Spot>>,
}

pub(super) fn lay(
    graph: &Graph,
    scheme: &Scheme,
    x: &IndexVec<NodeId, f64>,
    rows: &IndexVec<NodeId, f64>,
) -> Rails {
    let centres: IndexVec<NodeId, Spot> =
        x.iter().zip(rows).map(|(x, row)| Spot { x: x.round(), y: row * ROW }).collect();
    let stub = |end: Tip| {
        let length = room(graph, scheme, end).round();
        let (port, sign) = (graph.port(end), if graph.port(end).right { 1.0 } else { -1.0 });
        let (x, y) =
            if port.leads == Some(Leg::Trap) && !port.straight { (TRAP, TRAP * 0.75) } else { (length, 0.0) };
        vec![centres[end.0], centres[end.0].moved(sign * x, y)]
    };
    let legs = graph
        .nodes
        .iter_enumerated()
        .map(|(id, node)| (0..node.ports.len()).map(|port| stub((id, port))).collect())
        .collect();
    let mut rails = Rails { centres, legs, returns: Vec::new() };
    graph.edges.iter().for_each(|&ends| rails.join(graph, ends));
    rails.close_rings(graph);
    if rails.returns.is_empty() {
        [false, true].into_iter().for_each(|right| rails.align_ends(graph, scheme, right));
    }
    // A plain track's name goes midway between its joints.
    for (id, _) in
        graph.nodes.iter_enumerated().filter(|(_, node)| node.kind == Kind::Plain && node.ports[0].straight)
    {
        let middle = rails.joint((id, 0)).towards(rails.joint((id, 1)), 0.5).x.round();
        rails.centres[id].x = middle;
        rails.legs[id].iter_mut().for_each(|leg| leg[0].x = middle);
    }
    rails
}

impl Rails {
    pub fn joint(&self, (node, port): Tip) -> Spot {
        self.legs[node][port][self.legs[node][port].len() - 1]
    }

    fn join(&mut self, graph: &Graph, ends: [Tip; 2]) {
        let ([left, right], kinds) =
            (ends.map(|end| self.centres[end.0]), ends.map(|end| graph.nodes[end.0].kind));
        let run = (RUN * (left.y - right.y).abs() / ROW).max(RUN / 2.0);
        let legs = match ends.map(|end| graph.port(end).straight) {
            [true, true] => {
                // Slack goes to plain track, so that joints stay close to their points.
                let [least, most] = ends.map(|end| self.joint(end));
                let joint = match kinds {
                    [Kind::Margin, _] | [Kind::Plain, Kind::Point(_) | Kind::Crossing] => most,
                    [_, Kind::Margin] | [Kind::Point(_) | Kind::Crossing, Kind::Plain] => least,
                    _ => least.towards(most, 0.5),
                };
                [vec![left, joint], vec![right, joint]]
            }
            [false, true] => {
                let knee = Spot { x: left.x + run, y: right.y };
                [vec![left, knee, knee.moved(12.0, 0.0)], vec![right, knee.moved(12.0, 0.0)]]
            }
            [true, false] => {
                let knee = Spot { x: right.x - run, y: left.y };
                [vec![left, knee.moved(-12.0, 0.0)], vec![right, knee, knee.moved(-12.0, 0.0)]]
            }
            // A diagonal that rejoins its own line bows out, and a long one runs level between the rows.
            [false, false] if left.y == right.y || right.x - left.x > 3.0 * run => {
                let y = if left.y == right.y {
                    left.y + ROW / 2.0
                } else {
                    right.y - (right.y - left.y).signum() * ROW / 2.0
                };
                let knee =
                    |from: Spot, sign: f64| Spot { x: from.x + sign * RUN * (y - from.y).abs() / ROW, y };
                let (first, second) = (knee(left, 1.0), knee(right, -1.0));
                [
                    vec![left, first, first.towards(second, 0.5)],
                    vec![right, second, first.towards(second, 0.5)],
                ]
            }
            [false, false] => [vec![left, left.towards(right, 0.5)], vec![right, left.towards(right, 0.5)]],
        };
        ends.into_iter().zip(legs).for_each(|((node, port), leg)| self.legs[node][port] = leg);
    }

    /// Draws running lines and platforms out to one edge of the picture, where nothing is in the way.
    fn align_ends(&mut self, graph: &Graph, scheme: &Scheme, right: bool) {
        let sign = if right { 1.0 } else { -1.0 };
        let pieces: Vec<[Spot; 2]> = self
            .legs
            .iter()
            .flatten()
            .flat_map(|leg| leg.windows(2))
            .map(|pair| [pair[0], pair[1]])
            .collect();
        let edge = pieces.iter().flatten().map(|spot| sign * spot.x).fold(f64::MIN, f64::max);
        for (id, node) in graph.nodes.iter_enumerated() {
            let (about, is_end) = (&scheme.layout.tracks[node.track], |port: &Port| {
                port.leads.is_none() && port.right == right
            });
            let Some(port) = node.ports.iter().position(is_end) else { continue };
            let end = self.joint((id, port));
            let is_in_the_way = |[a, b]: &[Spot; 2]| {
                let share = if a.y == b.y { 0.0 } else { (end.y - a.y) / (b.y - a.y) };
                (a.y.min(b.y)..=a.y.max(b.y)).contains(&end.y) && sign * a.towards(*b, share).x > sign * end.x
            };
            let belongs = about.is_entry() || about.is_exit() || about.is_turnback();
            if belongs && edge - sign * end.x < MOST_DRAWN_OUT && !pieces.iter().any(is_in_the_way) {
                self.legs[id][port][1].x = sign * edge;
            }
        }
    }

    /// Each goes round the nearer side of the picture, and those from outer rows go innermost.
    fn close_rings(&mut self, graph: &Graph) {
        let drawn = graph
            .nodes
            .iter_enumerated()
            .filter(|(_, node)| node.kind != Kind::Margin)
            .flat_map(|(id, _)| self.legs[id].iter().flatten());
        let [least, most] = Rectangle::around(drawn.copied()).corners();
        let height =
            |pair: &[NodeId; 2]| (self.centres[pair[0]].y + self.centres[pair[1]].y - least.y - most.y) / 2.0;
        let mut returns = graph.returns.clone();
        returns.sort_by(|a, b| height(b).abs().total_cmp(&height(a).abs()));
        let mut lanes = [0.0; 2];
        for pair in returns {
            let below = height(&pair) > 0.0 || height(&pair) == 0.0 && lanes[1] < lanes[0];
            lanes[usize::from(below)] += LANE;
            let (out, joints) = (lanes[usize::from(below)], pair.map(|margin| self.joint((margin, 0))));
            let side = |margin: NodeId| {
                if graph.nodes[margin].ports[0].right { least.x - 16.0 - out } else { most.x + 16.0 + out }
            };
            let corners = [0, 1].map(|end| Spot { x: side(pair[end]), y: joints[end].y });
            let y = if below { most.y + ROW / 2.0 + out } else { least.y - ROW / 2.0 - out };
            let round = corners
                .map(|corner| Spot { y, ..corner })
                .into_iter()
                .filter(|_| corners[0].x != corners[1].x);
            self.returns.push(
                [joints[0], corners[0]].into_iter().chain(round).chain([corners[1], joints[1]]).collect(),
            );
        }
    }
}
