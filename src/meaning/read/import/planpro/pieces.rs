//! Cuts the edges at detectors, signals and fittings, and finds which pieces are inside the station.

use std::ops::Range;

use index_vec::{IndexVec, define_index_type};
use petgraph::unionfind::UnionFind;

use super::objects::{Object, Objects};
use super::signals;
use super::topology::{EdgeEnd, EdgeId, Extent, Passing, Place, Topology};
use super::trace::SLACK;
use crate::base::source::Problems;

define_index_type! { pub(super) struct PieceId = u32; }

/// Vehicles can come from beyond any other kind of `Gleis_Abschluss`, such as a turntable.
const STOPS_VEHICLES: [&str; 4] = ["Bremsprellbock", "Festprellbock", "Kopframpe", "Schwellenkreuz"];
/// A crossover has two detectors, 2 m apart.
const ONE_JOINT: f64 = 5.0;
/// A signal so near a detector or the end of a line belongs to it.
const ONE_SPOT: f64 = 10.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum CutKind {
    Detector,
    /// A signal stands there, off any detector.
    VirtualJoint,
    /// Each with whether it acts on moves from A to B.
    BufferStop(bool),
    Derailer(bool),
    Diamond,
}

pub(super) struct Post<'a> {
    pub signal: Object<'a>,
    pub forward: bool,
}

pub(super) struct Cut<'a> {
    pub at: f64,
    pub kind: CutKind,
    pub object: Object<'a>,
    pub posts: Vec<Post<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Inside,
    /// The first beyond the border. It stands for all that lies behind it.
    Border,
    Outside,
}

pub(super) struct Piece<'a> {
    pub extent: Extent,
    /// At its far end. None at the end of the edge.
    pub cut: Option<Cut<'a>>,
    pub standing: Standing,
    /// Those that detect it, from the shortest.
    pub sections: Vec<Object<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct PieceEnd {
    pub piece: PieceId,
    pub far: bool,
}

/// A way on from the end of a piece.
pub(super) struct Onward {
    pub onto: PieceEnd,
    pub over: Option<Passing>,
}

pub(super) struct Pieces<'a> {
    topology: &'a Topology<'a>,
    pub all: IndexVec<PieceId, Piece<'a>>,
    of_edge: IndexVec<EdgeId, Range<usize>>,
}

impl Cut<'_> {
    pub fn is_joint(&self) -> bool {
        matches!(self.kind, CutKind::Detector | CutKind::VirtualJoint)
    }
}

impl PieceEnd {
    pub fn other(self) -> Self {
        Self { far: !self.far, ..self }
    }
}

fn fittings<'a>(
    objects: &Objects<'a>,
    topology: &Topology,
    problems: &mut Problems,
) -> IndexVec<EdgeId, Vec<Cut<'a>>> {
    let mut cuts: IndexVec<EdgeId, Vec<Cut>> = topology.edges.iter().map(|_| Vec::new()).collect();
    for object in ["FMA_Komponente", "Gleis_Abschluss", "W_Kr_Gsp_Komponente"]
        .into_iter()
        .flat_map(|kind| objects.all(kind))
    {
        for Place { edge, at, forward } in topology.places(object) {
            let kind = match object.kind() {
                "FMA_Komponente" => Some(CutKind::Detector),
                "Gleis_Abschluss"
                    if object
                        .text("Gleis_Abschluss_Art")
                        .is_some_and(|kind| !STOPS_VEHICLES.contains(&kind)) =>
                {
                    continue;
                }
                "Gleis_Abschluss" => {
                    Some(CutKind::BufferStop(forward.unwrap_or(at > topology.edges[edge].length / 2.0)))
                }
                _ if object.field("Kreuzung").is_some() => Some(CutKind::Diamond),
                _ if object.field("Entgleisungsschuh").is_some() => forward.map(CutKind::Derailer),
                _ => continue,
            };
            let Some(kind) = kind else {
                problems
                    .error(object.span(), format!("the derailer {} has no direction", object.described()));
                continue;
            };
            if !cuts[edge].iter().any(|own| own.kind == kind && (own.at - at).abs() <= ONE_JOINT) {
                cuts[edge].push(Cut { at, kind, object, posts: Vec::new() });
            }
        }
    }
    cuts
}

fn add_signal<'a>(
    signal: Object<'a>,
    at: f64,
    forward: bool,
    end_of_line: Option<f64>,
    cuts: &mut Vec<Cut<'a>>,
) {
    let is_near = |place: f64| (place - at).abs() <= ONE_SPOT;
    let buffer_stops = cuts.iter().filter(|own| own.kind == CutKind::BufferStop(forward)).map(|own| own.at);
    if buffer_stops.chain(end_of_line).any(is_near) {
        return;
    }
    let joints = cuts.iter_mut().filter(|own| own.is_joint() && is_near(own.at));
    match joints.min_by(|a, b| (a.at - at).abs().total_cmp(&(b.at - at).abs())) {
        Some(joint) => joint.posts.push(Post { signal, forward }),
        None => cuts.push(Cut {
            at,
            kind: CutKind::VirtualJoint,
            object: signal,
            posts: vec![Post { signal, forward }],
        }),
    }
}

