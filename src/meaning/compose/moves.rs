//! A train's front moves, and may meet with an accident.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::trains::{Frontier, Placed};
use super::variables::{Flags, Occupant};
use super::{Composer, Danger};
use crate::base::engine::Limit;
use crate::base::engine::model::Fact;
use crate::base::engine::model::compact::{Changes, Needs, SetId};
use crate::railway::rules::automaton::{Channel, DriverId};
use crate::railway::scheme::{Cell, Event, HazardKind, Lie, Overrun, Passage, RouteId, TrackId, Trigger};

/// Tracks past a route's end on which an overrunning train keeps its tag.
const OVERRUN_TRACKS: usize = 3;
/// What each way of setting a track's points will come to in steps.
const BYTES_FOR_A_SETTING: usize = 4096;

/// How a train comes onto a track.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Entrance {
    pub track: TrackId,
    pub from: TrackId,
    pub is_overrun: bool,
}

/// Some lies of a track's points, and where they lead a train that comes onto it.
#[derive(Clone)]
pub(super) struct Setting {
    pub lies: Vec<Fact>,
    /// None for a run-through.
    pub passage: Option<Passage>,
}

/// The half of a move that concerns the track that is left.
pub(super) struct Departure {
    pub from: TrackId,
    pub needs: Needs,
    pub changes: Changes,
    /// None for one who leaves a moving-block area, and takes up the rules afresh.
    pub driver: Option<DriverId>,
    pub tag: Option<RouteId>,
    /// As they will be after the move.
    pub flags: Flags,
}

/// A collision, if the other train is of a kind.
pub(super) struct Meeting {
    danger: Danger,
    needs: Needs,
    with: Obstacle,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Obstacle {
    /// On the track ahead, having come by another side: a train on sight cannot wait behind it.
    NotFrom { track: TrackId, side: TrackId },
    /// On this track, and foul of the passage.
    Foul { track: TrackId, of: Passage },
}

impl Composer<'_> {
    pub(super) fn add_moves(
        &mut self,
        train: Placed,
        driver: DriverId,
        frontier: &mut Frontier,
    ) -> Result<(), Limit> {
        let (Occupant { passage, flags, .. }, here) = (train.occupant, Needs::of([train.fact]));
        let Some(track) = passage.to else { return Ok(()) };
        if !self.assumptions.rules.automaton().allows(driver, Channel::Move) {
            return Ok(());
        }
        let (layout, authorised) = (&self.scheme.layout, flags.of_authority());
        let Some(signal) = layout.signal_heeded(passage.track, Some(track), flags.runs_past) else {
            let after = Flags { unauthorised: flags.unauthorised, ..authorised };
            return self.add_move(train.occupant, track, here, after, frontier);
        };
        // The aspect matters only to a train that has stood, and where an overrun is unlike any other move.
        if flags.saw_green || !flags.stood && !frontier.minds_overruns {
            return self.add_move(train.occupant, track, here, authorised, frontier);
        }
        if layout.overrun_at(signal) == Overrun::NotEvenOnceCleared {
            return Ok(());
        }
        for proceed in self.guards().proceeds(signal)? {
            self.add_move(train.occupant, track, proceed.needs.with([train.fact]), authorised, frontier)?;
        }
        let may_overrun = match layout.overrun_at(signal) {
            Overrun::Any => true,
            Overrun::Arriving => flags.is_arriving,
            Overrun::None | Overrun::NotEvenOnceCleared => false,
        };
        if may_overrun && !flags.stood {
            for at_red in self.guards().reds(signal)? {
                let mut needs = at_red.with([train.fact]);
                needs.zero.extend(self.lists.other_overruns.get(&signal));
                self.add_move(
                    train.occupant,
                    track,
                    needs,
                    Flags { unauthorised: true, ..authorised },
                    frontier,
                )?;
            }
        }
        Ok(())
    }

