//! A route's sections, of which one may have several tracks, and may be timed.

use std::ops::Range;

use super::{IdSet, Named, Route, Scheme, TrackId, Trigger, seconds};

/// Tracks that a row's `sections` has in one pair of brackets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bracket {
    pub tracks: Vec<TrackId>,
    pub milliseconds: Option<u32>,
}

/// Tracks that are released together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Section {
    /// Their places in the row's `sections`.
    pub places: Range<usize>,
    /// A timed section goes whether or not its tracks are clear.
    pub milliseconds: Option<u32>,
}

impl Section {
    pub fn is_timed(&self) -> bool {
        self.milliseconds.is_some()
    }

    pub fn tracks<'a>(&self, route: &'a Route) -> &'a [TrackId] {
        &route.sections[self.places.clone()]
    }

    /// As it is written.
    pub fn text(&self, route: &Route, scheme: &Scheme) -> String {
        let names: Vec<&str> = self.tracks(route).iter().map(|track| track.name_in(scheme)).collect();
        let tracks = names.join(if names.iter().any(|name| name.contains(' ')) { ", " } else { " " });
        match self.milliseconds {
            Some(time) => format!("({tracks} for {})", seconds(time)),
            None if names.len() > 1 => format!("({tracks})"),
            None => tracks,
        }
    }
}

impl Route {
    /// The section that has the track at a place in `sections`.
    pub fn section_at(&self, place: usize) -> Section {
        let Some(bracket) = self.brackets.iter().find(|own| own.tracks.contains(&self.sections[place]))
        else {
            return Section { places: place..place + 1, milliseconds: None };
        };
        let is_inside = |track: &&TrackId| bracket.tracks.contains(track);
        let before = self.sections[..place].iter().rev().take_while(is_inside).count();
        let from_here = self.sections[place..].iter().take_while(is_inside).count();
        Section { places: place - before..place + from_here, milliseconds: bracket.milliseconds }
    }

    /// In the order of their release.
    pub fn whole_sections(&self) -> impl Iterator<Item = Section> + '_ {
        let at = |place: usize| (place < self.sections.len()).then(|| self.section_at(place));
        std::iter::successors(at(0), move |section| at(section.places.end))
    }

    pub fn section_of(&self, track: TrackId) -> Option<Section> {
        self.sections.iter().position(|&own| own == track).map(|place| self.section_at(place))
    }

    /// The tracks of its timed sections.
    pub fn timed_tracks(&self) -> impl Iterator<Item = TrackId> + '_ {
        let timed = self.brackets.iter().filter(|bracket| bracket.milliseconds.is_some());
        timed.flat_map(|bracket| &bracket.tracks).copied().filter(|track| self.sections.contains(track))
    }
}

impl Scheme {
    /// The tracks that some timed trigger names.
    pub(crate) fn tracks_with_timers(&self) -> IdSet<TrackId> {
        let timers = self.routes.iter().flat_map(Route::triggers).filter(|trigger| trigger.time().is_some());
        IdSet::of(self.layout.tracks.len(), timers.map(Trigger::track))
    }

    pub(crate) fn tracks_in_timed_sections(&self) -> IdSet<TrackId> {
        IdSet::of(self.layout.tracks.len(), self.routes.iter().flat_map(Route::timed_tracks))
    }
}
