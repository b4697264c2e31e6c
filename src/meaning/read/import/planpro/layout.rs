//! The pieces inside the border as a network, and from that the scheme's layout.

use std::collections::BTreeMap;

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};

use super::line::{self, Line};
use super::objects::{Object, Objects};
use super::pieces::{Cut, CutKind, PieceEnd, PieceId, Pieces, Standing};
use super::signals;
use super::topology::{Topology, Turnout};
use super::trace::{SLACK, Trace};
use crate::base::source::{Name, Problems, Span, Spanned};
use crate::meaning::read::draft::{Draft, PrincipleDraft};
use crate::meaning::read::import::first_free;
use crate::meaning::read::import::network::{
    Junction, LineEnd, Link, Mileage, Network, Rail, RailEnd, RailId,
};
use crate::meaning::read::import::routes::ImportedRows;
use crate::meaning::read::import::zones::{self, Zoned};
use crate::railway::scheme::{Lie, Overrun, SignalKind, Worked};

/// The plan, with the name that each of its things has in the scheme.
pub(super) struct Station<'a> {
    pub objects: &'a Objects<'a>,
    pub topology: &'a Topology<'a>,
    pub pieces: &'a Pieces<'a>,
    pub lines: Vec<Line<'a>>,
    tracks: FxHashMap<PieceId, Name>,
    /// The points of each machine, by its GUID.
    machines: BTreeMap<&'a str, Machine<'a>>,
    /// The first signal on each signal's spot, by GUID.
    posts: FxHashMap<&'a str, Name>,
    /// By the GUID of the section.
    detected: FxHashMap<&'a str, Vec<CompactString>>,
}

struct Machine<'a> {
    element: Object<'a>,
    points: Vec<Name>,
}

/// A stretch of a trace that is on one track.
pub(super) struct Traversal<'a> {
    pub track: &'a Name,
    pub length: f64,
}

struct Builder<'a, 'p> {
    station: Station<'a>,
    network: Network,
    rails: FxHashMap<PieceId, RailId>,
    problems: &'p mut Problems,
}

fn is_local(element: Object) -> bool {
    element.text("W_Kr_Gsp_Stellart").is_some_and(|word| !word.ends_with("ferngestellt"))
}

pub(super) fn joint_name(before: PieceId) -> String {
    format!("joint{}", before.index())
}

