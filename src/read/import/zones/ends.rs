//! Where a line stops: buffer stops, exits, and entries with their virtual signals.

use super::survey::Gate;
use super::{Builder, is_detected};
use crate::read::draft::{Name, SignalDraft};
use crate::read::import::network::RailEnd;
use crate::read::import::note_left_out;
use crate::source::{Problems, list, printable};

impl Builder<'_> {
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
}
