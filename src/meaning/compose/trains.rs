//! The trains' steps, made for each thing that could come to be on a track.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::moves::{Entrance, Meeting, Obstacle, Setting};
use super::variables::{Flags, Occupant};
use super::{Composer, Tags};
use crate::base::engine::Limit;
use crate::base::engine::model::Fact;
use crate::base::engine::model::compact::{Changes, Needs, SetId};
use crate::railway::rules::Conduct;
use crate::railway::rules::automaton::{Channel, DriverId};
use crate::railway::scheme::{
    Aspect, Assumptions, Class, Event, IdSet, Overrun, Passage, RouteId, Scheme, SignalId, TrackId, Trigger,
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
    pub settings: FxHashMap<Entrance, Rc<[Setting]>>,
    /// Hazards that depend on what kind of train is in the way, which is known only at the end.
    pub meetings: Vec<Meeting>,
    pub minds_overruns: bool,
    /// From format 3 on, it is not kept where no driver would pass a red signal anyway.
    minds_standing: bool,
    has_signals_to_run_past: bool,
    minds_arrivals: bool,
    pub permissive: IdSet<TrackId>,
    timed: IdSet<TrackId>,
    in_timed_sections: IdSet<TrackId>,
    /// Where a train keeps the tag of a route that has nothing more to do for its front.
    keeping_tags: IdSet<TrackId>,
    /// Each set of trains that can be in the way of some move.
    pub obstacles: FxHashMap<Obstacle, SetId>,
}

impl Frontier {
    fn new(scheme: &Scheme, assumptions: &Assumptions, tags: Tags) -> Self {
        let layout = &scheme.layout;
        let keeps_tags = |&track: &TrackId| {
            tags == Tags::Everywhere
                || layout.tracks[track].points.iter().any(|&point| !scheme.is_track_locked(point))
                || !scheme.track_locking && layout.crossings_on(track).next().is_some()
        };
        Self {
            open: VecDeque::new(),
            tagged: FxHashMap::default(),
            obstacles: FxHashMap::default(),
            keeping_tags: IdSet::of(layout.tracks.len(), layout.tracks.indices().filter(keeps_tags)),
            settings: FxHashMap::default(),
            meetings: Vec::new(),
            minds_overruns: layout.minds_overruns(),
            minds_standing: scheme.format < 3 || assumptions.rules.conduct() != Conduct::Stop,
            has_signals_to_run_past: layout.has_signals_to_run_past(),
            minds_arrivals: layout.has_overrun(Overrun::Arriving),
            permissive: scheme.permissive_tracks(),
            timed: scheme.tracks_with_timers(),
            in_timed_sections: scheme.tracks_in_timed_sections(),
        }
    }
    /// The tag of a train whose front has left its route, has turned, or has read the next signal.
    pub fn tag_at_rest(&self, occupant: Occupant) -> Option<RouteId> {
        occupant.tag.filter(|_| self.keeping_tags.contains(occupant.passage.track))
    }
}

