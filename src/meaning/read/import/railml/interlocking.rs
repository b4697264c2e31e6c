//! railML's routes, with their release groups, overlaps and conflicts.

use compact_str::CompactString;
use roxmltree::{Node, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Reading;
use super::infrastructure::Infrastructure;
use crate::base::source::{Span, quoted};
use crate::meaning::read::draft::{Name, RouteDraft};
use crate::meaning::read::import::routes::ImportedRows;
use crate::meaning::read::validate::Names;
use crate::meaning::read::xml::Element;
use crate::railway::scheme::{Class, Column, Destination, Lie, Path, Point, SignalId, TrackId, Trigger};

pub(super) fn routes<'a>(root: Node<'a, 'a>) -> impl Iterator<Item = Node<'a, 'a>> {
    root.all("routes").flat_map(|routes| routes.elements("route"))
}

/// A route whose path has been found.
#[derive(Clone)]
pub(super) struct Traced<'a> {
    pub node: Node<'a, 'a>,
    pub name: Name,
    pub signal: SignalId,
    pub path: Path,
    lies: Vec<(Name, Lie)>,
}

pub(super) struct Interlocking<'r, 'a, 'p> {
    pub reading: &'r mut Reading<'a, 'p>,
    pub infrastructure: &'r Infrastructure,
    pub rows: &'r mut ImportedRows,
    pub sections: Names<TrackId>,
    groups: Names<Node<'a, 'a>>,
    pub overlaps: Names<Node<'a, 'a>>,
    pub relations: Names<Node<'a, 'a>>,
    /// Overlaps by the route that they name.
    pub overlaps_of: FxHashMap<CompactString, Vec<Node<'a, 'a>>>,
    pub overlaps_used: FxHashSet<NodeId>,
    /// The `genericRouteType` of each kind of route.
    route_types: FxHashMap<&'a str, &'a str>,
}

/// Adds the rows. Returns whether the file lists conflicts.
pub(super) fn read<'a>(
    reading: &mut Reading<'a, '_>,
    infrastructure: &Infrastructure,
    rows: &mut ImportedRows,
) -> bool {
    let mut sections = Names::new("TVD section");
    for (name, _) in &infrastructure.network.sections {
        sections.declare(
            name,
            rows.plan.sections.get(&name.text).and_then(|track| rows.track(track)),
            reading.problems,
        );
    }
    let mut index = |what, elements: &[&'static str]| {
        let mut names = Names::new(what);
        for (node, name) in
            elements.iter().flat_map(|element| reading.identified(element)).collect::<Vec<_>>()
        {
            names.declare(&name, Some(node), reading.problems);
        }
        names
    };
    let groups = index("release group", &["routeReleaseGroupRear", "routeReleaseGroupAhead"]);
    let (overlaps, relations) = (index("overlap", &["overlap"]), index("route relation", &["routeRelation"]));
    let mut overlaps_of = FxHashMap::<_, Vec<_>>::default();
    for overlap in reading.root.all("overlap") {
        reading
            .references(overlap, "activeForApproachRoute")
            .into_iter()
            .for_each(|route| overlaps_of.entry(route.text).or_default().push(overlap));
    }
    let root = reading.root;
    let mut tables = Interlocking {
        reading,
        infrastructure,
        rows,
        sections,
        groups,
        overlaps,
        relations,
        overlaps_of,
        overlaps_used: FxHashSet::default(),
        route_types: root
            .all("hasRouteType")
            .filter_map(|kind| kind.value("id").zip(kind.value("genericRouteType")))
            .collect(),
    };
    let traced: Vec<Traced> = routes(root).filter_map(|node| tables.trace(node)).collect();

    // What no route gives, the file does not hold. What only some give, the others lack.
    let sections_given = routes(root).any(|route| route.elements("hasTvdSection").next().is_some());
    let listed =
        |route: &Traced, point| route.lies.iter().any(|(name, _)| tables.rows.point(name) == Some(point));
    let trailing_given =
        traced.iter().any(|route| tables.trailing(&route.path).into_iter().any(|point| listed(route, point)));
    let (mut derives_clear, mut derives_trailing) = (false, false);
    let mut rows_of = FxHashMap::<CompactString, Vec<usize>>::default();
    for route in traced {
        derives_trailing |= !trailing_given && !tables.trailing(&route.path).is_empty();
        let mut overlaps: Vec<Option<Node>> = tables.overlaps_for(&route).into_iter().map(Some).collect();
        if overlaps.is_empty() {
            overlaps.push(None);
        }
        for &overlap in &overlaps {
            let mut variant = route.clone();
            if let Some(id) = overlap.and_then(|overlap| overlap.value("id")).filter(|_| overlaps.len() > 1) {
                variant.name.text = format!("{}.{id}", route.name.text).into();
            }
            rows_of.entry(route.name.text.clone()).or_default().push(tables.rows.plan.draft.routes.len());
            derives_clear |= tables.add_row(variant, overlap, sections_given, trailing_given);
        }
    }
    tables.report_unused_overlaps();
    if derives_clear {
        tables.reading.problems.derive("clear", "the clear lists, since no route names its TVD sections");
    }
    if derives_trailing {
        tables
            .reading
            .problems
            .derive("trailing switches", "the trailing switches, since routes list only facing ones");
    }
    tables.check_switch_sections();
    tables.add_conflicts(&rows_of)
}

