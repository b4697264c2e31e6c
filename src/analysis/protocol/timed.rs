//! Timed runs of the protocol, with a random delay for each message.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use index_vec::{IndexVec, index_vec};

use crate::base::engine::{Budget, Limit};
use crate::meaning::protocol::{Message, Parties, Protocol};
use crate::railway::protocol::{MessageKind, TrainId, TrainStep};

/// Waits are counted in bins this much narrower than the longest delay.
const BINS_TO_A_DELAY: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    pub runs: u64,
    pub seed: u64,
    pub delay: (f64, f64),
    pub horizon: f64,
}

#[derive(Clone, Copy)]
pub(crate) enum RunEnding {
    Finished,
    Stuck,
    Unsafe,
    TimedOut,
}

#[derive(Debug, Default)]
pub(crate) struct Tally {
    /// By [`RunEnding`].
    pub runs: [u64; 4],
    pub reservations: u64,
    pub messages: u64,
    pub renegotiations: u64,
    pub back_offs: u64,
    pub wait: f64,
    pub longest_wait: f64,
    /// How many waits fell in each bin.
    pub waits: BTreeMap<u64, u64>,
    pub bin: f64,
}

/// The generator is fixed by the specification, so that any implementation gives the same runs.
struct SplitMix64(u64);

impl SplitMix64 {
    fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) >> 11) as f64 / (1_u64 << 53) as f64
    }
}

#[derive(Clone, Default)]
struct Cab {
    arrived: Vec<Message>,
    started: f64,
    /// Offers that were sent before this many messages had been are discarded.
    offers_from: u64,
}

struct Clockwork<'a> {
    protocol: Protocol<'a>,
    timing: Timing,
    random: SplitMix64,
    tally: Tally,
    parties: Parties,
    cabs: IndexVec<TrainId, Cab>,
    now: f64,
    /// The bits of a positive time keep its order. Then comes the message's place among those sent.
    on_the_way: BinaryHeap<Reverse<(u64, u64, Message)>>,
    taken: Vec<Message>,
    sent: Vec<Message>,
}

pub(crate) fn simulate(protocol: Protocol, timing: Timing, budget: &Budget) -> Result<Tally, Limit> {
    let mut clockwork = Clockwork {
        protocol,
        timing,
        random: SplitMix64(timing.seed),
        tally: Tally { bin: timing.delay.1 / BINS_TO_A_DELAY, ..Tally::default() },
        parties: protocol.parties(),
        cabs: index_vec![Cab::default(); protocol.journeys.trains.len()],
        now: 0.0,
        on_the_way: BinaryHeap::new(),
        taken: Vec::new(),
        sent: Vec::new(),
    };
    let done = budget.counting(timing.runs as usize);
    for _ in 0..timing.runs {
        let ending = clockwork.run(budget)?;
        clockwork.tally.runs[ending as usize] += 1;
        done();
    }
    Ok(clockwork.tally)
}

impl Clockwork<'_> {
    fn run(&mut self, budget: &Budget) -> Result<RunEnding, Limit> {
        let (protocol, trains) = (self.protocol, self.protocol.journeys.trains.indices());
        (self.parties, self.now) = (protocol.parties(), 0.0);
        self.on_the_way.clear();
        self.cabs.iter_mut().for_each(|cab| cab.arrived.clear());
        if !trains.clone().all(|train| self.drive(train)) {
            return Ok(RunEnding::Unsafe);
        }
        while let Some(Reverse((time, place, message))) = self.on_the_way.pop() {
            if place % 4096 == 0 {
                budget.check(0)?;
            }
            if message.kind == MessageKind::Offer && place < self.cabs[message.train].offers_from {
                continue;
            }
            self.now = f64::from_bits(time);
            if self.now > self.timing.horizon {
                return Ok(RunEnding::TimedOut);
            } else if !self.arrive(message) {
                return Ok(RunEnding::Unsafe);
            }
        }
        Ok(if trains.into_iter().all(|train| protocol.is_done(&self.parties, train)) {
            RunEnding::Finished
        } else {
            RunEnding::Stuck
        })
    }

    fn send(&mut self, message: Message) {
        let (low, high) = self.timing.delay;
        let time = self.now + (low + (high - low) * self.random.next());
        self.on_the_way.push(Reverse((time.to_bits(), self.tally.messages, message)));
        self.tally.messages += 1;
    }

    /// False at a hazard. Likewise below.
    fn arrive(&mut self, message: Message) -> bool {
        if !message.kind.is_for_resource() {
            // No other train can have a new step.
            self.cabs[message.train].arrived.push(message);
            return self.drive(message.train);
        }
        let before = self.parties.resources[message.resource].locked_for;
        self.protocol.receive(&mut self.parties, message).into_iter().for_each(|answer| self.send(answer));
        let unlocked =
            before.filter(|&train| self.parties.resources[message.resource].locked_for != Some(train));
        unlocked
            .is_none_or(|train| self.protocol.holds(&self.parties, train).all(|own| own != message.resource))
    }

    /// Puts aside one awaited message from each resource, if all have come.
    fn gather(&mut self, train: TrainId) -> bool {
        let (kinds, arrived) =
            (Protocol::awaits(self.parties.trains[train].phase), &mut self.cabs[train].arrived);
        let asks = if kinds.is_empty() { &[] } else { self.protocol.asks(&self.parties, train) };
        let from = |arrived: &[Message], resource| {
            arrived.iter().position(|own| own.resource == resource && kinds.contains(&own.kind))
        };
        let is_complete =
            arrived.len() >= asks.len() && asks.iter().all(|&resource| from(arrived, resource).is_some());
        self.taken.clear();
        if is_complete {
            self.taken.extend(
                asks.iter().filter_map(|&resource| from(arrived, resource).map(|at| arrived.swap_remove(at))),
            );
        }
        is_complete
    }

    /// Makes every step that a train can.
    fn drive(&mut self, train: TrainId) -> bool {
        let protocol = self.protocol;
        while !protocol.is_done(&self.parties, train) && self.gather(train) {
            let mut sent = std::mem::take(&mut self.sent);
            let (step, cab, tally) = (
                protocol.act(&mut self.parties, train, &self.taken, &mut sent),
                &mut self.cabs[train],
                &mut self.tally,
            );
            if protocol.discards_offers(step) {
                cab.arrived.retain(|own| own.kind != MessageKind::Offer);
                cab.offers_from = tally.messages;
            }
            match step {
                TrainStep::Start => cab.started = self.now,
                TrainStep::Renegotiate => tally.renegotiations += 1,
                TrainStep::BackOff => tally.back_offs += 1,
                TrainStep::Use => {
                    let wait = self.now - cab.started;
                    (tally.reservations, tally.wait, tally.longest_wait) =
                        (tally.reservations + 1, tally.wait + wait, tally.longest_wait.max(wait));
                    *tally.waits.entry((wait / tally.bin) as u64).or_default() += 1;
                }
                _ => {}
            }
            sent.drain(..).for_each(|message| self.send(message));
            self.sent = sent;
            // Two trains that hold one resource cannot both have its lock.
            let is_locked = protocol
                .holds(&self.parties, train)
                .all(|own| self.parties.resources[own].locked_for == Some(train));
            if !is_locked || step == TrainStep::Agree && protocol.has_unequal_slots(&self.parties, train) {
                return false;
            }
        }
        true
    }
}
