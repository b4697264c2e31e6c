//! A signalling diagram from the topology alone.
//!
//! The graph is oriented from left to right, spaced along x, cut into straight lines that are stacked in
//! rows, and spaced again now that the diagonals' heights are known. Names go on last.

mod columns;
mod furniture;
mod graph;
mod key;
mod labels;
mod ladders;
mod orient;
mod rails;
mod rows;
mod sheets;
mod symbols;

use index_vec::IndexVec;

use crate::railway::scheme::{
    Cell, CrossingId, Leg, Lie, Passage, PointId, Role, Scheme, Side, SignalId, Thing, TrackId, Way,
};
use graph::{Graph, Kind};
pub(crate) use key::KeyEntry;
use labels::Rectangle;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Spot {
    pub x: f64,
    pub y: f64,
}

impl Spot {
    fn moved(self, x: f64, y: f64) -> Self {
        Self { x: self.x + x, y: self.y + y }
    }

    fn towards(self, other: Self, share: f64) -> Self {
        self.moved((other.x - self.x) * share, (other.y - self.y) * share)
    }
}

impl std::fmt::Display for Spot {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", (self.x * 10.0).round() / 10.0, (self.y * 10.0).round() / 10.0)
    }
}

/// The rail from the middle of a track or from a point, out to one joint.
pub(crate) struct Segment {
    point: Option<PointId>,
    leads: Option<Leg>,
    pub right: bool,
    path: String,
    area: Rectangle,
    /// The first piece, which is drawn only while a way is set over it.
    blade: Option<String>,
    /// The lies under which that is so: any one of these lists.
    pub set_when: Vec<Vec<(PointId, Lie)>>,
}

impl Segment {
    fn set_at_first(&self) -> bool {
        self.set_when.iter().any(|lies| lies.iter().all(|&(_, lie)| lie == Lie::Normal))
    }
}

struct Caption {
    text: String,
    class: &'static str,
    names: Option<Thing>,
    area: Rectangle,
}

impl Caption {
    fn is_of_a_point(&self) -> bool {
        matches!(self.names, Some(Thing::Point(_)))
    }
}

#[derive(Clone, Copy)]
struct SignalPost {
    signal: SignalId,
    foot: Spot,
    /// It faces trains that run to the right.
    right: bool,
}

/// The line that stands for a joint at which a ring has been cut open.
pub(crate) struct Cut {
    pub tracks: [TrackId; 2],
    pub path: String,
}

/// Tracks that are drawn in one level line.
pub(crate) struct LevelLine {
    pub tracks: Vec<TrackId>,
    pub row: f64,
    /// How far it reaches, from left to right.
    pub reach: std::ops::RangeInclusive<f64>,
}

/// The numbers of the changes at one place.
struct Badge {
    text: String,
    is_cause: bool,
    area: Rectangle,
}

struct Mark {
    class: &'static str,
    path: String,
    area: Rectangle,
}

pub(crate) struct Plan {
    /// Without its tables.
    scheme: Scheme,
    pub segments: Vec<Segment>,
    /// Each track's segments, and where to show a train on it.
    of_track: IndexVec<TrackId, Vec<usize>>,
    pub centres: IndexVec<TrackId, Spot>,
    /// Joints, buffer stops, arrows the chords of slips, and the lines that close rings.
    marks: Vec<Mark>,
    /// Segments with a band under them, each with its class.
    bands: Vec<(&'static str, usize)>,
    /// Each level crossing's road, where it crosses a track.
    roads: Vec<(CrossingId, Spot)>,
    signals: Vec<SignalPost>,
    /// Where each point's blades are, or a lever's name.
    point_spots: IndexVec<PointId, Spot>,
    pub cuts: Vec<Cut>,
    pub level_lines: Vec<LevelLine>,
    badges: Vec<Badge>,
    space: labels::Space,
    labels: Vec<Caption>,
    whole: Rectangle,
}

/// The track plan as SVG.
pub fn draw(scheme: &Scheme) -> String {
    Plan::of(scheme).to_string() + "\n"
}

impl Plan {
    pub fn of(scheme: &Scheme) -> Self {
        let mut graph = Graph::new(&scheme.layout);
        if scheme.positions.is_empty() {
            graph.tilt_ladders(&scheme.layout);
            graph.tilt_links(&scheme.layout);
        }
        orient::orient(&mut graph, scheme);
        let rough = columns::solve(&graph, scheme, &columns::gaps(&graph, scheme, |_, _| 1.0));
        let rows = rows::assign(&graph, scheme, &rough);
        let gaps = columns::gaps(&graph, scheme, |a, b| (rows.of[a] - rows.of[b]).abs().max(1.0));
        let x = columns::solve(&graph, scheme, &[gaps, rows.gaps].concat());
        let rails = rails::lay(&graph, scheme, &x, &rows.of);
        let mut plan = furniture::furnish(&graph, scheme, &rails);
        plan.level_lines = level_lines(&graph, &rails, &rows.of);
        let in_area =
            scheme.area.iter().flat_map(|area| area.tracks()).flat_map(|track| &plan.of_track[track]);
        plan.bands = in_area.map(|&segment| ("area", segment)).collect();
        plan
    }

