//! Which row each running line lies in: an order with few crossings, then packed tight.

use index_vec::{IndexVec, index_vec};

use super::columns::{Gap, room};
use super::graph::{Graph, Kind, NodeId, Tip};
use crate::railway::scheme::{Leg, Scheme};

/// Rule evaluations to spend on restarts.
const EFFORT: usize = 30_000_000;

/// Nodes that follow one another in a straight line.
struct Line {
    /// At each end: the x it reaches, the node that takes it there, and the room past that node.
    ends: [(f64, NodeId, f64); 2],
    hint: Option<f64>,
    /// Lines that a diagonal joins it to.
    joined: Vec<usize>,
}

/// A price on the middle line lying between the other two.
struct Constraint {
    lines: [usize; 3],
    price: i64,
}

pub(super) struct Rows {
    pub of: IndexVec<NodeId, f64>,
    /// What keeps lines in one row clear of each other.
    pub gaps: Vec<Gap>,
}

pub(super) fn assign(graph: &Graph, scheme: &Scheme, x: &IndexVec<NodeId, f64>) -> Rows {
    let (line_of, lines) = lines(graph, scheme, x);
    let keys = best_order(&lines, &rules(graph, scheme, x, &line_of, &lines));
    let rows = pack(&lines, &keys);
    let mut along: Vec<usize> = (0..lines.len()).collect();
    along.sort_by(|&a, &b| {
        rows[a].total_cmp(&rows[b]).then(lines[a].ends[0].0.total_cmp(&lines[b].ends[0].0))
    });
    let gaps = along.windows(2).filter(|pair| rows[pair[0]] == rows[pair[1]]).map(|pair| {
        let ((_, left, past_left), (_, right, past_right)) = (lines[pair[0]].ends[1], lines[pair[1]].ends[0]);
        Gap { left, right, least: past_left + past_right, pull: 0 }
    });
    Rows { of: line_of.iter().map(|&line| rows[line]).collect(), gaps: gaps.collect() }
}

fn lines(graph: &Graph, scheme: &Scheme, x: &IndexVec<NodeId, f64>) -> (IndexVec<NodeId, usize>, Vec<Line>) {
    let is_straight = |ends: &&[_; 2]| ends.iter().all(|&end| graph.port(end).straight);
    let sets = graph.level_lines();
    let hints: rustc_hash::FxHashMap<_, _> =
        scheme.positions.iter().map(|(track, at)| (*track, at.row)).collect();
    let (mut numbers, mut lines) = (rustc_hash::FxHashMap::default(), Vec::<Line>::new());
    let mut line_of: IndexVec<NodeId, usize> = index_vec![0; graph.nodes.len()];
    for (id, node) in graph.nodes.iter_enumerated() {
        line_of[id] = *numbers.entry(sets.find(id.index())).or_insert_with(|| {
            lines.push(Line { ends: [(x[id], id, 0.0); 2], hint: None, joined: Vec::new() });
            lines.len() - 1
        });
        let line = &mut lines[line_of[id]];
        line.hint = line.hint.or(hints.get(&node.track).copied());
        for (index, port) in node.ports.iter().enumerate() {
            let sign = if port.right { 1.0 } else { -1.0 };
            let (anchor, past) = match graph.across((id, index)) {
                Some(far) if graph.nodes[far.0].kind == Kind::Margin && port.straight => {
                    (far.0, f64::INFINITY)
                }
                Some(far) if port.straight && !graph.port(far).straight => (far.0, 1.0),
                _ if node.kind == Kind::Margin => continue,
                _ => (id, room(graph, scheme, (id, index)) + 24.0),
            };
            let end = &mut line.ends[usize::from(port.right)];
            if sign * (x[anchor] + sign * past - end.0) > 0.0 {
                *end = (x[anchor] + sign * past, anchor, past);
            }
        }
        if node.kind == Kind::Margin {
            let (inwards, far) = (node.ports[0].right, graph.across((id, 0)).map_or(id, |far| far.0));
            line.ends[usize::from(!inwards)].0 = if inwards { f64::NEG_INFINITY } else { f64::INFINITY };
            let end = &mut line.ends[usize::from(inwards)];
            if end.1 == id {
                *end = (x[far], far, 1.0);
            }
        }
    }
    for [a, b] in
        graph.edges.iter().filter(|ends| !is_straight(ends)).map(|ends| ends.map(|end| line_of[end.0]))
    {
        lines[a].joined.push(b);
        lines[b].joined.push(a);
    }
    (line_of, lines)
}

