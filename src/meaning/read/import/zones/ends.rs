//! Where a line stops: buffer stops, exits, and entries with their virtual signals.

use rustc_hash::FxHashMap;

use super::survey::{Gate, Survey};
use super::{Entrance, ZoneBuilder, is_detected};
use crate::base::source::{Problems, list, printable, quoted};
use crate::meaning::read::draft::{Name, SignalDraft};
use crate::meaning::read::import::network::{LineEnd, RailEnd, SAME_PLACE};

/// The terminal at each end of a line: the outermost of those that have no detector beyond them.
pub(super) fn terminals<'a>(survey: &Survey<'a>) -> FxHashMap<RailEnd, &'a LineEnd> {
    let (network, mut found) = (survey.network, FxHashMap::<RailEnd, &LineEnd>::default());
    for terminal in &network.terminals {
        let (rail, cuts) = (terminal.spot.rail, &survey.cuts[terminal.spot.rail]);
        let to_end = |far: bool, at: f64| if far { network.rails[rail].length - at } else { at };
        let is_last = |&far: &bool| {
            let outermost = if far { cuts.last() } else { cuts.first() };
            survey.zone_of.contains_key(&Gate::End(RailEnd { rail, far }))
                && outermost.is_none_or(|&cut| {
                    to_end(far, network.detectors[cut].at) + SAME_PLACE > to_end(far, terminal.spot.at)
                })
        };
        let nearest = [false, true]
            .into_iter()
            .filter(is_last)
            .min_by(|&a, &b| to_end(a, terminal.spot.at).total_cmp(&to_end(b, terminal.spot.at)));
        if let Some(far) = nearest {
            let known = found.entry(RailEnd { rail, far }).or_insert(terminal);
            if to_end(far, terminal.spot.at) < to_end(far, known.spot.at) {
                *known = terminal;
            }
        }
    }
    found
}

impl ZoneBuilder<'_> {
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
    pub(super) fn close_ends(&mut self, facing_ends: &[(RailEnd, Name)], problems: &mut Problems) {
        let network = self.survey.network;
        let zones = self.survey.zones.iter().filter(|zone| is_detected(zone));
        let ends: Vec<RailEnd> = zones
            .flat_map(|zone| &zone.gates)
            .filter_map(|gate| if let Gate::End(end) = gate { Some(*end) } else { None })
            .collect();
        let (mut entrances, mut facing) = (Vec::new(), FxHashMap::<RailEnd, Vec<&Name>>::default());
        facing_ends.iter().for_each(|(end, signal)| facing.entry(*end).or_default().push(signal));
        for end in ends {
            let (gate, rail) = (Gate::End(end), &network.rails[end.rail].name);
            if network.traps.contains(&end) {
                self.beyond.insert(gate, Name::new("trap", rail.span));
                continue;
            }
            let unnamed =
                || Name::new(format!("{}.{}", rail.text, if end.far { "end" } else { "begin" }), rail.span);
            let (name, open, starts_routes) = match self.terminals.get(&end) {
                Some(terminal) => (terminal.spot.name.clone(), terminal.open, terminal.starts_routes),
                None => (unnamed(), true, false),
            };
            let may_appear = open || !network.turns_at_buffer_stops;
            let (zone, enters) =
                (self.survey.zone_of[&gate], starts_routes || may_appear && self.meets_signal(gate));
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
                    let signal = Name::new(
                        format!("{}{}", crate::railway::scheme::Signal::VIRTUAL, edge.text),
                        name.span,
                    );
                    self.plan.draft.entries.push(edge.clone());
                    self.plan
                        .draft
                        .signals
                        .push(SignalDraft::new(signal.clone(), Some([edge.clone(), last])));
                    self.plan.entrances.insert(
                        name.text.clone(),
                        Entrance { signal, has_routes: starts_routes, forward: !end.far },
                    );
                    entrances.push(name.text.clone());
                }
                last = edge;
            }
            let signals = facing.remove(&end).into_iter().flatten();
            self.plan.ends.extend(signals.chain([&name]).map(|name| (name.text.clone(), last.clone())));
        }
        let at_ends: rustc_hash::FxHashSet<_> =
            self.terminals.values().map(|terminal| &terminal.spot.name).collect();
        for LineEnd { spot, .. } in
            network.terminals.iter().filter(|terminal| !at_ends.contains(&terminal.spot.name))
        {
            let message = format!("{} is at no end of a line, and is not read", quoted(&spot.name.text));
            problems.unread(&spot.name.text, spot.name.span, message);
            self.plan.blocked.insert(self.tracks[self.survey.zone_at(spot)].text.clone(), spot.name.clone());
        }
        if !entrances.is_empty() {
            problems.note(format!(
                "trains set off from the buffer stops or line ends {}: each is imported as an entry and exit, with a virtual signal",
                printable(&list(entrances))
            ));
        }
    }
}
