//! A row for each `Fstr_Zug_Rangier`.

use std::collections::BTreeMap;
use std::sync::Arc;

use compact_str::{CompactString, ToCompactString};
use rustc_hash::FxHashSet;

use super::fouling::Fouling;
use super::layout::Station;
use super::line;
use super::objects::Object;
use super::pieces::CutKind;
use super::replacement::{self, LateReplacement};
use super::trace::{SLACK, Trace};
use super::{crossings, diamonds, flanks, keys, overlaps, signals};
use crate::base::source::yaml::{Node, Value};
use crate::base::source::{Concern, Name, Problems, Span};
use crate::meaning::read::draft::{Keyword, LockDraft, RouteDraft, Wanted};
use crate::meaning::read::import::first_free;
use crate::meaning::read::import::routes::ImportedRows;
use crate::railway::scheme::{Class, Column, Destination, Lie, Path, SignalId};

pub(super) fn is_shunt(route: Object) -> bool {
    route.field("Fstr_Rangier").is_some() || route.text("Fstr_Art").is_some_and(|kind| kind.starts_with('R'))
}

pub(super) fn add_name(row: &mut RouteDraft, column: Column, name: Name) {
    if row.names[column].iter().all(|own| own.text != name.text) {
        row.place(column, name.span);
        row.names[column].push(name);
    }
}

pub(super) fn add_lock(row: &mut RouteDraft, point: Name, lie: Lie, flank: bool) {
    if !row.locks.iter().any(|own| own.point.text == point.text && own.lie == lie) {
        row.locks.push(LockDraft { point, lie, flank });
    }
}

/// A route whose area leads from its start to its end.
struct Traced<'a> {
    object: Object<'a>,
    way: Object<'a>,
    start: Object<'a>,
    end: Object<'a>,
    signal: SignalId,
    trace: Trace,
}

struct Rows<'a, 'r> {
    station: &'r Station<'a>,
    foulings: &'r [Fouling<'a>],
    late: Vec<LateReplacement>,
    rows: &'r mut ImportedRows,
    problems: &'r mut Problems,
    names: FxHashSet<CompactString>,
    /// The shortest way that a route takes through each track.
    lengths: BTreeMap<CompactString, f64>,
}

