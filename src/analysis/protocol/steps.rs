//! The protocol's steps and hazards, on tokens.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Search;
use super::state::{Sort, Token, Tokens, WIDE};
use crate::railway::protocol::{
    Happening, Harm, Journeys, MessageKind, Phase, ResourceId, TrainId, TrainStep, Variant,
};

/// Which of a step's outcomes a successor is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Branch {
    Only,
    Narrower,
    Wider,
    Fault,
}

pub(super) struct Stepper<'a> {
    pub journeys: &'a Journeys,
    pub search: Search,
    /// Whether gaps are cut to [`WIDE`].
    cuts: bool,
    pub met_wide_gap: AtomicBool,
    /// For each resource, each train that asks for it with the last leg that does.
    last_asked: index_vec::IndexVec<ResourceId, Vec<(TrainId, usize)>>,
}

/// Room for one successor at a time.
#[derive(Default)]
pub(super) struct Bench {
    next: Tokens,
    numbers: Vec<(u32, u32)>,
}

const FIRST: TrainId = TrainId::from_raw_unchecked(0);

impl<'a> Stepper<'a> {
    pub fn new(journeys: &'a Journeys, search: Search, cuts: bool) -> Self {
        let mut last_asked: index_vec::IndexVec<ResourceId, Vec<(TrainId, usize)>> =
            index_vec::index_vec![Vec::new(); journeys.resources.len()];
        for (train, journey) in journeys.trains.iter_enumerated() {
            for (leg, &resource) in journey
                .legs
                .iter()
                .enumerate()
                .flat_map(|(index, leg)| leg.asks.iter().map(move |own| (index, own)))
            {
                last_asked[resource].pop_if(|last| last.0 == train);
                last_asked[resource].push((train, leg));
            }
        }
        Self { journeys, search, cuts, met_wide_gap: AtomicBool::new(false), last_asked }
    }

    pub fn first(&self) -> Tokens {
        let pointers = self
            .journeys
            .resources
            .iter_enumerated()
            .map(|(id, own)| Token::new(id, FIRST, Sort::Pointer, own.pointer));
        let trains = vec![(0, Phase::Idle); self.journeys.trains.len()];
        let mut bench = Bench {
            next: Tokens { trains, faults: self.search.faults, all: pointers.collect() },
            numbers: Vec::new(),
        };
        self.forget_pointers(&mut bench.next);
        self.renumber(&mut bench);
        bench.next
    }

    fn forget_pointers(&self, next: &mut Tokens) {
        for (resource, askers) in self.last_asked.iter_enumerated() {
            let will_ask = |&(train, last): &(TrainId, usize)| {
                let (leg, phase) = next.trains[train.index()];
                leg < last || leg == last && matches!(phase, Phase::Idle | Phase::Asking)
            };
            if !askers.iter().any(will_ask)
                && let Some(pointer) = next.find(resource, FIRST, Sort::Pointer)
                && next.at(resource).all(|own| own.sort().message() != Some(MessageKind::Request))
            {
                next.take(pointer);
            }
        }
    }

    fn renumber(&self, Bench { next, numbers }: &mut Bench) {
        if next.renumber(if self.cuts { WIDE } else { u32::MAX }, numbers) && !self.met_wide_gap.load(Relaxed)
        {
            self.met_wide_gap.store(true, Relaxed);
        }
    }

