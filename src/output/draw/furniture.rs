//! Everything that goes on the rails: blades, joints, buffer stops, signals and names.

use index_vec::index_vec;

use super::graph::{Graph, Kind, NodeId, Tip};
use super::labels::{HEIGHT, Rectangle, Space, width};
use super::rails::Rails;
use super::{Caption, Cut, Mark, Plan, Segment, SignalPost, Spot, symbols};
use crate::railway::scheme::{Leg, Lie, PointId, Scheme, Side, Thing};

const BLADE: f64 = 17.0;
/// How far from the middle of a slip its chords meet the rails.
const CHORD: f64 = 23.0;
const BORDER: f64 = 22.0;

struct Furnisher<'a> {
    scheme: &'a Scheme,
    graph: &'a Graph,
    rails: &'a Rails,
    plan: Plan,
}

pub(super) fn path(spots: &[Spot]) -> String {
    spots
        .iter()
        .enumerate()
        .map(|(index, spot)| format!("{}{spot}", if index == 0 { 'M' } else { 'L' }))
        .collect()
}

fn length(from: Spot, to: Spot) -> f64 {
    (to.x - from.x).hypot(to.y - from.y)
}

/// A distance along a line from its start.
fn along(from: Spot, to: Spot, distance: f64) -> Spot {
    from.towards(to, (distance / length(from, to).max(1.0)).min(1.0))
}

/// A step of some size at right angles to a line.
fn across(from: Spot, to: Spot, size: f64) -> Spot {
    along(Spot::default(), Spot { x: (from.y - to.y) * 9.0, y: (to.x - from.x) * 9.0 }, size)
}

pub(super) fn furnish(graph: &Graph, scheme: &Scheme, rails: &Rails) -> Plan {
    let tracks = scheme.layout.tracks.len();
    let plan = Plan {
        scheme: scheme.with_routes(Default::default()),
        point_spots: index_vec![Spot::default(); scheme.layout.points.len()],
        cuts: Vec::new(),
        level_lines: Vec::new(),
        badges: Vec::new(),
        space: Space::default(),
        segments: Vec::new(),
        of_track: index_vec![Vec::new(); tracks],
        centres: index_vec![Spot::default(); tracks],
        marks: Vec::new(),
        bands: Vec::new(),
        roads: Vec::new(),
        signals: Vec::new(),
        labels: Vec::new(),
        whole: Rectangle { centre: Spot::default(), half: Spot::default() },
    };
    let mut furnisher = Furnisher { scheme, graph, rails, plan };
    let nodes: Vec<NodeId> =
        graph.nodes.indices().filter(|&id| graph.nodes[id].kind != Kind::Margin).collect();
    for &id in &nodes {
        (0..graph.nodes[id].ports.len()).for_each(|port| furnisher.add_leg((id, port)));
    }
    for ring in &rails.returns {
        ring.windows(2).for_each(|pair| furnisher.plan.space.take_line(pair[0], pair[1]));
        let bends = ring
            .windows(3)
            .map(|at| format!("L{}Q{} {}", along(at[1], at[0], 14.0), at[1], along(at[1], at[2], 14.0)));
        let path = format!("M{}{}L{}", ring[0], bends.collect::<String>(), ring[ring.len() - 1]);
        let track_at = |end: Spot| {
            let is_there = |margin: &&NodeId| rails.joint((**margin, 0)) == end;
            let margin = graph.returns.iter().flatten().find(is_there)?;
            Some(graph.nodes[graph.across((*margin, 0))?.0].track)
        };
        if let [Some(one), Some(other)] = [ring[0], ring[ring.len() - 1]].map(track_at) {
            furnisher.plan.cuts.push(Cut { tracks: [one, other], path: path.clone() });
        }
        furnisher.plan.marks.push(Mark {
            class: "ring",
            path,
            area: Rectangle::around(ring.iter().copied()),
        });
    }
    nodes
        .iter()
        .filter(|&&id| graph.nodes[id].kind == Kind::Crossing)
        .for_each(|&id| furnisher.add_crossing(id));
    furnisher.add_roles(&nodes);
    furnisher.add_roads(&nodes);
    furnisher.name_signals();
    for (index, &id) in nodes.iter().enumerate() {
        furnisher.name_node(id, index == 0 || graph.nodes[nodes[index - 1]].track != graph.nodes[id].track);
    }
    furnisher.add_levers();
    furnisher.name_area();
    furnisher.frame(&nodes)
}

