//! What the tables must do, besides avoiding accidents.

use super::{Column, Condition, End, Layout, Passage, Scheme, TrackId};
use crate::base::source::Span;

/// Stands for the file of a principle that was added for one run.
pub(crate) const GIVEN_PRINCIPLE: &str = "--principle";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Demand {
    Never(Condition),
    Possible(Condition),
    NoDeadlock,
    FlankProtection,
    Detection,
    Aspects,
}

#[derive(Clone, Debug)]
pub(crate) struct Principle {
    pub demand: Demand,
    pub reason: Option<String>,
    /// None if it was added for one run.
    pub span: Option<Span>,
}

impl Demand {
    /// Those that take no conditions.
    pub const NAMED: [Self; 4] = [Self::NoDeadlock, Self::FlankProtection, Self::Detection, Self::Aspects];

    pub fn word(&self) -> &'static str {
        match self {
            Self::Never(_) => "never",
            Self::Possible(_) => "possible",
            Self::NoDeadlock => "no-deadlock",
            Self::FlankProtection => "flank-protection",
            Self::Detection => "detection",
            Self::Aspects => "aspects",
        }
    }

    pub fn condition(&self) -> Option<&Condition> {
        match self {
            Self::Never(condition) | Self::Possible(condition) => Some(condition),
            _ => None,
        }
    }

    /// As `--principle` takes it.
    pub fn text(&self, scheme: &Scheme) -> String {
        match self.condition() {
            Some(condition) => format!("{}: {}", self.word(), condition.text(scheme)),
            None => self.word().to_owned(),
        }
    }

    pub fn names_a_route(&self) -> bool {
        self.condition().is_some_and(|condition| condition.observations().any(|seen| seen.route().is_some()))
    }
}

impl Scheme {
    /// Those that are listed, and then those that a filled column brings.
    pub(crate) fn principles_to_judge(&self) -> Vec<Principle> {
        let mut principles = self.principles.clone();
        let detecting = self.routes.iter().find(|route| !route.detects.is_empty());
        let showing = self.routes.iter().find(|route| !route.aspects.is_empty());
        let brought = [
            (Demand::Detection, detecting.map(|route| route.cell(Column::Detects))),
            (Demand::Aspects, showing.map(|route| route.cell(Column::Aspects))),
        ];
        for (demand, span) in brought {
            if span.is_some() && !self.lists(&demand) {
                principles.push(Principle { demand, reason: None, span });
            }
        }
        principles
    }

    pub(crate) fn lists(&self, demand: &Demand) -> bool {
        self.principles.iter().any(|principle| principle.demand == *demand)
    }

    pub(crate) fn judges(&self, demand: &Demand) -> bool {
        self.principles_to_judge().iter().any(|principle| principle.demand == *demand)
    }

    /// Whether there is anywhere for a train to get home to.
    pub(crate) fn has_a_home(&self) -> bool {
        let layout = &self.layout;
        let ends_at_home =
            |&(last, end): &(Passage, End)| matches!(end, End::Buffer(_)) && layout.is_home(last);
        layout.tracks.iter_enumerated().any(|(id, track)| track.is_exit() || layout.is_home_track(id))
            || self.routes.iter().any(|route| layout.reach(route).ends.iter().any(ends_at_home))
    }
}

impl Layout {
    /// A track at a buffer stop that is no turnback.
    pub fn is_home_track(&self, id: TrackId) -> bool {
        let track = &self.tracks[id];
        let is_dead_end = track.is_plain() && self.neighbours(id).count() < 2;
        is_dead_end && !track.is_turnback() && !track.is_entry() && !track.is_exit()
    }

    /// Whether a train with its front here is home. From inside, an entry that is no exit is a buffer stop.
    pub fn is_home(&self, front: Passage) -> bool {
        let track = &self.tracks[front.track];
        self.is_home_track(front.track) || track.is_entry() && front.to.is_none() && !track.is_turnback()
    }
}
