//! Tracks, points and signals, and the ways between them.

use index_vec::IndexVec;
use petgraph::graph::{NodeIndex, UnGraph};

use super::{Course, CrossingId, GroupId, Overrun, PointId, Practice, SignalId, SignalKind, TrackId, Worked};
use crate::base::source::Span;
use crate::railway::rules::automaton::Places;
use crate::railway::rules::syntax::Place;

/// A side of a track: the neighbour there, or none at a buffer stop or the edge of the plan.
pub(crate) type Side = Option<TrackId>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Lie {
    Normal,
    Reverse,
}

impl Lie {
    pub const BOTH: [Self; 2] = [Self::Normal, Self::Reverse];

    pub fn other(self) -> Self {
        match self {
            Self::Normal => Self::Reverse,
            Self::Reverse => Self::Normal,
        }
    }

    pub fn letter(self) -> char {
        match self {
            Self::Normal => 'N',
            Self::Reverse => 'R',
        }
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Normal => "normal",
            Self::Reverse => "reverse",
        }
    }
}

/// A way through a track, usable in both directions while the points lie as it needs.
#[derive(Clone, Debug)]
pub(crate) struct Way {
    pub ends: [Side; 2],
    pub lies: Vec<(PointId, Lie)>,
    /// Written under `ways`, not worked out from legs or neighbours.
    pub declared: bool,
}

/// A run over one track, in one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Passage {
    pub track: TrackId,
    pub from: Side,
    pub to: Side,
}

