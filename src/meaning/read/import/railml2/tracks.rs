//! Each `track` is cut into rails at its switches, crossings and derailers, and its `connection`s are joined.

use roxmltree::Node;
use std::collections::BTreeMap;

use super::File;
use crate::base::source::{Concern, Name, quoted};
use crate::meaning::read::import::network::{
    Junction, LineEnd, Link, Mileage, Network, Rail, RailEnd, RailId,
};
use crate::meaning::read::xml::Element;
use crate::railway::scheme::Lie;

/// Metres by which a signal may stand past its detector.
const SIGNAL_SLACK: f64 = 10.0;

#[derive(Default)]
pub(super) struct Track {
    pub network: Network,
    pub shunt_signals: Vec<Name>,
    pub derailers: Vec<Name>,
}

struct Connection<'a> {
    node: Node<'a, 'a>,
    end: RailEnd,
}

/// A rail of a track, and the position at which it begins.
#[derive(Clone, Copy)]
struct Part {
    rail: RailId,
    from: f64,
}

struct Reading<'a, 'f, 'p> {
    file: &'f mut File<'a, 'p>,
    track: Track,
    connections: BTreeMap<&'a str, Connection<'a>>,
}

/// The lie that leads to a switch's `connection`. Normal is along its own track, unless `normalPosition` says otherwise.
pub(super) fn branch_lie(switch: Node) -> Lie {
    let course = switch.elements("connection").next().and_then(|own| own.value("course"));
    let (normal, through) = (switch.value("normalPosition"), switch.value("trackContinueCourse"));
    let names_the_branch = match course {
        Some(_) => normal == course,
        None => normal.is_some() && (through.is_some() || normal != Some("straight")),
    };
    if names_the_branch && normal != through { Lie::Normal } else { Lie::Reverse }
}

/// A treadle, or a detector of obstacles or people, cannot tell that a section is clear.
fn bounds_a_section(detector: Node) -> bool {
    let detects_trains =
        detector.value("detectionObject").is_none_or(|own| ["wheel", "axle", "train"].contains(&own));
    let counts = detector.value("axleCounting").is_none_or(|own| !["false", "0"].contains(&own));
    detects_trains && counts && !detector.says("insulatedRail", "none")
}

impl<'a> Reading<'a, '_, '_> {
    fn position(&mut self, node: Node) -> f64 {
        let position =
            node.value("pos").and_then(|text| text.parse::<f64>().ok()).filter(|own| own.is_finite());
        position.unwrap_or_else(|| {
            self.file.error(node, "needs a number as its `pos`");
            0.0
        })
    }

    fn is_up(&mut self, node: Node) -> bool {
        if !node.says("dir", "up") && !node.says("dir", "down") {
            self.file.error(node, "needs `up` or `down` as its `dir`");
        }
        node.says("dir", "up")
    }

    fn connect(&mut self, node: Node<'a, 'a>, end: RailEnd) {
        if self.connections.insert(node.value("id").unwrap_or(""), Connection { node, end }).is_some() {
            self.file.error(node, "has the id of another");
        }
    }

    /// A rail of no length, which leads from a junction to one of its connections.
    fn branch(&mut self, junction: Node<'a, 'a>, orientation: &str) -> Option<RailEnd> {
        let connection = junction.elements("connection").find(|own| own.says("orientation", orientation))?;
        let rail = self.track.network.rails.push(Rail { name: self.file.name(connection), length: 0.0 });
        self.connect(connection, RailEnd { rail, far: true });
        Some(RailEnd { rail, far: false })
    }

