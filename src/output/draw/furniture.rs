//! Everything that goes on the rails: blades, joints, buffer stops, signals and names.

use index_vec::index_vec;

use super::graph::{Graph, Kind, NodeId, Tip};
use super::labels::{HEIGHT, Rectangle, Space, width};
use super::rails::Rails;
use super::{Caption, Plan, Segment, Spot};
use crate::railway::scheme::{Leg, Lie, PointId, Scheme};

const BLADE: f64 = 17.0;
const BORDER: f64 = 22.0;

struct Furnisher<'a, 'g> {
    graph: &'g Graph,
    rails: &'g Rails,
    space: Space,
    plan: Plan<'a>,
}

fn path(spots: &[Spot]) -> String {
    spots
        .iter()
        .enumerate()
        .map(|(index, spot)| format!("{}{spot}", if index == 0 { 'M' } else { 'L' }))
        .collect()
}

/// A length along a line from its start.
fn along(from: Spot, to: Spot, length: f64) -> Spot {
    from.towards(to, (length / (to.x - from.x).hypot(to.y - from.y).max(1.0)).min(1.0))
}

pub(super) fn furnish<'a>(graph: &Graph, scheme: &'a Scheme, rails: &Rails) -> Plan<'a> {
    let tracks = scheme.layout.tracks.len();
    let plan = Plan {
        scheme,
        segments: Vec::new(),
        of_track: index_vec![Vec::new(); tracks],
        centres: index_vec![Spot::default(); tracks],
        marks: Vec::new(),
        roads: Vec::new(),
        signals: Vec::new(),
        labels: Vec::new(),
        corner: Spot::default(),
        size: Spot::default(),
    };
    let mut furnisher = Furnisher { graph, rails, space: Space::default(), plan };
    let nodes: Vec<NodeId> =
        graph.nodes.indices().filter(|&id| graph.nodes[id].kind != Kind::Margin).collect();
    for &id in &nodes {
        (0..graph.nodes[id].ports.len()).for_each(|port| furnisher.add_leg((id, port)));
    }
    for ring in &rails.returns {
        ring.windows(2).for_each(|pair| furnisher.space.take_line(pair[0], pair[1]));
        let bends = ring
            .windows(3)
            .map(|at| format!("L{}Q{} {}", along(at[1], at[0], 14.0), at[1], along(at[1], at[2], 14.0)));
        furnisher
            .plan
            .marks
            .push(("ring", format!("M{}{}L{}", ring[0], bends.collect::<String>(), ring[ring.len() - 1])));
    }
    furnisher.add_roads(&nodes);
    furnisher.name_signals();
    for (index, &id) in nodes.iter().enumerate() {
        furnisher.name_node(id, index == 0 || graph.nodes[nodes[index - 1]].track != graph.nodes[id].track);
    }
    furnisher.frame(&nodes)
}