impl<'a> Builder<'a, '_> {
    fn end(&self, end: PieceEnd) -> Option<RailEnd> {
        Some(RailEnd { rail: *self.rails.get(&end.piece)?, far: end.far })
    }

    fn spot(&self, name: Name, end: RailEnd) -> Mileage {
        Mileage { name, rail: end.rail, at: self.network.place_of(end) }
    }

    fn is_inside(&self, end: PieceEnd) -> bool {
        self.station.pieces.all[end.piece].standing == Standing::Inside
    }

    /// A border piece is named after the signal at its inner end.
    fn label(&self, id: PieceId, machines: &FxHashSet<CompactString>) -> Name {
        let (pieces, piece) = (self.station.pieces, &self.station.pieces.all[id]);
        let edge = self.station.topology.edges[piece.extent.edge].object;
        if piece.standing == Standing::Border {
            let posts_at = |far: bool| {
                pieces
                    .cut_at(PieceEnd { piece: id, far })
                    .into_iter()
                    .flat_map(move |cut| cut.posts.iter().filter(move |post| post.forward == far))
            };
            let signals = posts_at(false).chain(posts_at(true)).map(|post| post.signal);
            let after = signals.min_by_key(|&signal| !signals::is_home(signal)).unwrap_or(edge).name();
            return Name::new(format!("Line_{}", after.text), after.span);
        }
        match piece.sections.first().map(|section| section.name()) {
            Some(name) if machines.contains(&name.text) => Name::new(format!("{}T", name.text), name.span),
            Some(name) => name,
            None => Name::new("Undetected", edge.span()),
        }
    }

    fn add_rails(&mut self) {
        let machines = self.station.objects.all("W_Kr_Gsp_Element").map(|own| own.name().text).collect();
        for (id, piece) in
            self.station.pieces.all.iter_enumerated().filter(|(_, piece)| piece.standing != Standing::Outside)
        {
            let (name, length) = (self.label(id, &machines), piece.extent.length());
            let rail = self.network.rails.push(Rail { name: name.clone(), length });
            self.network.labels.push(Mileage { name, rail, at: length / 2.0 });
            self.rails.insert(id, rail);
        }
    }

    /// A machine that works several points gives its name to the group.
    fn point(&mut self, element: Object<'a>) -> Name {
        let components =
            self.station.objects.referring("W_Kr_Gsp_Komponente", "ID_W_Kr_Gsp_Element", element).len();
        let machine =
            self.station.machines.entry(element.guid()).or_insert(Machine { element, points: Vec::new() });
        let mut name = element.name();
        if components > 1 {
            name.text = format!("{}.{}", name.text, machine.points.len() + 1).into();
        }
        machine.points.push(name.clone());
        name
    }

    fn add_turnout(&mut self, turnout: &Turnout<'a>) {
        let ends = [turnout.toe, turnout.legs[0], turnout.legs[1]].map(|end| self.station.pieces.at_end(end));
        if !ends.iter().any(|&end| self.is_inside(end)) {
            return;
        }
        let ([Some(toe), Some(left), Some(right)], Some(element)) =
            (ends.map(|end| self.end(end)), turnout.element)
        else {
            let message = format!(
                "{} is a point, and needs a `W_Kr_Gsp_Element` and three arms inside the plan",
                turnout.node.described()
            );
            return self.problems.error(turnout.node.span(), message);
        };
        let name = self.point(element);
        let [on_left, on_right] =
            ["Geschwindigkeit_L", "Geschwindigkeit_R"].map(|field| turnout.component?.number(field));
        if on_left != on_right {
            self.network
                .branching
                .push((name.clone(), if on_left < on_right { Lie::Normal } else { Lie::Reverse }));
        }
        self.network.add_point(name, toe, [left, right]);
    }

    fn add_derailer(&mut self, component: Object<'a>, [toe, onward]: [RailEnd; 2]) {
        let Some(element) = self.station.objects.get(component, "ID_W_Kr_Gsp_Element") else {
            return self.problems.error(
                component.span(),
                format!("the derailer {} has no `W_Kr_Gsp_Element`", component.described()),
            );
        };
        let name = self.point(element);
        self.network.add_derailer(name, toe, onward);
    }

    /// `ends` are those before and after the cut.
    fn add_cut(&mut self, before: PieceId, cut: &Cut<'a>, ends: [RailEnd; 2]) {
        match cut.kind {
            CutKind::Derailer(true) => return self.add_derailer(cut.object, ends),
            CutKind::Derailer(false) => return self.add_derailer(cut.object, [ends[1], ends[0]]),
            CutKind::Diamond | CutKind::BufferStop(_) => return,
            CutKind::Detector | CutKind::VirtualJoint => {}
        }
        let name = Name::new(joint_name(before), cut.object.span());
        self.network.detectors.push(self.spot(name.clone(), ends[0]));
        self.network.join(name, ends);
        for forward in [true, false] {
            let on_the_spot =
                || cut.posts.iter().filter(|post| post.forward == forward).map(|post| post.signal);
            let Some(first) = on_the_spot().min_by_key(|&signal| {
                (signals::kind_of(signal) != Some(SignalKind::Main), signal.field("Signal_Fiktiv").is_some())
            }) else {
                continue;
            };
            self.station.posts.extend(on_the_spot().map(|signal| (signal.guid(), first.name())));
            self.network.signals.push((self.spot(first.name(), ends[usize::from(!forward)]), forward));
        }
    }

    fn add_end(&mut self, end: PieceEnd) {
        let (pieces, Some(own)) = (self.station.pieces, self.end(end)) else { return };
        let (mut onward, cut) = (pieces.onward(end), pieces.cut_at(end));
        onward.retain(|next| self.is_inside(end) || self.is_inside(next.onto));
        let name = self.network.rails[own.rail].name.clone();
        match (&onward[..], cut) {
            ([], _) => {
                let open = !self.is_inside(end) || cut.is_none();
                let name =
                    Name::new(format!("{}_{}", if open { "Beyond" } else { "Buffer" }, name.text), name.span);
                // Several pieces may have one label.
                let is_free =
                    |text: &str| self.network.terminals.iter().all(|own| own.spot.name.text != text);
                let name = Name::new(first_free(&name.text, is_free), name.span);
                self.network.terminals.push(LineEnd {
                    spot: self.spot(name, own),
                    open,
                    starts_routes: false,
                });
            }
            ([next], Some(cut))
                if end.far
                    && let Some(after) = self.end(next.onto) =>
            {
                self.add_cut(end.piece, cut, [own, after])
            }
            ([next], None)
                if next.over.is_none()
                    && let Some(other) = self.end(next.onto).filter(|&other| own < other) =>
            {
                self.network.join(name, [own, other])
            }
            _ => {}
        }
    }

    fn add_diamond(&mut self, before: &[PieceId]) {
        let ends =
            |&piece: &PieceId| [PieceEnd { piece, far: true }, PieceEnd { piece: piece + 1, far: false }];
        let Some(cut) = &self.station.pieces.all[before[0]].cut else { return };
        if !before.iter().flat_map(ends).any(|end| self.is_inside(end)) {
            return;
        }
        let link = |[one, other]: [PieceEnd; 2]| {
            Some(Link { ends: [self.end(one)?, self.end(other)?], lies: Vec::new() })
        };
        let links: Vec<Link> = before.iter().map(ends).filter_map(link).collect();
        if links.len() != 2 {
            return self.problems.error(
                cut.object.span(),
                format!(
                    "the diamond {} needs a place on each of two edges inside the plan",
                    cut.object.described()
                ),
            );
        }
        self.network.junctions.push(Junction { name: cut.object.name(), points: Vec::new(), links });
    }
}

