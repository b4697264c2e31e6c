//! Gives every node a left and a right, and cuts rings and reversing loops open.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use super::graph::{Graph, Kind, NodeId, Port, Vertex};
use crate::railway::scheme::{Leg, Scheme};

/// Node visits to spend on looking for the best place to cut.
const EFFORT: usize = 2_000_000;

struct Spread {
    /// Per node: whether it is turned round, and how many steps to the right of the root it lies.
    placed: IndexVec<NodeId, Option<(bool, i64)>>,
    cuts: Vec<usize>,
    cost: usize,
    work: usize,
}

/// Spreads from a root in both directions. On a ring the two fronts meet at the far side, and it is cut there.
fn spread(graph: &Graph, root: NodeId) -> Spread {
    let mut placed: IndexVec<NodeId, Option<(bool, i64)>> = index_vec![None; graph.nodes.len()];
    for start in std::iter::once(root).chain(graph.nodes.indices()) {
        let mut open = VecDeque::from_iter(placed[start].is_none().then_some((start, false, 0)));
        while let Some((node, turned, x)) = open.pop_front() {
            if placed[node].is_some() {
                continue;
            }
            placed[node] = Some((turned, x));
            for (index, port) in graph.nodes[node].ports.iter().enumerate() {
                let right = port.right != turned;
                open.extend(
                    graph
                        .across((node, index))
                        .map(|far| (far.0, graph.port(far).right == right, x + if right { 1 } else { -1 })),
                );
            }
        }
    }
    let at = |node: NodeId| placed[node].unwrap_or_default();
    let (mut cuts, mut forward) = (Vec::new(), Vec::new());
    for (index, ends) in graph.edges.iter().enumerate() {
        match ends.map(|end| graph.port(end).right != at(end.0).0) {
            [true, false] => forward.push((at(ends[0].0).1 - at(ends[1].0).1, ends[0].0, ends[1].0, index)),
            [false, true] => forward.push((at(ends[1].0).1 - at(ends[0].0).1, ends[1].0, ends[0].0, index)),
            _ => cuts.push(index),
        }
    }
    // Edges that agree with the spread cannot close a ring. Each of the others is kept unless it does.
    forward.sort_unstable();
    let mut kept = petgraph::graph::DiGraph::<(), ()>::new();
    let ids: Vec<_> = graph.nodes.iter().map(|_| kept.add_node(())).collect();
    let mut work = graph.nodes.len();
    for (backwards, left, right, index) in forward {
        let (left, right) = (ids[left.index()], ids[right.index()]);
        work += if backwards >= 0 { graph.nodes.len() } else { 0 };
        if backwards >= 0 && petgraph::algo::has_path_connecting(&kept, right, left, None) {
            cuts.push(index)
        } else {
            _ = kept.add_edge(left, right, ())
        }
    }
    let awkward = |&edge: &usize| {
        4 + graph.edges[edge].iter().filter(|end| graph.nodes[end.0].kind != Kind::Plain).count()
    };
    Spread { cost: cuts.iter().map(awkward).sum(), placed, cuts, work }
}

pub(super) fn orient(graph: &mut Graph, scheme: &Scheme) {
    let mut best = spread(graph, NodeId::new(0));
    let tries = if best.cuts.is_empty() { 0 } else { EFFORT / best.work };
    for root in graph.nodes.indices().step_by(1 + graph.nodes.len() / tries.max(1)).take(tries) {
        best = std::cmp::min_by_key(best, spread(graph, root), |spread| spread.cost);
    }
    let mirrored = runs_backwards(graph, scheme, &best);
    for (node, placed) in graph.nodes.iter_mut().zip(&best.placed) {
        node.ports
            .iter_mut()
            .for_each(|port| port.right ^= placed.is_some_and(|(turned, _)| turned) != mirrored);
    }
    let edges = std::mem::take(&mut graph.edges);
    let cut: rustc_hash::FxHashSet<usize> = best.cuts.into_iter().collect();
    for (index, ends) in edges.into_iter().enumerate() {
        let mut pairs = vec![ends];
        if cut.contains(&index) {
            let margins = ends.map(|end| {
                let port = Port { leads: None, right: !graph.port(end).right, straight: true, edge: None };
                graph.nodes.push(Vertex {
                    track: graph.nodes[end.0].track,
                    kind: Kind::Margin,
                    ports: vec![port],
                })
            });
            pairs = vec![[ends[0], (margins[0], 0)], [ends[1], (margins[1], 0)]];
            graph.returns.push(margins);
        }
        pairs.into_iter().for_each(|[a, b]| graph.connect(if graph.port(a).right { [a, b] } else { [b, a] }));
    }
}

/// The first of `lines` runs from left to right, unless the position hints say otherwise.
fn runs_backwards(graph: &Graph, scheme: &Scheme, spread: &Spread) -> bool {
    let at = |node: NodeId| spread.placed[node].unwrap_or_default();
    let by_column = |a: &&(_, crate::railway::scheme::Position),
                     b: &&(_, crate::railway::scheme::Position)| {
        a.1.column.total_cmp(&b.1.column)
    };
    let (leftmost, rightmost) =
        (scheme.positions.iter().min_by(by_column), scheme.positions.iter().max_by(by_column));
    if let Some((left, right)) =
        leftmost.zip(rightmost).filter(|(left, right)| left.1.column < right.1.column)
    {
        let x = |track| graph.nodes.position(|node| node.track == track).map(|node| at(node).1);
        return x(left.0) > x(right.0);
    }
    let Some(line) = scheme.layout.lines.iter().find(|line| line.len() > 1) else { return false };
    let nodes = graph.nodes.iter_enumerated().filter(|(_, node)| node.track == line[0]);
    nodes
        .flat_map(|(id, node)| node.ports.iter().map(move |port| (id, port)))
        .any(|(id, port)| port.leads == Some(Leg::Track(line[1])) && port.right == at(id).0)
}
