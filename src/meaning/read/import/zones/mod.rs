//! Turns a network into a scheme's layout: each zone between detectors becomes a track.
//!
//! A scheme has one joint at most between two tracks, and no buffer stop inside a track with points.
//! Where a network has either, a short virtual track is put in.

mod ends;
mod legs;
pub(super) mod lines;
mod missing;
mod names;
mod survey;

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};

use super::network::{LineEnd, Network, RailEnd};
use super::{first_free, leave_out_idle, note_left_out};
use crate::base::source::{Diagnostic, Problems, Span, list, printable, quoted};
use crate::meaning::read::draft::{Draft, Name, PointDraft, SignalDraft, WayDraft};
use crate::railway::scheme::Lie;
use crate::railway::scheme::limits::{ELEMENTS, WAYS_PER_TRACK};
use survey::{Gate, Survey, Zone};

pub(super) use missing::add_missing_joints;

type ByName<T> = FxHashMap<CompactString, T>;

/// The layout, and how the network's own names map to it.
pub(super) struct Zoned {
    pub draft: Draft,
    /// Per detector, the tracks before and after it: running towards the rail's near end, then its far end.
    pub detectors: ByName<[[Name; 2]; 2]>,
    /// The track at which a route ends, for each terminal and each signal that faces one.
    pub ends: ByName<Name>,
    /// For each terminal where trains appear.
    pub entrances: ByName<Entrance>,
    pub sections: ByName<Name>,
    pub virtual_tracks: FxHashSet<CompactString>,
    /// The buffer stops that stand short of the end of their line, by the track that each is in.
    pub blocked: ByName<Name>,
    /// The track of each fitting, and the tracks behind and ahead of it where no junction lies between.
    pub fittings: ByName<(Name, [Option<Name>; 2])>,
    /// The track of each label, in their order.
    pub labelled: Vec<Name>,
}

#[derive(Clone)]
pub(super) struct Entrance {
    /// A virtual one.
    pub signal: Name,
    /// Whether routes of the file start there.
    pub has_routes: bool,
    /// Whether trains set off towards the rail's far end.
    pub forward: bool,
}

struct ZoneBuilder<'a> {
    survey: Survey<'a>,
    plan: Zoned,
    used: FxHashSet<CompactString>,
    tracks: Vec<Name>,
    /// The track on the other side of each gate.
    beyond: FxHashMap<Gate, Name>,
    joints: Vec<[Name; 2]>,
    signalled: FxHashMap<Gate, Name>,
    terminals: FxHashMap<RailEnd, &'a LineEnd>,
}

pub(super) fn plan(network: &Network, top: Span, problems: &mut Problems) -> Option<Zoned> {
    let sizes =
        [network.rails.len(), network.junctions.len(), network.detectors.len(), network.signals.len()];
    if sizes.iter().any(|&size| size > ELEMENTS) {
        problems.error(
            top,
            format!("the railway is over the limit of {ELEMENTS} tracks, switches, detectors or signals"),
        );
        return None;
    }
    let survey = Survey::new(network);
    survey.check(problems);
    if network.detectors.is_empty() {
        problems.error(top, "the file has no train detectors, so it has no track sections to verify");
    }
    let plan = Zoned {
        draft: Draft::new(top),
        detectors: ByName::default(),
        ends: ByName::default(),
        entrances: ByName::default(),
        sections: ByName::default(),
        virtual_tracks: FxHashSet::default(),
        blocked: ByName::default(),
        fittings: ByName::default(),
        labelled: Vec::new(),
    };
    let (used, tracks, beyond, joints, signalled) = Default::default();
    let mut builder = ZoneBuilder {
        terminals: ends::terminals(&survey),
        survey,
        plan,
        used,
        tracks,
        beyond,
        joints,
        signalled,
    };
    builder.name_zones(problems);
    builder.join_zones();
    let facing_ends = builder.place_signals(problems);
    builder.close_ends(&facing_ends, problems);
    if problems.errors() != 0 {
        return None;
    }
    let fastest = builder.add_ways(problems);
    builder.place_fittings();
    let guide = if network.has_legs { &fastest } else { &builder.plan.draft };
    builder.plan.draft.lines = lines::chain(&builder.joints, guide);
    let mut added: Vec<_> = builder.plan.virtual_tracks.iter().collect();
    added.sort();
    if !added.is_empty() {
        problems.note(format!(
            "added virtual tracks, where a scheme needs a joint that the file has not: {}",
            printable(&list(added))
        ));
    }
    Some(builder.plan)
}

