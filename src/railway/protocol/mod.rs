//! Trains that reserve track by messages: their journeys, and the words of the protocol.

mod words;

use std::sync::Arc;

use index_vec::{IndexVec, define_index_type};

pub(crate) use words::{Happening, MessageKind, Phase, TrainStep};
pub use words::{Harm, Variant};

use crate::base::source::{Diagnostic, Severity, Sources};

define_index_type! {
    /// In the byte order of their names, which is the order in which a step sends.
    pub(crate) struct ResourceId = u32;
}
define_index_type! { pub(crate) struct TrainId = u32; }

#[derive(Clone, Debug)]
pub(crate) struct Resource {
    pub name: String,
    pub pointer: u32,
}

/// A route, as the protocol sees it.
#[derive(Clone, Debug)]
pub(crate) struct Reservation {
    pub name: String,
    pub needs: Vec<ResourceId>,
    pub from: Option<ResourceId>,
}

/// Routes that are reserved together. Its lists of resources are in order.
#[derive(Clone, Debug)]
pub(crate) struct JourneyLeg {
    pub routes: Vec<Reservation>,
    pub keeps: Vec<ResourceId>,
    pub asks: Vec<ResourceId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Journey {
    pub train: String,
    pub legs: Vec<JourneyLeg>,
}

/// A protocol file: resources, and the journeys of the trains that reserve them.
#[derive(Clone, Debug)]
pub struct Journeys {
    pub(crate) path: String,
    pub(crate) name: String,
    pub(crate) resources: IndexVec<ResourceId, Resource>,
    pub(crate) trains: IndexVec<TrainId, Journey>,
    pub(crate) hold: bool,
    pub(crate) sources: Arc<Sources>,
    pub(crate) notes: Vec<Diagnostic>,
}

/// The faults that a run may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Faults {
    pub losses: u8,
    pub duplications: u8,
}

impl Journey {
    pub fn new(train: String, legs: Vec<Vec<Reservation>>, hold: bool) -> Self {
        let mut before: Option<Vec<ResourceId>> = None;
        let leg = |routes: Vec<Reservation>| {
            let mut needs: Vec<_> = routes.iter().flat_map(|route| route.needs.iter().copied()).collect();
            needs.sort_unstable();
            needs.dedup();
            let from = routes.first().and_then(|route| route.from).filter(|_| hold);
            let mut keeps = before.replace(needs.clone()).filter(|_| from.is_some()).unwrap_or_default();
            keeps.retain(|resource| Some(*resource) == from || needs.contains(resource));
            needs.retain(|resource| !keeps.contains(resource));
            JourneyLeg { routes, keeps, asks: needs }
        };
        Self { train, legs: legs.into_iter().map(leg).collect() }
    }

    /// Nothing once the train is done. Likewise below.
    pub fn asks(&self, leg: usize) -> &[ResourceId] {
        self.legs.get(leg).map_or(&[], |leg| &leg.asks)
    }

    pub fn keeps(&self, leg: usize) -> &[ResourceId] {
        self.legs.get(leg).map_or(&[], |leg| &leg.keeps)
    }

    /// With a leg joined to the one before it.
    pub fn joined(&self, leg: usize, hold: bool) -> Self {
        let mut legs: Vec<_> = self.legs.iter().map(|leg| leg.routes.clone()).collect();
        let later = legs.remove(leg);
        legs[leg - 1].extend(later);
        Self::new(self.train.clone(), legs, hold)
    }
}

impl Journeys {
    /// What the reader guessed or left out, ready to print. Empty if there was nothing.
    pub fn notes(&self, colour: bool) -> String {
        self.notes.iter().map(|note| self.sources.render(note, colour)).collect()
    }

    pub(crate) fn warnings(&self) -> usize {
        self.notes.iter().filter(|note| note.severity == Severity::Warning).count()
    }
}