impl Composer<'_> {
    pub(super) fn add_trains(&mut self) -> Result<(), Limit> {
        let mut frontier = Frontier::new(self.scheme, self.assumptions, self.tags);
        self.add_arrivals(&mut frontier);
        self.add_centre(&mut frontier)?;
        while let Some(train) = frontier.open.pop_front() {
            match train.occupant.driver {
                Some(driver) => {
                    self.add_readings(train, driver, &mut frontier)?;
                    self.add_moves(train, driver, &mut frontier)?;
                    self.add_turn(train, driver, &mut frontier)?;
                }
                None => self.add_rear_leaving(train),
            }
            if frontier.timed.contains(train.occupant.passage.track) {
                self.add_timer(train, &mut frontier);
            }
            if frontier.in_timed_sections.contains(train.occupant.passage.track) {
                self.place(self.having_stood(train.occupant, &frontier), &mut frontier);
            }
            self.within_budget()?;
        }
        self.add_timed_unlocks(&frontier)?;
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
    fn driver_after(
        &self,
        driver: DriverId,
        event: Channel,
        passage: Passage,
        flags: Flags,
    ) -> Option<DriverId> {
        self.assumptions.rules.automaton().after(
            driver,
            event,
            self.scheme.layout.places(passage, flags.runs_past),
        )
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
        let driver = self.assumptions.rules.automaton().enter(self.scheme.layout.places(passage, false));
        if driver.is_none() {
            return;
        }
        let front = Occupant { passage, driver, tag: None, next_tag: None, flags: Flags::default() };
        let mut changes = Changes::of([self.place(front, frontier)]);
        changes.facts.extend(self.out.variables.rear[passage.track].map(|rear| rear.is(1)));
        self.counted_step(event, needs.with([self.out.variables.clear(passage.track)]), changes, 1);
    }

    fn add_readings(
        &mut self,
        train: Placed,
        driver: DriverId,
        frontier: &mut Frontier,
    ) -> Result<(), Limit> {
        let (layout, front) = (&self.scheme.layout, train.occupant);
        let track = front.passage.track;
        let Some(signal) = layout.signal_heeded(track, front.passage.to, front.flags.runs_past) else {
            return Ok(());
        };
        if let Some(driver) = self.driver_after(driver, Channel::Red, front.passage, front.flags) {
            for at_red in self.guards().reds(signal)? {
                self.add_reading(
                    train,
                    signal,
                    Aspect::Red,
                    at_red,
                    Occupant { driver: Some(driver), ..front },
                    frontier,
                );
            }
        }
        if !self.assumptions.rules.automaton().allows(driver, Channel::Green) {
            return Ok(());
        }
        for proceed in self.guards().proceeds(signal)? {
            let route = &self.scheme.routes[proceed.route];
            let flags = Flags {
                on_sight: layout.is_on_sight(route),
                runs_past: frontier.has_signals_to_run_past && route.class.runs_past_shunt_signals(),
                is_arriving: frontier.minds_arrivals && route.class == Class::Main,
                saw_green: frontier.minds_overruns
                    || frontier.timed.contains(track)
                    || frontier.in_timed_sections.contains(track),
                stood: false,
                unauthorised: front.flags.unauthorised,
            };
            let Some(driver) = self.driver_after(driver, Channel::Green, front.passage, flags) else {
                continue;
            };
            let new_tag = (self.tags != Tags::LeftOut).then_some(proceed.route);
            let mut after = Occupant { driver: Some(driver), tag: new_tag, next_tag: None, flags, ..front };
            if layout.is_automatic(route) {
                // An automatic signal holds nothing, so until it is passed the train relies on the route that brought it.
                after.tag = front.tag.filter(|&earlier| !layout.is_automatic(&self.scheme.routes[earlier]));
                after.next_tag = new_tag;
            } else if !layout.tracks[track].points.is_empty() || layout.crossings_on(track).next().is_some() {
                after.tag = frontier.tag_at_rest(front);
                after.next_tag = new_tag;
            }
            self.add_reading(train, signal, Aspect::Green, proceed.needs, after, frontier);
        }
        Ok(())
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

    fn add_turn(&mut self, train: Placed, driver: DriverId, frontier: &mut Frontier) -> Result<(), Limit> {
        let (layout, Passage { track, from, to }) = (&self.scheme.layout, train.occupant.passage);
        let signal = layout.signal_heeded(track, to, train.occupant.flags.runs_past);
        let (passage, can_stand) = (Passage { track, from: to, to: from }, to.is_none() || signal.is_some());
        if !layout.tracks[track].is_turnback() || !can_stand {
            return Ok(());
        }
        let flags = Flags { unauthorised: train.occupant.flags.unauthorised, ..Flags::default() };
        let Some(driver) = self.driver_after(driver, Channel::Turn, passage, flags) else { return Ok(()) };
        let tag = frontier.tag_at_rest(train.occupant);
        let turned = Occupant { passage, driver: Some(driver), tag, next_tag: None, flags };
        let changes = Changes::of([self.place(turned, frontier)]);
        let reds = match signal {
            Some(signal) => self.guards().reds(signal)?,
            None => vec![Needs::default()],
        };
        for at_red in reds {
            let mut needs = at_red.with([train.fact]);
            needs.facts.extend(self.out.variables.rear[track].map(|rear| rear.is(1)));
            self.step(Event::Turn(track), needs, changes.clone());
        }
        Ok(())
    }

    /// What an occupant is once a timer has run out under it.
    pub(super) fn having_stood(&self, mut occupant: Occupant, frontier: &Frontier) -> Occupant {
        let Passage { track, to, .. } = occupant.passage;
        let at_signal = occupant.driver.is_some() && self.scheme.layout.signal_at(track, to).is_some();
        // A driver who has read the signal as green goes on, however long the train stands.
        occupant.flags.stood = frontier.minds_standing && at_signal && !occupant.flags.saw_green;
        occupant
    }

    fn add_timer(&mut self, train: Placed, frontier: &mut Frontier) {
        let (after, track) = (self.having_stood(train.occupant, frontier), train.occupant.passage.track);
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
        changes.facts.extend(vars.unauthorised[track].filter(|_| next.is_none()).map(|var| var.is(0)));
        changes.zeroed.extend(self.lists.released_by(Trigger::Cleared(track)));
        let tally = if next.is_some() { 0 } else { -1 };
        self.counted_step(Event::Clear(track), Needs::of([body.fact, rear.is(1)]), changes, tally);
    }
}
