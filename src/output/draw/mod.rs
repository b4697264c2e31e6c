//! A signalling diagram from the topology alone.
//!
//! The graph is oriented from left to right, spaced along x, cut into straight lines that are stacked in
//! rows, and spaced again now that the diagonals' heights are known. Names go on last.

mod columns;
mod furniture;
mod graph;
mod labels;
mod ladders;
mod orient;
mod rails;
mod rows;
mod sheets;
mod symbols;

use index_vec::IndexVec;

use crate::railway::scheme::{
    Cell, CrossingId, Leg, Lie, Passage, PointId, Role, Scheme, Side, SignalId, TrackId, Way,
};
use graph::{Graph, Kind};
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
    point: Option<usize>,
    area: Rectangle,
}

struct Mark {
    class: &'static str,
    path: String,
    area: Rectangle,
}

pub(crate) struct Plan<'a> {
    scheme: &'a Scheme,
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
    /// Each signal's foot, and whether it faces trains that run to the right.
    signals: Vec<(SignalId, Spot, bool)>,
    labels: Vec<Caption>,
    whole: Rectangle,
}

/// The track plan as SVG.
pub fn draw(scheme: &Scheme) -> String {
    Plan::of(scheme).to_string() + "\n"
}

impl<'a> Plan<'a> {
    pub fn of(scheme: &'a Scheme) -> Self {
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

    fn kind(&self, signal: &SignalId) -> &'static str {
        self.scheme.layout.signals[*signal].kind.word()
    }

    fn is_marker(&self, signal: &SignalId) -> bool {
        self.scheme.post(*signal).is_some_and(|post| post.role == Role::Marker)
    }

    /// Whether a train on the passage runs towards the right of the picture.
    pub fn runs_right(&self, passage: Passage) -> bool {
        let mut segments = self.of_track[passage.track].iter().map(|&index| &self.segments[index]);
        segments
            .find(|segment| segment.leads == passage.from.map(Leg::Track))
            .is_none_or(|entered_by| !entered_by.right)
    }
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
