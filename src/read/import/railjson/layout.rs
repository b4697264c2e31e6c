//! Track sections, switches and what stands along them.

use super::file::{File, Placed, Raw};
use super::{Import, file};
use crate::read::draft::Name;
use crate::read::import::network::{Junction, Rail, RailEnd, Spot, Terminal};
use crate::read::limits::ELEMENTS;
use crate::source::quoted;
use compact_str::CompactString;
use rustc_hash::FxHashMap;

/// A switch type's positions: each one's name, and the pairs of ports that it joins.
type Groups = Vec<(CompactString, Vec<[CompactString; 2]>)>;

fn built_in_types() -> FxHashMap<CompactString, Groups> {
    let straight = ("STATIC", &[["A1", "B1"], ["A2", "B2"]][..]);
    let slip = [
        ("A1_B1", &[["A1", "B1"]][..]),
        ("A1_B2", &[["A1", "B2"]]),
        ("A2_B1", &[["A2", "B1"]]),
        ("A2_B2", &[["A2", "B2"]]),
    ];
    let types = [
        ("link", vec![("STATIC", &[["A", "B"]][..])]),
        ("point_switch", vec![("A_B1", &[["A", "B1"]][..]), ("A_B2", &[["A", "B2"]])]),
        ("crossing", vec![straight]),
        ("single_slip_switch", vec![straight, slip[1]]),
        ("double_slip_switch", slip.to_vec()),
    ];
    let group = |(name, pairs): (&str, &[[&str; 2]])| {
        (name.into(), pairs.iter().map(|pair| pair.map(Into::into)).collect())
    };
    types.into_iter().map(|(name, groups)| (name.into(), groups.into_iter().map(group).collect())).collect()
}

impl Import<'_> {
    fn distance(&mut self, raw: Raw, most: f64) -> f64 {
        let name = self.name(raw);
        name.text.parse().ok().filter(|metres| (0.0..=most).contains(metres)).unwrap_or_else(|| {
            let within = if most == f64::MAX {
                String::new()
            } else {
                format!(" within the track's length of {most}")
            };
            self.problems.error(name.span, format!("expected a distance in metres{within}"));
            0.0
        })
    }

    fn spot(&mut self, placed: &Placed) -> Option<Spot> {
        let rail = self.rails.find(&self.name(placed.track), self.problems)?;
        Some(Spot {
            name: self.name(placed.id),
            rail,
            at: self.distance(placed.position, self.network.rails[rail].length),
        })
    }

    pub(super) fn layout(&mut self, file: &File) {
        for section in file.track_sections.iter().flatten() {
            let rail = Rail { name: self.name(section.id), length: self.distance(section.length, f64::MAX) };
            self.rails.declare(&rail.name, Some(self.network.rails.next_idx()), self.problems);
            if self.network.rails.len() > ELEMENTS {
                return;
            }
            self.network.rails.push(rail);
        }
        let mut types = built_in_types();
        for own in file.extended_switch_types.iter().flatten() {
            let pairs = |connections: &[file::Connection]| {
                connections.iter().map(|c| [(&c.src).into(), (&c.dst).into()]).collect()
            };
            types.insert(
                self.name(own.id).text,
                own.groups.0.iter().map(|(name, group)| (self.name(name).text, pairs(group))).collect(),
            );
        }
        let mut taken = FxHashMap::default();
        for switch in file.switches.iter().flatten() {
            let index = self.switch(switch, &types, &mut taken).map(|()| self.positions.len() - 1);
            self.switches.declare(&self.name(switch.id), index, self.problems);
        }
        for detector in file.detectors.iter().flatten() {
            self.detectors.declare(&self.name(detector.id), Some(()), self.problems);
            self.spot(detector).into_iter().for_each(|spot| self.network.detectors.push(spot));
        }
        let entries: rustc_hash::FxHashSet<_> =
            file.routes.iter().flatten().map(|route| self.name(route.entry_point.id).text).collect();
        for buffer in file.buffer_stops.iter().flatten() {
            self.buffers.declare(&self.name(buffer.id), Some(()), self.problems);
            let terminal = self.spot(buffer).map(|spot| Terminal {
                starts_routes: entries.contains(&spot.name.text),
                open: false,
                spot,
            });
            self.network.terminals.extend(terminal);
        }
        for signal in file.signals.iter().flatten() {
            let forward = self.forward(signal.direction.unwrap_or(signal.id));
            self.spot(signal).zip(forward).into_iter().for_each(|signal| self.network.signals.push(signal));
        }
    }

    fn switch(
        &mut self,
        switch: &file::Switch,
        types: &FxHashMap<CompactString, Groups>,
        taken: &mut FxHashMap<RailEnd, Name>,
    ) -> Option<()> {
        let (name, kind) = (self.name(switch.id), self.name(switch.switch_type));
        let Some(groups) = types.get(&kind.text).or(types.get(kind.text.to_lowercase().as_str())) else {
            self.problems.unknown(
                kind.span,
                "switch type",
                &kind.text,
                types.keys().map(CompactString::as_str),
            );
            return None;
        };
        let mut ports = FxHashMap::default();
        for (key, port) in &switch.ports.0 {
            let (key, track) = (self.name(key), self.name(port.track));
            let end = RailEnd {
                rail: self.rails.find(&track, self.problems)?,
                far: self.either(port.endpoint, ["BEGIN", "END"])?,
            };
            if let Some(other) = taken.insert(end, name.clone()) {
                self.problems.error(
                    track.span,
                    format!(
                        "this end of {} is already joined to switch {}",
                        quoted(&track.text),
                        quoted(&other.text)
                    ),
                );
            }
            let known = groups.iter().any(|(_, pairs)| pairs.as_flattened().contains(&key.text));
            if ports.insert(key.text.clone(), end).is_some() || !known {
                self.problems.error(
                    key.span,
                    format!(
                        "port {} is given twice, or is no port of a {}",
                        quoted(&key.text),
                        quoted(&kind.text)
                    ),
                );
            }
        }
        if let Some(lacking) =
            groups.iter().flat_map(|(_, pairs)| pairs.as_flattened()).find(|port| !ports.contains_key(*port))
        {
            self.problems
                .error(name.span, format!("switch {} has no port {}", quoted(&name.text), quoted(lacking)));
            return None;
        }
        let joined = groups
            .iter()
            .map(|(_, pairs)| pairs.iter().map(|pair| pair.each_ref().map(|port| ports[port])).collect());
        let (junction, lies) = Junction::with_positions(name, joined.collect());
        self.positions.push(groups.iter().map(|(group, _)| group.clone()).zip(lies).collect());
        self.network.junctions.push(junction);
        Some(())
    }
}
