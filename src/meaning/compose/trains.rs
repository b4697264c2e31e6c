//! The trains' steps, made for each thing that could come to be on a track.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::moves::{Meeting, Obstacle, Setting};
use super::variables::{Flags, Occupant};
use super::{Composer, Tags};
use crate::base::engine::Limit;
use crate::base::engine::model::Fact;
use crate::base::engine::model::compact::{Changes, Needs, SetId};
use crate::railway::rules::automaton::{Channel, DriverId};
use crate::railway::scheme::{
    Aspect, Event, IdSet, Passage, Route, RouteId, Scheme, SignalId, TrackId, Trigger,
};

/// An occupant, with the fact that it is on its track.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub occupant: Occupant,
    pub fact: Fact,
}

/// What is known so far, while trains are followed over the plan.
pub(super) struct Frontier {
    /// Those whose steps are still to be made.
    open: VecDeque<Placed>,
    /// Where each route's tag is kept. Dropping it elsewhere keeps the number of occupants linear.
    pub tagged: FxHashMap<RouteId, Vec<Passage>>,
    /// By the track, and the one from which a train comes onto it.
    pub settings: FxHashMap<(TrackId, TrackId), Rc<[Setting]>>,
    /// Hazards that depend on what kind of train is in the way, which is known only at the end.
    pub meetings: Vec<Meeting>,
    pub has_traps: bool,
    pub permissive: IdSet<TrackId>,
    timed: IdSet<TrackId>,
    /// Where a train keeps the tag of a route that has nothing more to do for its front.
    keeping_tags: IdSet<TrackId>,
    /// Each set of trains that can be in the way of some move.
    pub obstacles: FxHashMap<Obstacle, SetId>,
}

impl Frontier {
    fn new(scheme: &Scheme, tags: Tags) -> Self {
        let layout = &scheme.layout;
        let keeps_tags = |&track: &TrackId| {
            tags == Tags::Everywhere
                || layout.tracks[track].points.iter().any(|&point| !scheme.is_track_locked(point))
                || !scheme.track_locking && layout.crossings_on(track).next().is_some()
        };
        let timers =
            scheme.routes.iter().flat_map(Route::triggers).filter(|trigger| trigger.time().is_some());
        Self {
            open: VecDeque::new(),
            tagged: FxHashMap::default(),
            obstacles: FxHashMap::default(),
            keeping_tags: IdSet::of(layout.tracks.len(), layout.tracks.indices().filter(keeps_tags)),
            settings: FxHashMap::default(),
            meetings: Vec::new(),
            has_traps: scheme.layout.has_traps(),
            permissive: scheme.permissive_tracks(),
            timed: IdSet::of(scheme.layout.tracks.len(), timers.map(Trigger::track)),
        }
    }
    /// The tag of a train whose front has left its route, has turned, or has read the next signal.
    pub fn tag_at_rest(&self, occupant: Occupant) -> Option<RouteId> {
        occupant.tag.filter(|_| self.keeping_tags.contains(occupant.passage.track))
    }
}

