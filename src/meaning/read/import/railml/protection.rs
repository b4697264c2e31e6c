//! What keeps other trains off a route: overlaps, flank protection and conflicts.

use super::interlocking::{Interlocking, Traced, routes};
use crate::base::source::count;
use crate::meaning::read::draft::{Name, RouteDraft};
use crate::meaning::read::validate::Names;
use crate::meaning::read::xml::Element;
use crate::railway::scheme::{Column, Trigger};
use rustc_hash::FxHashMap;

impl<'a> Interlocking<'_, 'a, '_> {
    /// Overlaps and flank protection. Their locks go as the train reaches the last section, before any timer could.
    pub(super) fn add_protection(&mut self, route: &Traced<'a>, row: &mut RouteDraft) {
        let mut extras = self.overlaps_of.get(&route.name.text).cloned().unwrap_or_default();
        for name in route
            .node
            .elements("routeExit")
            .flat_map(|exit| self.reading.references(exit, "hasOverlap"))
            .collect::<Vec<_>>()
        {
            extras.extend(self.overlaps.find(&name, self.reading.problems));
        }
        for name in self.reading.references(route.node, "additionalRelation") {
            extras.extend(self.relations.find(&name, self.reading.problems));
        }
        let release = Trigger::Occupied(route.path.passages[route.path.passages.len() - 1].track);
        for extra in extras {
            let mut sections = self.sections_of(extra, "hasTvdSection");
            sections.extend(self.required_vacant(extra));
            row.names[Column::Clear]
                .extend(sections.into_iter().map(|(track, at)| self.rows.named(track, at)));
            for lie in self.required_lies(extra) {
                self.rows.lock(row, &route.path, lie, release, self.reading.span(extra));
            }
            // Any timer runs for longer than this.
            extra.elements("overlapRelease").for_each(|timer| {
                self.reading
                    .leave_out(timer, "the overlap goes as the train reaches the route's last section")
            });
        }
    }

    /// railML's conflicts are routes that are never set at once, so each holds both ways.
    pub(super) fn add_conflicts(&mut self) -> bool {
        let mut known = Names::new("route");
        let rows: FxHashMap<_, _> =
            self.rows.plan.draft.routes.iter().map(|row| row.name.text.clone()).zip(0_usize..).collect();
        for name in routes(self.reading.root)
            .filter_map(|route| self.reading.optional(route, "id"))
            .collect::<Vec<_>>()
        {
            known.declare(&name, rows.get(&name.text).copied(), self.reading.problems);
        }
        let mut pairs = Vec::new();
        for entry in self.reading.root.all("conflictingRoute") {
            self.reading.take(entry);
            let (own, others) = (
                self.reading.references(entry, "refersToRoute"),
                self.reading.references(entry, "conflictsWithRoute"),
            );
            let mut find = |names: Vec<Name>| -> Vec<_> {
                names
                    .into_iter()
                    .filter_map(|name| Some((known.find(&name, self.reading.problems)?, name)))
                    .collect()
            };
            let (own, others) = (find(own), find(others));
            pairs.extend(
                own.iter()
                    .flat_map(|own| others.iter().map(move |other| (own.clone(), other.clone())))
                    .take(1 << 20),
            );
        }
        let listed: rustc_hash::FxHashSet<_> = pairs.iter().map(|(own, other)| (own.0, other.0)).collect();
        let mut mirrored = 0;
        for (own, other) in &pairs {
            let routes = &mut self.rows.plan.draft.routes;
            routes[own.0].place(Column::Conflicts, own.1.span);
            routes[own.0].names[Column::Conflicts].push(other.1.clone());
            if !listed.contains(&(other.0, own.0)) {
                routes[other.0].names[Column::Conflicts].push(own.1.clone());
                mirrored += 1;
            }
        }
        if mirrored > 0 {
            self.reading.problems.note(format!(
                "derived, as railML's conflicts hold both ways: the other half of {} listed once",
                count(mirrored, "conflict")
            ));
        }
        !pairs.is_empty()
    }
}
