//! Berthing tracks, on which trains change direction.

use super::Reading;
use crate::base::source::quoted;
use crate::meaning::read::draft::Name;
use crate::meaning::read::import::routes::ImportedRows;
use crate::meaning::read::xml::Element;
use crate::railway::scheme::{End, Layout, Passage, TrackId};

pub(super) fn read(reading: &mut Reading, rows: &mut ImportedRows) {
    for node in reading.root.all("tvdSection") {
        let name = Name::new(node.value("id").unwrap_or(""), reading.span(node));
        let (Some(true), Some(track)) = (reading.flag(node, "isBerthingTrack"), rows.track(&name)) else {
            continue;
        };
        match obstacle(&rows.scheme.layout, track) {
            None => rows.plan.draft.turnbacks.push(name),
            Some(why) => {
                let message =
                    format!("no train is taken to turn on berthing track {}: {why}", quoted(&name.text));
                reading.problems.unread("tvdSection@isBerthingTrack", name.span, message);
            }
        }
    }
}

/// Why a track cannot be a turnback. A driver who has turned waits for a signal, so there has to be one.
fn obstacle(layout: &Layout, track: TrackId) -> Option<&'static str> {
    if !layout.tracks[track].is_plain() {
        return Some("it has a switch or a crossing");
    }
    for behind in layout.neighbours(track).filter(|&behind| !layout.tracks[behind].is_exit()) {
        let ahead = layout.opposite(track, Some(behind));
        let can_turn = ahead.is_none() || layout.signal_at(track, ahead).is_some();
        if can_turn && !meets_signal(layout, Passage { track, from: ahead, to: Some(behind) }) {
            return Some("no signal governs the way back");
        }
    }
    None
}

fn meets_signal(layout: &Layout, mut at: Passage) -> bool {
    for _ in 0..layout.tracks.len() {
        if let Some(end) = layout.end_of(at) {
            return matches!(end, End::Signal(_));
        }
        match layout.onward(at).next() {
            Some(next) if layout.tracks[next.track].is_plain() => at = next,
            _ => return false,
        }
    }
    false
}
