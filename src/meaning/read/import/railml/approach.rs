//! What holds a route in front of a train, and what puts its signal back behind one.

use rustc_hash::FxHashSet;

use super::interlocking::{Interlocking, Traced};
use crate::base::source::{Concern, quoted};
use crate::meaning::read::draft::{Keyword, RouteDraft};
use crate::meaning::read::xml::Element;
use crate::railway::scheme::{Column, Layout, SignalId, TrackId, Trigger};

impl<'a> Interlocking<'_, 'a, '_> {
    /// A train in an activation section locks the route, which then stays locked up to the signal.
    pub(super) fn add_approach(&mut self, route: &Traced<'a>, row: &mut RouteDraft) {
        let (mut tracks, mut span) = (Vec::new(), self.reading.span(route.node));
        for node in route.node.elements("routeActivationSection") {
            for part in node.elements("activationSection") {
                let Some(track) = part.value("ref").and_then(|name| self.sections.get(name)) else {
                    continue;
                };
                self.reading.take(node);
                self.reading.optional(part, "ref");
                span = self.reading.span(node);
                tracks.push(track);
            }
        }
        let (layout, name) = (&self.rows.scheme.layout, quoted(&route.name.text));
        let doubt = if self.reading.duration(route.node, "approachReleaseDelay") == Some(0) {
            tracks.clear();
            row.keywords.push((Column::Approach, Keyword::None));
            Some(format!("route {name} has an `approachReleaseDelay` of zero, so it has no approach locking"))
        } else if tracks.is_empty() {
            return;
        } else if is_always_passed(layout, route.signal, &tracks) {
            let berth = layout.signals[route.signal].berth;
            if !tracks.contains(&berth) {
                let how = "that a route stays approach locked from its activation section up to its signal";
                self.reading.problems.derive("approach locking by the berth", how);
                tracks.push(berth);
            }
            None
        } else {
            Some(format!(
                "a train can reach the signal of route {name} without passing an activation section"
            ))
        };
        if let Some(message) = doubt {
            self.reading.problems.caution(Concern::Doubtful, &route.name.text, span, message);
        }
        row.place(Column::Approach, span);
        row.names[Column::Approach].extend(tracks.into_iter().map(|track| self.rows.named(track, span)));
        self.rows.plan.draft.use_format(2);
    }

    /// The signal stays at proceed until the train reaches a section that is not under `nonReplacement`.
    pub(super) fn add_replacement(&mut self, route: &Traced<'a>, row: &mut RouteDraft) {
        let Some(entry) = route.node.elements("routeEntry").next() else { return };
        let (sparing, span) = (self.sections_of(entry, "nonReplacement"), self.reading.span(entry));
        let is_spared = |track: TrackId| {
            sparing.iter().any(|&(spared, _)| spared == track)
                || !sparing.is_empty() && self.rows.plan.virtual_tracks.contains(self.rows.scheme.name(track))
        };
        let tracks: Vec<TrackId> = route.path.tracks().collect();
        let trigger = match tracks.iter().position(|&track| !is_spared(track)) {
            Some(0) => return,
            Some(index) => Trigger::Occupied(tracks[index]),
            None => Trigger::Cleared(tracks[tracks.len() - 1]),
        };
        row.triggers.push((Column::Replacement, self.rows.trigger(trigger, span)));
        row.place(Column::Replacement, sparing[0].1);
        self.rows.plan.draft.use_format(2);
    }
}

/// Whether every way to a signal leads over one of some tracks.
fn is_always_passed(layout: &Layout, signal: SignalId, tracks: &[TrackId]) -> bool {
    let signal = &layout.signals[signal];
    let (mut open, mut seen) = (vec![(signal.berth, signal.ahead)], FxHashSet::default());
    while let Some((track, towards)) = open.pop() {
        if tracks.contains(&track) || !seen.insert((track, towards)) {
            continue;
        }
        for (behind, _) in layout.ways_from(track, Some(towards)) {
            let Some(behind) = behind else { return false };
            open.push((behind, track));
        }
    }
    true
}
