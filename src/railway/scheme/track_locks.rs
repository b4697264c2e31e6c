//! The locks that a route takes on tracks, and the one rule by which they bar each other.
//!
//! The interpreter states that rule for itself. Everything else goes by this file, and a seeded test compares the two.

use super::{Item, Layout, Route, Side, TrackId, Until};

/// A section, or a track of an overlap.
#[derive(Clone, Copy)]
pub(crate) struct TrackLock {
    pub track: TrackId,
    /// The side from which the route comes onto the track. None if that is not one side.
    pub side: Side,
    /// Its place among the route's sections. None in the overlap.
    pub section: Option<usize>,
    /// An overlap, on a railway where any two of those agree.
    pub is_shared: bool,
}

impl TrackLock {
    /// Whether no route can take this lock while another holds the track from a side.
    pub fn is_opposed_from(self, side: Side) -> bool {
        self.side.is_none() || self.side != side
    }

    pub fn opposes(self, other: Self) -> bool {
        self.track == other.track && !(self.is_shared && other.is_shared) && self.is_opposed_from(other.side)
    }

    pub fn until(self) -> Until<'static> {
        self.section.map_or(Until::Overlap, Until::Section)
    }

    pub fn item(self) -> Item {
        if self.section.is_some() { Item::Section(self.track) } else { Item::Overlap(self.track) }
    }
}

impl Layout {
    /// A route's sections, and then its overlap.
    pub fn track_locks(&self, route: &Route) -> Vec<TrackLock> {
        if self.is_automatic(route) {
            return Vec::new();
        }
        let tracks = route.sections.iter().chain(&route.overlap).enumerate();
        let lock = |((index, &track), side)| TrackLock {
            track,
            side,
            section: (index < route.sections.len()).then_some(index),
            is_shared: index >= route.sections.len() && self.practice.shares_overlaps,
        };
        tracks.zip(self.sides(route)).map(lock).collect()
    }

    /// Whether a route may take a lock against another's, while a train stands on the track: it calls its own on to there.
    pub fn is_excused_when_occupied(&self, route: &Route, lock: TrackLock) -> bool {
        self.is_on_sight(route) && lock.section.is_some() && self.last_tracks(route).contains(&lock.track)
    }
}