impl<'a> Rows<'a, '_> {
    fn leave_out(&mut self, route: Object, why: &str) {
        self.problems.unread(
            &route.name().text,
            route.span(),
            format!("{} is not verified: {why}", route.described()),
        );
    }

    fn trace(&mut self, object: Object<'a>) -> Option<Traced<'a>> {
        let (objects, topology) = (self.station.objects, self.station.topology);
        let way = objects.get(object, "ID_Fstr_Fahrweg");
        let [start, end] = ["ID_Start", "ID_Ziel"].map(|field| objects.get(way?, field));
        let (Some(way), Some(start), Some(end)) = (way, start, end) else {
            self.leave_out(object, "it has no start or no end");
            return None;
        };
        let signal = self.station.post(start).and_then(|post| self.rows.signal(post));
        let (Some(signal), Some(place)) = (signal, signals::place_of(start, objects, topology)) else {
            self.leave_out(object, "it starts at no signal inside the border");
            return None;
        };
        let area = topology.area(way);
        let trace = Trace::of(topology, place, &area, &topology.places(end));
        if !trace.has_arrived || self.station.pieces.has_a_buffer_stop_within(&trace.extents()) {
            let along = self.station.tracks_along(&trace);
            let place =
                along.last().map_or("at the signal".to_owned(), |last| format!("on {}", last.track.text));
            let complaint = format!(
                "has an area that does not lead from {} to {}: it breaks off {place}",
                start.name().text,
                end.name().text
            );
            object.report(Concern::PlanError, "area", &complaint, self.problems);
            self.leave_out(object, "its area is broken");
            return None;
        }
        if !trace.has_all_of(&area) {
            object.report(
                Concern::Doubtful,
                "area",
                "has an area with parts that are not between its start and its end; they are not read",
                self.problems,
            );
        }
        Some(Traced { object, way, start, end, signal, trace })
    }

    /// Version 1.10 may give none.
    fn name(&mut self, route: &Traced<'a>) -> Name {
        let mut name = route.object.name();
        if route.object.text("Fstr_Bedienstring").is_none() {
            let overlap = self
                .station
                .objects
                .get(route.object, "ID_Fstr_DWeg")
                .map(|own| own.name().text)
                .unwrap_or_default();
            let between = if is_shunt(route.object) { '-' } else { '.' };
            name.text =
                format!("{}{between}{}{overlap}", route.start.name().text, route.end.name().text).into();
        }
        Name::new(first_free(&name.text, |text| self.names.insert(text.into())), name.span)
    }

    /// A departure ends at a fictive signal short of the border, and its train runs on from there.
    fn path(&mut self, route: &Traced<'a>, name: &Name) -> Option<Path> {
        let (station, layout) = (self.station, &self.rows.scheme.layout);
        let goals: Vec<Destination> = match station.post(route.end).and_then(|post| self.rows.signal(post)) {
            Some(signal) => vec![Destination::Signal(signal)],
            None => layout.tracks.indices().map(Destination::Track).collect(),
        };
        let mut lies = Vec::new();
        for (machine, lie) in self.locks(route) {
            let draft = &self.rows.plan.draft;
            let group = draft.group_names.iter().find(|(group, _)| group.text == machine.text);
            lies.extend(
                group
                    .map_or(vec![machine], |&(_, index)| draft.coupled[index].clone())
                    .into_iter()
                    .map(|point| (point, lie)),
            );
        }
        self.rows.path(name, route.signal, &goals, &lies, self.problems)
    }

    /// The points and derailers that its area runs over.
    fn locks(&self, route: &Traced<'a>) -> Vec<(Name, Lie)> {
        let (station, at) = (self.station, route.way.span());
        let points = route.trace.passings.iter().filter_map(|own| {
            Some((station.machine(station.topology.turnouts[own.turnout].element?, at)?, own.lie))
        });
        let mut locks: Vec<_> = points.collect();
        for extent in route.trace.extents() {
            for cut in station.pieces.on(extent.edge).filter_map(|id| station.pieces.all[id].cut.as_ref()) {
                if matches!(cut.kind, CutKind::Derailer(_)) && (extent.low..=extent.high).contains(&cut.at) {
                    let element = station.objects.get(cut.object, "ID_W_Kr_Gsp_Element");
                    locks.extend(
                        element.and_then(|own| station.machine(own, at)).map(|name| (name, Lie::Reverse)),
                    );
                }
            }
        }
        locks
    }

    fn prove(&self, row: &mut RouteDraft, section: Object<'a>, at: Span) {
        self.station
            .detected_by(section)
            .iter()
            .for_each(|track| add_name(row, Column::Clear, Name::new(track, at)));
    }

    /// A train route proves the sections that its area runs through, and the line that it leads to.
    fn prove_the_path(&self, route: &Traced<'a>, row: &mut RouteDraft) {
        let on_the_path = std::mem::take(&mut row.names[Column::Clear]);
        let extents = route.trace.extents();
        for (piece, _) in self.station.pieces_along(&route.trace) {
            for &section in &self.station.pieces.all[piece].sections {
                if self.station.topology.area(section).iter().map(|own| own.share_of(&extents)).sum::<f64>()
                    > SLACK
                {
                    self.prove(row, section, route.way.span());
                }
            }
        }
        for line in
            self.station.lines.iter().filter(|line| on_the_path.iter().any(|own| own.text == line.track.text))
        {
            add_name(row, Column::Clear, line.track.clone());
            if let Some(lever) = line.lever() {
                add_lock(row, lever, line::OUTWARDS, false);
            }
        }
    }

    fn prove_foulings(&self, route: &Traced<'a>, row: &mut RouteDraft) {
        let mut done = FxHashSet::default();
        for fouling in self.foulings.iter().filter(|own| own.applies_to(self.station, &route.trace)) {
            for track in fouling
                .tracks
                .iter()
                .filter(|track| done.insert((track.text.clone(), fouling.element.guid())))
            {
                match &fouling.unless {
                    Some(lie) => row.conditions.push(vec![(track.clone(), Some(Wanted::Clear)), lie.clone()]),
                    None => add_name(row, Column::Clear, track.clone()),
                }
            }
        }
    }

    fn add_shunt_move(&mut self, route: &Traced<'a>, path: &Path, row: &mut RouteDraft) -> Vec<Object<'a>> {
        let objects = self.station.objects;
        add_name(row, Column::Class, Name::new(Class::Shunt.word(), route.object.span()));
        for reference in route.object.each("ID_FMA_Anlage_Rangier_Frei") {
            objects
                .target(reference)
                .into_iter()
                .for_each(|section| self.prove(row, section, reference.span()));
        }
        if route.object.text("Rangier_Gegenfahrtausschluss") == Some("nein") {
            // Moves from both ends may then be set into the last track.
            let tracks: Vec<_> = path.occupied().collect();
            let held = &tracks[..tracks.len().saturating_sub(1)];
            self.rows.add_sections(row, held.iter().copied());
            row.keywords.extend(held.is_empty().then_some((Column::Sections, Keyword::None)));
            row.place(Column::Sections, route.object.span());
        }
        let asked = objects.referring("Fstr_Rangier_Fla_Zuordnung", "ID_Fstr_Rangier", route.object);
        asked.into_iter().filter_map(|own| objects.get(own, "ID_Fla_Schutz")).collect()
    }

    fn add_train_move(&mut self, route: &Traced<'a>, path: &Path, row: &mut RouteDraft) -> Vec<Object<'a>> {
        self.prove_the_path(route, row);

        if let Some((overlap, last)) =
            self.station.objects.get(route.object, "ID_Fstr_DWeg").zip(path.occupied().next_back())
            && self.station.post(route.end).is_some()
        {
            overlaps::add(
                self.station,
                overlap,
                route.end,
                &self.rows.named(last, overlap.span()),
                row,
                self.problems,
            );
        }
        let signals = [&row.names[Column::Signal][..], &row.names[Column::Via]].concat();
        crossings::check_cover(self.station, route.object, &signals, &route.trace, self.problems);
        let mut cases = flanks::asked_by(self.station, &route.trace.passings, self.problems);
        cases.extend(diamonds::asked_by(self.station, &route.trace, self.problems));
        cases
    }

    /// The names of its rows.
    fn add(&mut self, route: &Traced<'a>) -> Vec<Name> {
        let (name, layout) = (self.name(route), Arc::clone(&self.rows.scheme.layout));
        let Some(path) = self.path(route, &name) else { return Vec::new() };
        let (berth, releases) =
            (&layout.tracks[layout.signals[route.signal].berth].name, self.rows.plan.draft.releases.len());
        let mut row = self.rows.row(&name, route.signal, &path);
        self.locks(route).into_iter().for_each(|(point, lie)| add_lock(&mut row, point, lie, false));
        let cases = if is_shunt(route.object) {
            self.add_shunt_move(route, &path, &mut row)
        } else {
            self.add_train_move(route, &path, &mut row)
        };
        let late = if is_shunt(route.object) {
            None
        } else {
            LateReplacement::of(self.station, route.way, &row, &path, self.rows, self.problems)
        };
        let mut key_locks = Vec::new();
        self.prove_foulings(route, &mut row);
        for dependency in self.station.objects.referring("Fstr_Abhaengigkeit", "ID_Fstr_Fahrweg", route.way) {
            if let Some(key_lock) = self.station.objects.get(dependency, "ID_Schluesselsperre") {
                add_lock(&mut row, Name::new(key_lock.name().text, dependency.span()), Lie::Normal, false);
                key_locks.push(key_lock);
            }
        }
        for own in self
            .station
            .tracks_along(&route.trace)
            .iter()
            .rev()
            .skip(usize::from(self.station.post(route.end).is_none()))
        {
            let known = self.lengths.entry(own.track.text.clone()).or_insert(own.length);
            *known = known.min(own.length);
        }
        let (releases, mut names) = (self.rows.plan.draft.releases.split_off(releases), Vec::new());
        for mut row in flanks::protect(self.station, row, cases, self.problems) {
            keys::drop_unheld(self.station, route.object, &key_locks, &mut row, self.problems);
            // Sections nest, so one may reach back under the train that waits at the signal.
            let (overlap, own) = (
                row.names[Column::Overlap].clone(),
                [&row.names[Column::Signal][..], &row.names[Column::Via]].concat(),
            );
            row.names[Column::Clear]
                .retain(|track| track.text != *berth && overlap.iter().all(|own| own.text != track.text));
            row.names[Column::Stop].retain(|signal| own.iter().all(|own| own.text != signal.text));
            for mut release in releases.clone() {
                release.route = row.name.clone();
                self.rows.plan.draft.releases.push(release);
            }
            names.push(row.name.clone());
            self.rows.plan.draft.routes.push(row);
        }
        if let Some(mut late) = late {
            late.rows = names.clone();
            self.late.push(late);
        }
        names
    }

    /// The lengths and the line speed. A plan says nothing of the trains.
    fn braking(&self) -> Node {
        let top = self.rows.plan.draft.top;
        let number = |value: f64| Node {
            value: Value::Text { text: value.to_compact_string(), plain: true },
            span: top,
        };
        let lengths = self
            .lengths
            .iter()
            .map(|(track, length)| (Name::new(track, top), number(length.floor().max(1.0))));
        let mut keys =
            vec![(Name::new("lengths", top), Node { value: Value::Map(lengths.collect()), span: top })];
        let speeds = self.station.objects.all("Fstr_Fahrweg").filter_map(|way| way.number("Fstr_V_Hg"));
        keys.extend(
            speeds
                .filter(|&speed| speed > 0.0)
                .max_by(f64::total_cmp)
                .map(|speed| (Name::new("line_speed", top), number(speed))),
        );
        Node { value: Value::Map(keys.into()), span: top }
    }
}

pub(super) fn read<'a>(
    station: &Station<'a>,
    foulings: &[Fouling<'a>],
    rows: &mut ImportedRows,
    problems: &mut Problems,
) {
    let objects = station.objects;
    let mut reading = Rows {
        station,
        foulings,
        late: Vec::new(),
        rows,
        problems,
        names: FxHashSet::default(),
        lengths: BTreeMap::new(),
    };
    let mut rows_of = BTreeMap::new();
    for object in objects.all("Fstr_Zug_Rangier") {
        if let Some(route) = reading.trace(object) {
            rows_of.insert(object.guid(), reading.add(&route));
        }
    }
    replacement::add(station, &reading.late, &mut reading.rows.plan.draft.routes, reading.problems);
    overlaps::check_those_of_no_route(station, reading.problems);
    reading.rows.plan.draft.braking = Some(reading.braking());
    for object in objects.all("Fstr_Zug_Rangier") {
        for reference in object.each("ID_Fstr_Ausschluss_Besonders") {
            let [Some(own), Some(others)] =
                [Some(object), objects.target(reference)].map(|route| rows_of.get(route?.guid()))
            else {
                continue;
            };
            for row in &mut rows.plan.draft.routes {
                for [listing, listed] in [[own, others], [others, own]] {
                    if listing.iter().any(|name| name.text == row.name.text) {
                        listed.iter().for_each(|name| {
                            add_name(row, Column::Conflicts, Name::new(&name.text, reference.span()))
                        });
                    }
                }
            }
        }
    }
    problems.derive(
        "sections",
        "the route locking, the approach locking and the track locking, which no plan lists",
    );
    if objects.all("Fstr_Zug_Rangier").any(is_shunt) {
        problems.derive("clear of shunt routes", "that a shunt route is set only while its path is clear, which in German practice is the shunter's duty");
    }
}