    fn add_move(
        &mut self,
        front: Occupant,
        track: TrackId,
        needs: Needs,
        flags: Flags,
        frontier: &mut Frontier,
    ) -> Result<(), Limit> {
        let from = front.passage.track;
        let mut changes = self.passing(from, track);
        if self.assumptions.long() {
            let tag = frontier.tag_at_rest(front);
            let body = Occupant { driver: None, tag, next_tag: None, flags: Flags::default(), ..front };
            changes.facts.push(self.place(body, frontier));
        } else {
            changes.facts.push(self.out.variables.clear(from));
            changes.zeroed.extend(self.lists.released_by(Trigger::Cleared(from)));
        }
        changes.facts.extend(self.overrun_moved(front, track, flags));
        if let Some(first) = self.out.variables.area.cells.get(&Cell::first(from, track)) {
            let danger = Danger { event: Event::Move(from, track), track, harm: HazardKind::Authority };
            self.hazard(danger, needs.with([first.given.is(0)]));
            self.add_move_under_authority(from, track, &needs, &changes);
            return Ok(());
        }
        let tag = front.next_tag.or(front.tag);
        self.add_arriving(
            Departure { from, needs, changes, driver: front.driver, tag, flags },
            track,
            frontier,
        )
    }

    /// The mark of an unauthorised train goes with its front. Once that has left the plan, it stays on the last track.
    fn overrun_moved(&self, front: Occupant, track: TrackId, after: Flags) -> Vec<Fact> {
        let (marks, mut facts) = (&self.out.variables.unauthorised, Vec::new());
        let leaves = self.scheme.layout.tracks[track].is_exit();
        let stays = after.unauthorised && leaves && self.assumptions.long();
        if stays || front.flags.unauthorised {
            facts.extend(marks[front.passage.track].map(|mark| mark.is(u32::from(stays))));
        }
        if after.unauthorised && !leaves {
            facts.extend(marks[track].map(|mark| mark.is(1)));
        }
        facts
    }

    /// What a front does to the interlocking in passing a joint.
    pub(super) fn passing(&self, from: TrackId, track: TrackId) -> Changes {
        let mut changes = Changes::default();
        if let Some(signal) = self.scheme.layout.signal_at(from, Some(track)) {
            changes.zeroed.push(self.lists.put_back[signal]);
        }
        changes.zeroed.extend(self.lists.released_by(Trigger::Occupied(track)));
        changes
    }

    /// The half of a move that concerns a track under lineside signals.
    pub(super) fn add_arriving(
        &mut self,
        departure: Departure,
        track: TrackId,
        frontier: &mut Frontier,
    ) -> Result<(), Limit> {
        let (layout, event) = (&self.scheme.layout, Event::Move(departure.from, track));
        if layout.tracks[track].is_exit() {
            let tally = if self.assumptions.long() { 0 } else { -1 };
            self.counted_step(event, departure.needs, departure.changes, tally);
            return Ok(());
        }
        let collision = Danger { event, track, harm: HazardKind::Collision };
        if !departure.flags.on_sight {
            self.hazard(collision, departure.needs.with_choice(self.out.variables.occupied(track)));
        } else if !frontier.permissive.contains(track) {
            let with = Obstacle::NotFrom { track, side: departure.from };
            frontier.meetings.push(Meeting { danger: collision, needs: departure.needs.clone(), with });
        }

        let entrance = Entrance { track, from: departure.from, is_overrun: departure.flags.unauthorised };
        for setting in self.settings(entrance, frontier)?.iter() {
            let mut needs = departure.needs.with([self.out.variables.clear(track)]);
            needs.facts.extend(&setting.lies);
            match setting.passage {
                Some(onto) if !layout.is_trap(onto) || departure.flags.unauthorised => {
                    self.add_running_onto(&departure, onto, needs, frontier);
                }
                _ => self.hazard(Danger { event, track, harm: HazardKind::Derailment }, needs),
            }
        }
        Ok(())
    }

    /// The track is clear, and its points lead over it.
    fn add_running_onto(
        &mut self,
        departure: &Departure,
        onto: Passage,
        mut needs: Needs,
        frontier: &mut Frontier,
    ) {
        let (layout, event) = (&self.scheme.layout, Event::Move(departure.from, onto.track));
        let collision = Danger { event, track: onto.track, harm: HazardKind::Collision };
        for (track, _) in layout.fouled(onto) {
            let with = Obstacle::Foul { track, of: onto };
            frontier.meetings.push(Meeting { danger: collision, needs: needs.clone(), with });
        }
        for pair in &layout.foul_pairs {
            if let Some(other) = pair.other_than(onto.track) {
                let vars = &self.out.variables;
                let lies = pair.lies.iter().map(|&(point, lie)| vars.lies(layout.group(point), lie));
                let mut fouling = needs.with(lies);
                fouling.choices.insert(0, vars.occupied(other));
                self.hazard(collision, fouling);
            }
        }
        let barriers: Vec<_> =
            layout.crossings_on(onto.track).map(|id| self.out.variables.closed[id]).collect();
        for closed in &barriers {
            self.hazard(collision, needs.with([closed.is(0)]));
        }
        needs.facts.extend(barriers.iter().map(|closed| closed.is(1)));

        let (automaton, places) =
            (self.assumptions.rules.automaton(), layout.places(onto, departure.flags.runs_past));
        let driver = match departure.driver {
            Some(driver) => automaton.after(driver, Channel::Move, places),
            None => automaton.enter(places),
        };
        if driver.is_some() {
            let tag = departure.tag.filter(|&route| self.keeps_tag(route, onto, frontier));
            let front = Occupant { passage: onto, driver, tag, next_tag: None, flags: departure.flags };
            let changes = departure.changes.with([self.place(front, frontier)]);
            self.step(event, needs, changes);
        }
    }

