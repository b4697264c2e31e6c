//! The reservation protocol of `docs/protocol.md`, rule by rule, with its numbers as they are.
//!
//! It shares nothing with the packed search but the journeys, and replays each of its counterexamples.

mod network;

use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;

pub(crate) use network::{Move, World};

use crate::railway::protocol::{Journeys, MessageKind, Phase, ResourceId, TrainId, TrainStep, Variant};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Message {
    pub kind: MessageKind,
    pub train: TrainId,
    pub resource: ResourceId,
    pub number: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Traveller {
    pub leg: usize,
    pub phase: Phase,
    pub slots: BTreeMap<ResourceId, u64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Keeper {
    pub pointer: u64,
    pub locked_for: Option<TrainId>,
    pub queue: BTreeSet<(u64, TrainId)>,
}

/// All of the state but the network.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Parties {
    pub trains: IndexVec<TrainId, Traveller>,
    pub resources: IndexVec<ResourceId, Keeper>,
}

#[derive(Clone, Copy)]
pub(crate) struct Protocol<'a> {
    pub journeys: &'a Journeys,
    pub variant: Variant,
}

impl<'a> Protocol<'a> {
    pub fn parties(self) -> Parties {
        let train = |_| Traveller { leg: 0, phase: Phase::Idle, slots: BTreeMap::new() };
        let resources = self.journeys.resources.iter();
        Parties {
            trains: self.journeys.trains.iter().map(train).collect(),
            resources: resources
                .map(|own| Keeper { pointer: own.pointer.into(), locked_for: None, queue: BTreeSet::new() })
                .collect(),
        }
    }

    pub fn is_done(self, parties: &Parties, train: TrainId) -> bool {
        parties.trains[train].leg == self.journeys.trains[train].legs.len()
    }

