//! How far along the picture each node lies.

use index_vec::{IndexVec, index_vec};

use super::graph::{Graph, Kind, NodeId, Tip};
use super::labels::width;
use crate::railway::scheme::{Leg, Scheme};

/// How far a diagonal runs for each row that it crosses.
pub(super) const RUN: f64 = 54.0;
const SIGNAL_ROOM: f64 = 28.0;
const HINTED_COLUMN: f64 = 100.0;

/// One node must be at least so far to the left of another, and is drawn towards it with a weight.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub left: NodeId,
    pub right: NodeId,
    pub least: f64,
    pub pull: u32,
}

/// The length of straight track that a port needs for the names and the signal beside it.
pub(super) fn room(graph: &Graph, scheme: &Scheme, (id, port): Tip) -> f64 {
    let (node, layout) = (&graph.nodes[id], &scheme.layout);
    let point_label = |point| width(scheme.name(point)) + width(" N");
    let names = match node.kind {
        Kind::Margin => return 16.0,
        Kind::Plain => 0.0,
        Kind::Point(point) => point_label(point),
        Kind::Crossing => {
            layout.tracks[node.track].points.iter().map(|&point| point_label(point)).fold(0.0, f64::max)
        }
    };
    let half = (names.max(width(scheme.name(node.track))) / 2.0 + 7.0).max(24.0);
    let ahead = if let Some(Leg::Track(ahead)) = node.ports[port].leads { Some(ahead) } else { None };
    layout
        .signal_at(node.track, ahead)
        .map_or(half, |signal| (half + SIGNAL_ROOM).max(width(scheme.name(signal)) + 6.0))
}

/// `rows` gives how many rows apart two nodes are.
pub(super) fn gaps(graph: &Graph, scheme: &Scheme, rows: impl Fn(NodeId, NodeId) -> f64) -> Vec<Gap> {
    let gap = |&[left, right]: &[Tip; 2]| {
        let (diagonal, room) = (RUN * rows(left.0, right.0), |end| room(graph, scheme, end));
        let (least, pull) = match [left, right].map(|end| graph.port(end).straight) {
            [true, true] => (room(left) + room(right), 1),
            [true, false] => (diagonal + 12.0 + room(left), 2),
            [false, true] => (diagonal + 12.0 + room(right), 2),
            [false, false] => (diagonal, 8),
        };
        Gap { left: left.0, right: right.0, least, pull }
    };
    graph.edges.iter().map(gap).collect()
}

pub(super) fn solve(graph: &Graph, scheme: &Scheme, gaps: &[Gap]) -> IndexVec<NodeId, f64> {
    let mut before: IndexVec<NodeId, Vec<Gap>> = index_vec![Vec::new(); graph.nodes.len()];
    let mut after = before.clone();
    let mut dag = petgraph::graph::DiGraph::<(), ()>::new();
    let ids: Vec<_> = graph.nodes.iter().map(|_| dag.add_node(())).collect();
    for &gap in gaps {
        before[gap.right].push(gap);
        after[gap.left].push(gap);
        dag.add_edge(ids[gap.left.index()], ids[gap.right.index()], ());
    }
    let order: Vec<NodeId> = petgraph::algo::toposort(&dag, None)
        .unwrap_or(ids)
        .into_iter()
        .map(|id| NodeId::new(id.index()))
        .collect();
    let first = scheme.positions.iter().map(|(_, at)| at.column).fold(f64::INFINITY, f64::min);
    let hints: rustc_hash::FxHashMap<_, _> =
        scheme.positions.iter().map(|(track, at)| (*track, (at.column - first) * HINTED_COLUMN)).collect();
    let hint = |node: NodeId| hints.get(&graph.nodes[node].track).copied();

    // As far left as each can go; then to the right, those that are pulled that way at least as hard.
    let mut x: IndexVec<NodeId, f64> = index_vec![0.0; graph.nodes.len()];
    for &node in &order {
        x[node] =
            before[node].iter().map(|gap| x[gap.left] + gap.least).fold(hint(node).unwrap_or(0.0), f64::max);
    }
    let pull = |gaps: &[Gap]| gaps.iter().map(|gap| gap.pull).sum::<u32>();
    let latest = |x: &IndexVec<NodeId, f64>, node: NodeId| {
        after[node].iter().map(|gap| x[gap.right] - gap.least).fold(f64::INFINITY, f64::min)
    };
    for &node in order.iter().rev().filter(|&&node| hint(node).is_none()) {
        if pull(&after[node]) >= pull(&before[node]).max(1) {
            x[node] = latest(&x, node);
        }
    }
    // Plain tracks and diamonds share out the slack between their neighbours.
    let shares = |node: NodeId| {
        let floats = graph.nodes[node].kind == Kind::Plain
            || graph.nodes[node].ports.iter().all(|port| !port.straight);
        floats && pull(&before[node]) > 0 && pull(&after[node]) > 0 && hint(node).is_none()
    };
    for _ in 0..12 {
        for &node in order.iter().filter(|&&node| shares(node)) {
            x[node] =
                (before[node].iter().map(|gap| x[gap.left] + gap.least).fold(f64::NEG_INFINITY, f64::max)
                    + latest(&x, node))
                    / 2.0;
        }
    }
    x
}
