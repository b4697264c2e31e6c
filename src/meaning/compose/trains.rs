//! The trains' steps, made for each cell that a train could come to be in.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::variables::Occupant;
use super::{Composer, Danger, Tags};
use crate::base::engine::Limit;
use crate::base::engine::model::{Choice, Fact};
use crate::railway::rules::automaton::{Channel, DriverId};
use crate::railway::scheme::{Aspect, Event, GroupId, Layout, Lie, Passage, RouteId, Side, TrackId, Trigger};

/// Tracks past a route's end on which an overrunning train keeps its tag.
const OVERRUN_TRACKS: usize = 3;

#[derive(Default)]
struct Frontier {
    open: VecDeque<(Occupant, Fact)>,
    /// Where each route's tag is kept. Dropping it elsewhere keeps the number of cells linear.
    tagged_tracks: FxHashMap<RouteId, Vec<TrackId>>,
    cases: FxHashMap<(TrackId, TrackId), Vec<Setting>>,
}

/// Some lies, and where they lead a train that comes onto a track: nowhere, for a run-through.
#[derive(Clone)]
struct Setting {
    lies: Vec<(GroupId, Lie)>,
    leads: Option<Side>,
}

impl Composer<'_> {
    pub(super) fn add_trains(&mut self) -> Result<(), Limit> {
        let layout = &self.scheme.layout;
        let mut frontier = Frontier::default();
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
        while let Some((cell, here)) = frontier.open.pop_front() {
            match cell.driver {
                Some(driver) => {
                    self.add_readings(cell, here, driver, &mut frontier);
                    self.add_moves(cell, here, driver, &mut frontier)?;
                    self.add_turn(cell, here, driver, &mut frontier);
                }
                None => self.add_clear(cell, here),
            }
            self.within_budget()?;
        }
        Ok(())
    }

    fn fact(&mut self, cell: Occupant, frontier: &mut Frontier) -> Fact {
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
        Some(Occupant { passage, driver: Some(driver), tag, next_tag: None })
    }

    fn add_arrival(&mut self, event: Event, passage: Passage, frontier: &mut Frontier) {
        let Some(driver) = self.assumptions.rules.automaton().enter(self.scheme.layout.places(passage))
        else {
            return;
        };
        let placed =
            self.fact(Occupant { passage, driver: Some(driver), tag: None, next_tag: None }, frontier);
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
            vec![(Aspect::Red, vars.red(signal).collect::<Vec<_>>(), (cell.tag, cell.next_tag))];
        for (route, shown) in vars.routes_shown(signal) {
            let tag = (self.tags == Tags::Carried).then_some(route);
            readings.push((
                Aspect::Green,
                vec![shown],
                if on_points { (cell.tag, tag) } else { (tag, None) },
            ));
        }
        for (aspect, mut guard, (tag, next_tag)) in readings {
            let input = if aspect == Aspect::Red { Channel::Red } else { Channel::Green };
            let next = self.after(driver, input, cell.passage, tag).map(|next| Occupant { next_tag, ..next });
            // A reading that changes nothing is no event.
            if let Some(next) = next.filter(|next| *next != cell) {
                guard.push(here);
                let effects = vec![self.fact(next, frontier)];
                self.step(Event::Read(signal, aspect), guard, Vec::new(), effects, 0);
            }
        }
    }

    fn add_moves(
        &mut self,
        cell: Occupant,
        here: Fact,
        driver: DriverId,
        frontier: &mut Frontier,
    ) -> Result<(), Limit> {
        let (layout, from) = (&self.scheme.layout, cell.passage.track);
        let allowed = self.assumptions.rules.automaton().allows(driver, Channel::Move);
        let Some(track) = cell.passage.to.filter(|_| allowed) else { return Ok(()) };
        let (event, long) = (Event::Move(from, track), self.assumptions.long());

        let mut effects = vec![if long {
            self.fact(Occupant { driver: None, next_tag: None, ..cell }, frontier)
        } else {
            here.var.is(0)
        }];
        let vars = &self.out.variables;
        effects.extend(layout.signal_at(from, Some(track)).into_iter().flat_map(|signal| vars.red(signal)));
        effects.extend(vars.dropped(Trigger::Occupied(track)));
        effects.extend(vars.dropped(Trigger::Cleared(from)).filter(|_| !long));
        if layout.tracks[track].is_exit() {
            self.step(event, vec![here], Vec::new(), effects, if long { 0 } else { -1 });
            return Ok(());
        }

        let ahead = vars.track[track];
        self.hazard(Danger { event, track, collision: true }, vec![here], vec![Choice::NotZero(ahead)]);
        let tag = cell.next_tag.or(cell.tag).filter(|&route| {
            let tracks = frontier.tagged_tracks.entry(route).or_insert_with(|| self.tagged_tracks(route));
            tracks.binary_search(&track).is_ok()
        });
        let cases = match frontier.cases.entry((track, from)) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(slot) => slot.insert(self.cases(track, from)?).clone(),
        };
        for case in cases {
            let mut guard = vec![here, ahead.is(0)];
            guard.extend(case.lies.iter().map(|&(group, lie)| self.out.variables.lies(group, lie)));
            let Some(to) = case.leads else {
                self.hazard(Danger { event, track, collision: false }, guard, Vec::new());
                continue;
            };
            if let Some(next) =
                self.after(driver, Channel::Move, Passage { track, from: Some(from), to }, tag)
            {
                let effects = [effects.as_slice(), &[self.fact(next, frontier)]].concat();
                self.step(event, guard, Vec::new(), effects, 0);
            }
        }
        Ok(())
    }

    fn tagged_tracks(&self, id: RouteId) -> Vec<TrackId> {
        let layout = &self.scheme.layout;
        let reach = layout.reach(&self.scheme.routes[id]);
        let mut tracks: Vec<TrackId> = reach.passages.iter().map(|passage| passage.track).collect();
        let mut beyond: Vec<Passage> = reach.ends.iter().map(|&(last, _)| last).collect();
        for _ in 0..OVERRUN_TRACKS {
            beyond = beyond.iter().flat_map(|&passage| layout.onward(passage)).collect();
            beyond.sort_unstable();
            beyond.dedup();
            tracks.extend(beyond.iter().map(|passage| passage.track));
        }
        tracks.sort_unstable();
        tracks
    }

    /// Splits on one point after another until one way is set or none can be.
    fn cases(&self, track: TrackId, from: TrackId) -> Result<Vec<Setting>, Limit> {
        let layout: &Layout = &self.scheme.layout;
        let (mut cases, mut open) = (Vec::new(), vec![Vec::<(GroupId, Lie)>::new()]);
        while let Some(lies) = open.pop() {
            let decided =
                |point| lies.iter().find(|known| known.0 == layout.group(point)).map(|known| known.1);
            let mut ways = layout.ways_from(track, Some(from));
            let way =
                ways.find(|(_, needs)| needs.iter().all(|&(point, lie)| decided(point) != Some(lie.other())));
            match way.and_then(|(_, needs)| needs.iter().find(|need| decided(need.0).is_none())) {
                Some(&(point, _)) => open.extend(
                    [Lie::Reverse, Lie::Normal]
                        .map(|lie| [lies.as_slice(), &[(layout.group(point), lie)]].concat()),
                ),
                None => cases.push(Setting { leads: way.map(|(to, _)| to), lies }),
            }
            self.budget.check(cases.len() << 12)?;
        }
        Ok(cases)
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
        let effects = vec![self.fact(next, frontier)];
        let vars = &self.out.variables;
        let mut guard = vec![here];
        guard.extend(vars.rear[track].map(|rear| rear.is(1)));
        guard.extend(signal.into_iter().flat_map(|signal| vars.red(signal)));
        self.step(Event::Turn(track), guard, Vec::new(), effects, 0);
    }

    fn add_clear(&mut self, cell: Occupant, here: Fact) {
        let (vars, track) = (&self.out.variables, cell.passage.track);
        let Some(rear) = vars.rear[track] else { return };
        let next = cell.passage.to.filter(|&next| !self.scheme.layout.tracks[next].is_exit());
        let mut effects = vec![here.var.is(0), rear.is(0)];
        effects.extend(next.and_then(|next| vars.rear[next]).map(|rear| rear.is(1)));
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
