//! Turns a network into a scheme's layout: each zone between detectors becomes a track.
//!
//! A scheme has one joint at most between two tracks, and no buffer stop inside a track with points.
//! Where a network has either, a short virtual track is put in.

pub(super) mod lines;
mod survey;

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};

use super::network::{Network, RailEnd};
use super::note_left_out;
use crate::read::draft::{Draft, Name, PointDraft, SignalDraft, WayDraft};
use crate::read::limits::{ELEMENTS, WAYS_PER_TRACK};
use crate::scheme::Lie;
use crate::source::{Diagnostic, Problems, Span, list, printable, quoted};
use survey::{Gate, Survey, Zone};

type ByName<T> = FxHashMap<CompactString, T>;

/// The layout, and how the network's own names map to it.
pub(super) struct Plan {
    pub draft: Draft,
    /// Per detector, the tracks before and after it: running towards the rail's near end, then its far end.
    pub detectors: ByName<[[Name; 2]; 2]>,
    /// The track at which a route ends, for each terminal and each signal that faces one.
    pub ends: ByName<Name>,
    /// The virtual signal at each terminal where trains appear, and whether routes of the file start there.
    pub entrances: ByName<(Name, bool)>,
    pub sections: ByName<Name>,
    pub virtual_tracks: FxHashSet<CompactString>,
}

struct Builder<'a> {
    survey: Survey<'a>,
    plan: Plan,
    used: FxHashSet<CompactString>,
    tracks: Vec<Name>,
    /// The track on the other side of each gate.
    beyond: FxHashMap<Gate, Name>,
    joints: Vec<[Name; 2]>,
    signalled: FxHashMap<Gate, Name>,
}

