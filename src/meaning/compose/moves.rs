//! A train's front moves, and may meet with an accident.

use std::collections::hash_map::Entry;

use super::trains::Frontier;
use super::variables::{Flags, Occupant};
use super::{Composer, Danger};
use crate::base::engine::Limit;
use crate::base::engine::model::{Choice, Fact, Guard};
use crate::railway::rules::automaton::{Channel, DriverId};
use crate::railway::scheme::{
    Cell, Event, GroupId, HazardKind, Layout, Lie, Passage, RouteId, Side, TrackId, Trigger,
};

/// Tracks past a route's end on which an overrunning train keeps its tag.
const OVERRUN_TRACKS: usize = 3;

/// Some lies, and where they lead a train that comes onto a track: nowhere, for a run-through.
#[derive(Clone)]
pub(super) struct Setting {
    pub lies: Vec<(GroupId, Lie)>,
    pub leads: Option<Side>,
}

/// The half of a move that concerns the track that is left.
pub(super) struct Departure {
    pub from: TrackId,
    pub guard: Guard,
    pub effects: Vec<Fact>,
    /// None for one who leaves a moving-block area, and takes up the rules afresh.
    pub driver: Option<DriverId>,
    pub tag: Option<RouteId>,
    pub flags: Flags,
}

/// A collision, if the other train is of a kind.
pub(super) struct Meeting {
    danger: Danger,
    guard: Guard,
    with: Obstacle,
}

enum Obstacle {
    /// On the track ahead, having come by another side than this: a train on sight cannot wait behind it.
    NotFrom(TrackId),
    /// On this track, foul of the passage.
    Foul(TrackId, Passage),
}

