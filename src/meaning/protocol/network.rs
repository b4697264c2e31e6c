//! The protocol over a bag of messages that are taken in any order: its moves, its hazards and its replay.

use super::{Message, Parties, Protocol};
use crate::railway::protocol::{Faults, Happening, Harm, MessageKind, ResourceId, TrainId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct World {
    pub parties: Parties,
    /// In order.
    pub network: Vec<Message>,
    pub faults: Faults,
}

#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub happening: Happening,
    pub taken: Vec<Message>,
    pub sent: Vec<Message>,
    pub discarded: Vec<Message>,
    pub after: World,
}

impl Move {
    pub fn is_fault(&self) -> bool {
        matches!(self.happening, Happening::Lose(..) | Happening::Duplicate(..))
    }
}

impl Protocol<'_> {
    pub fn world(self, faults: Faults) -> World {
        World { parties: self.parties(), network: Vec::new(), faults }
    }

    pub fn moves(self, world: &World) -> Vec<Move> {
        let mut moves = Vec::new();
        let mut add = |happening, taken: Vec<Message>, sent: Vec<Message>, mut after: World| {
            for message in &taken {
                after.network.binary_search(message).into_iter().for_each(|at| _ = after.network.remove(at));
            }
            let discarding = matches!(happening, Happening::Train(step, _) if self.discards_offers(step));
            let is_discarded = |own: &mut Message| {
                discarding
                    && own.kind == MessageKind::Offer
                    && matches!(happening, Happening::Train(_, train) if train == own.train)
            };
            let discarded = after.network.extract_if(.., is_discarded).collect();
            after.network.extend(&sent);
            after.network.sort_unstable();
            moves.push(Move { happening, taken, sent, discarded, after });
        };
        let mut distinct = world.network.clone();
        distinct.dedup();
        for train in world.parties.trains.indices().filter(|&train| !self.is_done(&world.parties, train)) {
            let kinds = Self::awaits(world.parties.trains[train].phase);
            let mut choices = vec![Vec::new()];
            for &resource in self.asks(&world.parties, train).iter().filter(|_| !kinds.is_empty()) {
                let offered = distinct.iter().filter(|own| {
                    (own.train, own.resource) == (train, resource) && kinds.contains(&own.kind)
                });
                choices = offered
                    .flat_map(|&own| choices.iter().map(move |taken| [&taken[..], &[own]].concat()))
                    .collect();
            }
            for taken in choices {
                let (mut after, mut sent) = (world.clone(), Vec::new());
                let step = self.act(&mut after.parties, train, &taken, &mut sent);
                add(Happening::Train(step, train), taken, sent, after);
            }
        }
        for message @ Message { kind, train, resource, .. } in distinct {
            if kind.is_for_resource() {
                let mut after = world.clone();
                let sent = Vec::from_iter(self.receive(&mut after.parties, message));
                add(Happening::Receive(kind, train, resource), vec![message], sent, after);
            }
            if let Some(losses) = world.faults.losses.checked_sub(1) {
                let after = World { faults: Faults { losses, ..world.faults }, ..world.clone() };
                add(Happening::Lose(kind, train, resource), vec![message], Vec::new(), after);
            }
            if let Some(duplications) = world.faults.duplications.checked_sub(1) {
                let after = World { faults: Faults { duplications, ..world.faults }, ..world.clone() };
                add(Happening::Duplicate(kind, train, resource), Vec::new(), vec![message], after);
            }
        }
        moves
    }

    /// Each resource that a train holds though it is not locked for it.
    pub fn held_unlocked(self, parties: &Parties) -> Vec<(TrainId, ResourceId)> {
        let held = parties
            .trains
            .indices()
            .flat_map(|train| self.holds(parties, train).map(move |resource| (train, resource)));
        held.filter(|&(train, resource)| parties.resources[resource].locked_for != Some(train)).collect()
    }

    pub fn holders(self, parties: &Parties, resource: ResourceId) -> Vec<TrainId> {
        parties
            .trains
            .indices()
            .filter(|&train| self.holds(parties, train).any(|own| own == resource))
            .collect()
    }

    /// The trains on, or waiting for, a ring in which each asks for something that the next keeps.
    fn gridlocked(self, parties: &Parties) -> Vec<TrainId> {
        let waits_for = |one, next| {
            self.asks(parties, one).iter().any(|resource| self.keeps(parties, next).contains(resource))
        };
        let mut left: Vec<_> = parties.trains.indices().collect();
        while let Some(free) = left.iter().position(|&one| !left.iter().any(|&next| waits_for(one, next))) {
            left.remove(free);
        }
        left
    }

    pub fn is_finished(self, world: &World) -> bool {
        world.parties.trains.indices().all(|train| self.is_done(&world.parties, train))
            && world.network.iter().all(|message| !message.kind.is_for_resource())
    }

    /// Starvation cannot be seen in one state, so for that the states that follow are tried, up to a number.
    pub fn shows(self, world: &World, harm: Harm) -> bool {
        let (parties, trains) = (&world.parties, || world.parties.trains.indices());
        let is_dead_end = || {
            !trains().all(|train| self.is_done(parties, train))
                && self.moves(world).iter().all(Move::is_fault)
        };
        match harm {
            Harm::Saf1 => {
                parties.resources.indices().any(|resource| self.holders(parties, resource).len() > 1)
            }
            Harm::Saf2 => !self.held_unlocked(parties).is_empty(),
            Harm::Saf3 => trains().any(|train| self.has_unequal_slots(parties, train)),
            Harm::Deadlock => is_dead_end() && self.gridlocked(parties).is_empty(),
            Harm::Gridlock => is_dead_end() && !self.gridlocked(parties).is_empty(),
            Harm::Starvation => !self.after(world).iter().any(|world| self.is_finished(world)),
        }
    }

    /// A state and some thousands of those that can follow it with no fault, the nearest first.
    pub fn after(self, world: &World) -> Vec<World> {
        const MOST: usize = 20_000;
        let (mut found, mut seen, mut next) =
            (vec![world.clone()], rustc_hash::FxHashSet::from_iter([world.clone()]), 0);
        while next < found.len() && found.len() < MOST {
            let moves = self.moves(&found[next]).into_iter().filter(|own| !own.is_fault());
            found.extend(moves.map(|own| own.after).filter(|after| seen.insert(after.clone())));
            next += 1;
        }
        found
    }

    /// A run with these steps that ends in the hazard, if there is one. Steps do not say which of like messages they take.
    pub fn replay(self, faults: Faults, trace: &[Happening], harm: Harm) -> Option<Vec<Move>> {
        let (first, mut runs) = (self.world(faults), vec![Vec::<Move>::new()]);
        for &happening in trace {
            let mut seen = rustc_hash::FxHashSet::default();
            let longer = runs.iter().flat_map(|run| {
                let moves = self.moves(run.last().map_or(&first, |last| &last.after));
                moves.into_iter().filter(move |own| own.happening == happening).map(move |own| (run, own))
            });
            runs = longer
                .filter(|(_, own)| seen.insert(own.after.clone()))
                .map(|(run, own)| [&run[..], &[own]].concat())
                .collect();
        }
        runs.into_iter().find(|run| self.shows(run.last().map_or(&first, |last| &last.after), harm))
    }
}
