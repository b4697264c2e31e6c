//! The variables of a railway's model, and what their values mean.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::Goal;
use super::cells::AreaVars;
use super::trains::Placed;
use crate::base::engine::model::{Choice, Fact, VarId};
use crate::railway::rules::automaton::DriverId;
use crate::railway::scheme::{
    Assumptions, Condition, CrossingId, GroupId, Lie, Need, Passage, PointId, Route, RouteId, Scheme,
    SignalId, SignalKind, TrackId, TrackLock, Trigger, Until,
};

/// What is on an occupied track. It holds the way ahead, which only a hazard can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Occupant {
    pub passage: Passage,
    /// None under the body of a long train.
    pub driver: Option<DriverId>,
    pub tag: Option<RouteId>,
    /// The route just read as green, on a track whose points are still held by the route that led here.
    pub next_tag: Option<RouteId>,
    pub flags: Flags,
}

/// What is known of a driver beyond the rules. Each is set only where it can have an effect.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Flags {
    pub on_sight: bool,
    pub stood: bool,
    pub unauthorised: bool,
    pub saw_green: bool,
    /// Its authority is `main` or `call-on`.
    pub runs_past: bool,
    /// Its authority is `main`.
    pub is_arriving: bool,
}

impl Flags {
    /// Those that go with the train's authority, which a move keeps.
    pub fn of_authority(self) -> Self {
        Self { unauthorised: false, stood: false, saw_green: false, ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Meaning {
    Begun,
    /// 0 for unoccupied, then one value for each occupant.
    Track {
        track: TrackId,
        occupants: Vec<Occupant>,
    },
    Rear(TrackId),
    /// The foremost track that an unauthorised train is on.
    Unauthorised(TrackId),
    Lie(GroupId),
    /// 0 for none of them, then one value for each route.
    Signal {
        signal: SignalId,
        routes: Vec<RouteId>,
    },
    /// The locks of one route that the same triggers drop: they are always held together.
    Locks {
        route: RouteId,
        until: Vec<Trigger>,
    },
    /// A section lock, with the locks that go with it.
    Section {
        route: RouteId,
        track: TrackId,
    },
    Closed(CrossingId),
    /// A cell of a moving-block area.
    Cell {
        passages: u32,
    },
    /// Anything else of an area. The variable of a track there says only if it is occupied.
    Radio {
        values: u32,
    },
}

/// What a fact says of a train.
#[derive(Clone, Copy)]
pub(crate) struct TrainFact {
    /// The route that it last read as green, if the model knows.
    pub route: Option<RouteId>,
}

pub(crate) struct Variables {
    pub(super) meanings: IndexVec<VarId, Meaning>,
    occupants: FxHashMap<Occupant, Fact>,
    /// Set once trains can no longer be placed on starts.
    pub(super) begun: Option<VarId>,
    pub(super) track: IndexVec<TrackId, VarId>,
    /// Whether a long train's rear is on the track.
    pub(super) rear: IndexVec<TrackId, Option<VarId>>,
    /// Only where overlaps are shared.
    pub(super) unauthorised: IndexVec<TrackId, Option<VarId>>,
    lie: IndexVec<GroupId, Option<VarId>>,
    pub(super) signal: IndexVec<SignalId, Vec<VarId>>,
    pub(super) shows: FxHashMap<(SignalId, RouteId), Fact>,
    pub(super) point_lock: FxHashMap<(RouteId, PointId), VarId>,
    /// Only for routes whose route lock some row or condition asks about.
    pub(super) route_lock: IndexVec<RouteId, Option<VarId>>,
    /// For each track of a route's `sections`. Those of one section share a variable.
    pub(super) sections: IndexVec<RouteId, Vec<VarId>>,
    /// In the order of the route's `stops`.
    pub(super) stop_locks: IndexVec<RouteId, Vec<VarId>>,
    pub(super) overlap: IndexVec<RouteId, Option<VarId>>,
    /// In the order of the route's `crossings`.
    pub(super) crossing_locks: IndexVec<RouteId, Vec<VarId>>,
    pub(super) closed: IndexVec<CrossingId, VarId>,
    pub(super) dropped_by: FxHashMap<Trigger, Vec<VarId>>,
    pub(super) area: AreaVars,
    /// What the goal's conditions ask about.
    pub(super) asked: Vec<Need>,
}

/// Whether something has to test or clear this route's aspect alone, so that it needs a variable of its own.
pub(super) fn shows_apart(route: &Route) -> bool {
    !route.sections.is_empty() || !route.replacement.is_empty()
}

impl Variables {
    /// Variables are numbered along the plan, so that the prover finds those of one place together.
    pub(super) fn new(scheme: &Scheme, assumptions: &Assumptions, goal: Goal) -> Self {
        let layout = &scheme.layout;
        let mut this = Self {
            meanings: IndexVec::new(),
            occupants: FxHashMap::default(),
            begun: None,
            track: index_vec![VarId::new(0); layout.tracks.len()],
            rear: index_vec![None; layout.tracks.len()],
            unauthorised: index_vec![None; layout.tracks.len()],
            lie: index_vec![None; layout.groups.len()],
            signal: index_vec![Vec::new(); layout.signals.len()],
            shows: FxHashMap::default(),
            point_lock: FxHashMap::default(),
            route_lock: index_vec![None; scheme.routes.len()],

            sections: index_vec![Vec::new(); scheme.routes.len()],
            stop_locks: index_vec![Vec::new(); scheme.routes.len()],
            overlap: index_vec![None; scheme.routes.len()],
            crossing_locks: index_vec![Vec::new(); scheme.routes.len()],
            closed: index_vec![VarId::new(0); layout.crossings.len()],
            dropped_by: FxHashMap::default(),
            area: AreaVars::default(),
            asked: Vec::new(),
        };
        if layout.tracks.iter().any(|track| track.start.is_some()) {
            this.begun = Some(this.meanings.push(Meaning::Begun));
        }
        let mut named = scheme.named_in_conflicts();
        if let Goal::Conditions(conditions) = goal {
            this.asked = conditions.iter().flat_map(Condition::needs).collect();
            this.asked.iter().copied().filter_map(Need::route).for_each(|route| named.insert(route));
        }
        let starting = scheme.routes_by_signal();
        let mut passing: IndexVec<SignalId, Vec<RouteId>> = index_vec![Vec::new(); layout.signals.len()];
        for (id, route) in scheme.routes.iter_enumerated() {
            route.via.iter().for_each(|&via| passing[via].push(id));
        }
        for track in layout.tracks_by_distance() {
            this.add_track(scheme, assumptions, track);
            for &signal in &layout.tracks[track].signals {
                if layout.signals[signal].kind == SignalKind::Automatic {
                    continue;
                }
                this.add_signal(scheme, signal, &starting[signal], &passing[signal]);
                for &route in &starting[signal] {
                    let mut made = this.add_locks(scheme, route);
                    if named.contains(route) {
                        let until = route_lock_triggers(scheme, route);
                        this.route_lock[route] = Some(this.lock(route, until, &mut made));
                    }
                }
            }
        }
        layout.groups.indices().for_each(|group| this.add_lie(group));
        this
    }

    fn add_lie(&mut self, group: GroupId) {
        if self.lie[group].is_none() {
            self.lie[group] = Some(self.push(Meaning::Lie(group)));
        }
    }

    fn add_track(&mut self, scheme: &Scheme, assumptions: &Assumptions, track: TrackId) {
        let layout = &scheme.layout;
        if scheme.in_area(track) {
            self.track[track] = self.push(Meaning::Radio { values: 2 });
            self.add_cells(scheme, track, assumptions.length);
        } else {
            self.track[track] = self.push(Meaning::Track { track, occupants: Vec::new() });
            if assumptions.long() {
                self.rear[track] = Some(self.push(Meaning::Rear(track)));
            }
        }
        if layout.practice.shares_overlaps {
            self.unauthorised[track] = Some(self.push(Meaning::Unauthorised(track)));
        }
        for &point in &layout.tracks[track].points {
            self.add_lie(layout.group(point));
        }
        for crossing in layout.crossings_on(track) {
            if layout.crossings[crossing].tracks[0] == track {
                self.closed[crossing] = self.push(Meaning::Closed(crossing));
            }
        }
    }

    pub(super) fn push(&mut self, meaning: Meaning) -> VarId {
        self.meanings.push(meaning)
    }

    pub fn clear(&self, track: TrackId) -> Fact {
        self.track[track].is(0)
    }

    /// Whether a fact says that some track under signals is clear.
    pub fn is_clear(&self, fact: Fact) -> bool {
        fact.value == 0 && matches!(self.meanings.get(fact.var), Some(Meaning::Track { .. }))
    }

    /// That a track is occupied.
    pub fn occupied(&self, track: TrackId) -> Choice {
        Choice::NotZero(self.track[track])
    }

    fn add_signal(&mut self, scheme: &Scheme, signal: SignalId, starting: &[RouteId], passing: &[RouteId]) {
        // Cancelling must put a via signal back only if it still shows for that route: so a variable each.
        let (apart, together): (Vec<_>, Vec<_>) =
            starting.iter().partition(|&&id| shows_apart(&scheme.routes[id]));
        let groups = std::iter::once(&together[..])
            .chain(apart.chunks(1))
            .chain(passing.chunks(1))
            .filter(|routes| !routes.is_empty());
        for routes in groups {
            let var = self.meanings.push(Meaning::Signal { signal, routes: routes.to_vec() });
            self.signal[signal].push(var);
            self.shows.extend(routes.iter().zip(1..).map(|(&route, value)| ((signal, route), var.is(value))));
        }
        for id in apart {
            let var = self.shows[&(signal, id)].var;
            for trigger in scheme.routes[id].replacement.iter() {
                self.dropped_by.entry(trigger.untimed()).or_default().push(var);
            }
        }
    }

    /// The variable of a route's locks that these triggers drop.
    fn lock(&mut self, route: RouteId, triggers: Vec<Trigger>, made: &mut LocksMade) -> VarId {
        let mut until: Vec<_> = triggers.into_iter().map(Trigger::untimed).collect();
        until.sort_unstable();
        until.dedup();
        if let Some(&known) = made.get(&until) {
            return known;
        }
        let var = self.push(Meaning::Locks { route, until: until.clone() });
        for &trigger in &until {
            self.dropped_by.entry(trigger).or_default().push(var);
        }
        made.insert(until, var);
        var
    }

    fn held(&mut self, route: RouteId, until: Until, made: &mut LocksMade) -> VarId {
        match until {
            Until::Section(index) => self.sections[route][index],
            Until::Fired(triggers) => self.lock(route, triggers.any.clone(), made),
            Until::Overlap => {
                self.overlap[route].expect("only a route with an overlap has locks that go with it")
            }
        }
    }

    /// All but the route lock.
    fn add_locks(&mut self, scheme: &Scheme, id: RouteId) -> LocksMade {
        let (layout, route, mut made) = (&scheme.layout, &scheme.routes[id], LocksMade::default());
        // A lever is on no track, and goes beside the first route that sets it.
        route.locks.iter().for_each(|lock| self.add_lie(layout.group(lock.point)));
        for section in route.whole_sections() {
            let var = self.push(Meaning::Section { route: id, track: section.tracks(route)[0] });
            self.sections[id].resize(section.places.end, var);
        }
        if !route.overlap.is_empty() {
            self.overlap[id] = Some(self.lock(id, layout.overlap_ends(route), &mut made));
        }
        for lock in &route.locks {
            let var = self.held(id, route.point_held(layout, lock), &mut made);
            self.point_lock.insert((id, lock.point), var);
        }
        for closure in &route.crossings {
            let var = self.held(id, route.crossing_held(layout, closure), &mut made);
            self.crossing_locks[id].push(var);
        }
        for stop in &route.stops {
            let var = self.held(id, route.stop_held(layout, stop), &mut made);
            self.stop_locks[id].push(var);
        }
        made
    }

    pub(super) fn track_lock(&self, route: RouteId, lock: TrackLock) -> VarId {
        match lock.section {
            Some(index) => self.sections[route][index],
            None => self.overlap[route].expect("a route with an overlap has a variable for it"),
        }
    }

    pub(super) fn lies(&self, group: GroupId, lie: Lie) -> Fact {
        let var = self.lie[group].expect("every group has been given a variable");
        var.is(u32::from(lie == Lie::Reverse))
    }

    pub(super) fn routes_of(&self, signal: VarId) -> &[RouteId] {
        let Meaning::Signal { routes, .. } = &self.meanings[signal] else {
            unreachable!("a signal's variable")
        };
        routes
    }

    pub(super) fn locks_of<'a>(
        &'a self,
        scheme: &'a Scheme,
        id: RouteId,
    ) -> impl Iterator<Item = VarId> + 'a {
        scheme.routes[id]
            .locks
            .iter()
            .map(move |lock| self.point_lock[&(id, lock.point)])
            .chain(
                self.sections[id].iter().chain(&self.crossing_locks[id]).chain(&self.stop_locks[id]).copied(),
            )
            .chain(self.overlap[id])
            .chain(self.route_lock[id])
    }

    /// What a passing train puts back to red: all but the aspects that a `replacement` does.
    pub(super) fn put_back(&self, scheme: &Scheme, signal: SignalId) -> Vec<VarId> {
        let stays = |var: VarId| {
            let route = &scheme.routes[self.routes_of(var)[0]];
            route.signal == signal && !route.replacement.is_empty()
        };
        self.signal[signal].iter().copied().filter(|&var| !stays(var)).collect()
    }

    /// Everything so far that can be on a track.
    pub(super) fn occupants(&self, track: TrackId) -> Vec<Placed> {
        let var = self.track[track];
        let Meaning::Track { occupants, .. } = &self.meanings[var] else { return Vec::new() };
        occupants.iter().zip(1..).map(|(&occupant, value)| Placed { occupant, fact: var.is(value) }).collect()
    }

    pub(super) fn fact_of(&self, occupant: Occupant) -> Option<Fact> {
        self.occupants.get(&occupant).copied()
    }

    pub(super) fn add_occupant(&mut self, occupant: Occupant) -> Fact {
        let var = self.track[occupant.passage.track];
        let Meaning::Track { occupants, .. } = &mut self.meanings[var] else {
            unreachable!("a track's variable")
        };
        occupants.push(occupant);
        let fact = var.is(occupants.len() as u32);
        self.occupants.insert(occupant, fact);
        fact
    }

    pub(super) fn sizes(&self) -> IndexVec<VarId, u32> {
        let size = |meaning: &Meaning| match meaning {
            Meaning::Track { occupants, .. } => occupants.len() as u32 + 1,
            Meaning::Signal { routes, .. } => routes.len() as u32 + 1,
            Meaning::Cell { passages, .. } => 1 + 2 * passages,
            Meaning::Radio { values } => *values,
            Meaning::Begun
            | Meaning::Rear(_)
            | Meaning::Unauthorised(_)
            | Meaning::Lie(_)
            | Meaning::Locks { .. }
            | Meaning::Section { .. }
            | Meaning::Closed(_) => 2,
        };
        self.meanings.iter().map(size).collect()
    }

    /// None if the fact does not say that a train is somewhere.
    pub fn train(&self, fact: Fact) -> Option<TrainFact> {
        let nth = (fact.value as usize).checked_sub(1)?;
        match self.meanings.get(fact.var)? {
            Meaning::Track { occupants, .. } => {
                Some(TrainFact { route: occupants[nth].next_tag.or(occupants[nth].tag) })
            }
            Meaning::Cell { .. } => Some(TrainFact { route: None }),
            _ => None,
        }
    }

    /// The routes of whose movement a fact is a stage, the later first.
    pub fn routes_in(&self, fact: Fact) -> impl Iterator<Item = RouteId> + use<> {
        let routes = match (self.meanings.get(fact.var), (fact.value as usize).checked_sub(1)) {
            (Some(Meaning::Track { occupants, .. }), Some(nth)) => {
                [occupants[nth].next_tag, occupants[nth].tag]
            }
            (Some(Meaning::Signal { routes, .. }), Some(nth)) => [Some(routes[nth]), None],
            _ => [None, None],
        };
        routes.into_iter().flatten()
    }

    /// The facts of a track of which each train on the plan has exactly one: a front, or the last of one that has left.
    pub fn heads(&self, scheme: &Scheme, track: TrackId) -> Vec<Fact> {
        let leads = |Placed { occupant, .. }: &Placed| {
            occupant.driver.is_some()
                || occupant.passage.to.is_some_and(|to| scheme.layout.tracks[to].is_exit())
        };
        self.occupants(track).into_iter().filter(leads).map(|placed| placed.fact).collect()
    }

    /// Whether a fact says that a train's front is on a track.
    pub fn is_front(&self, fact: Fact) -> bool {
        match self.meanings.get(fact.var) {
            Some(Meaning::Track { occupants, .. }) => {
                fact.value > 0 && occupants[fact.value as usize - 1].driver.is_some()
            }
            Some(Meaning::Cell { .. }) => fact.value % 2 == 1,
            _ => false,
        }
    }
}

/// A route's lock variables, by the triggers that drop each.
type LocksMade = FxHashMap<Vec<Trigger>, VarId>;

fn route_lock_triggers(scheme: &Scheme, id: RouteId) -> Vec<Trigger> {
    let route = &scheme.routes[id];
    if route.release.is_empty() {
        scheme.layout.last_tracks(route).into_iter().map(Trigger::Occupied).collect()
    } else {
        route.release.any.clone()
    }
}