impl<'a> Station<'a> {
    pub fn lay_out(
        objects: &'a Objects<'a>,
        topology: &'a Topology<'a>,
        pieces: &'a Pieces<'a>,
        top: Span,
        problems: &mut Problems,
    ) -> Option<(Self, Zoned)> {
        let (lines, tracks, machines, posts, detected) = Default::default();
        let station = Self { objects, topology, pieces, lines, tracks, machines, posts, detected };
        let mut builder = Builder {
            station,
            network: Network { has_legs: true, turns_at_buffer_stops: true, ..Network::default() },
            rails: FxHashMap::default(),
            problems,
        };
        builder.add_rails();
        topology.turnouts.iter().for_each(|turnout| builder.add_turnout(turnout));
        pieces.ends().for_each(|end| builder.add_end(end));
        pieces.diamonds().iter().for_each(|diamond| builder.add_diamond(diamond));
        let Builder { mut station, network, rails, problems } = builder;
        if problems.errors() > 0 {
            return None;
        }
        let mut plan = zones::plan(&network, top, problems)?;
        station.tracks =
            rails.into_iter().map(|(piece, rail)| (piece, plan.labelled[rail.index()].clone())).collect();
        station.lines = line::lines(&station);
        station.note_sections(&plan);
        station.describe_machines(&mut plan.draft);
        station.describe_signals(&mut plan.draft);
        add_general_rules(&mut plan.draft);
        Some((station, plan))
    }

    /// A virtual track is detected with its neighbours.
    fn note_sections(&mut self, plan: &Zoned) {
        let joints: Vec<&[Name]> = plan.draft.lines.iter().flat_map(|line| line.windows(2)).collect();
        for (id, piece) in self.pieces.all.iter_enumerated() {
            let Some(track) = self.tracks.get(&id) else { continue };
            let beside = joints
                .iter()
                .filter(|joint| joint.iter().any(|own| own.text == track.text))
                .flat_map(|joint| *joint);
            for own in beside.filter(|own| own.text == track.text || plan.virtual_tracks.contains(&own.text))
            {
                for section in &piece.sections {
                    let tracks = self.detected.entry(section.guid()).or_default();
                    if !tracks.contains(&own.text) {
                        tracks.push(own.text.clone());
                    }
                }
            }
        }
    }

    fn describe_machines(&self, draft: &mut Draft) {
        for Machine { element, points } in self.machines.values() {
            if points.len() > 1 {
                draft.group_names.push((element.name(), draft.coupled.len()));
                draft.coupled.push(points.clone());
            }

            for point in
                draft.points.iter_mut().filter(|point| points.iter().any(|own| own.text == point.name.text))
            {
                point.worked =
                    is_local(*element).then(|| Spanned { value: Worked::Hand, span: element.span() });
                // Only a point that cannot be trailed has sensors for that.
                let is_trailable =
                    element.field("Weiche_Element").is_some() && !element.is_true("Auffahrortung");
                point.trailable = (is_trailable && point.legs.is_some()).then(|| element.span());
            }
        }
    }