impl Composer<'_> {
    pub(super) fn add_trains(&mut self) -> Result<(), Limit> {
        let mut frontier = Frontier::new(self.scheme, self.tags);
        self.add_arrivals(&mut frontier);
        self.add_centre(&mut frontier)?;
        while let Some(train) = frontier.open.pop_front() {
            match train.occupant.driver {
                Some(driver) => {
                    self.add_readings(train, driver, &mut frontier);
                    self.add_moves(train, driver, &mut frontier)?;
                    self.add_turn(train, driver, &mut frontier);
                }
                None => self.add_rear_leaving(train),
            }
            if frontier.timed.contains(train.occupant.passage.track) {
                self.add_timer(train, &mut frontier);
            }
            self.within_budget()?;
        }
        for meeting in frontier.meetings {
            self.add_meeting(meeting, &mut frontier.obstacles)?;
        }
        Ok(())
    }

    /// The fact that an occupant is on its track. A new one gets its own steps later.
    pub(super) fn place(&mut self, occupant: Occupant, frontier: &mut Frontier) -> Fact {
        if let Some(known) = self.out.variables.fact_of(occupant) {
            return known;
        }
        let fact = self.out.variables.add_occupant(occupant);
        frontier.open.push_back(Placed { occupant, fact });
        fact
    }

    /// None if the driving rules do not allow the event.
    fn driver_after(&self, driver: DriverId, event: Channel, passage: Passage) -> Option<DriverId> {
        self.assumptions.rules.automaton().after(driver, event, self.scheme.layout.places(passage))
    }

    fn add_arrivals(&mut self, frontier: &mut Frontier) {
        let layout = &self.scheme.layout;
        for (track, about) in layout.tracks.iter_enumerated() {
            if about.is_entry() {
                let passage = Passage { track, from: None, to: layout.opposite(track, None) };
                self.add_arrival(Event::Enter(track), Needs::default(), passage, frontier);
            }
            let (Some(_), Some(begun)) = (about.start, self.out.variables.begun) else { continue };
            for &signal in &about.signals {
                let ahead = layout.signals[signal].ahead;
                let passage = Passage { track, from: layout.opposite(track, Some(ahead)), to: Some(ahead) };
                self.add_arrival(Event::Start(track, ahead), Needs::of([begun.is(0)]), passage, frontier);
            }
        }
    }

    fn add_arrival(&mut self, event: Event, needs: Needs, passage: Passage, frontier: &mut Frontier) {
        let driver = self.assumptions.rules.automaton().enter(self.scheme.layout.places(passage));
        if driver.is_none() {
            return;
        }
        let front = Occupant { passage, driver, tag: None, next_tag: None, flags: Flags::default() };
        let mut changes = Changes::of([self.place(front, frontier)]);
        changes.facts.extend(self.out.variables.rear[passage.track].map(|rear| rear.is(1)));
        self.counted_step(event, needs.with([self.out.variables.clear(passage.track)]), changes, 1);
    }

    fn add_readings(&mut self, train: Placed, driver: DriverId, frontier: &mut Frontier) {
        let (layout, front) = (&self.scheme.layout, train.occupant);
        let Some(signal) = layout.signal_at(front.passage.track, front.passage.to) else { return };
        if let Some(driver) = self.driver_after(driver, Channel::Red, front.passage) {
            let at_red = Needs::default().with_zero(self.lists.aspects[signal]);
            self.add_reading(
                train,
                signal,
                Aspect::Red,
                at_red,
                Occupant { driver: Some(driver), ..front },
                frontier,
            );
        }
        let Some(driver) = self.driver_after(driver, Channel::Green, front.passage) else { return };
        for aspect in self.out.variables.aspects(signal) {
            let flags = Flags {
                on_sight: self.scheme.routes[aspect.route].class.on_sight(),
                saw_green: frontier.has_traps || frontier.timed.contains(front.passage.track),
                stood: false,
                unauthorised: front.flags.unauthorised,
            };
            let new_tag = (self.tags != Tags::LeftOut).then_some(aspect.route);
            let mut after = Occupant { driver: Some(driver), tag: new_tag, next_tag: None, flags, ..front };
            let track = front.passage.track;
            if !layout.tracks[track].points.is_empty() || layout.crossings_on(track).next().is_some() {
                after.tag = frontier.tag_at_rest(front);
                after.next_tag = new_tag;
            }
            self.add_reading(train, signal, Aspect::Green, Needs::of([aspect.shown]), after, frontier);
        }
    }

    fn add_reading(
        &mut self,
        train: Placed,
        signal: SignalId,
        aspect: Aspect,
        needs: Needs,
        after: Occupant,
        frontier: &mut Frontier,
    ) {
        // A reading that changes nothing is no event.
        if after != train.occupant {
            let changes = Changes::of([self.place(after, frontier)]);
            self.step(Event::Read(signal, aspect), needs.with([train.fact]), changes);
        }
    }

    fn add_turn(&mut self, train: Placed, driver: DriverId, frontier: &mut Frontier) {
        let (layout, Passage { track, from, to }) = (&self.scheme.layout, train.occupant.passage);
        let (signal, passage) = (layout.signal_at(track, to), Passage { track, from: to, to: from });
        let can_stand = to.is_none() || signal.is_some();
        if !layout.tracks[track].is_turnback() || !can_stand {
            return;
        }
        let Some(driver) = self.driver_after(driver, Channel::Turn, passage) else { return };
        let flags = Flags { unauthorised: train.occupant.flags.unauthorised, ..Flags::default() };
        let tag = frontier.tag_at_rest(train.occupant);
        let turned = Occupant { passage, driver: Some(driver), tag, next_tag: None, flags };
        let changes = Changes::of([self.place(turned, frontier)]);
        let mut needs = Needs::of([train.fact]);
        needs.facts.extend(self.out.variables.rear[track].map(|rear| rear.is(1)));
        needs.zero.extend(signal.map(|signal| self.lists.aspects[signal]));
        self.step(Event::Turn(track), needs, changes);
    }

    fn add_timer(&mut self, train: Placed, frontier: &mut Frontier) {
        let (mut after, Passage { track, to, .. }) = (train.occupant, train.occupant.passage);
        let at_signal = after.driver.is_some() && self.scheme.layout.signal_at(track, to).is_some();
        // A driver who has read the signal as green goes on, however long the train stands.
        after.flags.stood = at_signal && !after.flags.saw_green;
        let mut changes = Changes::of([self.place(after, frontier)]);
        changes.zeroed.extend(self.lists.released_by(Trigger::Timed(track, 0)));
        self.step(Event::Time(track), Needs::of([train.fact]), changes);
    }

    fn add_rear_leaving(&mut self, body: Placed) {
        let (vars, Passage { track, to, .. }) = (&self.out.variables, body.occupant.passage);
        let Some(rear) = vars.rear[track] else { return };
        let next = to.filter(|&next| !self.scheme.layout.tracks[next].is_exit());
        let mut changes = Changes::of([vars.clear(track), rear.is(0)]);
        changes.facts.extend(next.and_then(|next| vars.rear_on(track, next)).map(|rear| rear.is(1)));
        changes.zeroed.extend(self.lists.released_by(Trigger::Cleared(track)));
        let tally = if next.is_some() { 0 } else { -1 };
        self.counted_step(Event::Clear(track), Needs::of([body.fact, rear.is(1)]), changes, tally);
    }
}