    pub fn highlight(&mut self, class: &'static str, passages: impl Iterator<Item = Passage>) {
        let segments: std::collections::BTreeSet<_> =
            passages.flat_map(|passage| self.segments_of(passage)).collect();
        self.bands.retain(|band| !segments.contains(&band.1));
        self.bands.extend(segments.into_iter().map(|segment| (class, segment)));
    }

    /// Puts a number near a spot, where it hides nothing.
    pub fn add_badge(&mut self, text: String, is_cause: bool, near: Spot) {
        let area = self.space.place(&format!(" {text}"), &[near.moved(0.0, 14.0), near.moved(0.0, -14.0)]);
        self.whole =
            Rectangle::around(self.whole.corners().into_iter().chain(area.grown(4.0, 4.0).corners()));
        self.badges.push(Badge { text, is_cause, area });
    }

    /// None for a route.
    pub fn spot_of(&self, thing: Thing) -> Option<Spot> {
        match thing {
            Thing::Track(track) => Some(self.centres[track]),
            Thing::Point(point) => Some(self.point_spots[point]),
            Thing::Signal(signal) => {
                let post = self.signals.iter().find(|post| post.signal == signal)?;
                let out = if post.right { 1.0 } else { -1.0 };
                Some(post.foot.moved(-7.0 * out, -13.0 * out))
            }
            Thing::Crossing(crossing) => {
                self.roads.iter().find(|(own, _)| *own == crossing).map(|&(_, spot)| spot)
            }
            Thing::Route(_) => None,
        }
    }

    pub fn segments_of_track(&self, track: TrackId) -> &[usize] {
        &self.of_track[track]
    }

    /// The segment by which a train leaves a passage. It is drawn in that direction.
    pub fn leaving_segment(&self, passage: Passage) -> Option<usize> {
        self.segments_of(passage).find(|&index| self.segments[index].leads == passage.to.map(Leg::Track))
    }

    /// The neighbours on one side of the picture.
    pub fn neighbours_on(&self, track: TrackId, right: bool) -> Vec<TrackId> {
        let segments = self.of_track[track].iter().map(|&index| &self.segments[index]);
        let neighbour = |segment: &Segment| match segment.leads {
            Some(Leg::Track(next)) if segment.right == right => Some(next),
            _ => None,
        };
        segments.filter_map(neighbour).collect()
    }

    /// The segments that a train covers on a passage.
    pub fn segments_of(&self, passage: Passage) -> impl Iterator<Item = usize> + '_ {
        let layout = &self.scheme.layout;
        let is_taken =
            |way: &&Way| way.ends == [passage.from, passage.to] || way.ends == [passage.to, passage.from];
        let lies = layout.tracks[passage.track].ways.iter().find(is_taken).map_or(&[][..], |way| &way.lies);
        self.of_track[passage.track].iter().copied().filter(move |&index| match &self.segments[index] {
            Segment { leads: Some(Leg::Point(other)), point, .. } => {
                [*point, Some(*other)].iter().all(|own| lies.iter().any(|need| Some(need.0) == *own))
            }
            Segment { leads: Some(Leg::Trap), .. } => layout.is_trap(passage),
            Segment { leads, .. } => {
                [passage.from, passage.to].iter().any(|side| side.map(Leg::Track) == *leads)
            }
        })
    }

    /// The segments of a passage that lie under one of its cells: the half of the track that it is in, or both.
    pub fn segments_of_cell(&self, cell: Cell, to: Side) -> Vec<usize> {
        let (cells, from) = (self.scheme.cells(cell.track), Some(cell.from));
        let (near, far) = (2 * cell.nth <= cells + 1, 2 * cell.nth > cells);
        let half =
            |&index: &usize| if self.segments[index].leads == from.map(Leg::Track) { near } else { far };
        self.segments_of(Passage { track: cell.track, from, to }).filter(half).collect()
    }

    fn signal_symbol(&self, signal: &SignalId) -> symbols::SignalSymbol {
        let is_marker = self.scheme.post(*signal).is_some_and(|post| post.role == Role::Marker);
        symbols::of_signal(self.scheme.layout.signals[*signal].kind, is_marker)
    }

    /// Whether a train on the passage runs towards the right of the picture.
    pub fn runs_right(&self, passage: Passage) -> bool {
        let mut segments = self.of_track[passage.track].iter().map(|&index| &self.segments[index]);
        segments
            .find(|segment| segment.leads == passage.from.map(Leg::Track))
            .is_none_or(|entered_by| !entered_by.right)
    }
}

