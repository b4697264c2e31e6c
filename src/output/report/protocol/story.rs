//! A run of the protocol in railway words, and who waits for whom at its end.

use crate::analysis::protocol::Mishap;
use crate::analysis::protocol::remedies::Alteration;
use crate::base::source::list;
use crate::meaning::protocol::{Message, Move, Protocol, World};
use crate::railway::protocol::{
    Happening, Harm, Journey, JourneyLeg, MessageKind, Phase, ResourceId, TrainId, TrainStep,
};

impl Message {
    /// "write 3".
    pub(super) fn label(self) -> String {
        self.number.map_or(self.kind.word().into(), |number| format!("{} {number}", self.kind.word()))
    }
}

impl JourneyLeg {
    fn name(&self) -> String {
        self.routes.iter().map(|route| route.name.as_str()).collect::<Vec<_>>().join(" and ")
    }
}

impl Journey {
    /// As a protocol file has it.
    fn written(&self) -> String {
        let leg = |leg: &JourneyLeg| match &leg.routes[..] {
            [only] => only.name.clone(),
            routes => {
                format!("[{}]", routes.iter().map(|route| route.name.as_str()).collect::<Vec<_>>().join(", "))
            }
        };
        format!("`{}: [{}]`", self.train, self.legs.iter().map(leg).collect::<Vec<_>>().join(", "))
    }
}

impl Alteration {
    pub(super) fn text(&self, is_safe: Option<bool>) -> String {
        let change = match self {
            Self::NoFaults => "Let every message arrive exactly once".to_owned(),
            Self::Repaired => "Use the `repaired` variant".into(),
            Self::Joined(journeys) => format!(
                "Join the legs between which a train waits, as in {}",
                list(journeys.iter().map(Journey::written))
            ),
        };
        let outcome = match is_safe {
            Some(true) => "this makes it safe",
            Some(false) => "a hazard remains",
            None => "that is too big to search at once",
        };
        format!("{change}. Tried: {outcome}.")
    }
}

