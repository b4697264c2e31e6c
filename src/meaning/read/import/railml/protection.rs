//! What keeps other trains off a route: flank protection and conflicts.

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};

use super::interlocking::{Interlocking, Traced, routes};
use crate::base::source::{Span, count};
use crate::meaning::read::draft::{Name, RouteDraft};
use crate::meaning::read::validate::Names;
use crate::meaning::read::xml::Element;
use crate::railway::scheme::{Column, Trigger};

/// Pairs that one `conflictingRoute` may give.
const MOST_PAIRS: usize = 1 << 20;

/// A row, with the place where a conflict names its route.
#[derive(Clone, Copy)]
struct Party {
    row: usize,
    span: Span,
}

impl<'a> Interlocking<'_, 'a, '_> {
    /// A relation's locks go as the train reaches the last section.
    pub(super) fn add_relations(&mut self, route: &Traced<'a>, row: &mut RouteDraft) {
        let release = [Trigger::Occupied(route.path.passages[route.path.passages.len() - 1].track)];
        for name in self.reading.references(route.node, "additionalRelation") {
            let Some(relation) = self.relations.find(&name, self.reading.problems) else { continue };
            let vacant = self.required_vacant(relation);
            row.names[Column::Clear].extend(vacant.into_iter().map(|(track, at)| self.rows.named(track, at)));
            for lie in self.required_lies(relation) {
                self.rows.lock(row, &route.path, lie, &release, self.reading.span(relation));
            }
        }
    }

    /// railML's conflicts are routes that are never set at once, so each holds both ways.
    pub(super) fn add_conflicts(&mut self, rows_of: &FxHashMap<CompactString, Vec<usize>>) -> bool {
        let mut known = Names::new("route");
        for route in routes(self.reading.root) {
            if let Some(name) = self.reading.optional(route, "id") {
                known.declare(&name, rows_of.get(&name.text).map(Vec::as_slice), self.reading.problems);
            }
        }
        let mut pairs = Vec::new();
        for entry in self.reading.root.all("conflictingRoute") {
            self.reading.take(entry);
            let [listing, listed] = ["refersToRoute", "conflictsWithRoute"].map(|side| {
                let mut parties = Vec::new();
                for name in self.reading.references(entry, side) {
                    let rows = known.find(&name, self.reading.problems).unwrap_or_default();
                    parties.extend(rows.iter().map(|&row| Party { row, span: name.span }));
                }
                parties
            });
            pairs.extend(
                listing
                    .iter()
                    .flat_map(|&one| listed.iter().map(move |&other| (one, other)))
                    .take(MOST_PAIRS),
            );
        }
        let listed: FxHashSet<_> = pairs.iter().map(|(one, other)| (one.row, other.row)).collect();
        let (rows, mut mirrored) = (&mut self.rows.plan.draft.routes, 0);
        for &(one, other) in &pairs {
            let [one_name, other_name] =
                [one, other].map(|party| Name::new(&rows[party.row].name.text, party.span));
            rows[one.row].place(Column::Conflicts, one.span);
            rows[one.row].names[Column::Conflicts].push(other_name);
            if !listed.contains(&(other.row, one.row)) {
                rows[other.row].names[Column::Conflicts].push(one_name);
                mirrored += 1;
            }
        }
        if mirrored > 0 {
            self.reading.problems.note_on_tables(format!(
                "derived, as railML's conflicts hold both ways: the other half of {} listed once",
                count(mirrored, "conflict")
            ));
        }
        !pairs.is_empty()
    }
}