fn level_lines(graph: &Graph, rails: &rails::Rails, rows: &IndexVec<graph::NodeId, f64>) -> Vec<LevelLine> {
    let (sets, mut lines) = (graph.level_lines(), std::collections::BTreeMap::<usize, LevelLine>::new());
    for (id, node) in graph.nodes.iter_enumerated().filter(|(_, node)| node.kind != Kind::Margin) {
        let x = rails.centres[id].x;
        let line = lines.entry(sets.find(id.index())).or_insert(LevelLine {
            tracks: Vec::new(),
            row: rows[id],
            reach: x..=x,
        });
        line.tracks.push(node.track);
        line.reach = line.reach.start().min(x)..=line.reach.end().max(x);
    }
    lines.into_values().collect()
}

impl Kind {
    fn point(self) -> Option<PointId> {
        if let Self::Point(point) = self { Some(point) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{any_scheme, corridor, read, shipped, shipped_in_format_2};

    /// Points along every straight piece of a path.
    fn dots(path: &str) -> Vec<Spot> {
        let spot = |text: &str| {
            text.split_once(' ').map(|(x, y)| Spot { x: x.parse().unwrap(), y: y.parse().unwrap() })
        };
        let spots: Vec<_> = path.split(['M', 'L']).filter_map(spot).collect();
        let steps =
            |pair: &[Spot]| ((pair[1].x - pair[0].x).hypot(pair[1].y - pair[0].y) / 3.0).ceil().max(1.0);
        spots
            .windows(2)
            .flat_map(|pair| {
                (0..=steps(pair) as usize)
                    .map(move |step| pair[0].towards(pair[1], step as f64 / steps(pair)))
            })
            .collect()
    }

    #[test]
    fn every_name_is_drawn_once_and_touches_no_other_and_no_rail() {
        let big = [
            include_str!("../../../tests/data/throat.yaml"),
            include_str!("../../../tests/data/symbols.yaml"),
        ]
        .map(read);
        let corridors = [(1, 2), (1, 22), (4, 6)].map(|(stations, platforms)| corridor(stations, platforms));
        for scheme in shipped()
            .into_iter()
            .chain(shipped_in_format_2())
            .chain(corridors)
            .chain(big)
            .chain((0..150).map(any_scheme))
        {
            let (plan, layout) = (Plan::of(&scheme), &scheme.layout);
            assert_eq!(
                plan.labels.len(),
                layout.tracks.len() + layout.points.len() + layout.signals.len() + layout.crossings.len()
            );
            let rails = plan.segments.iter().flat_map(|segment| segment.blade.iter().chain([&segment.path]));
            let marks = plan.marks.iter().filter(|mark| mark.class != "ring").map(|mark| &mark.path);
            let ink: Vec<_> = rails
                .chain(marks)
                .flat_map(|path| dots(path))
                .map(|dot| Rectangle::around([dot]).grown(1.0, 1.0))
                .collect();
            for (index, label) in plan.labels.iter().enumerate() {
                let mut others = plan.labels[..index].iter().map(|other| &other.area).chain(&ink);
                assert!(
                    label.area.centre.x.is_finite() && others.all(|other| !other.overlaps(label.area)),
                    "{} in {}",
                    label.text,
                    scheme.to_yaml()
                );
            }
        }
    }

    #[test]
    fn a_ladder_is_one_straight_diagonal() {
        let scheme = corridor(1, 22);
        let plan = Plan::of(&scheme);
        let at = |rung: usize| {
            plan.centres[scheme.layout.tracks.position(|track| track.name == format!("U1w{rung}")).unwrap()]
        };
        let step = |rung: usize| (at(rung + 1).x - at(rung).x, at(rung + 1).y - at(rung).y);
        assert!(step(3).1 != 0.0 && (4..12).all(|rung| step(rung) == step(3)));
    }

    #[test]
    fn the_printed_parts_hold_every_name_whole() {
        let scheme = corridor(4, 6);
        let plan = Plan::of(&scheme);
        let printed: String = plan.sheets().iter().map(ToString::to_string).collect();
        assert!(
            plan.sheets().len() > 2
                && plan.labels.iter().all(|label| printed.contains(&format!(">{}<", label.text)))
        );
    }

    #[test]
    fn running_lines_are_level_and_hints_choose_their_rows() {
        let text = include_str!("../../../schemes/passing_loop.yaml");
        let y = |text: &str, name: &str| {
            let scheme = Scheme::from_text("loop", text).unwrap();
            Plan::of(&scheme).centres[scheme.layout.tracks.position(|track| track.name == name).unwrap()].y
        };
        assert!(["W1", "WP", "Main", "EP", "East"].iter().all(|name| y(text, name) == y(text, "West")));
        assert!(y(text, "Loop") > y(text, "Main"));
        let hinted = format!("{text}positions: {{Main: [3, 1], Loop: [3, 0]}}");
        assert!(y(&hinted, "Loop") < y(&hinted, "Main"));
    }
}