pub(super) fn plan(network: &Network, top: Span, problems: &mut Problems) -> Option<Plan> {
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
    let plan = Plan {
        draft: Draft::new(top),
        detectors: ByName::default(),
        ends: ByName::default(),
        entrances: ByName::default(),
        sections: ByName::default(),
        virtual_tracks: FxHashSet::default(),
    };
    let (used, tracks, beyond, joints, signalled) = Default::default();
    let mut builder = Builder { survey, plan, used, tracks, beyond, joints, signalled };
    builder.name_zones(problems);
    builder.join_zones();
    let facing_ends = builder.place_signals(problems);
    builder.close_ends(&facing_ends, problems);
    (problems.errors() == 0).then_some(())?;
    builder.add_ways(problems);
    builder.plan.draft.lines = lines::chain(&builder.joints, &builder.plan.draft);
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

impl Builder<'_> {
    fn fresh(&mut self, text: String, span: Span) -> Name {
        let numbered = (2..).map(|number| format!("{text}_{number}"));
        let free =
            std::iter::once(text.clone()).chain(numbered).find(|text| self.used.insert(text.as_str().into()));
        Name::new(free.unwrap_or(text), span)
    }

    fn terminal_at(&self, end: RailEnd) -> Option<&'_ super::network::Terminal> {
        let network = self.survey.network;
        let free = |far| self.survey.zone_of.contains_key(&Gate::End(RailEnd { far, ..end }));
        network.terminals.iter().filter(|terminal| terminal.spot.rail == end.rail).find(|terminal| {
            !free(!end.far) || end.far == (terminal.spot.at > network.rails[end.rail].length / 2.0)
        })
    }

    fn name_zones(&mut self, problems: &mut Problems) {
        let network = self.survey.network;
        let mut named = FxHashMap::default();
        let detectors: ByName<usize> =
            network.detectors.iter().map(|detector| detector.name.text.clone()).zip(0..).collect();
        // Sections with more bounds first: one with a single detector takes the side that is left.
        let mut sections: Vec<_> = network.sections.iter().collect();
        sections.sort_by_key(|(_, bounds)| std::cmp::Reverse(bounds.len()));
        for (name, bounds) in sections {
            let own: Vec<usize> =
                bounds.iter().filter_map(|bound| detectors.get(&bound.text).copied()).collect();
            let fits = |&zone: &usize| {
                let gates = &self.survey.zones[zone].gates;
                let at = |bound: &Name| {
                    gates.iter().any(|gate| match *gate {
                        Gate::Detector(detector, _) => network.detectors[detector].name.text == bound.text,
                        Gate::End(end) => self
                            .terminal_at(end)
                            .is_some_and(|terminal| terminal.spot.name.text == bound.text),
                    })
                };
                bounds.iter().all(at) && !named.contains_key(&zone)
            };
            let sides = own.first().into_iter().flat_map(|&first| {
                [false, true].map(|side| self.survey.zone_of[&Gate::Detector(first, side)])
            });
            let detectors_of = |zone: &usize| {
                self.survey.zones[*zone]
                    .gates
                    .iter()
                    .filter(|gate| matches!(gate, Gate::Detector(..)))
                    .count()
            };
            match sides.filter(fits).min_by_key(detectors_of) {
                Some(zone) => _ = named.insert(zone, name),
                None => problems.error(
                    name.span,
                    format!(
                        "the detectors of section {} do not bound a section of their own",
                        quoted(&name.text)
                    ),
                ),
            }
        }
        self.used.extend(named.values().map(|name| name.text.clone()));
        for index in 0..self.survey.zones.len() {
            let zone = &self.survey.zones[index];
            let (rail, stretch) = (&network.rails[zone.first.0].name, zone.first.1);
            let junction = zone.junctions.first().map(|&junction| &network.junctions[junction].name);
            let name = match (named.get(&index), junction) {
                (Some(&name), _) => {
                    self.plan.sections.entry(name.text.clone()).or_insert(name.clone()).clone()
                }
                (None, Some(junction)) => self.fresh(format!("T.{}", junction.text), junction.span),
                (None, None) => self.fresh(format!("{}.{stretch}", rail.text), rail.span),
            };
            self.tracks.push(name);
        }
        let undetected = self.survey.zones.iter().filter(|zone| !is_detected(zone));
        note_left_out(
            "as no detector bounds it",
            undetected.map(|zone| &network.rails[zone.first.0].name.text),
            problems,
        );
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
                    None => {
                        let joint =
                            [self.tracks[self.survey.zone_of[&gate]].clone(), self.beyond[&gate].clone()];
                        self.plan.draft.signals.push(SignalDraft { name: name.clone(), joint: Some(joint) });
                    }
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
        note_left_out(
            "as they face the end of a line",
            facing_ends.iter().map(|(_, name)| &name.text),
            problems,
        );
        facing_ends
    }

    /// Whether a train from the end of a line meets a signal before any points.
    fn meets_signal(&self, mut gate: Gate) -> bool {
        for _ in 0..self.tracks.len() {
            let zone = &self.survey.zones[self.survey.zone_of[&gate]];
            match zone.gates.iter().find(|&&other| other != gate).filter(|_| zone.junctions.is_empty()) {
                Some(out) if self.signalled.contains_key(out) => return true,
                Some(&Gate::Detector(detector, side)) => gate = Gate::Detector(detector, !side),
                _ => return false,
            }
        }
        false
    }

    /// Trains appear wherever the signalling lets them set off, so that no fault is missed for want of a train.
    fn close_ends(&mut self, facing_ends: &[(RailEnd, Name)], problems: &mut Problems) {
        let network = self.survey.network;
        let zones = self.survey.zones.iter().filter(|zone| is_detected(zone));
        let ends: Vec<RailEnd> = zones
            .flat_map(|zone| &zone.gates)
            .filter_map(|gate| if let Gate::End(end) = gate { Some(*end) } else { None })
            .collect();
        let mut entrances = Vec::new();
        for end in ends {
            let (gate, rail) = (Gate::End(end), &network.rails[end.rail].name);
            let unnamed =
                || Name::new(format!("{}.{}", rail.text, if end.far { "end" } else { "begin" }), rail.span);
            let (name, open, starts_routes) = match self.terminal_at(end) {
                Some(terminal) => (terminal.spot.name.clone(), terminal.open, terminal.starts_routes),
                None => (unnamed(), true, false),
            };
            let (zone, enters) = (self.survey.zone_of[&gate], starts_routes || self.meets_signal(gate));
            let mut last = self.tracks[zone].clone();
            if enters || open || !self.survey.zones[zone].junctions.is_empty() {
                let edge = match enters || open {
                    true => self.fresh(name.text.to_string(), name.span),
                    false => self.virtual_track(format!("V.{}", name.text), name.span),
                };
                self.joints.push([edge.clone(), last.clone()]);
                self.beyond.insert(gate, edge.clone());
                self.plan.draft.exits.extend((enters || open).then(|| edge.clone()));
                if enters {
                    let signal = Name::new(format!("virtual.{}", edge.text), name.span);
                    self.plan.draft.entries.push(edge.clone());
                    self.plan
                        .draft
                        .signals
                        .push(SignalDraft { name: signal.clone(), joint: Some([edge.clone(), last]) });
                    self.plan.entrances.insert(name.text.clone(), (signal, starts_routes));
                    entrances.push(name.text.clone());
                }
                last = edge;
            }
            let signals = facing_ends.iter().filter(|(faced, _)| *faced == end).map(|(_, signal)| signal);
            self.plan.ends.extend(signals.chain([&name]).map(|name| (name.text.clone(), last.clone())));
        }
        let inside = network
            .terminals
            .iter()
            .map(|terminal| &terminal.spot.name)
            .filter(|name| !self.plan.ends.contains_key(&name.text));
        note_left_out("as they are at no end of a detected line", inside.map(|name| &name.text), problems);
        if !entrances.is_empty() {
            problems.note(format!(
                "trains set off from the buffer stops or line ends {}: each is imported as an entry and exit, with a virtual signal",
                printable(&list(entrances))
            ));
        }
    }

    fn add_ways(&mut self, problems: &mut Problems) {
        let network = self.survey.network;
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
                self.plan.draft.ways.extend(ways.into_iter().map(way));
            }
            let point = |name: &Name| PointDraft {
                name: name.clone(),
                track: Some(track.clone()),
                legs: legs.clone(),
            };
            self.plan.draft.points.extend(points.into_iter().map(point));
        }
    }
}