fn is_detected(zone: &Zone) -> bool {
    zone.gates.iter().any(|gate| matches!(gate, Gate::Detector(..)))
}

impl ZoneBuilder<'_> {
    fn fresh(&mut self, text: String, span: Span) -> Name {
        Name::new(first_free(&text, |own| self.used.insert(own.into())), span)
    }

    fn virtual_track(&mut self, text: String, span: Span) -> Name {
        let name = self.fresh(text, span);
        self.plan.virtual_tracks.insert(name.text.clone());
        name
    }

    fn join_zones(&mut self) {
        let mut joined = FxHashSet::default();
        for (index, detector) in self.survey.network.detectors.iter().enumerate() {
            let gates = [false, true].map(|side| Gate::Detector(index, side));
            let zones = gates.map(|gate| self.survey.zone_of[&gate]);
            let [near, far] = zones.map(|zone| self.tracks[zone].clone());
            let second = !joined.insert((zones[0].min(zones[1]), zones[0].max(zones[1])));
            let between =
                second.then(|| self.virtual_track(format!("V.{}", detector.name.text), detector.name.span));
            let (after_near, after_far) =
                (between.clone().unwrap_or(far.clone()), between.unwrap_or(near.clone()));
            self.joints.push([near.clone(), after_near.clone()]);
            self.joints.extend(second.then(|| [after_far.clone(), far.clone()]));
            self.beyond.extend([(gates[0], after_near.clone()), (gates[1], after_far.clone())]);
            self.plan.detectors.insert(detector.name.text.clone(), [[far, after_far], [near, after_near]]);
        }
        for (own, kept, turned) in &self.survey.network.coincident {
            let mut joints = self.plan.detectors[&kept.text].clone();
            joints.rotate_left(usize::from(*turned));
            self.plan.detectors.insert(own.text.clone(), joints);
        }
    }

    /// Returns the signals that face the end of a line.
    fn place_signals(&mut self, problems: &mut Problems) -> Vec<(RailEnd, Name)> {
        let mut facing_ends = Vec::new();
        for (signal, forward) in &self.survey.network.signals {
            let name = &signal.name;
            match self.survey.gate_of_signal(signal, *forward) {
                Ok(Gate::End(end)) => facing_ends.push((end, name.clone())),
                Ok(gate) => match self.signalled.insert(gate, name.clone()) {
                    Some(other) => {
                        let message = format!(
                            "signals {} and {} have no detector between them",
                            quoted(&other.text),
                            quoted(&name.text)
                        );
                        problems.add(
                            Diagnostic::error(name.span, message)
                                .help("each signal needs a detector of its own".to_owned()),
                        );
                    }
                    None => self.add_signal(name, gate),
                },
                Err(junction) => {
                    let message = format!(
                        "there is no detector between signal {} and switch {}",
                        quoted(&name.text),
                        quoted(&junction.name.text)
                    );
                    problems.error(name.span, message);
                }
            }
        }
        for (signal, forward) in &self.survey.network.idle_signals {
            match self.survey.gate_of_signal(signal, *forward) {
                Ok(gate @ Gate::Detector(..))
                    if self.is_berthing(gate) && !self.signalled.contains_key(&gate) =>
                {
                    self.signalled.insert(gate, signal.name.clone());
                    self.add_signal(&signal.name, gate);
                }
                _ => leave_out_idle(&signal.name, problems),
            }
        }
        note_left_out(
            "as they face the end of a line",
            facing_ends.iter().map(|(_, name)| &name.text),
            problems,
        );
        facing_ends
    }

    fn is_berthing(&self, gate: Gate) -> bool {
        let track = &self.tracks[self.survey.zone_of[&gate]];
        self.survey.network.berthing.iter().any(|section| section.text == track.text)
    }

    fn add_signal(&mut self, name: &Name, gate: Gate) {
        let joint = [self.tracks[self.survey.zone_of[&gate]].clone(), self.beyond[&gate].clone()];
        self.plan.draft.signals.push(SignalDraft::new(name.clone(), Some(joint)));
    }

    fn place_fittings(&mut self) {
        for (spot, forward) in &self.survey.network.fittings {
            let gates = [!forward, *forward].map(|forward| self.survey.gate_from(spot, forward).ok());
            if let Some(gate) = gates.into_iter().flatten().next() {
                let sides = gates.map(|gate| self.beyond.get(&gate?).cloned());
                self.plan
                    .fittings
                    .insert(spot.name.text.clone(), (self.tracks[self.survey.zone_of[&gate]].clone(), sides));
            }
        }
    }

    /// Returns a draft of nothing but the fastest ways, for the lines to follow.
    fn add_ways(&mut self, problems: &mut Problems) -> Draft {
        let (network, mut fastest) = (self.survey.network, Draft::new(self.plan.draft.top));
        for (zone, track) in self
            .survey
            .zones
            .iter()
            .zip(&self.tracks)
            .filter(|(zone, _)| is_detected(zone) && !zone.junctions.is_empty())
        {
            let Some(ways) = self.survey.ways(zone) else {
                problems.error(
                    track.span,
                    format!("zone {} is over the limit of {WAYS_PER_TRACK} ways", quoted(&track.text)),
                );
                continue;
            };
            let points: Vec<&Name> =
                zone.junctions.iter().flat_map(|&junction| &network.junctions[junction].points).collect();
            if network.has_legs {
                fastest.ways.extend(self.fastest_ways(ways.clone(), track));
                if let Some(legs) = self.legs_in(zone) {
                    let point = |name: &Name| {
                        PointDraft::new(name.clone(), Some(track.clone()), legs.get(&name.text).cloned())
                    };
                    self.plan.draft.points.extend(points.into_iter().map(point));
                    continue;
                }
            }
            let way = |lie: Lie| {
                ways.iter()
                    .find(|(_, lies)| matches!(lies[..], [(_, own)] if own == lie))
                    .map(|(ends, _)| *ends)
            };
            let is_turnout = points.len() == 1 && ways.len() == 2 && zone.gates.len() == 3;
            let legs = way(Lie::Normal).zip(way(Lie::Reverse)).filter(|_| is_turnout).and_then(
                |(normal, reverse)| {
                    let toe = normal.into_iter().find(|gate| reverse.contains(gate))?;
                    let heel = |ends: [Gate; 2]| ends[usize::from(ends[0] == toe)];
                    Some([toe, heel(normal), heel(reverse)].map(|gate| self.beyond[&gate].clone()))
                },
            );
            if legs.is_none() {
                let way = |(ends, lies): survey::ZoneWay| WayDraft {
                    track: track.clone(),
                    between: ends.map(|gate| self.beyond[&gate].clone()),
                    lies,
                };
                // Among ways, a derailer that is on the rail leaves no way through.
                let is_through =
                    |way: &WayDraft| !network.has_legs || way.between.iter().all(|end| end.text != "trap");
                self.plan.draft.ways.extend(ways.into_iter().map(way).filter(is_through));
            }
            let point = |name: &Name| PointDraft::new(name.clone(), Some(track.clone()), legs.clone());
            self.plan.draft.points.extend(points.into_iter().map(point));
        }
        fastest
    }
}