    fn describe_signals(&self, draft: &mut Draft) {
        for signal in self.objects.all("Signal") {
            let Some(post) = self
                .post(signal)
                .and_then(|post| draft.signals.iter_mut().find(|own| own.name.text == post.text))
            else {
                continue;
            };
            if post.name.span == signal.span() {
                post.kind = signals::kind_of(signal).unwrap_or(SignalKind::Main);
            } else {
                post.also.push(signal.name());
            }
        }
    }

    pub fn track(&self, piece: PieceId) -> Option<&Name> {
        self.tracks.get(&piece)
    }

    pub fn post(&self, signal: Object) -> Option<&Name> {
        self.posts.get(signal.guid())
    }

    /// The name by which a row locks a machine. None if it is outside the border, or is no point.
    pub fn machine(&self, element: Object, at: Span) -> Option<Name> {
        let points = &self.machines.get(element.guid())?.points;
        Some(Name::new(if points.len() > 1 { element.name().text } else { points[0].text.clone() }, at))
    }

    pub fn worked_by_hand(&self) -> impl Iterator<Item = Object<'a>> {
        self.machines.values().map(|own| own.element).filter(|&element| is_local(element))
    }

    pub fn is_detected(&self, track: &Name) -> bool {
        self.detected.values().any(|tracks| tracks.contains(&track.text))
    }

    /// The tracks that a section, or an `FMA_Anlage`, detects.
    pub fn detected_by(&self, named: Object<'a>) -> &[CompactString] {
        self.objects
            .section(named)
            .and_then(|section| self.detected.get(section.guid()))
            .map_or(&[], Vec::as_slice)
    }

    /// In running order, as far as they are inside the border.
    pub fn pieces_along(&self, trace: &Trace) -> Vec<(PieceId, f64)> {
        let mut along = Vec::new();
        for run in &trace.runs {
            let shares = self
                .pieces
                .on(run.extent.edge)
                .map(|id| (id, self.pieces.all[id].extent.share_of(&[run.extent])));
            let mut own: Vec<_> =
                shares.filter(|&(id, share)| share > 0.0 && self.tracks.contains_key(&id)).collect();
            if !run.forward {
                own.reverse();
            }
            along.extend(own);
        }
        along
    }

    /// A first or last track that it only touches is left out.
    pub fn tracks_along(&self, trace: &Trace) -> Vec<Traversal<'_>> {
        let mut along: Vec<Traversal> = Vec::new();
        for (piece, length) in self.pieces_along(trace) {
            match along.last_mut() {
                Some(last) if last.track.text == self.tracks[&piece].text => last.length += length,
                _ => along.push(Traversal { track: &self.tracks[&piece], length }),
            }
        }
        along.pop_if(|last| last.length <= SLACK);
        if along.first().is_some_and(|first| first.length <= SLACK) {
            along.remove(0);
        }
        along
    }
}

/// What German interlockings do everywhere, and so no plan says.
fn add_general_rules(draft: &mut Draft) {
    draft.use_format(3);
    (draft.sectional, draft.track_locking) = (true, true);
    (draft.practice.shares_overlaps, draft.practice.overrun) = (true, Overrun::Arriving);
    draft.principles.push(PrincipleDraft {
        kind: Name::new("flank-protection", draft.top),
        conditions: Vec::new(),
        reason: None,
    });
}

/// Trains turn on any plain track that has a signal or a buffer stop at each end.
pub(super) fn add_turnbacks(rows: &mut ImportedRows) {
    let layout = &rows.scheme.layout;
    for (id, track) in layout
        .tracks
        .iter_enumerated()
        .filter(|(_, track)| track.is_plain() && !track.is_entry() && !track.is_exit())
    {
        if layout.neighbours(id).all(|next| layout.signal_at(id, Some(next)).is_some()) {
            rows.plan.draft.turnbacks.push(Name::new(&track.name, rows.plan.draft.top));
        }
    }
}
