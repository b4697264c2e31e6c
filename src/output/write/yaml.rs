//! Writes a scheme as YAML that reads back as the same scheme.

use crate::base::source::yaml::{Node, Value};
use crate::base::source::{is_unprintable, printable};
use crate::railway::scheme::{
    Area, Column, Leg, Lie, Named, PointId, Practice, Principle, Route, RouteId, Scheme, SignalKind, Track,
    TrackId, Triggers, Worked,
};

/// Quotes whatever another YAML reader would not take for this text.
pub(super) fn scalar(text: &str) -> String {
    let special = ["null", "true", "false", "yes", "no", "on", "off", "y", "n"];
    let bare = text.starts_with(|c: char| c.is_alphanumeric())
        && !text.ends_with(' ')
        && text.chars().all(|c| c.is_alphanumeric() || "_-.*>+/ ".contains(c))
        && !special.contains(&text.to_lowercase().as_str())
        && text.parse::<f64>().is_err();
    if bare {
        return text.to_owned();
    }
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        c if is_unprintable(c) => format!("\\u{:04x}", c as u32),
        c => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

pub(super) fn sequence<T: AsRef<str>>(items: impl IntoIterator<Item = T>) -> String {
    format!("[{}]", items.into_iter().map(|item| scalar(item.as_ref())).collect::<Vec<_>>().join(", "))
}

/// A list cell: names between spaces, unless a name holds a separator itself.
pub(super) fn cell<T: AsRef<str>>(items: impl IntoIterator<Item = T>) -> Option<String> {
    let items: Vec<String> = items.into_iter().map(|item| item.as_ref().to_owned()).collect();
    let splits = |item: &String| item.contains(|c: char| c.is_whitespace() || ",;、，；､".contains(c));
    let text = if items.iter().any(splits) { sequence(&items) } else { scalar(&items.join(" ")) };
    (!items.is_empty()).then_some(text)
}

fn mapping<K: AsRef<str>>(entries: impl IntoIterator<Item = (K, Option<String>)>) -> String {
    let entry = |(key, value): (K, Option<String>)| Some(format!("{}: {}", scalar(key.as_ref()), value?));
    format!("{{{}}}", entries.into_iter().filter_map(entry).collect::<Vec<_>>().join(", "))
}

fn node(yaml: &Node) -> String {
    match &yaml.value {
        Value::Text { text, .. } if text.parse::<f64>().is_ok() => text.to_string(),
        Value::Text { text, .. } => scalar(text),
        Value::List(items) => format!("[{}]", items.iter().map(node).collect::<Vec<_>>().join(", ")),
        Value::Map(entries) => mapping(entries.iter().map(|(key, value)| (&key.text, Some(node(value))))),
    }
}

fn section(out: &mut String, key: &str, rows: impl IntoIterator<Item = String>) {
    let rows: String = rows.into_iter().map(|row| format!("  {row}\n")).collect();
    if !rows.is_empty() {
        *out += &format!("{key}:\n{rows}");
    }
}

impl Scheme {
    /// The scheme as one YAML document, tables included. The reader's notes head it as comments.
    pub fn to_yaml(&self) -> String {
        let mut out = self.layout_yaml();
        section(&mut out, "control_table", self.control_rows());
        section(&mut out, "release_tables", self.release_rows());
        out + &self.extras_yaml()
    }

    /// Each as one line of YAML.
    pub(crate) fn control_rows(&self) -> Vec<String> {
        self.routes.iter().filter(|route| !route.is_derived).map(|route| self.row(route)).collect()
    }

    pub(crate) fn release_rows(&self) -> Vec<String> {
        let releases = self.release_tables().into_iter().filter_map(|(name, table)| {
            let entries = table
                .iter()
                .filter(|entry| !entry.1.is_empty())
                .map(|&(route, at)| (self.name(route), Some(scalar(&at.text(self)))));
            Some(mapping(entries))
                .filter(|entries| entries != "{}")
                .map(|entries| format!("{}: {entries}", scalar(name)))
        });
        releases.collect()
    }

    /// As [`to_yaml`](Self::to_yaml), but naming two files in place of the tables.
    pub fn to_yaml_naming(&self, control_table: &str, release_tables: &str) -> String {
        let tables =
            format!("control_table: {}\nrelease_tables: {}\n", scalar(control_table), scalar(release_tables));
        self.layout_yaml() + &tables + &self.extras_yaml()
    }

    fn word(&self, id: impl Named) -> String {
        scalar(self.name(id))
    }

    fn cell<I: Named>(&self, ids: impl IntoIterator<Item = I>) -> Option<String> {
        cell(ids.into_iter().map(|id| self.name(id)))
    }

    /// For each point, then each crossing and then each signal, the routes that lock it, with their release entries.
    pub(crate) fn release_tables(&self) -> Vec<(&str, Vec<(RouteId, &Triggers)>)> {
        let (points, crossings) = (&self.layout.points, &self.layout.crossings);
        let names = points.iter().map(|point| &point.name).chain(crossings.iter().map(|own| &own.name));
        let names = names.chain(self.layout.signals.iter().map(|signal| &signal.name));
        let mut tables: Vec<_> = names.map(|name| (name.as_str(), Vec::new())).collect();
        for (id, route) in self.routes.iter_enumerated() {
            route.locks.iter().for_each(|lock| tables[lock.point.index()].1.push((id, &lock.release)));
            route
                .crossings
                .iter()
                .for_each(|own| tables[points.len() + own.crossing.index()].1.push((id, &own.release)));
            for stop in &route.stops {
                tables[points.len() + crossings.len() + stop.signal.index()].1.push((id, &stop.release));
            }
        }
        tables
    }

    /// None for a blank cell.
    pub(super) fn cell_yaml(&self, route: &Route, column: Column) -> Option<String> {
        let entries = route.entries(column, self);
        let has_brackets =
            column == Column::Clear && self.format > 1 && entries.iter().any(|entry| entry.contains('('));
        match column.holds().separator() {
            _ if entries.is_empty() => None,
            _ if has_brackets => Some(sequence(entries)),
            _ if self.format > 2 && matches!(column, Column::Sections | Column::Approach) => {
                Some(self.with_brackets(&entries))
            }
            " " if column.holds().is_list() => cell(entries),
            separator => Some(scalar(&entries.join(separator))),
        }
    }

    /// A cell of tracks, of which some entries may be in brackets.
    fn with_brackets(&self, entries: &[String]) -> String {
        let is_plain = |entry: &String| {
            let is_simple = |text: &str| !text.contains(|c: char| ",;()（）、，；､".contains(c));
            match entry.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
                Some(inside) => {
                    is_simple(inside) && self.layout.tracks.iter().all(|track| track.name != *entry)
                }
                None => is_simple(entry) && !entry.contains(char::is_whitespace),
            }
        };
        if entries.iter().all(is_plain) { scalar(&entries.join(" ")) } else { sequence(entries) }
    }

    fn locked_by_yaml(&self, point: PointId) -> Option<String> {
        let entries = self.locked_by_entries(point)?;
        if entries.is_empty() {
            Some("[]".into())
        } else if self.format > 2 {
            Some(self.with_brackets(&entries))
        } else {
            cell(entries)
        }
    }

    fn practice_yaml(&self) -> String {
        let (practice, usual, mut out) = (&self.layout.practice, Practice::default(), String::new());
        if practice.on_sight != usual.on_sight {
            out += &format!(
                "on_sight: {}\n",
                cell(practice.on_sight.iter().map(|class| class.word())).unwrap_or("none".into())
            );
        }
        if practice.overrun != usual.overrun {
            out += &format!("overrun: {}\n", practice.overrun.word());
        }
        if practice.shares_overlaps {
            out += "overlaps: shared\n";
        }
        if let Some(order) = cell(&self.aspect_order) {
            out += &format!("aspect_order: {order}\n");
        }
        out
    }

    fn between(&self, tracks: impl IntoIterator<Item = TrackId>, lies: &[(PointId, Lie)]) -> String {
        let lying = |lie| self.cell(lies.iter().filter(|need| need.1 == lie).map(|need| need.0));
        let between = sequence(tracks.into_iter().map(|end| self.name(end)));
        mapping([
            ("between", Some(between)),
            ("normal", lying(Lie::Normal)),
            ("reverse", lying(Lie::Reverse)),
        ])
    }

    fn row(&self, route: &Route) -> String {
        let cells = Column::all().map(|column| (column.name(), self.cell_yaml(route, column)));
        format!("{}: {}", scalar(&route.name), mapping(cells))
    }

    /// Everything that comes before the tables.
    fn layout_yaml(&self) -> String {
        let (layout, assume) = (&self.layout, &self.assume);
        let mut out: String =
            self.remarks().map(|note| format!("# {}\n", printable(&note.message))).collect();
        out += &format!("format: {}\nname: {}\n", self.format, scalar(&self.name));
        let assumed = [
            ("trains", assume.trains.map(|trains| trains.to_string())),
            ("length", assume.length.map(|length| length.to_string())),
            ("points", assume.points.map(|points| points.to_string())),
            ("rules", assume.rules.as_ref().map(|rules| scalar(rules.name()))),
        ];
        if assumed.iter().any(|(_, value)| value.is_some()) {
            out += &format!("assume: {}\n", mapping(assumed));
        }
        if self.track_locking {
            out += "track_locking: true\n";
        }
        if self.sectional {
            out += "route_locking: sectional\n";
        }
        out += &self.practice_yaml();
        let line = |line: &Vec<_>| format!("- {}", sequence(line.iter().map(|&track| self.name(track))));
        section(&mut out, "lines", layout.lines.iter().map(line));
        let mut role = |key: &str, has: fn(&Track) -> bool| {
            let tracks: Vec<_> = layout.tracks.iter().filter(|track| has(track)).map(|t| &t.name).collect();
            if !tracks.is_empty() {
                out += &format!("{key}: {}\n", sequence(tracks));
            }
        };
        role("entries", Track::is_entry);
        role("exits", Track::is_exit);
        role("starts", |track| track.start.is_some());
        role("turnbacks", Track::is_turnback);
        let points =
            layout.points.iter_enumerated().filter(|(_, point)| !point.is_lever()).map(|(id, point)| {
                let leg = |index: usize| {
                    point.legs.map(|legs| match legs[index] {
                        Leg::Track(track) => self.word(track),
                        Leg::Point(other) => self.word(other),
                        Leg::Trap => "trap".into(),
                    })
                };
                let cells = [
                    ("track", point.track.map(|track| self.word(track))),
                    ("toe", leg(0)),
                    ("normal", leg(1)),
                    ("reverse", leg(2)),
                    ("locked_by", self.locked_by_yaml(id)),
                    ("worked", (point.worked != Worked::Power).then(|| point.worked.word().into())),
                    ("trailable", point.is_trailable.then(|| "true".into())),
                ];
                format!("{}: {}", scalar(&point.name), mapping(cells))
            });
        section(&mut out, "points", points);
        let levers = layout.points.iter_enumerated().filter(|(_, point)| point.is_lever());
        let levers = levers.map(|(id, lever)| {
            format!("{}: {}", scalar(&lever.name), mapping([("locked_by", self.locked_by_yaml(id))]))
        });
        section(&mut out, "levers", levers);
        let ends = |group: &[PointId]| sequence(group.iter().map(|&point| self.name(point)));
        let named = layout
            .group_names
            .iter()
            .map(|(group, name)| format!("{}: {}", scalar(name), ends(&layout.groups[*group])));
        let unnamed = layout.groups.iter().filter(|group| group.len() > 1 && layout.group_names.is_empty());
        section(&mut out, "coupled", named.chain(unnamed.map(|group| format!("- {}", ends(group)))));
        section(
            &mut out,
            "foul_joints",
            layout
                .foul_joints
                .iter()
                .map(|joint| format!("- {}", sequence(joint.map(|track| self.name(track))))),
        );
        section(
            &mut out,
            "fouls",
            layout.foul_pairs.iter().map(|pair| format!("- {}", self.between(pair.tracks, &pair.lies))),
        );
        let crossings = layout.crossings.iter().map(|own| {
            format!("{}: {}", scalar(&own.name), sequence(own.tracks.iter().map(|&track| self.name(track))))
        });
        section(&mut out, "level_crossings", crossings);
        section(&mut out, "ways", layout.tracks.iter().filter_map(|track| self.ways(track)));
        let signals = layout.signals.iter().map(|signal| {
            let cells = [
                ("from", Some(self.word(signal.berth))),
                ("to", Some(self.word(signal.ahead))),
                ("type", (signal.kind != SignalKind::Main).then(|| signal.kind.word().into())),
                ("overrun", signal.overrun.map(|overrun| overrun.word().into())),
                ("also", cell(&signal.also)),
            ];
            format!("{}: {}", scalar(&signal.name), mapping(cells))
        });
        section(&mut out, "signals", signals);
        out
    }

    fn ways(&self, track: &Track) -> Option<String> {
        let declared = track
            .ways
            .iter()
            .filter(|way| way.declared)
            .map(|way| format!("\n    - {}", self.between(way.ends.into_iter().flatten(), &way.lies)));
        let declared: String = declared.collect();
        (!declared.is_empty()).then(|| format!("{}:{declared}", scalar(&track.name)))
    }

    fn area_rows(&self, area: &Area) -> Vec<String> {
        let posts = area.posts.iter().map(|(&signal, post)| {
            let cells = [
                (
                    "routes",
                    post.routes
                        .as_ref()
                        .map(|routes| self.cell(routes.iter().copied()).unwrap_or("[]".into())),
                ),
                ("announce", self.cell(post.announce.iter().copied())),
                ("approach", self.cell(post.approach.iter().copied())),
                ("forget", post.takeover.then(|| "takeover".into())),
            ];
            (self.name(signal), Some(mapping(cells)).filter(|cells| cells != "{}"))
        });
        let keys = [
            ("centre", area.centre.as_deref().map(scalar)),
            ("tracks", self.cell(area.tracks())),
            ("cells", Some(area.cells.to_string())),
            ("follows", area.follows_front.map(|_| "front".into())),
            ("signals", Some(mapping(posts)).filter(|posts| posts != "{}")),
        ];
        let figures =
            area.radio.figures().map(|(key, figure)| (key, (figure > 0.0).then(|| figure.to_string())));
        keys.into_iter()
            .chain(figures)
            .filter_map(|(key, value)| Some(format!("{key}: {}", value?)))
            .collect()
    }

    fn principle_yaml(&self, principle: &Principle) -> String {
        let Some(condition) = principle.demand.condition() else {
            return format!("- {}", principle.demand.word());
        };
        let cells = [
            (principle.demand.word(), Some(scalar(&condition.text(self)))),
            ("reason", principle.reason.as_deref().map(scalar)),
        ];
        format!("- {}", mapping(cells))
    }

    /// Everything that comes after the tables.
    fn extras_yaml(&self) -> String {
        let mut out = String::new();
        section(&mut out, "moving_block", self.area.iter().flat_map(|area| self.area_rows(area)));
        let allowances = self.allowances.iter().map(|allowance| {
            let cells = [
                ("rule", Some(scalar(&allowance.rule))),
                ("route", allowance.route.map(|route| self.word(route))),
                ("item", allowance.item.as_deref().map(scalar)),
                ("reason", Some(scalar(&allowance.reason))),
            ];
            format!("- {}", mapping(cells))
        });
        section(&mut out, "allow", allowances);
        section(&mut out, "principles", self.principles.iter().map(|own| self.principle_yaml(own)));
        let positions = self.positions.iter();
        let positions =
            positions.map(|(track, at)| format!("{}: [{}, {}]", self.word(*track), at.column, at.row));
        section(&mut out, "positions", positions);
        match self.braking.as_deref() {
            Some(Node { value: Value::Map(entries), .. }) => {
                let rows =
                    entries.iter().map(|(key, value)| format!("{}: {}", scalar(&key.text), node(value)));
                section(&mut out, "braking", rows);
            }
            Some(other) => out += &format!("braking: {}\n", node(other)),
            None => {}
        }
        out
    }
}