impl<'a> Furnisher<'a, '_> {
    fn set_when(&self, (id, port): Tip) -> Vec<Vec<(PointId, Lie)>> {
        let node = &self.graph.nodes[id];
        match (node.kind, node.ports[port].leads) {
            (Kind::Point(point), _) if port > 0 => vec![vec![(point, Lie::BOTH[port - 1])]],
            (Kind::Crossing, Some(Leg::Track(side))) => {
                let ways: Vec<_> = self
                    .plan
                    .scheme
                    .layout
                    .ways_from(node.track, Some(side))
                    .map(|(_, lies)| lies.to_vec())
                    .collect();
                if ways.iter().any(Vec::is_empty) { Vec::new() } else { ways }
            }
            _ => Vec::new(),
        }
    }

    fn add_leg(&mut self, end: Tip) {
        let (node, port, layout) = (&self.graph.nodes[end.0], self.graph.port(end), &self.plan.scheme.layout);
        let (mut spots, set_when) = (self.rails.legs[end.0][end.1].clone(), self.set_when(end));
        spots.windows(2).for_each(|pair| self.space.take_line(pair[0], pair[1]));
        let (before, joint) = (spots[spots.len() - 2], spots[spots.len() - 1]);
        let blade = (!set_when.is_empty()).then(|| {
            let tip = along(spots[0], spots[1], BLADE);
            path(&[std::mem::replace(&mut spots[0], tip), tip])
        });
        self.plan.of_track[node.track].push(self.plan.segments.len());
        self.plan.segments.push(Segment {
            point: node.kind.point(),
            leads: port.leads,
            right: port.right,
            path: path(&spots),
            blade,
            set_when,
        });
        let (about, out) = (&layout.tracks[node.track], if port.right { 1.0 } else { -1.0 });
        match port.leads {
            Some(Leg::Point(_)) => {}
            Some(Leg::Trap) => {
                let cross = [(-4.0, -4.0), (4.0, 4.0), (0.0, 0.0), (-4.0, 4.0), (4.0, -4.0)];
                self.plan.marks.push(("trap", path(&cross.map(|(x, y)| joint.moved(x, y)))));
            }
            Some(Leg::Track(ahead)) => {
                let step = along(
                    Spot::default(),
                    Spot { x: (before.y - joint.y) * 9.0, y: (joint.x - before.x) * 9.0 },
                    5.0,
                );
                let drawn_from_the_other_side = !port.right
                    && self.graph.across(end).is_some_and(|far| self.graph.nodes[far.0].kind != Kind::Margin);
                if !drawn_from_the_other_side {
                    self.plan
                        .marks
                        .push(("joint", path(&[joint.moved(step.x, step.y), joint.moved(-step.x, -step.y)])));
                }
                if layout.foul_joints.contains(&[node.track, ahead]) {
                    self.plan
                        .marks
                        .push(("foul", format!("M{}a8 8 0 1 0 16 0a8 8 0 1 0-16 0", joint.moved(-8.0, 0.0))));
                }
                if let Some(signal) = layout.signal_at(node.track, Some(ahead)) {
                    self.plan.signals.push((signal, joint, port.right));
                    self.space.take(Rectangle {
                        centre: joint.moved(-out * 13.0, -out * 11.0),
                        half: Spot { x: 14.0, y: 9.0 },
                    });
                }
            }
            None if about.is_entry() || about.is_exit() => {
                let arrow = |base: f64, tip: f64| {
                    path(&[
                        joint.moved(out * base, -5.0),
                        joint.moved(out * tip, 0.0),
                        joint.moved(out * base, 5.0),
                    ]) + "Z"
                };
                self.plan.marks.extend(about.entry.map(|_| ("arrow", arrow(9.0, 0.0))));
                self.plan.marks.extend(
                    about.exit.map(|_| {
                        ("arrow", if about.is_entry() { arrow(11.0, 20.0) } else { arrow(0.0, 9.0) })
                    }),
                );
            }
            None => {
                let corners = [(5.0, -8.0), (0.0, -8.0), (0.0, 8.0), (5.0, 8.0)];
                self.plan.marks.push(("buffer", path(&corners.map(|(x, y)| joint.moved(-out * x, y)))));
                self.space.take(Rectangle { centre: joint, half: Spot { x: 5.0, y: 9.0 } });
            }
        }
    }

    fn label(&mut self, text: &str, class: &'static str, point: Option<PointId>, wanted: &[Spot]) {
        let room = if point.is_some() { format!("{text} N") } else { text.to_owned() };
        let area = self.space.place(&room, wanted);
        self.plan.labels.push(Caption {
            text: text.to_owned(),
            class,
            point: point.map(PointId::index),
            area,
        });
    }

    /// A road runs beside the middle of each of its tracks, where it leaves room for the track's name.
    fn add_roads(&mut self, nodes: &[NodeId]) {
        for (id, crossing) in self.plan.scheme.layout.crossings.iter_enumerated() {
            let on = |track| nodes.iter().find(|&&node| self.graph.nodes[node].track == track);
            let beside = |&node: &NodeId| self.rails.centres[node].towards(self.rails.legs[node][0][1], 0.55);
            let spots: Vec<Spot> =
                crossing.tracks.iter().filter_map(|&track| on(track)).map(beside).collect();
            for &centre in &spots {
                self.space.take(Rectangle { centre, half: Spot { x: 7.0, y: 15.0 } });
                self.plan.roads.push((id, centre));
            }
            self.label(
                &crossing.name,
                "road-name",
                None,
                &[spots[0].moved(0.0, 24.0), spots[0].moved(0.0, -24.0)],
            );
        }
    }

    /// A signal stands on the left of its trains, with its name beyond it.
    fn name_signals(&mut self) {
        for (signal, foot, right) in self.plan.signals.clone() {
            let (name, out) = (self.plan.scheme.name(signal), if right { 1.0 } else { -1.0 });
            self.label(
                name,
                "signal-name",
                None,
                &[foot.moved(-out * (width(name) / 2.0 + 2.0).max(14.0), -out * 27.0)],
            );
        }
    }

    fn name_node(&mut self, id: NodeId, first_of_track: bool) {
        let (scheme, node, centre) = (self.plan.scheme, &self.graph.nodes[id], self.rails.centres[id]);
        // Names go on the side that no diagonal takes.
        let rise: f64 = self.rails.legs[id].iter().map(|leg| leg[1].y - centre.y).sum();
        let side = if rise < 0.0 { 1.0 } else { -1.0 };
        let spots = |line: f64| [side, -side].map(|side| centre.moved(0.0, side * (12.0 + line * HEIGHT)));
        if first_of_track {
            self.plan.centres[node.track] = centre;
            self.label(scheme.name(node.track), "track-name", None, &spots(0.0));
        }
        let in_track =
            scheme.layout.tracks[node.track].points.iter().copied().filter(|_| node.kind == Kind::Crossing);
        for point in node.kind.point().into_iter().chain(in_track) {
            self.label(
                scheme.name(point),
                "point-name",
                Some(point),
                &[spots(0.0)[0], spots(1.0)[0], spots(0.0)[1], spots(1.0)[1]],
            );
        }
    }

    fn frame(mut self, nodes: &[NodeId]) -> Plan<'a> {
        let labels = self.plan.labels.iter().flat_map(|label| {
            [-1.0, 1.0]
                .map(|sign| label.area.centre.moved(sign * label.area.half.x, sign * label.area.half.y))
        });
        let lines =
            nodes.iter().flat_map(|&id| &self.rails.legs[id]).chain(&self.rails.returns).flatten().copied();
        let spots: Vec<Spot> = labels.chain(lines).collect();
        let extreme = |pick: fn(f64, f64) -> f64| {
            spots
                .iter()
                .fold(spots[0], |so_far, at| Spot { x: pick(so_far.x, at.x), y: pick(so_far.y, at.y) })
        };
        let (least, most) =
            (extreme(f64::min).moved(-BORDER - 8.0, -BORDER), extreme(f64::max).moved(BORDER + 8.0, BORDER));
        self.plan.corner = Spot { x: least.x.floor(), y: least.y.floor() };
        self.plan.size = Spot { x: (most.x - least.x).ceil(), y: (most.y - least.y).ceil() };
        self.plan
    }
}