    fn add_junction(&mut self, node: Node<'a, 'a>, low: RailEnd, high: RailEnd) {
        let name = self.file.name(node);
        if node.is("derailer") {
            let [toe, onward] = if self.is_up(node) { [low, high] } else { [high, low] };
            self.track.derailers.push(name.clone());
            return self.track.network.add_derailer(name, toe, onward);
        }
        let arms = node.elements("connection").count();
        let (incoming, outgoing) = (self.branch(node, "incoming"), self.branch(node, "outgoing"));
        let (toe, through, branch) = match (incoming, outgoing) {
            (None, Some(outgoing)) if node.is("switch") && arms == 1 => (low, high, outgoing),
            (Some(incoming), None) if node.is("switch") && arms == 1 => (high, low, incoming),
            (Some(incoming), Some(outgoing)) if node.is("crossing") && arms == 2 => {
                return self.add_crossing(node, [low, high], [incoming, outgoing]);
            }
            _ if node.is("switch") => {
                return self.file.error(node, "needs one incoming or outgoing `connection`");
            }
            _ => return self.file.error(node, "needs an incoming and an outgoing `connection`"),
        };
        let mut legs = [through; 2];
        legs[branch_lie(node) as usize] = branch;
        self.track.network.branching.push((name.clone(), branch_lie(node)));
        self.track.network.add_point(name, toe, legs);
    }

    fn add_crossing(&mut self, node: Node, own: [RailEnd; 2], other: [RailEnd; 2]) {
        let name = self.file.name(node);
        if node.says("type", "simpleSwitchCrossing") {
            let message = format!(
                "the single slip {} is read as a double one, since the file does not say which curve it has",
                quoted(&name.text)
            );
            self.file.problems.caution(Concern::Doubtful, &name.text, name.span, message);
        }
        if !["simpleCrossing", "simpleSwitchCrossing", "doubleSwitchCrossing"]
            .iter()
            .any(|kind| node.says("type", kind))
        {
            let message = format!(
                "crossing {} is of no known `type`, and is read as a plain diamond",
                quoted(&name.text)
            );
            self.file.problems.caution(Concern::Doubtful, &name.text, name.span, message);
        }
        let junction =
            if node.says("type", "simpleSwitchCrossing") || node.says("type", "doubleSwitchCrossing") {
                Junction::with_positions(
                    name,
                    [own, [other[0], own[1]], [own[0], other[1]], other].map(|ends| vec![ends]).into(),
                )
                .0
            } else {
                Junction {
                    name,
                    points: Vec::new(),
                    links: [own, other].map(|ends| Link { ends, lies: Vec::new() }).into(),
                }
            };
        self.track.network.junctions.push(junction);
    }

    fn add_end(&mut self, node: Node<'a, 'a>, end: RailEnd) {
        if let Some(connection) = node.elements("connection").next() {
            return self.connect(connection, end);
        }
        let kind = node.children().find(|own| own.is("bufferStop") || own.is("openEnd")).unwrap_or(node);
        let spot =
            Mileage { name: self.file.name(kind), rail: end.rail, at: self.track.network.place_of(end) };
        self.track.network.terminals.push(LineEnd {
            spot,
            open: !kind.is("bufferStop"),
            starts_routes: false,
        });
    }

    /// At a junction's own position, a thing is on the side from which it is approached.
    fn spot(&mut self, node: Node, parts: &[Part], is_up: bool) -> Mileage {
        let position = self.position(node);
        let before = parts.partition_point(|part| part.from < position || !is_up && part.from == position);
        let Part { rail, from } = parts[before.saturating_sub(1)];
        let (at, length) = (position - from, self.track.network.rails[rail].length);
        if !(-1.0..=length + 1.0).contains(&at) {
            self.file.error(node, "lies off its track");
        }
        Mileage { name: self.file.name(node), rail, at: at.clamp(0.0, length) }
    }

    fn add_signal(&mut self, node: Node, parts: &[Part]) {
        let kind = node.value("type").unwrap_or("");
        if ["distant", "repeater"].contains(&kind) || kind.is_empty() && node.says("switchable", "false") {
            return;
        }
        if !["main", "combined", "shunting"].contains(&kind) {
            let name = self.file.name(node);
            return self.file.problems.unread(
                &name.text,
                name.span,
                format!(
                    "signal {} is of no `type` that is known to stop trains, and is left out",
                    quoted(&name.text)
                ),
            );
        }
        let is_up = self.is_up(node);
        let spot = self.spot(node, parts, is_up);
        if kind == "shunting" {
            self.track.shunt_signals.push(spot.name.clone());
        }
        self.track.network.signals.push((spot, is_up));
    }