impl<'a> Interlocking<'_, 'a, '_> {
    fn route_end(&mut self, route: Node<'a, 'a>, end: &'static str) -> Option<Name> {
        let node = self.reading.child(route, end)?;
        self.reading.reference(node, "refersTo").map(|name| self.infrastructure.real(&name))
    }

    fn trace(&mut self, node: Node<'a, 'a>) -> Option<Traced<'a>> {
        let (name, errors) = (self.reading.attribute(node, "id")?, self.reading.problems.errors());
        let (entry, exit) = (self.route_end(node, "routeEntry"), self.route_end(node, "routeExit"));
        let settings =
            ["facingSwitchInPosition", "trailingSwitchInPosition", "switchPositionInDepartureTrack"];
        let lies: Vec<_> = settings
            .iter()
            .flat_map(|kind| node.elements(kind))
            .filter_map(|setting| self.position(setting, false))
            .collect();
        let (entry, exit) = (entry?, exit?);
        let (signal, goal) = (
            self.rows.signal(&entry),
            self.rows.end(&exit).or(self.rows.signal(&exit).map(Destination::Signal)),
        );
        ImportedRows::require_signals(
            &name,
            [(signal.is_some(), &entry), (goal.is_some(), &exit)],
            self.reading.problems,
        );
        if self.reading.problems.errors() != errors {
            return None;
        }
        let path = self.rows.path(&name, signal?, &[goal?], &lies, self.reading.problems)?;
        Some(Traced { node, name, signal: signal?, path, lies })
    }

    fn trailing(&self, path: &Path) -> Vec<crate::railway::scheme::PointId> {
        let layout = &self.rows.scheme.layout;
        let trails = |&(point, lie): &(crate::railway::scheme::PointId, Lie)| {
            let passage = path.passages.iter().find(|passage| layout.lies_in(point, passage.track))?;
            let faces = layout
                .ways_from(passage.track, passage.from)
                .any(|(_, lies)| lies.contains(&(point, lie.other())));
            (!faces).then_some(point)
        };
        path.lies.iter().filter_map(trails).collect()
    }

    pub(super) fn sections_of(&mut self, node: Node<'a, 'a>, child: &'static str) -> Vec<(TrackId, Span)> {
        let names = self.reading.references(node, child);
        names
            .iter()
            .filter_map(|name| Some((self.sections.find(name, self.reading.problems)?, name.span)))
            .collect()
    }

    /// Each release group: its sections, and its place.
    fn release_groups(&mut self, route: &Traced<'a>) -> Vec<(Vec<TrackId>, Span)> {
        let mut groups = Vec::new();
        for name in self.reading.references(route.node, "hasReleaseGroup") {
            let Some(group) = self.groups.find(&name, self.reading.problems) else { continue };
            if group.is("routeReleaseGroupAhead") {
                self.reading.leave_out(group, "the model has no release ahead of a standing train");
                continue;
            }
            let tracks: Vec<TrackId> =
                self.sections_of(group, "hasTvdSection").into_iter().map(|(track, _)| track).collect();
            let berth = self.rows.scheme.layout.signals[route.signal].berth;
            // A group with no sections is the whole route, which is also what goes for no group at all.
            if tracks.is_empty() {
                continue;
            } else if tracks.iter().any(|&track| track == berth || route.path.position(track).is_some()) {
                groups.push((tracks, name.span));
            } else {
                let message = format!(
                    "release group {} is off the route {}",
                    quoted(&name.text),
                    quoted(&route.name.text)
                );
                self.reading.problems.error(name.span, message);
            }
        }
        groups
    }

    /// True if its `clear` is derived.
    fn add_row(
        &mut self,
        mut route: Traced<'a>,
        overlap: Option<Node<'a, 'a>>,
        sections_given: bool,
        trailing_given: bool,
    ) -> bool {
        let layout = std::sync::Arc::clone(&self.rows.scheme.layout);
        let (groups, own) = (self.release_groups(&route), self.sections_of(route.node, "hasTvdSection"));
        let (mut row, span) = (self.rows.row(&route.name, route.signal, &route.path), route.name.span);
        let berth = layout.signals[route.signal].berth;
        let grouped = groups.iter().flat_map(|(tracks, at)| tracks.iter().map(|&track| (track, *at)));
        let listed: Vec<_> =
            if sections_given { own } else { grouped.filter(|&(track, _)| track != berth).collect() };
        let is_derived = !sections_given && listed.is_empty();
        if !is_derived {
            let clear = &mut row.names[Column::Clear];
            clear.retain(|track| self.rows.plan.virtual_tracks.contains(&track.text) || !self.has_sections());
            clear.extend(listed.iter().map(|&(track, at)| self.rows.named(track, at)));
            listed.first().inspect(|first| row.place(Column::Clear, first.1));
        }
        let trailing = if trailing_given { Vec::new() } else { self.trailing(&route.path) };
        for &(point, lie) in &route.path.lies {
            let name = self.rows.named(point, span);
            if trailing.contains(&point) || self.infrastructure.derived_points.contains(&name.text) {
                route.lies.push((name, lie));
            }
        }
        let path = &route.path;
        for (point, lie) in std::mem::take(&mut route.lies) {
            let track = self.rows.point(&point).and_then(|point| layout.points[point].track);
            let group = groups.iter().find(|(tracks, _)| track.is_some_and(|track| tracks.contains(&track)));
            let last =
                group.and_then(|(tracks, _)| tracks.iter().filter_map(|&track| path.position(track)).max());
            let release = if group.is_some() && last.is_none() {
                Trigger::Cleared(berth)
            } else {
                ImportedRows::left(path, last.unwrap_or(usize::MAX))
            };
            self.rows.lock(&mut row, path, (point, lie), &[release], group.map_or(span, |group| group.1));
        }
        // Where the file lists conflicts, those are what keeps routes apart, and sections would hide a gap in them.
        if !groups.is_empty() && self.reading.root.all("conflictingRoute").next().is_none() {
            let last =
                groups.iter().flat_map(|group| &group.0).filter_map(|&track| path.position(track)).max();
            self.rows.add_sections(&mut row, path.occupied().take(last.map_or(0, |last| last + 1)));
        }
        self.read_route_types(route.node, &mut row);
        self.add_approach(&route, &mut row);
        self.add_replacement(&route, &mut row);
        if let Some(overlap) = overlap {
            self.add_overlap(&route, overlap, &mut row);
        }
        self.add_relations(&route, &mut row);
        self.rows.plan.draft.routes.push(row);
        is_derived
    }

    /// A route is driven on sight only if each of its types is.
    fn read_route_types(&mut self, route: Node<'a, 'a>, row: &mut RouteDraft) {
        let mut classes = Vec::new();
        for kind in route.elements("handlesRouteType") {
            let word =
                self.reading.optional(kind, "ref").and_then(|name| self.route_types.get(name.text.as_str()));
            let class = match word.map(|word| word.to_ascii_lowercase()).as_deref() {
                Some("normal" | "block" | "tunnel" | "nonelectrified" | "siding") => Class::Main,
                Some("shunting") => Class::Shunt,
                Some("occupied" | "callon") => Class::CallOn,
                _ => {
                    self.reading.leave_out(kind, "the route is verified as a main route");
                    Class::Main
                }
            };
            classes.push((class, kind));
        }
        if classes.iter().all(|(class, _)| class.is_subsidiary()) {
            if let Some(&(class, kind)) = classes.first() {
                row.names[Column::Class].push(Name::new(class.word(), self.reading.span(kind)));
                self.rows.plan.draft.use_format(2);
            }
        } else {
            for (_, kind) in classes.into_iter().filter(|(class, _)| class.is_subsidiary()) {
                self.reading.leave_out(kind, "the route is verified as a main route");
            }
        }
    }

    /// A switch's section keeps it from moving under a train, so that has to be the one that it lies in.
    fn check_switch_sections(&mut self) {
        let layout = std::sync::Arc::clone(&self.rows.scheme.layout);
        for (node, id) in
            [self.reading.identified("switchIL"), self.reading.identified("derailerIL")].concat()
        {
            let home =
                self.rows.point(&self.infrastructure.real(&id)).and_then(|point| layout.points[point].track);
            let named = self.sections_of(node, "hasTvdSection");
            if let (Some(home), Some(&(track, span))) = (home, named.first())
                && named.iter().all(|own| own.0 != home)
            {
                let (named, home) = (self.rows.scheme.name(track), self.rows.scheme.name(home));
                self.reading.problems.error(
                    span,
                    format!("switch {} names section {named}, but lies in {home}", quoted(&id.text)),
                );
            }
        }
        let detected = |point: &Point| {
            point.track.is_none_or(|track| self.sections.get(&layout.tracks[track].name).is_some())
        };
        self.rows.plan.draft.track_locking = !layout.points.is_empty() && layout.points.iter().all(detected);
    }

    fn has_sections(&self) -> bool {
        !self.infrastructure.network.sections.is_empty()
    }
}
