//! OSRD RailJSON. It holds switch positions and release detectors, but no clear lists and no conflicts.

mod file;

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use super::network::{Junction, Network, Rail, RailEnd, RailId, Spot, Terminal};
use super::routes::Rows;
use super::{note_left_out, note_read, zones};
use crate::read::draft::Name;
use crate::read::limits::{ELEMENTS, SEPARATOR_MARKS};
use crate::read::validate::Names;
use crate::scheme::{Destination, Lie, Scheme};
use crate::source::{Diagnostic, Problems, SourceId, Span, count, list, quoted};
use file::{Entries, File, Placed, Raw};

/// A switch type's positions: each one's name, and the pairs of ports that it joins.
type Groups = Vec<(CompactString, Vec<[CompactString; 2]>)>;

type Lies = Vec<(Name, Lie)>;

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

struct Import<'a> {
    text: &'a str,
    source: SourceId,
    problems: &'a mut Problems,
    network: Network,
    rails: Names<RailId>,
    switches: Names<usize>,
    /// Per switch, each position's name and lies.
    positions: Vec<Vec<(CompactString, Lies)>>,
    detectors: Names<()>,
    buffers: Names<()>,
}

pub(in crate::read) fn read(text: &str, source: SourceId, problems: &mut Problems) -> Option<Scheme> {
    let top = Span::new(source, 0..1);
    if let Some(at) = memchr::memchr_iter(b',', text.as_bytes()).nth(SEPARATOR_MARKS) {
        problems.error(
            Span::new(source, at..at + 1),
            format!("the file is over the limit of {}", count(SEPARATOR_MARKS, "value")),
        );
        return None;
    }
    let parsed = serde_json::from_str::<File>(text).map_err(|error| {
        let line: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let at = (line + error.column().saturating_sub(1)).min(text.len());
        problems.error(Span::new(source, at..at + 1), format!("this is not valid RailJSON: {error}"));
    });
    let file = parsed.ok()?;
    if file.track_sections.iter().flatten().next().is_none() {
        problems.error(
            top,
            "this JSON has no `track_sections`, so it is not a RailJSON infrastructure, and it is no scheme",
        );
        return None;
    }
    let mut import = Import {
        text,
        source,
        problems,
        network: Network::default(),
        rails: Names::new("track section"),
        switches: Names::new("switch"),
        positions: Vec::new(),
        detectors: Names::new("detector"),
        buffers: Names::new("buffer stop"),
    };
    import.layout(&file);
    import.describe(&file);
    (import.problems.errors() == 0).then_some(())?;
    let mut rows = Rows::new(zones::plan(&import.network, top, import.problems)?, import.problems)?;
    for route in file.routes.iter().flatten() {
        let errors = import.problems.errors();
        if import.route(route, &mut rows).is_none() && import.problems.errors() == errors {
            let name = import.name(route.id);
            import
                .problems
                .error(name.span, format!("route {} lies on no detected track", quoted(&name.text)));
        }
    }
    if !rows.plan.draft.routes.is_empty() {
        import
            .problems
            .note("derived, and so not being checked: every clear list, which is the zones along the route");
    }
    rows.finish(false, import.problems)
}