impl Composer<'_> {
    pub(super) fn add_moves(
        &mut self,
        cell: Occupant,
        here: Fact,
        driver: DriverId,
        frontier: &mut Frontier,
    ) -> Result<(), Limit> {
        let allowed = self.assumptions.rules.automaton().allows(driver, Channel::Move);
        let Some(track) = cell.passage.to.filter(|_| allowed) else { return Ok(()) };
        let (vars, flags) = (&self.out.variables, cell.flags);
        // Each is a guard, with whether the train is then unauthorised.
        let passings = match self.scheme.layout.signal_at(cell.passage.track, Some(track)) {
            None => vec![(vec![here], flags.unauthorised)],
            Some(_) if flags.saw_green || !flags.stood && !frontier.traps => vec![(vec![here], false)],
            Some(signal) => {
                let at_red = (!flags.stood).then(|| (vars.red(signal).chain([here]).collect(), true));
                vars.routes_shown(signal).map(|(_, shown)| (vec![here, shown], false)).chain(at_red).collect()
            }
        };
        passings.into_iter().try_for_each(|(guard, unauthorised)| {
            let flags = Flags { on_sight: flags.on_sight, unauthorised, ..Flags::default() };
            self.add_move(Occupant { flags, ..cell }, guard, (driver, track), frontier)
        })
    }

    /// The cell has the flags that the train will have after the move.
    fn add_move(
        &mut self,
        cell: Occupant,
        passing: Vec<Fact>,
        (driver, track): (DriverId, TrackId),
        frontier: &mut Frontier,
    ) -> Result<(), Limit> {
        let (from, long) = (cell.passage.track, self.assumptions.long());
        let mut effects = vec![if long {
            self.fact(Occupant { driver: None, next_tag: None, flags: Flags::default(), ..cell }, frontier)
        } else {
            self.out.variables.track[from].is(0)
        }];
        effects.extend(self.passing(from, track));
        effects.extend(self.out.variables.dropped(Trigger::Cleared(from)).filter(|_| !long));
        let guard = Guard { all: passing, choices: Vec::new() };
        if let Some(first) = self.out.variables.area.cells.get(&Cell::first(from, track)) {
            let danger = Danger { event: Event::Move(from, track), track, harm: HazardKind::Authority };
            self.hazard(danger, [&guard.all[..], &[first.given.is(0)]].concat(), Vec::new());
            self.add_move_under_authority(from, track, &guard, &effects);
            return Ok(());
        }
        let (driver, tag) = (Some(driver), cell.next_tag.or(cell.tag));
        self.add_arriving(Departure { from, guard, effects, driver, tag, flags: cell.flags }, track, frontier)
    }

    /// What a front does to the interlocking in passing a joint.
    pub(super) fn passing(&self, from: TrackId, track: TrackId) -> Vec<Fact> {
        let (vars, signal) = (&self.out.variables, self.scheme.layout.signal_at(from, Some(track)));
        let put_back = signal.into_iter().flat_map(|signal| vars.passed(self.scheme, signal));
        put_back.chain(vars.dropped(Trigger::Occupied(track))).collect()
    }

    /// The half of a move that concerns a track under lineside signals.
    pub(super) fn add_arriving(
        &mut self,
        departure: Departure,
        track: TrackId,
        frontier: &mut Frontier,
    ) -> Result<(), Limit> {
        let Departure { from, guard: passing, effects, driver, tag, flags } = departure;
        let (layout, vars, event) = (&self.scheme.layout, &self.out.variables, Event::Move(from, track));
        if layout.tracks[track].is_exit() {
            self.step(
                event,
                passing.all,
                passing.choices,
                effects,
                if self.assumptions.long() { 0 } else { -1 },
            );
            return Ok(());
        }
        let [derailment, danger] =
            [HazardKind::Derailment, HazardKind::Collision].map(|harm| Danger { event, track, harm });
        let (ahead, choices) = (vars.track[track], || passing.choices.clone());
        let barriers: Vec<_> = layout.crossings_on(track).map(|crossing| vars.closed[crossing]).collect();
        if !flags.on_sight {
            self.hazard(danger, passing.all.clone(), [choices(), vec![Choice::NotZero(ahead)]].concat());
        } else if !frontier.permissive.contains(track) {
            frontier.meetings.push(Meeting { danger, guard: passing.clone(), with: Obstacle::NotFrom(from) });
        }
        let tag = tag.filter(|&route| {
            let tracks = frontier.tagged_tracks.entry(route).or_insert_with(|| self.tagged_tracks(route));
            tracks.binary_search(&track).is_ok()
        });
        let cases = match frontier.cases.entry((track, from)) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(slot) => slot.insert(self.cases(track, from)?).clone(),
        };
        for case in cases {
            let mut guard = [&passing.all[..], &[ahead.is(0)]].concat();
            guard.extend(case.lies.iter().map(|&(group, lie)| self.out.variables.lies(group, lie)));
            let onto = case.leads.map(|to| Passage { track, from: Some(from), to });
            let Some(onto) = onto.filter(|&onto| !layout.is_trap(onto) || flags.unauthorised) else {
                self.hazard(derailment, guard, choices());
                continue;
            };
            let meeting =
                |with| Meeting { danger, guard: Guard { all: guard.clone(), choices: choices() }, with };
            frontier
                .meetings
                .extend(layout.fouled(onto).map(|(other, _)| meeting(Obstacle::Foul(other, onto))));
            barriers
                .iter()
                .for_each(|closed| self.hazard(danger, [&guard[..], &[closed.is(0)]].concat(), choices()));
            guard.extend(barriers.iter().map(|closed| closed.is(1)));
            let (automaton, places) = (self.assumptions.rules.automaton(), layout.places(onto));
            let driver = driver.map_or_else(
                || automaton.enter(places),
                |driver| automaton.after(driver, Channel::Move, places),
            );
            if driver.is_some() {
                let placed =
                    self.fact(Occupant { passage: onto, driver, tag, next_tag: None, flags }, frontier);
                self.step(event, guard, choices(), [&effects[..], &[placed]].concat(), 0);
            }
        }
        Ok(())
    }

    pub(super) fn add_meeting(&mut self, Meeting { danger, guard, with }: Meeting) -> Result<(), Limit> {
        let track = if let Obstacle::Foul(track, _) = with { track } else { danger.track };
        let in_the_way = self.out.variables.occupants(track).filter(|(other, _)| match with {
            Obstacle::NotFrom(side) => other.passage.from != Some(side),
            Obstacle::Foul(_, own) => self.scheme.layout.fouls(own, other.passage),
        });
        for (_, other) in in_the_way.collect::<Vec<_>>() {
            self.hazard(danger, [&guard.all[..], &[other]].concat(), guard.choices.clone());
        }
        self.within_budget()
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
    pub(super) fn cases(&self, track: TrackId, from: TrackId) -> Result<Vec<Setting>, Limit> {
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
}