    fn add_track(&mut self, track: Node<'a, 'a>) {
        let Some((begin, end)) = track.all("trackBegin").next().zip(track.all("trackEnd").next()) else {
            return self.file.error(track, "needs a `trackBegin` and a `trackEnd`");
        };
        let (first, last) = (self.position(begin), self.position(end));
        let junctions = track.all("switch").chain(track.all("crossing")).chain(track.all("derailer"));
        let mut junctions: Vec<(f64, Node)> = junctions.map(|node| (self.position(node), node)).collect();
        junctions.sort_by(|a, b| a.0.total_cmp(&b.0));
        let bounds: Vec<f64> =
            [first].into_iter().chain(junctions.iter().map(|own| own.0)).chain([last]).collect();
        if !bounds.is_sorted() {
            return self.file.error(track, "ends before it begins, or has a switch beyond an end");
        }
        let name = self.file.name(track);
        let part = |pair: &[f64]| Part {
            rail: self.track.network.rails.push(Rail { name: name.clone(), length: pair[1] - pair[0] }),
            from: pair[0],
        };
        let parts: Vec<Part> = bounds.windows(2).map(part).collect();
        self.add_end(begin, RailEnd { rail: parts[0].rail, far: false });
        self.add_end(end, RailEnd { rail: parts[parts.len() - 1].rail, far: true });
        for ((_, node), pair) in junctions.into_iter().zip(parts.windows(2)) {
            self.add_junction(
                node,
                RailEnd { rail: pair[0].rail, far: true },
                RailEnd { rail: pair[1].rail, far: false },
            );
        }
        for node in track.all("trainDetector").chain(track.all("trackCircuitBorder")) {
            if !bounds_a_section(node) {
                let name = self.file.name(node);
                let message = format!(
                    "detector {} is of a kind that bounds no section, and is left out",
                    quoted(&name.text)
                );
                self.file.problems.unread(&name.text, name.span, message);
                continue;
            }
            let spot = self.spot(node, &parts, true);
            self.track.network.detectors.push(spot);
        }
        for node in track.all("levelCrossings").flat_map(|list| list.elements("levelCrossing")) {
            let spot = self.spot(node, &parts, true);
            self.track.network.fittings.push((spot, true));
        }
        track.all("signal").for_each(|node| self.add_signal(node, &parts));
    }

    fn join_connections(&mut self) {
        for (&id, own) in &self.connections {
            match own
                .node
                .value("ref")
                .and_then(|other| self.connections.get(other))
                .filter(|other| other.node.value("ref") == Some(id) && other.node != own.node)
            {
                Some(other) if own.end < other.end => {
                    self.track.network.join(self.file.name(own.node), [own.end, other.end])
                }
                Some(_) => {}
                None => self.file.error(own.node, "refers to no other connection that refers back to it"),
            }
        }
    }
}

pub(super) fn read<'a>(file: &mut File<'a, '_>) -> Track {
    let network = Network { has_legs: true, signal_slack: SIGNAL_SLACK, ..Network::default() };
    let tracks: Vec<_> = file.root.all("tracks").flat_map(|list| list.elements("track")).collect();
    let mut reading =
        Reading { file, track: Track { network, ..Track::default() }, connections: BTreeMap::new() };
    tracks.into_iter().for_each(|track| reading.add_track(track));
    reading.join_connections();
    let Reading { file, mut track, .. } = reading;
    track.network.merge_coincident_detectors();
    if file.problems.errors() == 0 {
        super::zones::add_missing_joints(&mut track.network, file.problems);
    }
    track
}