    pub fn asks(self, parties: &Parties, train: TrainId) -> &'a [ResourceId] {
        self.journeys.trains[train].asks(parties.trains[train].leg)
    }

    pub fn keeps(self, parties: &Parties, train: TrainId) -> &'a [ResourceId] {
        self.journeys.trains[train].keeps(parties.trains[train].leg)
    }

    pub fn holds(self, parties: &Parties, train: TrainId) -> impl Iterator<Item = ResourceId> + use<'a> {
        let using = if parties.trains[train].phase == Phase::Using { self.asks(parties, train) } else { &[] };
        self.keeps(parties, train).iter().chain(using).copied()
    }

    pub fn has_unequal_slots(self, parties: &Parties, train: TrainId) -> bool {
        let mut slots =
            self.asks(parties, train).iter().filter_map(|resource| parties.trains[train].slots.get(resource));
        slots.next().is_some_and(|first| slots.any(|other| other != first))
    }

    /// The kinds of message of which a train needs one from each resource that it asks for. None if it needs none.
    pub fn awaits(phase: Phase) -> &'static [MessageKind] {
        match phase {
            Phase::Asking => &[MessageKind::Reply],
            Phase::Waiting => &[MessageKind::Offer],
            Phase::Locking => &[MessageKind::Ready, MessageKind::Deny],
            Phase::Idle | Phase::Using => &[],
        }
    }

    /// The step that a train makes with the messages that it awaits.
    pub fn step_with(self, phase: Phase, taken: &[Message]) -> TrainStep {
        match phase {
            Phase::Idle => TrainStep::Start,
            Phase::Asking
                if self.variant == Variant::NoLanes
                    || taken.iter().all(|reply| reply.number == taken[0].number) =>
            {
                TrainStep::Agree
            }
            Phase::Asking => TrainStep::Renegotiate,
            Phase::Waiting if self.variant == Variant::OneStage => TrainStep::Use,
            Phase::Waiting => TrainStep::Claim,
            Phase::Locking if taken.iter().all(|answer| answer.kind == MessageKind::Ready) => TrainStep::Use,
            Phase::Locking => TrainStep::BackOff,
            Phase::Using => TrainStep::Finish,
        }
    }

    pub fn discards_offers(self, step: TrainStep) -> bool {
        match step {
            TrainStep::Use => self.variant != Variant::StaleOffers,
            TrainStep::BackOff => self.variant == Variant::ClearOffers,
            _ => false,
        }
    }

    pub fn act(
        self,
        parties: &mut Parties,
        train: TrainId,
        taken: &[Message],
        sent: &mut Vec<Message>,
    ) -> TrainStep {
        let (asks, own) = (self.asks(parties, train), &mut parties.trains[train]);
        let step = self.step_with(own.phase, taken);
        let mut send = |kind, resource, number| sent.push(Message { kind, train, resource, number });
        own.phase = match step {
            TrainStep::Start if asks.is_empty() => Phase::Using,
            TrainStep::Start | TrainStep::Renegotiate => {
                let highest = taken
                    .iter()
                    .filter_map(|reply| reply.number)
                    .max()
                    .filter(|_| self.variant != Variant::NoJump);
                asks.iter().for_each(|&resource| {
                    send(MessageKind::Request, resource, highest.map(|number| number + 1))
                });
                Phase::Asking
            }
            TrainStep::Agree => {
                own.slots.extend(taken.iter().filter_map(|reply| Some((reply.resource, reply.number?))));
                taken.iter().for_each(|reply| send(MessageKind::Write, reply.resource, reply.number));
                Phase::Waiting
            }
            TrainStep::Claim => {
                asks.iter().for_each(|&resource| send(MessageKind::Lock, resource, None));
                Phase::Locking
            }
            TrainStep::Use => Phase::Using,
            TrainStep::BackOff => {
                let said = if self.variant == Variant::UnlockDeniers {
                    MessageKind::Deny
                } else {
                    MessageKind::Ready
                };
                for resource in
                    taken.iter().filter(|answer| answer.kind == said).map(|answer| answer.resource)
                {
                    match self.variant {
                        Variant::DropSlot => {
                            send(MessageKind::Release, resource, own.slots.get(&resource).copied())
                        }
                        _ => send(MessageKind::Unlock, resource, None),
                    }
                }
                Phase::Waiting
            }
            TrainStep::Finish => {
                own.leg += 1;
                let keeps = self.journeys.trains[train].keeps(own.leg);
                own.slots.retain(|&resource, &mut slot| {
                    let is_kept = keeps.contains(&resource);
                    if !is_kept {
                        send(MessageKind::Release, resource, Some(slot));
                    }
                    is_kept
                });
                Phase::Idle
            }
        };
        step
    }

    /// A resource acts on a message, and may send one.
    pub fn receive(self, parties: &mut Parties, message: Message) -> Option<Message> {
        let (own, train, slot) =
            (&mut parties.resources[message.resource], message.train, message.number.unwrap_or(0));
        let answer = |kind, train, number| Some(Message { kind, train, resource: message.resource, number });
        let offered = match message.kind {
            MessageKind::Request => {
                own.pointer = own.pointer.max(slot) + 1;
                return answer(MessageKind::Reply, train, Some(own.pointer - 1));
            }
            MessageKind::Lock if own.locked_for.is_some() => return answer(MessageKind::Deny, train, None),
            MessageKind::Lock => {
                own.locked_for = Some(train);
                return answer(MessageKind::Ready, train, None);
            }
            MessageKind::Write if self.variant != Variant::Printed => {
                let earns_offer = own.locked_for.is_none() && own.queue.iter().all(|queued| queued.0 >= slot);
                if earns_offer || self.variant != Variant::DropWrite {
                    own.queue.insert((slot, train));
                }
                earns_offer.then_some(train)
            }
            MessageKind::Unlock | MessageKind::Release => {
                message.number.inspect(|&slot| _ = own.queue.remove(&(slot, train)));
                own.locked_for = None;
                own.queue.first().map(|lowest| lowest.1)
            }
            _ => None,
        }?;
        if self.variant == Variant::OneStage {
            own.locked_for = Some(offered);
        }
        answer(MessageKind::Offer, offered, None)
    }
}