impl Import<'_> {
    fn name(&self, raw: Raw) -> Name {
        let start = raw.get().as_ptr() as usize - self.text.as_ptr() as usize;
        let text: String = serde_json::from_str(raw.get()).unwrap_or_else(|_| raw.get().to_owned());
        Name::new(text.trim(), Span::new(self.source, start..start + raw.get().len()))
    }

    /// Whether it is the second of two words.
    fn either(&mut self, raw: Raw, words: [&str; 2]) -> Option<bool> {
        let name = self.name(raw);
        let found = words.iter().position(|word| word.eq_ignore_ascii_case(&name.text));
        if found.is_none() {
            self.problems.error(
                name.span,
                format!("expected `{}` or `{}`, not {}", words[0], words[1], quoted(&name.text)),
            );
        }
        found.map(|index| index == 1)
    }

    fn forward(&mut self, raw: Raw) -> Option<bool> {
        self.either(raw, ["STOP_TO_START", "START_TO_STOP"])
    }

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

    fn layout(&mut self, file: &File) {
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

    fn describe(&mut self, file: &File) {
        let (network, version) =
            (&self.network, file.version.map(|version| self.name(version).text).unwrap_or_default());
        let counts = [
            (network.rails.len(), "track section"),
            (network.junctions.len(), "switch"),
            (network.detectors.len(), "detector"),
            (network.signals.len(), "signal"),
            (file.routes.as_ref().map_or(0, Vec::len), "route"),
        ];
        note_read(format!("RailJSON {version}").trim(), &counts, self.problems);
        let read = [
            "version",
            "track_sections",
            "switches",
            "extended_switch_types",
            "detectors",
            "buffer_stops",
            "signals",
            "routes",
        ];
        let keys =
            serde_json::from_str::<Entries<Raw>>(self.text).map(|entries| entries.0).unwrap_or_default();
        let filled = keys
            .iter()
            .filter(|(_, value)| value.get().contains(|c: char| c.is_alphanumeric()))
            .map(|(key, _)| self.name(key).text);
        let unread: Vec<_> =
            filled.filter(|key| !read.contains(&key.as_str()) && !key.contains("track_node")).collect();
        let always =
            ["geometry", "gradients", "signalling systems", "switch delays"].map(CompactString::from);
        note_left_out("as the model has no use for them", unread.into_iter().chain(always), self.problems);
    }

    fn lies(&mut self, route: &file::Route) -> Option<Lies> {
        let (errors, mut lies) = (self.problems.errors(), Vec::new());
        for (switch, position) in route.switches_directions.iter().flat_map(|entries| &entries.0) {
            let (switch, position) = (self.name(switch), self.name(position));
            let Some(positions) =
                self.switches.find(&switch, self.problems).map(|index| &self.positions[index])
            else {
                continue;
            };
            match positions.iter().find(|(name, _)| name.eq_ignore_ascii_case(&position.text)) {
                Some((_, own)) => {
                    lies.extend(own.iter().map(|(point, lie)| (Name::new(&point.text, position.span), *lie)))
                }
                None => {
                    let message = format!(
                        "unknown position {} of switch {}",
                        quoted(&position.text),
                        quoted(&switch.text)
                    );
                    let help = format!("it has {}", list(positions.iter().map(|(name, _)| quoted(name))));
                    self.problems.add(Diagnostic::error(position.span, message).help(help));
                }
            }
        }
        (self.problems.errors() == errors).then_some(lies)
    }

    /// The waypoint's name, and whether it is a buffer stop.
    fn waypoint(&mut self, waypoint: &file::Waypoint) -> Option<(Name, bool)> {
        let (name, is_buffer) =
            (self.name(waypoint.id), self.either(waypoint.kind, ["Detector", "BufferStop"])?);
        (if is_buffer { &self.buffers } else { &self.detectors })
            .find(&name, self.problems)
            .map(|()| (name, is_buffer))
    }

    fn route(&mut self, route: &file::Route, rows: &mut Rows) -> Option<()> {
        let (name, layout) = (self.name(route.id), std::sync::Arc::clone(&rows.scheme.layout));
        let (entry, exit) = (self.waypoint(&route.entry_point), self.waypoint(&route.exit_point));
        let (forward, lies) = (self.forward(route.entry_point_direction), self.lies(route));
        let mut releases: Vec<Name> =
            route.release_detectors.iter().flatten().map(|raw| self.name(raw)).collect();
        releases.retain(|detector| self.detectors.find(detector, self.problems).is_some());
        let ((entry, from_buffer), (exit, to_buffer), forward, lies) = (entry?, exit?, forward?, lies?);

        let signal_at = |(before, after)| layout.signal_at(before, Some(after));
        let signal = if from_buffer {
            rows.signal(&entry)
        } else {
            signal_at(rows.joints(&entry)?[usize::from(forward)])
        };
        let goals: Vec<_> = match to_buffer {
            true => rows.end(&exit).into_iter().collect(),
            false => rows.joints(&exit)?.into_iter().filter_map(signal_at).map(Destination::Signal).collect(),
        };
        for (lacking, verb, at) in [(signal.is_none(), "starts", &entry), (goals.is_empty(), "ends", &exit)] {
            if lacking {
                let message = format!(
                    "route {} {verb} at {}, where no signal faces that way",
                    quoted(&name.text),
                    quoted(&at.text)
                );
                self.problems.error(at.span, message);
            }
        }
        let signal = signal.filter(|_| !goals.is_empty())?;
        let path = rows.path(&name, signal, &goals, &lies, self.problems)?;

        let mut passed = Vec::new();
        for detector in &releases {
            let joints = rows.joints(detector)?;
            let index = path.passages.iter().position(|at| {
                joints.iter().any(|&(before, after)| (at.track, at.to) == (before, Some(after)))
            });
            passed.extend(index.map(|index| (index, detector.span)));
            if index.is_none() && detector.text != entry.text {
                let message = format!(
                    "release detector {} is off the route {}",
                    quoted(&detector.text),
                    quoted(&name.text)
                );
                self.problems.error(detector.span, message);
            }
        }
        let mut row = rows.row(&name, signal, &path);
        for (point, lie) in lies {
            let index = rows
                .point(&point)
                .and_then(|point| path.position(layout.points[point].track))
                .unwrap_or(usize::MAX);
            let (index, at) = passed
                .iter()
                .copied()
                .filter(|release| release.0 >= index)
                .min()
                .unwrap_or((usize::MAX, name.span));
            rows.lock(&mut row, &path, (point, lie), Rows::left(&path, index), at);
        }
        rows.plan.draft.routes.push(row);
        Some(())
    }
}