impl<'a> Pieces<'a> {
    pub fn cut(objects: &Objects<'a>, topology: &'a Topology<'a>, problems: &mut Problems) -> Option<Self> {
        let mut cuts = fittings(objects, topology, problems);
        for signal in objects.all("Signal").filter(|&signal| signals::kind_of(signal).is_some()) {
            let Some(Place { edge, at, forward: Some(forward) }) =
                signals::place_of(signal, objects, topology)
            else {
                problems.error(signal.span(), format!("{} has no direction", signal.described()));
                continue;
            };
            let ahead = EdgeEnd { edge, far: forward };
            add_signal(
                signal,
                at,
                forward,
                topology.steps_from(ahead).is_empty().then(|| topology.place_of(ahead)),
                &mut cuts[edge],
            );
        }
        let mut pieces = Self { topology, all: IndexVec::new(), of_edge: IndexVec::new() };
        for (edge, mut cuts) in cuts.into_iter_enumerated() {
            cuts.sort_by(|a, b| a.at.total_cmp(&b.at));
            let (first, mut low) = (pieces.all.len(), 0.0);
            for cut in cuts.into_iter().map(Some).chain([None]) {
                let high = cut.as_ref().map_or(topology.edges[edge].length, |cut| cut.at);
                pieces.all.push(Piece {
                    extent: Extent { edge, low, high },
                    cut,
                    standing: Standing::Inside,
                    sections: Vec::new(),
                });
                low = high;
            }
            pieces.of_edge.push(first..pieces.all.len());
        }
        let zones = pieces.zones();
        pieces.assign_sections(objects, &zones);
        pieces.find_the_border(objects, &zones);
        (problems.errors() == 0).then_some(pieces)
    }

    pub fn on(&self, edge: EdgeId) -> impl DoubleEndedIterator<Item = PieceId> + use<> {
        self.of_edge[edge].clone().map(PieceId::new)
    }

    pub fn at_end(&self, end: EdgeEnd) -> PieceEnd {
        let own = &self.of_edge[end.edge];
        PieceEnd { piece: PieceId::new(if end.far { own.end - 1 } else { own.start }), far: end.far }
    }

    /// The piece that ends at the same cut, running from A to B.
    pub fn before_cut(&self, end: PieceEnd) -> Option<PieceId> {
        let before = PieceId::new(end.piece.index().checked_sub(usize::from(!end.far))?);
        self.all[before].cut.is_some().then_some(before)
    }

