//! What keeps other trains off a route: overlaps, flank protection and conflicts.

use super::interlocking::{Interlocking, Traced, routes};
use crate::base::source::count;
use crate::meaning::read::draft::{Name, RouteDraft};
use crate::meaning::read::validate::Names;
use crate::meaning::read::xml::Element;
use crate::railway::scheme::{Column, TrackId, Trigger};
use roxmltree::Node;
use rustc_hash::FxHashMap;

impl<'a> Interlocking<'_, 'a, '_> {
    /// A train in an activation section locks the route, which then stays locked up to the signal.
    pub(super) fn add_approach(&mut self, route: &Traced<'a>, berth: TrackId, row: &mut RouteDraft) {
        for node in route.node.elements("routeActivationSection") {
            let tracks: Option<Vec<_>> = node
                .elements("activationSection")
                .map(|part| self.sections.get(part.value("ref")?))
                .collect();
            let Some(tracks) = tracks.filter(|tracks| !tracks.is_empty()) else { continue };
            let span = self.reading.span(node);
            self.reading.take_whole(node);
            row.place(Column::Approach, span);
            row.names[Column::Approach]
                .extend(tracks.into_iter().chain([berth]).map(|track| self.rows.named(track, span)));
            self.rows.plan.draft.format = 2;
        }
    }

    /// What releases an overlap, if the file says so in a way that the model has.
    fn overlap_release(&mut self, overlap: Node<'a, 'a>) -> Vec<Trigger> {
        let mut triggers = Vec::new();
        for node in overlap.elements("overlapRelease") {
            let track =
                node.elements("releaseTriggerSection").find_map(|part| self.sections.get(part.value("ref")?));
            let trigger = |timer: Node| match timer.value("overlapReleaseCondition")? {
                "startTimerUponOccupation" => Some(match milliseconds(timer.value("timerValue")?)? {
                    0 => Trigger::Occupied(track?),
                    time => Trigger::Timed(track?, time),
                }),
                // The timer only holds it for longer.
                "startTimerAfterVacating" => track.map(Trigger::Cleared),
                _ => None,
            };
            match node
                .elements("overlapReleaseTimer")
                .map(trigger)
                .collect::<Option<Vec<_>>>()
                .filter(|own| !own.is_empty())
            {
                Some(own) => triggers.extend(own),
                None => {
                    self.reading
                        .leave_out(node, "the overlap goes as the train reaches the route's last section");
                    return Vec::new();
                }
            }
            self.reading.take_whole(node);
        }
        triggers
    }

    /// Overlaps and flank protection. With no release given, their locks go as the train reaches the last section.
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
        let last = route.path.passages[route.path.passages.len() - 1].track;
        for extra in extras {
            let (span, mut release) = (self.reading.span(extra), self.overlap_release(extra));
            let column = if release.is_empty() { Column::Clear } else { Column::Overlap };
            if release.is_empty() {
                release.push(Trigger::Occupied(last));
            } else {
                row.triggers.extend(
                    release.iter().map(|&trigger| (Column::OverlapRelease, self.rows.trigger(trigger, span))),
                );
                row.place(Column::OverlapRelease, span);
                release.extend(
                    (!self.rows.scheme.layout.tracks[last].is_exit()).then_some(Trigger::Cleared(last)),
                );
                self.rows.plan.draft.format = 2;
            }
            let sections = self.sections_of(extra, "hasTvdSection");
            row.names[column].extend(sections.into_iter().map(|(track, at)| self.rows.named(track, at)));
            let vacant = self.required_vacant(extra);
            row.names[Column::Clear].extend(vacant.into_iter().map(|(track, at)| self.rows.named(track, at)));
            for lie in self.required_lies(extra) {
                self.rows.lock(row, &route.path, lie, &release, span);
            }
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

/// A duration such as `PT1M30S`.
fn milliseconds(duration: &str) -> Option<u32> {
    let (mut rest, mut seconds) = (duration.trim().strip_prefix("PT")?, 0.0);
    for (unit, length) in [('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
        if let Some((amount, after)) = rest.split_once(unit) {
            (rest, seconds) = (after, seconds + length * amount.parse::<f64>().ok()?);
        }
    }
    (rest.is_empty() && (0.0..=86_400.0).contains(&seconds)).then_some((seconds * 1000.0) as u32)
}