fn rules(
    graph: &Graph,
    scheme: &Scheme,
    x: &IndexVec<NodeId, f64>,
    line_of: &IndexVec<NodeId, usize>,
    lines: &[Line],
) -> Vec<Constraint> {
    let mut rules = Vec::new();
    for &[left, right] in &graph.edges {
        let (a, b, from, to) = (line_of[left.0], line_of[right.0], x[left.0], x[right.0]);
        let (from, to) = match [left, right].map(|end| graph.port(end).straight) {
            [true, true] => continue,
            [false, true] => (from + 2.0, from + 4.0),
            [true, false] => (to - 4.0, to - 2.0),
            [false, false] => (from + 2.0, to - 2.0),
        };
        let in_the_way = lines
            .iter()
            .enumerate()
            .filter(|&(c, line)| c != a && c != b && line.ends[0].0 < to && from < line.ends[1].0);
        rules.extend(in_the_way.map(|(c, _)| Constraint { lines: [a, c, b], price: 4 }).take(256));
    }
    rules.extend(
        graph.slants.iter().map(|nodes| Constraint { lines: nodes.map(|node| line_of[node]), price: -16 }),
    );
    // Lines that a crossover joins belong side by side.
    let is_crossover = |ends: &&[Tip; 2]| {
        ends.iter().all(|&end| !graph.port(end).straight && graph.nodes[end.0].ports[0].straight)
    };
    for [a, b] in graph.edges.iter().filter(is_crossover).map(|ends| ends.map(|end| line_of[end.0])) {
        let mut near: Vec<usize> = [a, b]
            .iter()
            .flat_map(|&line| &lines[line].joined)
            .copied()
            .filter(|&c| c != a && c != b)
            .collect();
        near.sort_unstable();
        near.dedup();
        rules.extend(near.into_iter().take(64).map(|c| Constraint { lines: [a, c, b], price: 1 }));
    }
    // A line that crosses another should come out on the far side.
    for (id, node) in graph.nodes.iter_enumerated().filter(|(_, node)| node.kind == Kind::Crossing) {
        let mut tilted: Vec<usize> =
            (0..node.ports.len()).filter(|&port| !node.ports[port].straight).collect();
        for way in &scheme.layout.tracks[node.track].ways {
            let ends = way.ends.map(|end| {
                tilted.iter().copied().find(|&port| node.ports[port].leads == end.map(Leg::Track))
            });
            if let [Some(a), Some(b)] = ends.map(|port| Some(line_of[graph.across((id, port?))?.0])) {
                rules.push(Constraint { lines: [a, line_of[id], b], price: -3 });
                tilted.retain(|&port| !ends.contains(&Some(port)));
            }
        }
    }
    rules
}

fn price(rule: &Constraint, keys: &[f64]) -> i64 {
    let [a, middle, b] = rule.lines.map(|line| keys[line]);
    if (a < middle) == (middle < b) { rule.price } else { 0 }
}

