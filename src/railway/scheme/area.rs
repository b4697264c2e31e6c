//! The part of the plan in which a radio centre keeps trains apart, each under its own authority.

use std::collections::{BTreeMap, BTreeSet};

use super::{IdSet, Layout, Passage, RouteId, Scheme, SignalId, TrackId};
use crate::base::source::{Diagnostic, Error, Span};

/// What a signal is to the area.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    WayIn,
    Marker,
    WayOut,
}

impl Role {
    pub fn word(self) -> &'static str {
        match self {
            Self::WayIn => "way in",
            Self::Marker => "marker",
            Self::WayOut => "way out",
        }
    }
}

/// A signal of the area.
#[derive(Clone, Debug)]
pub(crate) struct Post {
    pub role: Role,
    /// Its entry under `moving_block`, or else the signal itself.
    pub span: Span,
    /// None for the default: every route that clears the signal.
    pub routes: Option<Vec<RouteId>>,
    pub announce: Vec<TrackId>,
    pub approach: Vec<TrackId>,
    /// `forget: takeover`.
    pub takeover: bool,
}

impl Post {
    pub fn is_untied(&self) -> bool {
        self.routes.as_ref().is_some_and(Vec::is_empty)
    }
}

/// A part of a track, for one direction: counted from 1 at a neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Cell {
    pub from: TrackId,
    pub track: TrackId,
    pub nth: u8,
}

impl Cell {
    pub fn first(from: TrackId, track: TrackId) -> Self {
        Self { from, track, nth: 1 }
    }
}

/// The radio's figures, for headway.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Radio {
    pub report: f64,
    pub update: f64,
    pub delay: f64,
    pub margin: f64,
}

impl Radio {
    pub const KEYS: [&'static str; 4] = ["report", "update", "delay", "margin"];

    pub fn figures(self) -> impl Iterator<Item = (&'static str, f64)> {
        Self::KEYS.into_iter().zip([self.report, self.update, self.delay, self.margin])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Area {
    pub span: Span,
    pub centre: Option<String>,
    pub tracks: IdSet<TrackId>,
    /// In each plain track.
    pub cells: u8,
    /// Where the scheme says `follows: front`.
    pub follows_front: Option<Span>,
    pub posts: BTreeMap<SignalId, Post>,
    pub radio: Radio,
}

impl Area {
    pub const MOST_CELLS: u8 = 9;

    pub fn tracks(&self) -> impl Iterator<Item = TrackId> + '_ {
        self.tracks.outside(&[])
    }

    pub fn post(&self, signal: SignalId) -> Option<&Post> {
        self.posts.get(&signal)
    }

    /// The tracks that a train may be on between asking to pass a signal and its berth, which is left out.
    pub fn announced_over(&self, layout: &Layout, signal: SignalId) -> Vec<TrackId> {
        let (about, mut tracks) = (&layout.signals[signal], BTreeSet::new());
        let announced = self.passages_from(layout, &self.posts[&signal].announce);
        let (mut open, mut seen) = (vec![(about.berth, about.ahead)], BTreeSet::new());
        while let Some((track, to)) = open.pop() {
            for at in announced.iter().filter(|at| (at.track, at.to) == (track, Some(to))) {
                tracks.insert(track);
                open.extend(at.from.map(|from| (from, track)).filter(|&next| seen.insert(next)));
            }
        }
        tracks.into_iter().filter(|&track| track != about.berth).collect()
    }

    /// Every passage of the area that a train on one of some tracks is on, or can come to within it.
    pub fn passages_from(&self, layout: &Layout, tracks: &[TrackId]) -> BTreeSet<Passage> {
        let onto = |track: TrackId, from: TrackId| {
            layout.ways_from(track, Some(from)).map(move |(to, _)| Passage { track, from: Some(from), to })
        };
        let on = |&track: &TrackId| layout.neighbours(track).flat_map(move |from| onto(track, from));
        let (mut open, mut reached): (Vec<_>, _) = (tracks.iter().flat_map(on).collect(), BTreeSet::new());
        while let Some(at) = open.pop() {
            if let Some(to) = at.to.filter(|&to| reached.insert(at) && self.tracks.contains(to)) {
                open.extend(onto(to, at.track));
            }
        }
        reached
    }
}

impl Scheme {
    /// An error if the scheme has a moving-block area, for a job that would have to ignore one.
    pub fn require_fixed_block(&self, job: &str) -> Result<(), Error> {
        let Some(area) = &self.area else { return Ok(()) };
        Err(self.error(Diagnostic::error(
            area.span,
            format!("{job} cannot take a scheme with a moving-block area"),
        )))
    }

    pub(crate) fn in_area(&self, track: TrackId) -> bool {
        self.area.as_ref().is_some_and(|area| area.tracks.contains(track))
    }

    /// Whether it is for the centre, and for no route, to keep trains apart on a track.
    pub(crate) fn is_left_to_centre(&self, track: TrackId) -> bool {
        self.in_area(track) && self.layout.tracks[track].is_plain()
    }

    /// How many cells a track is cut into.
    pub(crate) fn cells(&self, track: TrackId) -> u8 {
        self.area.as_ref().filter(|_| self.is_left_to_centre(track)).map_or(1, |area| area.cells)
    }

    pub(crate) fn post(&self, signal: SignalId) -> Option<&Post> {
        self.area.as_ref()?.post(signal)
    }

    pub(crate) fn posts(&self) -> impl Iterator<Item = (SignalId, &Post)> {
        self.area.iter().flat_map(|area| &area.posts).map(|(&signal, post)| (signal, post))
    }

    /// The routes that are tied to the centre at a signal of the area.
    pub(crate) fn tied_routes(&self, signal: SignalId) -> Vec<RouteId> {
        let clears = |&id: &RouteId| self.routes[id].signals().any(|own| own == signal);
        let written = self.post(signal).and_then(|post| post.routes.clone());
        written.unwrap_or_else(|| self.routes.indices().filter(clears).collect())
    }

    pub(crate) fn centre(&self) -> &str {
        self.area.as_ref().and_then(|area| area.centre.as_deref()).unwrap_or("the centre")
    }
}
