//! The trains' steps, made for each cell that a train could come to be in.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::moves::{Meeting, Setting};
use super::variables::{Flags, Occupant};
use super::{Composer, Tags};
use crate::base::engine::Limit;
use crate::base::engine::model::Fact;
use crate::railway::rules::automaton::{Channel, DriverId};
use crate::railway::scheme::{Aspect, Event, IdSet, Passage, Route, RouteId, TrackId, Trigger};

/// What is known so far, while trains are followed over the plan.
pub(super) struct Frontier {
    open: VecDeque<(Occupant, Fact)>,
    /// Where each route's tag is kept. Dropping it elsewhere keeps the number of cells linear.
    pub tagged_tracks: FxHashMap<RouteId, Vec<TrackId>>,
    pub cases: FxHashMap<(TrackId, TrackId), Vec<Setting>>,
    /// Hazards that depend on what kind of train is in the way, which is known only at the end.
    pub meetings: Vec<Meeting>,
    pub traps: bool,
    pub permissive: IdSet<TrackId>,
    timed: IdSet<TrackId>,
}

impl Composer<'_> {
    pub(super) fn add_trains(&mut self) -> Result<(), Limit> {
        let layout = &self.scheme.layout;
        let timers =
            self.scheme.routes.iter().flat_map(Route::triggers).filter(|trigger| trigger.time().is_some());
        let (open, tagged_tracks, cases, meetings) = Default::default();
        let mut frontier = Frontier {
            open,
            tagged_tracks,
            cases,
            meetings,
            traps: layout.has_traps(),
            permissive: self.scheme.permissive_tracks(),
            timed: IdSet::of(layout.tracks.len(), timers.map(Trigger::track)),
        };
        for (track, about) in layout.tracks.iter_enumerated() {
            if about.is_entry() {
                let passage = Passage { track, from: None, to: layout.opposite(track, None) };
                self.add_arrival(Event::Enter(track), passage, &mut frontier);
            }
            for &signal in about.signals.iter().filter(|_| about.start.is_some()) {
                let ahead = layout.signals[signal].ahead;
                let passage = Passage { track, from: layout.opposite(track, Some(ahead)), to: Some(ahead) };
                self.add_arrival(Event::Start(track, ahead), passage, &mut frontier);
            }
        }
        self.add_centre(&mut frontier)?;
        while let Some((cell, here)) = frontier.open.pop_front() {
            match cell.driver {
                Some(driver) => {
                    self.add_readings(cell, here, driver, &mut frontier);
                    self.add_moves(cell, here, driver, &mut frontier)?;
                    self.add_turn(cell, here, driver, &mut frontier);
                }
                None => self.add_clear(cell, here),
            }
            if frontier.timed.contains(cell.passage.track) {
                self.add_time(cell, here, &mut frontier);
            }
            self.within_budget()?;
        }
        frontier.meetings.into_iter().try_for_each(|meeting| self.add_meeting(meeting))
    }

    pub(super) fn fact(&mut self, cell: Occupant, frontier: &mut Frontier) -> Fact {
        let (fact, new) = self.out.variables.intern(cell);
        if new {
            frontier.open.push_back((cell, fact));
        }
        fact
    }

    fn after(
        &self,
        driver: DriverId,
        input: Channel,
        passage: Passage,
        tag: Option<RouteId>,
    ) -> Option<Occupant> {
        let driver =
            self.assumptions.rules.automaton().after(driver, input, self.scheme.layout.places(passage))?;
        Some(Occupant { passage, driver: Some(driver), tag, next_tag: None, flags: Flags::default() })
    }

    fn add_arrival(&mut self, event: Event, passage: Passage, frontier: &mut Frontier) {
        let Some(driver) = self.assumptions.rules.automaton().enter(self.scheme.layout.places(passage))
        else {
            return;
        };
        let placed = self.fact(
            Occupant { passage, driver: Some(driver), tag: None, next_tag: None, flags: Flags::default() },
            frontier,
        );
        let vars = &self.out.variables;
        let mut guard = vec![placed.var.is(0)];
        guard.extend(vars.begun.filter(|_| matches!(event, Event::Start(..))).map(|begun| begun.is(0)));
        let effects = [placed].into_iter().chain(vars.rear[passage.track].map(|rear| rear.is(1))).collect();
        self.step(event, guard, Vec::new(), effects, 1);
    }

    fn add_readings(&mut self, cell: Occupant, here: Fact, driver: DriverId, frontier: &mut Frontier) {
        let Some(signal) = self.scheme.layout.signal_at(cell.passage.track, cell.passage.to) else { return };
        let vars = &self.out.variables;
        let on_points = !self.scheme.layout.tracks[cell.passage.track].points.is_empty();
        let mut readings =
            vec![(Aspect::Red, vars.red(signal).collect::<Vec<_>>(), (cell.tag, cell.next_tag), cell.flags)];
        for (route, shown) in vars.routes_shown(signal) {
            let tag = (self.tags == Tags::Carried).then_some(route);
            readings.push((
                Aspect::Green,
                vec![shown],
                if on_points { (cell.tag, tag) } else { (tag, None) },
                Flags {
                    on_sight: self.scheme.routes[route].class.on_sight(),
                    saw_green: frontier.traps || frontier.timed.contains(cell.passage.track),
                    stood: false,
                    ..cell.flags
                },
            ));
        }
        for (aspect, mut guard, (tag, next_tag), flags) in readings {
            let input = if aspect == Aspect::Red { Channel::Red } else { Channel::Green };
            let next =
                self.after(driver, input, cell.passage, tag).map(|next| Occupant { next_tag, flags, ..next });
            // A reading that changes nothing is no event.
            if let Some(next) = next.filter(|next| *next != cell) {
                guard.push(here);
                let effects = vec![self.fact(next, frontier)];
                self.step(Event::Read(signal, aspect), guard, Vec::new(), effects, 0);
            }
        }
    }

    fn add_turn(&mut self, cell: Occupant, here: Fact, driver: DriverId, frontier: &mut Frontier) {
        let (layout, Passage { track, from, to }) = (&self.scheme.layout, cell.passage);
        let signal = layout.signal_at(track, to);
        if !layout.tracks[track].is_turnback() || to.is_some() && signal.is_none() {
            return;
        }
        let Some(next) = self.after(driver, Channel::Turn, Passage { track, from: to, to: from }, cell.tag)
        else {
            return;
        };
        let flags = Flags { unauthorised: cell.flags.unauthorised, ..Flags::default() };
        let effects = vec![self.fact(Occupant { flags, ..next }, frontier)];
        let vars = &self.out.variables;
        let mut guard = vec![here];
        guard.extend(vars.rear[track].map(|rear| rear.is(1)));
        guard.extend(signal.into_iter().flat_map(|signal| vars.red(signal)));
        self.step(Event::Turn(track), guard, Vec::new(), effects, 0);
    }

    fn add_time(&mut self, cell: Occupant, here: Fact, frontier: &mut Frontier) {
        let Passage { track, to, .. } = cell.passage;
        // A driver who has read the signal as green goes on, however long the train stands.
        let at_signal = cell.driver.is_some() && self.scheme.layout.signal_at(track, to).is_some();
        let stood = at_signal && !cell.flags.saw_green;
        let mut effects =
            vec![self.fact(Occupant { flags: Flags { stood, ..cell.flags }, ..cell }, frontier)];
        effects.extend(self.out.variables.dropped(Trigger::Timed(track, 0)));
        self.step(Event::Time(track), vec![here], Vec::new(), effects, 0);
    }

    fn add_clear(&mut self, cell: Occupant, here: Fact) {
        let (vars, track) = (&self.out.variables, cell.passage.track);
        let Some(rear) = vars.rear[track] else { return };
        let next = cell.passage.to.filter(|&next| !self.scheme.layout.tracks[next].is_exit());
        let mut effects = vec![here.var.is(0), rear.is(0)];
        effects.extend(next.and_then(|next| vars.rear_on(track, next)).map(|rear| rear.is(1)));
        effects.extend(vars.dropped(Trigger::Cleared(track)));
        self.step(
            Event::Clear(track),
            vec![here, rear.is(1)],
            Vec::new(),
            effects,
            if next.is_some() { 0 } else { -1 },
        );
    }
}
