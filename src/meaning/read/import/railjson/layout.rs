//! Track sections, switches and what stands along them.

use super::Import;
use super::object::{Object, Raw};
use crate::base::source::quoted;
use crate::meaning::read::draft::Name;
use crate::meaning::read::import::network::{Junction, LineEnd, Mileage, Rail, RailEnd};
use crate::meaning::read::import::note_left_out;
use crate::railway::scheme::limits::ELEMENTS;
use compact_str::CompactString;
use rustc_hash::FxHashMap;

/// Those of OSRD, in each of which a signal that is not `distant` can stop a train.
const SYSTEMS: [&str; 6] = ["BAL", "BAPR", "TVM", "TVM300", "TVM430", "ETCS_LEVEL2"];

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

impl<'a> Import<'a> {
    fn distance(&mut self, object: &mut Object<'a>, field: &str, most: f64) -> f64 {
        let Some(name) = self.field(object, field) else { return 0.0 };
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

    fn spot(&mut self, placed: &mut Object<'a>, name: Name) -> Option<Mileage> {
        let track = self.field(placed, "track")?;
        let rail = self.rails.find(&track, self.problems)?;
        Some(Mileage { name, rail, at: self.distance(placed, "position", self.network.rails[rail].length) })
    }

    pub(super) fn layout(&mut self, sections: Raw<'a>, file: &mut Object<'a>) -> Option<()> {
        self.each(
            Some(sections),
            "track section",
            &["slopes", "curves", "loading_gauge_limits"],
            |this, section| {
                let name = this.field(section, "id")?;
                let errors = this.problems.errors();
                let length = this.distance(section, "length", f64::MAX);
                // What stands on a track of no known length is not reported too.
                let length = if this.problems.errors() == errors { length } else { f64::MAX };
                let fits = this.rails.declare(&name, Some(this.network.rails.next_idx()), this.problems);
                fits.then(|| this.network.rails.push(Rail { name, length }))
            },
        );
        if self.network.rails.len() == ELEMENTS {
            return None;
        }
        let mut types = built_in_types();
        let own = file.take(&["extended_switch_types", "switch_types", "extended_track_node_types"]);
        types.extend(self.each(own, "switch type", &["ports"], Self::switch_type));
        let mut taken = FxHashMap::default();
        self.each(
            file.take(&["switches", "track_nodes"]),
            "switch",
            &["group_change_delay"],
            |this, switch| {
                let name = this.field(switch, "id")?;
                let index =
                    this.switch(switch, name.clone(), &types, &mut taken).map(|()| this.positions.len() - 1);
                Some(this.switches.declare(&name, index, this.problems))
            },
        );
        self.network.detectors =
            self.each(file.take(&["detectors"]), "detector", &["applicable_directions"], |this, detector| {
                let name = this.field(detector, "id")?;
                this.detectors.declare(&name, Some(()), this.problems);
                this.spot(detector, name)
            });
        self.network.terminals = self.each(
            file.take(&["buffer_stops"]),
            "buffer stop",
            &["applicable_directions"],
            |this, buffer| {
                let name = this.field(buffer, "id")?;
                this.buffers.declare(&name, Some(()), this.problems);
                Some(LineEnd { spot: this.spot(buffer, name)?, open: false, starts_routes: false })
            },
        );
        let signals = self.each(
            file.take(&["signals"]),
            "signal",
            &["sight_distance", "linked_detector"],
            |this, signal| {
                let (name, forward) = (this.field(signal, "id")?, this.forward(signal, "direction"));
                let stops = this.stops_trains(signal, &name);
                Some(((this.spot(signal, name)?, forward?), stops))
            },
        );
        let others = signals.iter().filter(|(_, stops)| !stops).map(|((spot, _), _)| &spot.name.text);
        note_left_out("as they stop no train", others, self.problems);
        self.network.signals =
            signals.into_iter().filter_map(|(signal, stops)| stops.then_some(signal)).collect();
        Some(())
    }

    /// A signal is only a post: what it can show is up to its logical signals.
    fn stops_trains(&mut self, signal: &mut Object<'a>, name: &Name) -> bool {
        // Files from before logical signals have no such field.
        let Some(list) = signal.take(&["logical_signals"]) else { return true };
        let aspects = ["next_signaling_systems", "default_parameters", "conditional_parameters"];
        let stopping = self.each(Some(list), "logical signal", &aspects, |this, logical| {
            let system = this.field(logical, "signaling_system")?;
            if !SYSTEMS.contains(&system.text.as_str()) {
                let message = format!(
                    "the signalling system {} is not known; its signals are taken to stop trains",
                    quoted(&system.text)
                );
                this.problems.unread(&system.text, system.span, message);
            }
            let Some(settings) = logical.take(&["settings"]) else { return Some(true) };
            // A block signal, whose `Nf` is false, stops a train as well.
            this.object(settings, "signal's settings", &["Nf", "is_430"], |this, settings| {
                let Some(distant) = settings.take(&["distant"]).map(|distant| this.name(distant)) else {
                    return Some(true);
                };
                let distant = distant
                    .text
                    .to_lowercase()
                    .parse::<bool>()
                    .map_err(|_| this.problems.error(distant.span, "expected `true` or `false`"));
                Some(distant == Ok(false))
            })
        });
        if stopping.is_empty() {
            let message = format!(
                "signal {} has no logical signal, so it shows nothing and is left out",
                quoted(&name.text)
            );
            self.problems.unread(&name.text, name.span, message);
        }
        stopping.contains(&true)
    }

    fn switch_type(&mut self, own: &mut Object<'a>) -> Option<(CompactString, Groups)> {
        let (name, groups) = (self.field(own, "id"), self.required(own, &["groups"]));
        let groups =
            self.entries(groups, "the groups of this switch type")?.into_iter().map(|(name, group)| {
                let pair = |this: &mut Self, pair: &mut Object<'a>| {
                    Some([this.field(pair, "src")?.text, this.field(pair, "dst")?.text])
                };
                (name.text, self.each(Some(group), "connection", &[], pair))
            });
        Some((name?.text, groups.collect()))
    }

    fn switch(
        &mut self,
        switch: &mut Object<'a>,
        name: Name,
        types: &FxHashMap<CompactString, Groups>,
        taken: &mut FxHashMap<RailEnd, Name>,
    ) -> Option<()> {
        let (kind, listed) =
            (self.required(switch, &["switch_type", "track_node_type"]), self.required(switch, &["ports"]));
        let kind = self.name(kind?);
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
        for (key, port) in self.entries(Some(listed?), "the ports of this switch")? {
            let (track, far) = self.object(port, "port", &[], |this, port| {
                this.field(port, "track").zip(this.either(port, "endpoint", ["BEGIN", "END"]))
            })?;
            let end = RailEnd { rail: self.rails.find(&track, self.problems)?, far };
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