impl Furnisher<'_> {
    fn set_when(&self, (id, port): Tip) -> Vec<Vec<(PointId, Lie)>> {
        let node = &self.graph.nodes[id];
        match (node.kind, node.ports[port].leads) {
            (Kind::Point(point), _) if port > 0 => vec![vec![(point, Lie::BOTH[port - 1])]],
            (Kind::Crossing, Some(Leg::Track(side))) => {
                let ways: Vec<_> = self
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
        let (node, port, layout) = (&self.graph.nodes[end.0], self.graph.port(end), &self.scheme.layout);
        let (mut spots, set_when) = (self.rails.legs[end.0][end.1].clone(), self.set_when(end));
        spots.windows(2).for_each(|pair| self.plan.space.take_line(pair[0], pair[1]));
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
            area: Rectangle::around(spots.iter().copied()).grown(BLADE, BLADE),
            blade,
            set_when,
        });
        let (about, out) = (&layout.tracks[node.track], if port.right { 1.0 } else { -1.0 });
        match port.leads {
            Some(Leg::Point(_)) => {}
            Some(Leg::Trap) => {
                // The spur stops short of a bar across it, which no buffer stop has.
                let (tip, step) = (
                    along(
                        before,
                        joint.moved(joint.x - before.x, joint.y - before.y),
                        length(before, joint) + 5.0,
                    ),
                    across(before, joint, 6.0),
                );
                self.mark("trap", &[tip.moved(step.x, step.y), tip.moved(-step.x, -step.y)]);
            }
            Some(Leg::Track(ahead)) => {
                let step = across(before, joint, 5.0);
                let drawn_from_the_other_side = !port.right
                    && self.graph.across(end).is_some_and(|far| self.graph.nodes[far.0].kind != Kind::Margin);
                if !drawn_from_the_other_side {
                    self.mark("joint", &[joint.moved(step.x, step.y), joint.moved(-step.x, -step.y)]);
                }
                if layout.foul_joints.contains(&[node.track, ahead]) {
                    let corner = |turn: u8| (f64::from(turn) * std::f64::consts::TAU / 24.0).sin_cos();
                    self.mark(
                        "foul",
                        &Vec::from_iter((0..=24).map(corner).map(|(y, x)| joint.moved(8.0 * x, 8.0 * y))),
                    );
                }
                if let Some(signal) = layout.signal_at(node.track, Some(ahead)) {
                    self.plan.signals.push(SignalPost { signal, foot: joint, right: port.right });
                    self.plan.space.take(Rectangle {
                        centre: joint.moved(-out * 13.0, -out * 11.0),
                        half: Spot { x: 14.0, y: 9.0 },
                    });
                }
            }
            None if about.is_entry() || about.is_exit() => {
                let leaving = if about.is_entry() { (11.0, 20.0) } else { (0.0, 9.0) };
                for (base, tip) in
                    [about.entry.map(|_| (9.0, 0.0)), about.exit.map(|_| leaving)].into_iter().flatten()
                {
                    self.mark(
                        "arrow",
                        &[(base, -5.0), (tip, 0.0), (base, 5.0)].map(|(x, y)| joint.moved(out * x, y)),
                    );
                }
            }
            None => {
                let corners = [(5.0, -8.0), (0.0, -8.0), (0.0, 8.0), (5.0, 8.0)];
                self.mark("buffer", &corners.map(|(x, y)| joint.moved(-out * x, y)));
            }
        }
    }

    fn mark(&mut self, class: &'static str, spots: &[Spot]) {
        let area = Rectangle::around(spots.iter().copied()).grown(1.0, 0.0);
        spots.windows(2).for_each(|pair| self.plan.space.take_line(pair[0], pair[1]));
        self.plan.marks.push(Mark { class, path: path(spots), area });
    }

    /// A diamond has a rhombus where its rails cross. A slip has a chord for each way that turns.
    fn add_crossing(&mut self, id: NodeId) {
        let (node, centre, layout) = (&self.graph.nodes[id], self.rails.centres[id], &self.scheme.layout);
        let out = |side: Side, distance: f64| {
            let port = node.ports.iter().position(|port| port.leads == side.map(Leg::Track))?;
            Some(along(centre, self.rails.legs[id][port][1], distance))
        };
        let ends = layout.tracks[node.track]
            .ways
            .iter()
            .filter_map(|way| Some([out(way.ends[0], CHORD)?, out(way.ends[1], CHORD)?]));
        let chords: Vec<[Spot; 2]> = ends.filter(|[a, b]| length(a.towards(*b, 0.5), centre) > 3.0).collect();
        if chords.is_empty() {
            self.mark(
                "diamond",
                &[(-9.0, 0.0), (0.0, -7.0), (9.0, 0.0), (0.0, 7.0), (-9.0, 0.0)]
                    .map(|(x, y)| centre.moved(x, y)),
            );
        }
        chords.iter().for_each(|chord| self.mark("slip", chord));
    }

    fn label(&mut self, text: &str, class: &'static str, names: Option<Thing>, wanted: &[Spot]) {
        let point = if let Some(Thing::Point(point)) = names { Some(point) } else { None };
        let symbol = point.and_then(|point| symbols::of(&self.scheme.layout.points[point]));
        let name = if point.is_some() { format!("{text} N") } else { text.to_owned() };
        let mut area = self
            .plan
            .space
            .place(&format!("{}{name}", if symbol.is_some() { symbols::ROOM } else { "" }), wanted);
        if let Some(symbol) = symbol {
            let room = width(&format!("{}{name}", symbols::ROOM)) - width(&name);
            let middle = area.centre.moved(room / 2.0 - area.half.x - 1.0, 0.0);
            let spots: Vec<Spot> = symbol.line.iter().map(|&(x, y)| middle.moved(x, y)).collect();
            self.plan.marks.push(Mark {
                class: "working",
                path: path(&spots),
                area: Rectangle::around(spots),
            });
            (area.centre.x, area.half.x) = (area.centre.x + room / 2.0, area.half.x - room / 2.0);
        }
        self.plan.labels.push(Caption { text: text.to_owned(), class, names, area });
    }

    /// Under the middle of a track on which trains may turn, or may start.
    fn add_roles(&mut self, nodes: &[NodeId]) {
        for &id in nodes {
            let (track, centre) =
                (&self.scheme.layout.tracks[self.graph.nodes[id].track], self.rails.centres[id]);
            let apart = if track.is_turnback() && track.start.is_some() { 8.0 } else { 0.0 };
            if track.is_turnback() {
                self.mark(
                    "turnback",
                    &Vec::from_iter(symbols::TURNBACK.iter().map(|&(x, y)| centre.moved(x - apart, y))),
                );
            }
            if track.start.is_some() {
                self.mark(
                    "start",
                    &Vec::from_iter(symbols::START.iter().map(|&(x, y)| centre.moved(x + apart, y))),
                );
            }
        }
    }

    /// A road runs beside the middle of each of its tracks, where it leaves room for the track's name.
    fn add_roads(&mut self, nodes: &[NodeId]) {
        for (id, crossing) in self.scheme.layout.crossings.iter_enumerated() {
            let on = |track| nodes.iter().find(|&&node| self.graph.nodes[node].track == track);
            let beside = |&node: &NodeId| self.rails.centres[node].towards(self.rails.legs[node][0][1], 0.55);
            let spots: Vec<Spot> =
                crossing.tracks.iter().filter_map(|&track| on(track)).map(beside).collect();
            for &centre in &spots {
                self.plan.space.take(Rectangle { centre, half: Spot { x: 8.0, y: 19.0 } });
                self.plan.roads.push((id, centre));
            }
            self.label(
                &crossing.name,
                "road-name",
                Some(Thing::Crossing(id)),
                &[spots[0].moved(0.0, -28.0), spots[0].moved(0.0, 28.0)],
            );
        }
    }

    /// A signal stands on the left of its trains, with its name beyond it.
    fn name_signals(&mut self) {
        for SignalPost { signal, foot, right } in self.plan.signals.clone() {
            let post = &self.scheme.layout.signals[signal];
            let name = &[std::slice::from_ref(&post.name), &post.also].concat().join("/");
            let out = if right { 1.0 } else { -1.0 };
            self.label(
                name,
                "signal-name",
                Some(Thing::Signal(signal)),
                &[foot.moved(-out * (width(name) / 2.0 + 2.0).max(14.0), -out * 28.0)],
            );
        }
    }

    fn name_node(&mut self, id: NodeId, first_of_track: bool) {
        let (scheme, node, centre) = (self.scheme, &self.graph.nodes[id], self.rails.centres[id]);
        // Names go on the side that no diagonal takes.
        let rise: f64 = self.rails.legs[id].iter().map(|leg| leg[1].y - centre.y).sum();
        let side = if rise < 0.0 { 1.0 } else { -1.0 };
        // On a diagonal they go beside it instead, away from the level leg.
        let level = node.ports.iter().find(|port| port.straight);
        let outwards = (!node.ports[0].straight && node.kind != Kind::Crossing)
            .then(|| if level.is_some_and(|port| port.right) { -1.0 } else { 1.0 });
        let spots = |name: &str, line: f64| match outwards {
            Some(outwards) => [outwards, -outwards]
                .map(|out| centre.moved(out * (width(name) / 2.0 + 24.0), (line - 0.5) * HEIGHT)),
            None => [side, -side].map(|side| centre.moved(0.0, side * (13.0 + line * HEIGHT))),
        };
        if first_of_track {
            self.plan.centres[node.track] = centre;
            self.label(
                scheme.name(node.track),
                "track-name",
                Some(Thing::Track(node.track)),
                &spots(scheme.name(node.track), 0.0),
            );
        }
        let in_track =
            scheme.layout.tracks[node.track].points.iter().copied().filter(|_| node.kind == Kind::Crossing);
        for point in node.kind.point().into_iter().chain(in_track) {
            let [near, far] = [0.0, 1.0].map(|line| spots(&format!("{} N", scheme.name(point)), line));
            self.plan.point_spots[point] = centre;
            self.label(
                scheme.name(point),
                "point-name",
                Some(Thing::Point(point)),
                &[near[0], far[0], near[1], far[1]],
            );
        }
    }

    /// A lever goes beside the middle of the tracks that lock it, or else beside the first signal whose row names it.
    fn add_levers(&mut self) {
        let scheme = self.scheme;
        for (id, lever) in scheme.layout.points.iter_enumerated().filter(|(_, point)| point.is_lever()) {
            let locking = lever.locked_by.as_deref().unwrap_or_default();
            let by_row = || {
                scheme
                    .routes
                    .iter()
                    .find(|route| route.names_lever(id))
                    .map(|route| scheme.layout.signals[route.signal].ahead)
            };
            let track = locking.get(locking.len() / 2).copied().or_else(by_row).unwrap_or(0.into());
            let near = self.plan.centres[track];
            self.label(
                &lever.name,
                "point-name",
                Some(Thing::Point(id)),
                &[near.moved(0.0, -50.0), near.moved(0.0, 50.0)],
            );
            self.plan.point_spots[id] = self.plan.labels[self.plan.labels.len() - 1].area.centre;
        }
    }

    /// Beside the track of the area that is nearest its middle.
    fn name_area(&mut self) {
        let Some(area) = &self.scheme.area else { return };
        let centres: Vec<Spot> = area.tracks().map(|track| self.plan.centres[track]).collect();
        let middle = Rectangle::around(centres.iter().copied()).centre;
        let Some(near) = centres.into_iter().min_by(|&a, &b| length(a, middle).total_cmp(&length(b, middle)))
        else {
            return;
        };
        let name = area
            .centre
            .as_ref()
            .map_or("moving block".to_owned(), |centre| format!("moving block: {centre}"));
        self.label(&name, "area-name", None, &[near.moved(0.0, -48.0), near.moved(0.0, 48.0)]);
    }

    fn frame(mut self, nodes: &[NodeId]) -> Plan {
        let labels = self.plan.labels.iter().flat_map(|label| label.area.corners());
        let lines =
            nodes.iter().flat_map(|&id| &self.rails.legs[id]).chain(&self.rails.returns).flatten().copied();
        self.plan.whole = Rectangle::around(labels.chain(lines)).grown(BORDER + 8.0, BORDER);
        self.plan
    }
}