/// Sifting: each line in turn goes where it costs least, until none moves. Returns the work done.
fn sift(lines: &[Line], own_rules: &[Vec<&Constraint>], keys: &mut [f64]) -> usize {
    let mut work = lines.len();
    for _ in 0..12 {
        let mut moved = false;
        for (line, rules) in
            own_rules.iter().enumerate().rev().filter(|&(line, _)| lines[line].hint.is_none())
        {
            let mut others: Vec<f64> = rules
                .iter()
                .flat_map(|rule| rule.lines)
                .filter(|&other| other != line)
                .map(|other| keys[other])
                .collect();
            others.sort_by(f64::total_cmp);
            others.dedup();
            let outside = others
                .first()
                .zip(others.last())
                .into_iter()
                .flat_map(|(first, last)| [last + 1.0, first - 1.0]);
            let between =
                others.windows(2).step_by(1 + others.len() / 256).map(|pair| (pair[0] + pair[1]) / 2.0);
            let (was, mut best) = (keys[line], (i64::MAX, 0.0));
            for key in std::iter::once(was).chain(outside).chain(between) {
                keys[line] = key;
                best = std::cmp::min_by_key(
                    best,
                    (rules.iter().map(|rule| price(rule, keys)).sum(), key),
                    |option| option.0,
                );
                work += rules.len();
            }
            keys[line] = best.1;
            moved |= best.1 != was;
        }
        if !moved {
            break;
        }
    }
    work
}

/// A key for each line, rising down the picture. The scheme's own order is tried first.
fn best_order(lines: &[Line], rules: &[Constraint]) -> Vec<f64> {
    let mut own_rules = vec![Vec::new(); lines.len()];
    rules.iter().for_each(|rule| rule.lines.iter().for_each(|&line| own_rules[line].push(rule)));
    let total = |keys: &[f64]| rules.iter().map(|rule| price(rule, keys)).sum::<i64>();
    let floor: i64 = rules.iter().map(|rule| rule.price.min(0)).sum();
    let key = |(index, line): (usize, &Line)| line.hint.unwrap_or(index as f64) + index as f64 * 1e-6;
    let mut best: Vec<f64> = lines.iter().enumerate().map(key).collect();
    let (mut work, mut random) = (sift(lines, &own_rules, &mut best), fastrand::Rng::with_seed(0));
    while work < EFFORT && total(&best) > floor {
        let (mut keys, (least, most)) = (
            best.clone(),
            best.iter().fold((0.0_f64, 0.0_f64), |(least, most), &key| (least.min(key), most.max(key))),
        );
        let share = random.f64();
        for (key, _) in keys.iter_mut().zip(lines).filter(|(_, line)| line.hint.is_none()) {
            *key = if random.f64() < share { least + random.f64() * (most - least) } else { *key };
        }
        work += 1000 + sift(lines, &own_rules, &mut keys);
        best = std::cmp::min_by_key(best, keys, |keys| total(keys));
    }
    // Upside down is as good, so let the first line be above the second.
    if lines.iter().all(|line| line.hint.is_none()) && best.get(1).is_some_and(|&second| second < best[0]) {
        best.iter_mut().for_each(|key| *key = -*key);
    }
    best
}

fn pack(lines: &[Line], keys: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..lines.len()).collect();
    order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
    let apart = |a: usize, b: usize| {
        let [(start, ..), (end, ..)] = lines[a].ends;
        lines[b].ends[0].0 <= end && start <= lines[b].ends[1].0
    };
    let highest_hint = lines.iter().filter_map(|line| line.hint).fold(f64::INFINITY, f64::min);
    let mut rows = vec![f64::NEG_INFINITY; lines.len()];
    for (done, &line) in order.iter().enumerate() {
        let above = order[..done].iter().filter(|&&other| apart(line, other)).chain(&lines[line].joined);
        rows[line] = above
            .map(|&other| rows[other] + 1.0)
            .fold(lines[line].hint.map_or(0.0, |hint| (hint - highest_hint).round()), f64::max);
    }
    // That leaves lines hanging high above those that they join.
    for (done, &line) in order.iter().enumerate().rev().filter(|&(_, &line)| lines[line].hint.is_none()) {
        let below: Vec<usize> =
            lines[line].joined.iter().copied().filter(|&other| rows[other] > rows[line]).collect();
        if 2 * below.len() > lines[line].joined.len() {
            let blocking = order[done + 1..].iter().filter(|&&other| apart(line, other)).chain(&below);
            rows[line] = blocking.map(|&other| rows[other] - 1.0).fold(f64::INFINITY, f64::min);
        }
    }
    rows
}