impl<'a> Protocol<'a> {
    pub(super) fn train(self, train: TrainId) -> &'a str {
        &self.journeys.trains[train].train
    }

    pub(super) fn resource(self, resource: ResourceId) -> &'a str {
        &self.journeys.resources[resource].name
    }

    fn resources(self, resources: impl IntoIterator<Item = ResourceId>) -> String {
        list(resources.into_iter().map(|resource| self.resource(resource)))
    }

    pub(super) fn parts(self, happening: Happening) -> Vec<&'a str> {
        let of = |what, kind: MessageKind, train, resource| {
            vec![what, kind.word(), self.train(train), self.resource(resource)]
        };
        match happening {
            Happening::Train(step, train) => vec![step.word(), self.train(train)],
            Happening::Receive(kind, train, resource) => of("receive", kind, train, resource),
            Happening::Lose(kind, train, resource) => of("lose", kind, train, resource),
            Happening::Duplicate(kind, train, resource) => of("duplicate", kind, train, resource),
        }
    }

    pub(super) fn tell(self, step: &Move) -> String {
        let message = |own: Message| {
            let ends = [self.train(own.train), self.resource(own.resource)];
            let [from, to] = if own.kind.is_for_resource() { ends } else { [ends[1], ends[0]] };
            format!("`{}` from {from} to {to}", own.label())
        };
        match step.happening {
            Happening::Train(own, train) => self.tell_train(own, train, step),
            Happening::Receive(..) => self.tell_resource(step.taken[0], step),
            Happening::Lose(..) => format!("The {} is lost.", message(step.taken[0])),
            Happening::Duplicate(..) => format!("The {} is duplicated.", message(step.sent[0])),
        }
    }

    fn tell_train(self, own: TrainStep, id: TrainId, step: &Move) -> String {
        let (train, parties, legs) = (self.train(id), &step.after.parties, &self.journeys.trains[id].legs);
        let (to, leg) = (self.resources(step.sent.iter().map(|sent| sent.resource)), parties.trains[id].leg);
        let slots = list(
            step.taken
                .iter()
                .map(|reply| format!("{} at {}", reply.number.unwrap_or(0), self.resource(reply.resource))),
        );
        let keeping = match self.resources(self.keeps(parties, id).iter().copied()) {
            none if none.is_empty() => none,
            kept => format!(", and keeps {kept}"),
        };
        match own {
            TrainStep::Start if to.is_empty() => {
                format!("{train} takes {}, which needs nothing more.", legs[leg].name())
            }
            TrainStep::Start => {
                format!("{train} wants {}. It asks {to} for a slot{keeping}.", legs[leg].name())
            }
            TrainStep::Agree if self.has_unequal_slots(parties, id) => {
                format!("{train} takes slots {slots}.")
            }
            TrainStep::Agree => {
                format!("{train} agrees slot {} with {to}.", step.taken[0].number.unwrap_or(0))
            }
            TrainStep::Renegotiate => {
                let least =
                    step.sent[0].number.map(|least| format!(" for {least} or later")).unwrap_or_default();
                format!("{train} was given slots {slots}, which differ. It asks again{least}.")
            }
            TrainStep::Claim => format!("{train} has an offer from {to}, and asks for the locks."),
            TrainStep::Use => format!(
                "{train} has been granted {}, and runs over {}.",
                self.resources(self.asks(parties, id).iter().copied()),
                legs[leg].name()
            ),
            TrainStep::BackOff => {
                let denied = self.resources(
                    step.taken.iter().filter(|own| own.kind == MessageKind::Deny).map(|own| own.resource),
                );
                let sent = step
                    .sent
                    .first()
                    .map(|sent| format!(", sending `{}` to {to}", sent.kind.word()))
                    .unwrap_or_default();
                let discarded = if step.discarded.is_empty() { "" } else { " It discards its other offers." };
                format!("{train} is denied {denied}, and backs off{sent}.{discarded}")
            }
            TrainStep::Finish => format!(
                "{train} ends {}. It gives up {}{keeping}.",
                legs[leg - 1].name(),
                if to.is_empty() { "nothing" } else { &to }
            ),
        }
    }

    fn tell_resource(self, message: Message, step: &Move) -> String {
        let (resource, train, state) = (
            self.resource(message.resource),
            self.train(message.train),
            &step.after.parties.resources[message.resource],
        );
        let (answer, slot) = (step.sent.first(), message.number.unwrap_or(0));
        let offering = answer
            .map(|offer| format!(", and offers itself to {}", self.train(offer.train)))
            .unwrap_or_default();
        match message.kind {
            MessageKind::Request => format!("{resource} gives {train} slot {}.", state.pointer - 1),
            MessageKind::Write if !state.queue.contains(&(slot, message.train)) => {
                format!("{resource} drops {train}'s slot {slot}.")
            }
            MessageKind::Write => format!("{resource} queues {train} at slot {slot}{offering}."),
            MessageKind::Lock if answer.is_some_and(|own| own.kind == MessageKind::Ready) => {
                format!("{resource} locks for {train}.")
            }
            MessageKind::Lock => format!(
                "{resource} denies {train}, as it is locked for {}.",
                state.locked_for.map_or("", |own| self.train(own))
            ),
            MessageKind::Release => {
                format!("{resource} takes {train}'s slot {slot} off its queue. It unlocks{offering}.")
            }
            _ => format!("{resource} unlocks at {train}'s word{offering}."),
        }
    }

    pub(super) fn headline(self, mishap: &Mishap) -> String {
        let (parties, trains) = (&mishap.end.parties, || mishap.end.parties.trains.indices());
        let named = |trains: Vec<TrainId>| list(trains.into_iter().map(|train| self.train(train)));
        let unfinished = named(trains().filter(|&train| !self.is_done(parties, train)).collect());
        match mishap.harm {
            Harm::Saf1 => {
                let shared =
                    parties.resources.indices().filter(|&own| self.holders(parties, own).len() > 1).take(1);
                shared
                    .map(|own| {
                        format!("{} both hold {}.", named(self.holders(parties, own)), self.resource(own))
                    })
                    .collect()
            }
            Harm::Saf2 => {
                let held = self.held_unlocked(parties).into_iter().take(1);
                held.map(|(train, own)| {
                    format!("{} holds {}, which is not locked for it.", self.train(train), self.resource(own))
                })
                .collect()
            }
            Harm::Saf3 => format!(
                "The slots of {} differ.",
                named(trains().filter(|&train| self.has_unequal_slots(parties, train)).collect())
            ),
            Harm::Deadlock => format!("Deadlock: {unfinished} can never go on. The protocol is to blame."),
            Harm::Gridlock => format!(
                "Gridlock: {unfinished} can never go on, each wanting track that another keeps. The journeys are to blame."
            ),
            Harm::Starvation => {
                "Starvation: messages go on for ever, and the trains can never all finish.".into()
            }
        }
    }

    /// How things stand at the end of the run.
    pub(super) fn ending(self, mishap: &Mishap) -> Vec<String> {
        let (world, parties) = (&mishap.end, &mishap.end.parties);
        let trains = parties.trains.indices().filter(|&train| !self.is_done(parties, train));
        match mishap.harm {
            Harm::Deadlock | Harm::Gridlock => trains.flat_map(|train| self.waits(world, train)).collect(),
            Harm::Starvation => {
                let later = self.after(world);
                let starved =
                    trains.filter(|&train| later.iter().all(|world| !self.is_done(&world.parties, train)));
                let why = |train: TrainId| match later
                    .iter()
                    .all(|world| matches!(world.parties.trains[train].phase, Phase::Idle | Phase::Asking))
                {
                    true => format!(
                        "{} waits for {} to give it one slot, and their pointers never come level.",
                        self.train(train),
                        self.resources(self.asks(parties, train).iter().copied())
                    ),
                    false => format!(
                        "{} can go on sending, and never gets to the end of its journey.",
                        self.train(train)
                    ),
                };
                starved.map(why).collect()
            }
            _ => Vec::from_iter(self.held_unlocked(parties).into_iter().map(|(train, resource)| {
                let state = parties.resources[resource]
                    .locked_for
                    .map_or("unlocked".into(), |other| format!("locked for {}", self.train(other)));
                format!("{} relies on {}, which is {state}.", self.train(train), self.resource(resource))
            })),
        }
    }

    fn waits(self, world: &World, id: TrainId) -> Vec<String> {
        let (parties, own) = (&world.parties, &world.parties.trains[id]);
        let awaited = Self::awaits(own.phase);
        let has_answered = |resource: &&ResourceId| {
            world
                .network
                .iter()
                .any(|own| (own.train, own.resource) == (id, **resource) && awaited.contains(&own.kind))
        };
        let why = |&resource: &ResourceId| {
            let (state, slot) =
                (&parties.resources[resource], own.slots.get(&resource).copied().unwrap_or(0));
            let why = match (own.phase, state.locked_for, state.queue.first()) {
                (Phase::Asking | Phase::Locking, ..) => "whose answer will never come".to_owned(),
                (_, Some(other), _) if other == id => {
                    "which is still locked for it, and so makes no offer".into()
                }
                (_, Some(other), _) if self.keeps(parties, other).contains(&resource) => {
                    format!("which {} keeps until it has its next leg", self.train(other))
                }
                (_, Some(other), _) => format!("which is locked for {}", self.train(other)),
                _ if !state.queue.contains(&(slot, id)) => "which does not have it in its queue".into(),
                (.., Some(&(first, other))) if other != id => format!(
                    "where {} is ahead of it in the queue, with slot {first} to its {slot}",
                    self.train(other)
                ),
                (.., Some(&(first, _))) if first < slot => {
                    format!("where its own old slot {first} is still queued")
                }
                _ => "whose offer is gone, and will not be made again".into(),
            };
            format!("{} waits for {}, {why}.", self.train(id), self.resource(resource))
        };
        self.asks(parties, id).iter().filter(|resource| !has_answered(resource)).map(why).collect()
    }
}