    pub(super) fn add_meeting(
        &mut self,
        meeting: Meeting,
        known: &mut FxHashMap<Obstacle, SetId>,
    ) -> Result<(), Limit> {
        let (Obstacle::NotFrom { track, .. } | Obstacle::Foul { track, .. }) = meeting.with;
        let is_in_the_way = |other: &Placed| match meeting.with {
            Obstacle::NotFrom { side, .. } => other.occupant.passage.from != Some(side),
            Obstacle::Foul { of, .. } => self.scheme.layout.fouls(of, other.occupant.passage),
        };
        let among = *known.entry(meeting.with).or_insert_with(|| {
            let others = self.out.variables.occupants(track).into_iter().filter(is_in_the_way);
            self.out.model.sets.push(others.map(|other| other.fact).collect())
        });
        let mut needs = meeting.needs;
        needs.choices.insert(0, self.out.variables.occupied(track));
        self.hazard_among(meeting.danger, needs, Some(among));
        self.within_budget()
    }

    fn keeps_tag(&self, route: RouteId, onto: Passage, frontier: &mut Frontier) -> bool {
        let passages = frontier.tagged.entry(route).or_insert_with(|| self.tagged_passages(route));
        passages.binary_search(&onto).is_ok()
    }

    fn tagged_passages(&self, id: RouteId) -> Vec<Passage> {
        let layout = &self.scheme.layout;
        let reach = layout.reach(&self.scheme.routes[id]);
        let mut passages = reach.passages;
        let mut beyond: Vec<Passage> = reach.ends.iter().map(|&(last, _)| last).collect();
        for _ in 0..OVERRUN_TRACKS {
            beyond = beyond.iter().flat_map(|&passage| layout.onward(passage)).collect();
            beyond.sort_unstable();
            beyond.dedup();
            passages.extend(&beyond);
        }
        passages.sort_unstable();
        passages
    }

    /// Splits on one point after another until one way is set or none can be.
    pub(super) fn settings(
        &self,
        entrance: Entrance,
        frontier: &mut Frontier,
    ) -> Result<Rc<[Setting]>, Limit> {
        let Entrance { track, from, is_overrun } = entrance;
        if let Some(known) = frontier.settings.get(&entrance) {
            return Ok(Rc::clone(known));
        }
        let (layout, vars) = (&self.scheme.layout, &self.out.variables);
        let (mut settings, mut open) = (Vec::new(), vec![Vec::<Fact>::new()]);
        while let Some(lies) = open.pop() {
            let is_decided = |point, lie| lies.contains(&vars.lies(layout.group(point), lie));
            let mut ways = layout.ways_open(track, Some(from), is_overrun);
            let Some((to, needed)) =
                ways.find(|(_, needed)| needed.iter().all(|&(point, lie)| !is_decided(point, lie.other())))
            else {
                settings.push(Setting { lies, passage: None });
                continue;
            };
            match needed.iter().find(|&&(point, lie)| !is_decided(point, lie)) {
                Some(&(point, _)) => {
                    for lie in [Lie::Reverse, Lie::Normal] {
                        open.push([&lies[..], &[vars.lies(layout.group(point), lie)]].concat());
                    }
                }
                None => {
                    settings.push(Setting { lies, passage: Some(Passage { track, from: Some(from), to }) })
                }
            }
            self.budget.check(settings.len() * BYTES_FOR_A_SETTING)?;
        }
        Ok(Rc::clone(frontier.settings.entry(entrance).or_insert(settings.into())))
    }
}