impl Passage {
    /// Whether it runs over the joint with a neighbour.
    pub fn uses(self, neighbour: TrackId) -> bool {
        [self.from, self.to].contains(&Some(neighbour))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Track {
    pub name: String,
    pub span: Span,
    /// Each role holds the place where the scheme gives it.
    pub entry: Option<Span>,
    pub exit: Option<Span>,
    pub start: Option<Span>,
    pub turnback: Option<Span>,
    pub points: Vec<PointId>,
    pub ways: Vec<Way>,
    /// Worked out from the ways.
    pub courses: Vec<Course>,
    /// The signals whose berth this is.
    pub signals: Vec<SignalId>,
}

impl Track {
    pub fn is_entry(&self) -> bool {
        self.entry.is_some()
    }

    pub fn is_exit(&self) -> bool {
        self.exit.is_some()
    }

    pub fn is_turnback(&self) -> bool {
        self.turnback.is_some()
    }

    pub fn is_plain(&self) -> bool {
        self.points.is_empty() && self.ways.iter().all(|way| !way.declared)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Leg {
    Track(TrackId),
    Point(PointId),
    Trap,
}

#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub name: String,
    pub span: Span,
    /// None for a lever.
    pub track: Option<TrackId>,
    pub group: GroupId,
    /// Toe, normal and reverse; none when `ways` describes the point.
    pub legs: Option<[Leg; 3]>,
    /// In place of `track_locking`.
    pub locked_by: Option<Vec<TrackId>>,
    pub worked: Worked,
    pub is_trailable: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub name: String,
    pub span: Span,
    pub berth: TrackId,
    pub ahead: TrackId,
    pub kind: SignalKind,
    /// A shunt signal that is not there for a train whose authority is `main` or `call-on`.
    pub is_run_past: bool,
    /// In place of the scheme's.
    pub overrun: Option<Overrun>,
    /// Other names on the same post.
    pub also: Vec<String>,
}

impl Signal {
    /// How an import begins the name of a signal that it adds where trains come in.
    pub const VIRTUAL: &str = "virtual.";

    pub fn is_virtual(&self) -> bool {
        self.name.starts_with(Self::VIRTUAL)
    }
}

/// A level crossing.
#[derive(Clone, Debug)]
pub(crate) struct Crossing {
    pub name: String,
    pub tracks: Vec<TrackId>,
}

/// Two tracks that are no neighbours, on which trains are in each other's way while some points lie so.
#[derive(Clone, Debug)]
pub(crate) struct FoulPair {
    pub tracks: [TrackId; 2],
    pub lies: Vec<(PointId, Lie)>,
}

impl FoulPair {
    /// None if the track is not one of the two.
    pub fn other_than(&self, track: TrackId) -> Option<TrackId> {
        match self.tracks {
            [own, other] | [other, own] if own == track => Some(other),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub lines: Vec<Vec<TrackId>>,
    pub tracks: IndexVec<TrackId, Track>,
    /// A node per track and an edge per joint.
    pub joints: UnGraph<(), ()>,
    pub points: IndexVec<PointId, Point>,
    pub groups: IndexVec<GroupId, Vec<PointId>>,
    pub signals: IndexVec<SignalId, Signal>,
    pub group_names: Vec<(GroupId, String)>,
    /// Each is too near the ways through its first track that do not use it.
    pub foul_joints: Vec<[TrackId; 2]>,
    pub foul_pairs: Vec<FoulPair>,
    pub crossings: IndexVec<CrossingId, Crossing>,
    pub practice: Practice,
}

impl Layout {
    pub fn neighbours(&self, track: TrackId) -> impl Iterator<Item = TrackId> + '_ {
        self.joints.neighbors(NodeIndex::new(track.index())).map(|node| TrackId::new(node.index()))
    }

    /// Where a train that comes onto the track by a side can leave it, and the lies that this needs.
    pub fn ways_from(&self, track: TrackId, from: Side) -> impl Iterator<Item = (Side, &[(PointId, Lie)])> {
        self.ways_open(track, from, false)
    }

    /// The same for a train that may be unauthorised.
    pub fn ways_open(
        &self,
        track: TrackId,
        from: Side,
        is_overrun: bool,
    ) -> impl Iterator<Item = (Side, &[(PointId, Lie)])> {
        self.tracks[track].courses.iter().filter(move |course| course.from == from).filter_map(
            move |course| {
                let lies = if is_overrun { &course.overrun_lies } else { &course.lies };
                Some((course.to, lies.as_deref()?))
            },
        )
    }

    /// Where a train that leaves the track by a side can have come from. Over a spring point that is not the way back.
    pub fn ways_to(&self, track: TrackId, to: Side) -> impl Iterator<Item = (Side, &[(PointId, Lie)])> {
        let courses = self.tracks[track].courses.iter().filter(move |course| course.to == to);
        courses.filter_map(|course| Some((course.from, course.lies.as_deref()?)))
    }

    /// The far side of a plain track.
    pub fn opposite(&self, track: TrackId, side: Side) -> Side {
        self.ways_from(track, side).next().and_then(|(far, _)| far)
    }

    pub fn signal_at(&self, berth: TrackId, ahead: Side) -> Option<SignalId> {
        self.tracks[berth].signals.iter().copied().find(|&signal| Some(self.signals[signal].ahead) == ahead)
    }

    /// What driving rules can ask about a place. `runs_past` is for a train that takes no notice of shunt signals.
    pub fn places(&self, at: Passage, runs_past: bool) -> Places {
        let track = &self.tracks[at.track];
        Places::new(|place| match place {
            Place::AtSignal => self.signal_heeded(at.track, at.to, runs_past).is_some(),
            Place::AtBuffer => at.to.is_none(),
            Place::OnEntry => track.is_entry(),
            Place::OnTurnback => track.is_turnback(),
            Place::OnPoints => !track.points.is_empty(),
        })
    }

    /// Only a trap ends a way through points.
    pub fn is_trap(&self, passage: Passage) -> bool {
        passage.to.is_none() && !self.tracks[passage.track].points.is_empty()
    }

    pub fn has_traps(&self) -> bool {
        self.points.iter().any(|point| point.legs.is_some_and(|legs| legs.contains(&Leg::Trap)))
    }

    pub fn crossings_on(&self, track: TrackId) -> impl Iterator<Item = CrossingId> + '_ {
        self.crossings.iter_enumerated().filter(move |(_, own)| own.tracks.contains(&track)).map(|(id, _)| id)
    }

    /// Each track on which a train may foul one on this passage, with whether it does so by using their joint.
    pub fn fouled(&self, passage: Passage) -> impl Iterator<Item = (TrackId, bool)> + '_ {
        self.foul_joints.iter().filter_map(move |&[junction, leg]| match passage.track {
            own if own == junction && !passage.uses(leg) => Some((leg, true)),
            own if own == leg && passage.uses(junction) => Some((junction, false)),
            _ => None,
        })
    }

    pub fn fouls(&self, own: Passage, other: Passage) -> bool {
        self.fouled(own).any(|foul| foul == (other.track, other.uses(own.track)))
    }

    pub fn group(&self, point: PointId) -> GroupId {
        self.points[point].group
    }

    /// The point and those coupled with it.
    pub fn coupled(&self, point: PointId) -> &[PointId] {
        &self.groups[self.group(point)]
    }

    /// Whether two sets of lies can hold at once.
    pub fn agree(&self, some: &[(PointId, Lie)], others: &[(PointId, Lie)]) -> bool {
        some.iter().all(|&(p, a)| others.iter().all(|&(q, b)| a == b || self.group(p) != self.group(q)))
    }

    /// Every track, breadth first, so that tracks near on the plan are near in the list.
    pub fn tracks_by_distance(&self) -> Vec<TrackId> {
        let mut order = Vec::with_capacity(self.tracks.len());
        let mut walk = None;
        for root in self.joints.node_indices() {
            let walk = walk.get_or_insert_with(|| petgraph::visit::Bfs::new(&self.joints, root));
            if !walk.discovered.put(root.index()) {
                walk.stack.push_back(root);
            }
            while let Some(node) = walk.next(&self.joints) {
                order.push(TrackId::new(node.index()));
            }
        }
        order
    }
}