    fn asks(&self, state: &Tokens, train: TrainId) -> &'a [ResourceId] {
        self.journeys.trains[train].asks(state.trains[train.index()].0)
    }

    fn keeps(&self, state: &Tokens, train: TrainId) -> &'a [ResourceId] {
        self.journeys.trains[train].keeps(state.trains[train.index()].0)
    }

    fn is_done(&self, state: &Tokens, train: TrainId) -> bool {
        state.trains[train.index()].0 == self.journeys.trains[train].legs.len()
    }

    /// Visits every outcome of every step.
    pub fn each(
        &self,
        state: &Tokens,
        (bench, taken): &mut (Bench, Vec<Token>),
        mut visit: impl FnMut(Happening, Branch, &Tokens),
    ) {
        // `raised` is the number to which the step adds 1.
        let mut step = |happening, raised: Option<u32>, effect: &dyn Fn(&mut Tokens)| {
            let branches: &[Branch] = match happening {
                Happening::Lose(..) | Happening::Duplicate(..) => &[Branch::Fault],
                _ if self.cuts && raised.is_some_and(|number| state.is_below_wide_gap(number)) => {
                    &[Branch::Narrower, Branch::Wider]
                }
                _ => &[Branch::Only],
            };
            for &branch in branches {
                bench.next.copy(state);
                raised.filter(|_| branch == Branch::Wider).inspect(|&number| bench.next.widen_above(number));
                effect(&mut bench.next);
                let keeps_numbers = matches!(
                    happening,
                    Happening::Train(
                        TrainStep::Start | TrainStep::Claim | TrainStep::Use | TrainStep::BackOff,
                        _
                    ) | Happening::Receive(MessageKind::Lock | MessageKind::Unlock, ..)
                );
                let ends_asking = matches!(
                    happening,
                    Happening::Train(TrainStep::Agree, _)
                        | Happening::Receive(MessageKind::Request, ..)
                        | Happening::Lose(MessageKind::Request, ..)
                );
                if ends_asking {
                    self.forget_pointers(&mut bench.next);
                }
                if !keeps_numbers {
                    self.renumber(bench);
                }
                visit(happening, branch, &bench.next);
            }
        };
        for train in self.journeys.trains.indices().filter(|&train| !self.is_done(state, train)) {
            self.each_taking(state, train, taken, &mut |taken| {
                let own = self.train_step(state.trains[train.index()].1, taken);
                let jumps = own == TrainStep::Renegotiate && self.search.variant != Variant::NoJump;
                let raised = taken.iter().map(|reply| reply.number()).max().filter(|_| jumps);
                step(Happening::Train(own, train), raised, &|next| self.act(next, train, own, taken, raised));
            });
        }
        let (may_fail, mut last) = (state.faults.losses > 0 || state.faults.duplications > 0, None);
        let acting = state.all.iter().copied().filter(|token| may_fail | token.is_for_resource());
        for token in acting.filter(|&token| last.replace(token) != Some(token)) {
            let (Some(kind), train, resource) = (token.sort().message(), token.train(), token.resource())
            else {
                continue;
            };
            if token.is_for_resource() {
                let pointer = (kind == MessageKind::Request)
                    .then(|| state.find(resource, FIRST, Sort::Pointer))
                    .flatten();
                let raised = pointer.map(|pointer| pointer.number().max(token.number()));
                step(Happening::Receive(kind, train, resource), raised, &|next| {
                    self.receive(next, token, pointer)
                });
            }
            if state.faults.losses > 0 {
                step(Happening::Lose(kind, train, resource), None, &|next| {
                    next.faults.losses -= 1;
                    next.take(token);
                });
            }
            if state.faults.duplications > 0 {
                step(Happening::Duplicate(kind, train, resource), None, &|next| {
                    next.faults.duplications -= 1;
                    next.add(token);
                });
            }
        }
    }

    /// Visits each choice of one awaited message from each resource that the train asks for.
    fn each_taking(
        &self,
        state: &Tokens,
        train: TrainId,
        taken: &mut Vec<Token>,
        visit: &mut impl FnMut(&[Token]),
    ) {
        let (lowest, highest) = match state.trains[train.index()].1 {
            Phase::Idle | Phase::Using => return visit(&[]),
            Phase::Asking => (Sort::Reply, Sort::Reply),
            Phase::Waiting => (Sort::Offer, Sort::Offer),
            Phase::Locking => (Sort::Ready, Sort::Deny),
        };
        let from = |least: Token| {
            let next = state.all.get(state.all.partition_point(|own| *own < least)).copied();
            next.filter(|own| {
                (own.resource(), own.train()) == (least.resource(), train) && own.sort() <= highest
            })
        };
        let (asks, first) =
            (self.asks(state, train), |resource| from(Token::new(resource, train, lowest, 0)));
        taken.clear();
        loop {
            taken.extend(asks[taken.len()..].iter().map_while(|&resource| first(resource)));
            if taken.len() < asks.len() {
                return;
            }
            visit(taken);
            // As an odometer does, the last that has another choice moves on.
            let Some(next) = std::iter::from_fn(|| taken.pop()).find_map(|last| from(Token(last.0 + 1)))
            else {
                return;
            };
            taken.push(next);
        }
    }

    fn train_step(&self, phase: Phase, taken: &[Token]) -> TrainStep {
        match (phase, self.search.variant) {
            (Phase::Idle, _) => TrainStep::Start,
            (Phase::Using, _) => TrainStep::Finish,
            (Phase::Asking, Variant::NoLanes) => TrainStep::Agree,
            (Phase::Asking, _) if taken.windows(2).all(|pair| pair[0].number() == pair[1].number()) => {
                TrainStep::Agree
            }
            (Phase::Asking, _) => TrainStep::Renegotiate,
            (Phase::Waiting, Variant::OneStage) => TrainStep::Use,
            (Phase::Waiting, _) => TrainStep::Claim,
            (Phase::Locking, _) if taken.iter().any(|answer| answer.sort() == Sort::Deny) => {
                TrainStep::BackOff
            }
            (Phase::Locking, _) => TrainStep::Use,
        }
    }

    fn act(&self, next: &mut Tokens, train: TrainId, step: TrainStep, taken: &[Token], raised: Option<u32>) {
        let (asks, variant, token) =
            (self.asks(next, train), self.search.variant, |resource, sort, number| {
                Token::new(resource, train, sort, number)
            });
        taken.iter().for_each(|&message| next.take(message));
        if (step, variant) == (TrainStep::BackOff, Variant::ClearOffers)
            || step == TrainStep::Use && variant != Variant::StaleOffers
        {
            next.all.retain(|own| (own.train(), own.sort()) != (train, Sort::Offer));
        }
        next.trains[train.index()].1 = match step {
            TrainStep::Start | TrainStep::Renegotiate => {
                let (sort, number) =
                    raised.map_or((Sort::Request, 0), |highest| (Sort::RequestFrom, highest + 1));
                asks.iter().for_each(|&resource| next.add(token(resource, sort, number)));
                if asks.is_empty() { Phase::Using } else { Phase::Asking }
            }
            TrainStep::Agree => {
                for reply in taken {
                    [Sort::Slot, Sort::Write]
                        .into_iter()
                        .for_each(|sort| next.add(token(reply.resource(), sort, reply.number())));
                }
                Phase::Waiting
            }
            TrainStep::Claim => {
                asks.iter().for_each(|&resource| next.add(token(resource, Sort::Lock, 0)));
                Phase::Locking
            }
            TrainStep::Use => Phase::Using,
            TrainStep::BackOff => {
                let told = taken
                    .iter()
                    .filter(|answer| (answer.sort() == Sort::Deny) == (variant == Variant::UnlockDeniers));
                for resource in told.map(|answer| answer.resource()) {
                    let slot =
                        next.find(resource, train, Sort::Slot).filter(|_| variant == Variant::DropSlot);
                    next.add(slot.map_or(token(resource, Sort::Unlock, 0), |slot| {
                        token(resource, Sort::Release, slot.number())
                    }));
                }
                Phase::Waiting
            }
            TrainStep::Finish => {
                next.trains[train.index()].0 += 1;
                let keeps = self.keeps(next, train);
                let given_up = next.all.iter_mut().filter(|own| {
                    (own.train(), own.sort()) == (train, Sort::Slot) && !keeps.contains(&own.resource())
                });
                given_up.for_each(|slot| *slot = token(slot.resource(), Sort::Release, slot.number()));
                next.all.sort_unstable();
                Phase::Idle
            }
        };
    }

    /// `pointer` is the resource's, for a request.
    fn receive(&self, next: &mut Tokens, message: Token, pointer: Option<Token>) {
        let (resource, train, number, variant) =
            (message.resource(), message.train(), message.number(), self.search.variant);
        let token = |train, sort, number| Token::new(resource, train, sort, number);
        next.take(message);
        if let Some(pointer) = pointer {
            let slot = pointer.number().max(number);
            next.take(pointer);
            next.add(token(FIRST, Sort::Pointer, slot + 1));
            return next.add(token(train, Sort::Reply, slot));
        }
        let lock = next.at(resource).find(|own| own.sort() == Sort::Locked);
        let lowest = |next: &Tokens| {
            next.at(resource).filter(|own| own.sort() == Sort::Queued).min_by_key(|own| own.number())
        };
        let offered = match message.sort() {
            Sort::Lock if lock.is_some() => return next.add(token(train, Sort::Deny, 0)),
            Sort::Lock => {
                return [Sort::Locked, Sort::Ready]
                    .into_iter()
                    .for_each(|sort| next.add(token(train, sort, 0)));
            }
            Sort::Write if variant == Variant::Printed => None,
            Sort::Write => {
                let (is_first, place) = (
                    lock.is_none() && lowest(next).is_none_or(|own| own.number() >= number),
                    token(train, Sort::Queued, number),
                );
                if !next.has(place) && (is_first || variant != Variant::DropWrite) {
                    next.add(place);
                }
                is_first.then_some(train)
            }
            sort => {
                if sort == Sort::Release {
                    next.take(token(train, Sort::Queued, number));
                }
                lock.inspect(|&lock| next.take(lock));
                lowest(next).map(Token::train)
            }
        };
        if let Some(train) = offered {
            next.add(token(train, Sort::Offer, 0));
            if variant == Variant::OneStage {
                next.add(token(train, Sort::Locked, 0));
            }
        }
    }

    fn is_quiet(state: &Tokens) -> bool {
        !state.all.iter().any(|token| token.is_for_resource())
    }

    pub fn is_finished(&self, state: &Tokens) -> bool {
        self.journeys.trains.indices().all(|train| self.is_done(state, train)) && Self::is_quiet(state)
    }

    /// The first of the hazards sought that the state has.
    pub fn hazard(&self, state: &Tokens) -> Option<Harm> {
        let trains = || self.journeys.trains.indices();
        let holds = |train: TrainId| {
            let using =
                if state.trains[train.index()].1 == Phase::Using { self.asks(state, train) } else { &[] };
            self.keeps(state, train).iter().chain(using).copied()
        };
        let unlocked = || {
            let held = trains().flat_map(|train| holds(train).map(move |resource| (train, resource)));
            held.filter(|&(train, resource)| !state.has(Token::new(resource, train, Sort::Locked, 0)))
        };
        let has_agreed =
            |train: &TrainId| !matches!(state.trains[train.index()].1, Phase::Idle | Phase::Asking);
        let is_unequal = |train| {
            let mut slots =
                self.asks(state, train).iter().map_while(|&resource| state.find(resource, train, Sort::Slot));
            slots.next().is_some_and(|first| slots.any(|other| other.number() != first.number()))
        };
        let is_sought = |harm: Harm| harm.is_sought(self.search.only);
        // Of two trains that hold one resource, one has no lock.
        if unlocked().next().is_some() {
            let is_shared = |(train, resource)| {
                trains().any(|other| other != train && holds(other).any(|own| own == resource))
            };
            if is_sought(Harm::Saf1) && unlocked().any(is_shared) {
                return Some(Harm::Saf1);
            } else if is_sought(Harm::Saf2) {
                return Some(Harm::Saf2);
            }
        }
        if is_sought(Harm::Saf3) && trains().filter(has_agreed).any(is_unequal) {
            return Some(Harm::Saf3);
        }
        let can_step = |train| {
            let mut can = false;
            self.each_taking(state, train, &mut Vec::new(), &mut |_| can = true);
            can
        };
        if !Self::is_quiet(state) {
            return None;
        }
        let mut waiting: Vec<TrainId> = trains().filter(|&train| !self.is_done(state, train)).collect();
        if waiting.is_empty() || waiting.iter().any(|&train| can_step(train)) {
            return None;
        }
        // Whoever waits for nothing that a train still in the list keeps is on no ring.
        for _ in 0..waiting.len() {
            let kept: Vec<_> = waiting.iter().flat_map(|&train| self.keeps(state, train)).collect();
            waiting.retain(|&train| self.asks(state, train).iter().any(|resource| kept.contains(&resource)));
        }
        Some(if waiting.is_empty() { Harm::Deadlock } else { Harm::Gridlock }).filter(|&harm| is_sought(harm))
    }
}
