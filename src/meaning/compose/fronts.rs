//! What the question of deadlock needs to know of a model's facts: where trains are, and what routes leave behind.

use super::variables::{Meaning, Variables};
use crate::base::engine::model::{Fact, VarId};
use crate::railway::rules::Rules;
use crate::railway::rules::automaton::Channel;
use crate::railway::scheme::{Passage, RouteId, Scheme, SignalId, TrackId};

/// A fact that a train's front is on a track under signals.
#[derive(Clone, Copy)]
pub(crate) struct Front {
    pub fact: Fact,
    pub passage: Passage,
    /// It faces a buffer stop, or a signal that applies to it and that it has not read as green.
    pub is_at_a_stand: bool,
    /// The signal that it stands at.
    pub signal: Option<SignalId>,
    pub is_on_sight: bool,
    /// The route that it last read as green, if the model knows.
    pub route: Option<RouteId>,
}

/// A lock, or the aspect of a `via` signal, that only a train or a cancellation ends.
pub(crate) struct Remnant {
    pub held: Fact,
    /// The aspect that its route's request gives the route's own signal.
    pub shown: Fact,
}

/// A point lock, and a lie that its point never has while it is held.
pub(crate) struct HeldPoint {
    pub lock: Fact,
    pub other_lie: Fact,
}

impl Variables {
    /// For a model under the standard rules.
    pub fn fronts(&self, scheme: &Scheme) -> Vec<Front> {
        let (layout, rules, mut fronts) = (&scheme.layout, Rules::standard(), Vec::new());
        for placed in layout.tracks.indices().flat_map(|track| self.occupants(track)) {
            let (train, passage) = (placed.occupant, placed.occupant.passage);
            if let Some(driver) = train.driver {
                let signal = layout.signal_heeded(passage.track, passage.to, train.flags.runs_past);
                let signal = signal.filter(|_| rules.automaton().allows(driver, Channel::Green));
                fronts.push(Front {
                    fact: placed.fact,
                    passage,
                    signal,
                    is_at_a_stand: signal.is_some() || passage.to.is_none(),
                    is_on_sight: train.flags.on_sight,
                    route: train.next_tag.or(train.tag),
                });
            }
        }
        fronts
    }

    /// Every train is home exactly when none of these holds.
    pub fn away_from_home(&self, scheme: &Scheme) -> Vec<Fact> {
        let (layout, mut facts) = (&scheme.layout, Vec::new());
        for track in layout.tracks.indices().filter(|&track| !layout.is_home_track(track)) {
            if scheme.in_area(track) {
                facts.push(self.track[track].is(1));
            }
            let away = self.occupants(track).into_iter().filter(|own| !layout.is_home(own.occupant.passage));
            facts.extend(away.map(|placed| placed.fact));
        }
        facts
    }

    /// A worked signal is red when each of these is 0.
    pub fn aspects_of(&self, signal: SignalId) -> &[VarId] {
        &self.signal[signal]
    }

    /// None for short trains.
    pub fn rear_of(&self, track: TrackId) -> Option<VarId> {
        self.rear[track]
    }

    /// Whether a variable says what is on a track, or where a rear is.
    pub fn is_of_trains(&self, var: VarId) -> bool {
        matches!(self.meanings.get(var), Some(Meaning::Track { .. } | Meaning::Rear(_)))
    }

    pub fn is_aspect(&self, var: VarId) -> bool {
        matches!(self.meanings.get(var), Some(Meaning::Signal { .. }))
    }

    pub fn is_lie(&self, var: VarId) -> bool {
        matches!(self.meanings.get(var), Some(Meaning::Lie(_)))
    }

    /// None for the row of an automatic signal.
    pub fn shown_for(&self, scheme: &Scheme, route: RouteId) -> Option<Fact> {
        self.shows.get(&(scheme.routes[route].signal, route)).copied()
    }

    pub fn remnants(&self, scheme: &Scheme) -> Vec<Remnant> {
        let mut remnants = Vec::new();
        for (var, meaning) in self.meanings.iter_enumerated() {
            let route = match meaning {
                Meaning::Locks { route, .. } => *route,
                Meaning::Signal { signal, routes } if scheme.routes[routes[0]].signal != *signal => routes[0],
                _ => continue,
            };
            remnants.extend(self.shown_for(scheme, route).map(|shown| Remnant { held: var.is(1), shown }));
        }
        remnants
    }

    pub fn held_points(&self, scheme: &Scheme) -> Vec<HeldPoint> {
        let mut held = Vec::new();
        for (id, route) in scheme.routes.iter_enumerated() {
            for lock in &route.locks {
                let other_lie = self.lies(scheme.layout.group(lock.point), lock.lie.other());
                held.push(HeldPoint { lock: self.point_lock[&(id, lock.point)].is(1), other_lie });
            }
        }
        held
    }
}
