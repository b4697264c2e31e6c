//! Overlaps. A route that has several takes one of them, so it gets a row for each.

use roxmltree::Node;

use super::interlocking::{Interlocking, Traced};
use crate::base::source::Span;
use crate::meaning::read::draft::{Name, RouteDraft};
use crate::meaning::read::xml::Element;
use crate::railway::scheme::{Column, Destination, Lie, Passage, TrackId, Trigger};

/// More than any overlap has.
const MOST_SECTIONS: usize = 12;

impl<'a> Interlocking<'_, 'a, '_> {
    /// Those that name the route, and those that its exit names.
    pub(super) fn overlaps_for(&mut self, route: &Traced<'a>) -> Vec<Node<'a, 'a>> {
        let mut overlaps = self.overlaps_of.get(&route.name.text).cloned().unwrap_or_default();
        for exit in route.node.elements("routeExit") {
            for name in self.reading.references(exit, "hasOverlap") {
                overlaps.extend(self.overlaps.find(&name, self.reading.problems));
            }
        }
        overlaps.sort();
        overlaps.dedup();
        self.overlaps_used.extend(overlaps.iter().map(|overlap| overlap.id()));
        overlaps
    }

    pub(super) fn report_unused_overlaps(&mut self) {
        for overlap in self.reading.root.all("overlap") {
            if !self.overlaps_used.contains(&overlap.id()) {
                self.reading.leave_out(overlap, "no route has it");
            }
        }
    }

    /// With no release given, it is only proved clear, and its locks go as the train reaches the last section.
    pub(super) fn add_overlap(&mut self, route: &Traced<'a>, overlap: Node<'a, 'a>, row: &mut RouteDraft) {
        let (span, last) = (self.reading.span(overlap), route.path.passages[route.path.passages.len() - 1]);
        let (lies, mut release) = (self.required_lies(overlap), self.overlap_release(overlap));
        let tracks = self.overlap_tracks(overlap, last, &lies);
        let mut column = Column::Overlap;
        if release.is_empty() {
            column = Column::Clear;
            release.push(Trigger::Occupied(last.track));
        } else if !tracks.is_empty() {
            row.triggers.extend(
                release.iter().map(|&trigger| (Column::OverlapRelease, self.rows.trigger(trigger, span))),
            );
            row.place(Column::OverlapRelease, span);
        }
        if column == Column::Overlap {
            self.rows.plan.draft.use_format(2);
            if !self.rows.scheme.layout.tracks[last.track].is_exit() {
                release.push(Trigger::Cleared(last.track));
            }
        }
        row.names[column].extend(tracks.into_iter().map(|(track, at)| self.rows.named(track, at)));
        for lie in lies {
            self.rows.lock(row, &route.path, lie, &release, span);
        }
    }

    /// Its sections, or else those up to its limit.
    fn overlap_tracks(
        &mut self,
        overlap: Node<'a, 'a>,
        last: Passage,
        lies: &[(Name, Lie)],
    ) -> Vec<(TrackId, Span)> {
        let (sections, span) = (self.sections_of(overlap, "hasTvdSection"), self.reading.span(overlap));
        let limits: Vec<Name> = self
            .reading
            .references(overlap, "isLimitedBy")
            .iter()
            .map(|limit| self.infrastructure.real(limit))
            .collect();
        let length = self.reading.number(overlap, "length");
        if !sections.is_empty() {
            return sections;
        }
        let mut found = Vec::new();
        self.follow_to_limit(&mut vec![last], &limits, lies, &mut found);
        if let [tracks] = &found[..] {
            return tracks.iter().map(|&track| (track, span)).collect();
        }
        let ends_at_signal = found.is_empty() && self.is_limit(last, &limits);
        if !ends_at_signal && !limits.is_empty() || length.is_some_and(|length| length > 0.0) {
            let message =
                "this overlap is taken to have no sections: it names none, and no one way leads to its limit";
            self.reading.problems.unread("overlap@length", span, message);
        }
        Vec::new()
    }

    /// Adds the tracks of each way on from the end of `run` that stops at a limit. The first of `run` is the route's.
    fn follow_to_limit(
        &self,
        run: &mut Vec<Passage>,
        limits: &[Name],
        lies: &[(Name, Lie)],
        found: &mut Vec<Vec<TrackId>>,
    ) {
        let (layout, at) = (&self.rows.scheme.layout, run[run.len() - 1]);
        if run.len() > 1 && self.is_limit(at, limits) {
            let tracks = run[1..].iter().map(|at| at.track).filter(|&track| !layout.tracks[track].is_exit());
            return found.push(tracks.collect());
        }
        let Some(track) = at.to.filter(|_| run.len() <= MOST_SECTIONS && found.len() < 2) else { return };
        for (to, needs) in layout.ways_from(track, Some(at.track)) {
            let is_barred = lies.iter().any(|(name, lie)| {
                self.rows.point(name).is_some_and(|point| needs.contains(&(point, lie.other())))
            });
            if !is_barred {
                run.push(Passage { track, from: Some(at.track), to });
                self.follow_to_limit(run, limits, lies, found);
                run.pop();
            }
        }
    }

    /// Whether a passage ends at one of some detectors, signals or line ends.
    fn is_limit(&self, at: Passage, limits: &[Name]) -> bool {
        let signal = self.rows.scheme.layout.signal_at(at.track, at.to);
        limits.iter().any(|limit| {
            let mut joints = self.rows.joints(limit).into_iter().flatten();
            joints.any(|(before, after)| at.track == before && at.to == Some(after))
                || signal.is_some() && self.rows.signal(limit) == signal
                || self.rows.end(limit) == Some(Destination::Track(at.track))
        })
    }

    /// What releases an overlap, if the file says so in a way that the model has.
    fn overlap_release(&mut self, overlap: Node<'a, 'a>) -> Vec<Trigger> {
        let mut triggers = Vec::new();
        for node in overlap.elements("overlapRelease") {
            self.reading.take(node);
            let sections = self.reading.references(node, "releaseTriggerSection");
            let mut own = Vec::new();
            for timer in node.elements("overlapReleaseTimer") {
                own.extend(sections.iter().map(|section| self.timer_trigger(timer, section)));
            }
            if own.is_empty() || own.contains(&None) {
                self.reading
                    .leave_out(node, "the overlap goes as the train reaches the route's last section");
                return Vec::new();
            }
            triggers.extend(own.into_iter().flatten());
        }
        triggers
    }

    fn timer_trigger(&self, timer: Node<'a, 'a>, section: &Name) -> Option<Trigger> {
        let (track, time) = (self.sections.get(&section.text)?, self.reading.duration(timer, "timerValue"));
        let conditions = ["startTimerUponOccupation", "startTimerAfterVacating"];
        if self.reading.one_of(timer, "overlapReleaseCondition", &conditions)? == "startTimerAfterVacating" {
            // The timer only holds it for longer.
            return Some(Trigger::Cleared(track));
        }
        Some(match time? {
            0 => Trigger::Occupied(track),
            time => Trigger::Timed(track, time),
        })
    }
}