    pub fn cut_at(&self, end: PieceEnd) -> Option<&Cut<'a>> {
        self.all[self.before_cut(end)?].cut.as_ref()
    }

    pub fn onward(&self, end: PieceEnd) -> Vec<Onward> {
        match self.cut_at(end).map(|cut| cut.kind) {
            Some(CutKind::BufferStop(_)) => Vec::new(),
            Some(_) => vec![Onward {
                onto: PieceEnd { piece: if end.far { end.piece + 1 } else { end.piece - 1 }, far: !end.far },
                over: None,
            }],
            None => {
                let steps =
                    self.topology.steps_from(EdgeEnd { edge: self.all[end.piece].extent.edge, far: end.far });
                steps.iter().map(|step| Onward { onto: self.at_end(step.onto), over: step.over }).collect()
            }
        }
    }

    pub fn ends(&self) -> impl Iterator<Item = PieceEnd> + use<> {
        (0..self.all.len())
            .flat_map(|piece| [false, true].map(|far| PieceEnd { piece: PieceId::new(piece), far }))
    }

    pub fn has_a_buffer_stop_within(&self, extents: &[Extent]) -> bool {
        extents.iter().any(|extent| {
            let mut cuts = self.on(extent.edge).filter_map(|id| self.all[id].cut.as_ref());
            cuts.any(|cut| {
                matches!(cut.kind, CutKind::BufferStop(_))
                    && extent.low + SLACK < cut.at
                    && cut.at < extent.high - SLACK
            })
        })
    }

    /// The pieces that end at a diamond, on its two edges.
    pub fn diamonds(&self) -> Vec<Vec<PieceId>> {
        let mut diamonds: Vec<(Object, Vec<PieceId>)> = Vec::new();
        for (id, piece) in self.all.iter_enumerated() {
            let Some(cut) = piece.cut.as_ref().filter(|cut| cut.kind == CutKind::Diamond) else { continue };
            match diamonds.iter_mut().find(|(component, _)| *component == cut.object) {
                Some((_, pieces)) => pieces.push(id),
                None => diamonds.push((cut.object, vec![id])),
            }
        }
        diamonds.into_iter().map(|(_, pieces)| pieces).collect()
    }

    /// The pieces between real detectors.
    fn zones(&self) -> Vec<Vec<PieceId>> {
        let mut joined = UnionFind::new(self.all.len());
        for end in self.ends().filter(|&end| self.cut_at(end).is_none_or(|cut| cut.kind != CutKind::Detector))
        {
            self.onward(end)
                .iter()
                .for_each(|next| _ = joined.union(end.piece.index(), next.onto.piece.index()));
        }
        for diamond in self.diamonds() {
            diamond.iter().for_each(|piece| _ = joined.union(diamond[0].index(), piece.index()));
        }
        let mut zones = vec![Vec::new(); self.all.len()];
        self.all.indices().for_each(|piece| zones[joined.find(piece.index())].push(piece));
        zones.retain(|zone| !zone.is_empty());
        zones
    }

    /// By zone, since the detectors settle what a section detects, whatever its area says.
    fn assign_sections(&mut self, objects: &Objects<'a>, zones: &[Vec<PieceId>]) {
        let is_detected = |section: &Object<'a>| {
            !objects.referring("FMA_Anlage", "ID_Gleis_Abschnitt", *section).is_empty()
        };
        let mut sections: Vec<_> = objects
            .all("Gleis_Abschnitt")
            .filter(is_detected)
            .map(|own| (own, self.topology.area(own)))
            .collect();
        sections.sort_by_key(|(_, area)| area.iter().map(|own| own.length()).sum::<f64>() as u64);
        for zone in zones {
            let extents: Vec<Extent> = zone.iter().map(|&piece| self.all[piece].extent).collect();
            let length: f64 = extents.iter().map(|own| own.length()).sum();
            for (section, area) in &sections {
                if extents.iter().map(|own| own.share_of(area)).sum::<f64>() > length / 2.0 {
                    zone.iter().for_each(|&piece| self.all[piece].sections.push(*section));
                }
            }
        }
    }

    /// The area of the routes that start at a signal, or of those among them that are for trains.
    fn routed(&self, objects: &Objects<'a>, for_trains: bool) -> Vec<Extent> {
        let routes =
            objects.all("Fstr_Zug_Rangier").filter(|&route| !for_trains || !super::routes::is_shunt(route));
        let ways = routes.filter_map(|route| objects.get(route, "ID_Fstr_Fahrweg"));
        let ways = ways.filter(|&way| objects.get(way, "ID_Start").and_then(signals::kind_of).is_some());
        ways.flat_map(|way| self.topology.area(way)).collect()
    }

    /// Outside is the line behind each home signal as far as no route uses it, and an undetected siding with an open end.
    fn find_the_border(&mut self, objects: &Objects<'a>, zones: &[Vec<PieceId>]) {
        let is_home = |cut: &Cut| cut.posts.iter().any(|post| signals::is_home(post.signal));
        let mut open: Vec<PieceId> =
            self.topology.disused.iter().map(|&leg| self.at_end(leg).piece).collect();
        for (id, cut) in self.all.iter_enumerated().filter_map(|(id, piece)| Some((id, piece.cut.as_ref()?)))
        {
            if let CutKind::BufferStop(forward) = cut.kind {
                open.push(id + usize::from(forward));
            }
            let homes = cut.posts.iter().filter(|post| signals::is_home(post.signal));
            open.extend(homes.map(|post| id + usize::from(!post.forward)));
        }
        let (routed, run_by_trains) = (self.routed(objects, false), self.routed(objects, true));
        while let Some(piece) = open.pop() {
            if self.all[piece].standing == Standing::Outside
                || self.all[piece].extent.share_of(&routed) > SLACK
            {
                continue;
            }
            self.all[piece].standing = Standing::Outside;
            for end in [false, true].map(|far| PieceEnd { piece, far }) {
                if !self.cut_at(end).is_some_and(is_home) {
                    open.extend(self.onward(end).iter().map(|next| next.onto.piece));
                }
            }
        }
        for zone in zones {
            let is_open = |end: PieceEnd| self.cut_at(end).is_none() && self.onward(end).is_empty();
            let has_an_open_end = zone
                .iter()
                .any(|&piece| [false, true].into_iter().any(|far| is_open(PieceEnd { piece, far })));
            if self.all[zone[0]].sections.is_empty()
                && has_an_open_end
                && zone.iter().all(|&piece| self.all[piece].extent.share_of(&run_by_trains) <= SLACK)
            {
                zone.iter().for_each(|&piece| self.all[piece].standing = Standing::Outside);
            }
        }
        for end in self.ends() {
            let leads_in =
                self.onward(end).iter().any(|next| self.all[next.onto.piece].standing == Standing::Inside);
            if leads_in && self.all[end.piece].standing == Standing::Outside {
                self.all[end.piece].standing = Standing::Border;
            }
        }
    }
}
