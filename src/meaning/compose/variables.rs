//! The variables of a railway's model, and what their values mean.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::Tags;
use super::cells::AreaVars;
use crate::base::engine::model::{Choice, Fact, VarId};
use crate::railway::rules::automaton::DriverId;
use crate::railway::scheme::{
    Assumptions, CrossingId, GroupId, Lie, Lock, Passage, PointId, Route, RouteId, Scheme, SignalId, TrackId,
    Trigger, Until,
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
}

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Begun,
    /// 0 for unoccupied, then one value for each cell.
    Track(TrackId, Vec<Occupant>),
    Rear(TrackId),
    Lie(GroupId),
    /// 0 for none of them, then one value for each route.
    Signal(SignalId, Vec<RouteId>),
    /// The locks of one route that the same triggers drop: they are always held together.
    Locks(RouteId, Vec<Trigger>),
    /// A section lock, with the locks that go with it.
    Section(RouteId, TrackId),
    Closed(CrossingId),
    /// A cell of a moving-block area, with the number of passages over it.
    Cell(TrackId, u32),
    /// Anything else of an area, with its number of values. The variable of a track there says only if it is occupied.
    Radio(u32),
}

/// A lock that a route holds until a long train's rear has left `track`, where its front frees the route lock.
///
/// While it is held, the route lock is held or the track is occupied. So a request that needs neither may
/// ask for it to be free, at no change in behaviour. That puts a fact about three things into pairs.
#[derive(Clone, Copy)]
pub(super) struct Wake {
    pub lock: VarId,
    pub track: TrackId,
}

pub(crate) struct Variables {
    meanings: IndexVec<VarId, Meaning>,
    cells: FxHashMap<Occupant, Fact>,
    /// Set once trains can no longer be placed on starts.
    pub(super) begun: Option<VarId>,
    pub(super) track: IndexVec<TrackId, VarId>,
    /// Whether a long train's rear is on the track.
    pub(super) rear: IndexVec<TrackId, Option<VarId>>,
    lie: IndexVec<GroupId, Option<VarId>>,
    pub(super) signal: IndexVec<SignalId, Vec<VarId>>,
    pub(super) shows: FxHashMap<(SignalId, RouteId), Fact>,
    pub(super) point_lock: FxHashMap<(RouteId, PointId), VarId>,
    /// Only for routes that some row names in `conflicts`.
    pub(super) route_lock: IndexVec<RouteId, Option<VarId>>,
    /// Only in the prover's model: see [`Wake`].
    pub(super) wake: IndexVec<RouteId, Option<Wake>>,
    pub(super) sections: IndexVec<RouteId, Vec<VarId>>,
    pub(super) overlap: IndexVec<RouteId, Option<VarId>>,
    /// In the order of the route's `crossings`.
    pub(super) crossing_locks: IndexVec<RouteId, Vec<VarId>>,
    pub(super) closed: IndexVec<CrossingId, VarId>,
    pub(super) dropped_by: FxHashMap<Trigger, Vec<VarId>>,
    pub(super) area: AreaVars,
}

/// Whether something has to test or clear this route's aspect alone, so that it needs a variable of its own.
fn shows_apart(route: &Route) -> bool {
    !route.sections.is_empty() || !route.replacement.is_empty()
}

impl Variables {
    /// Variables are numbered along the plan, which keeps the prover's matrix banded.
    pub(super) fn new(scheme: &Scheme, assumptions: &Assumptions, tags: Tags) -> Self {
        let layout = &scheme.layout;
        let mut this = Self {
            meanings: IndexVec::new(),
            cells: FxHashMap::default(),
            begun: None,
            track: index_vec![VarId::new(0); layout.tracks.len()],
            rear: index_vec![None; layout.tracks.len()],
            lie: index_vec![None; layout.groups.len()],
            signal: index_vec![Vec::new(); layout.signals.len()],
            shows: FxHashMap::default(),
            point_lock: FxHashMap::default(),
            route_lock: index_vec![None; scheme.routes.len()],
            wake: index_vec![None; scheme.routes.len()],
            sections: index_vec![Vec::new(); scheme.routes.len()],
            overlap: index_vec![None; scheme.routes.len()],
            crossing_locks: index_vec![Vec::new(); scheme.routes.len()],
            closed: index_vec![VarId::new(0); layout.crossings.len()],
            dropped_by: FxHashMap::default(),
            area: AreaVars::default(),
        };
        if layout.tracks.iter().any(|track| track.start.is_some()) {
            this.begun = Some(this.meanings.push(Meaning::Begun));
        }
        let named = scheme.named_in_conflicts();
        let mut passing: IndexVec<SignalId, Vec<RouteId>> = index_vec![Vec::new(); layout.signals.len()];
        for (id, route) in scheme.routes.iter_enumerated() {
            route.via.iter().for_each(|&via| passing[via].push(id));
        }
        let (starting, wakes) = (scheme.routes_by_signal(), tags == Tags::Carried && assumptions.long());
        for id in layout.tracks_by_distance() {
            let track = &layout.tracks[id];
            if scheme.in_area(id) {
                this.track[id] = this.push(Meaning::Radio(2));
                this.add_cells(scheme, id, assumptions.long());
            } else {
                this.track[id] = this.push(Meaning::Track(id, Vec::new()));
                this.rear[id] = assumptions.long().then(|| this.meanings.push(Meaning::Rear(id)));
            }
            for group in track.points.iter().map(|&point| layout.group(point)) {
                this.lie[group].get_or_insert_with(|| this.meanings.push(Meaning::Lie(group)));
            }
            for crossing in
                layout.crossings_on(id).filter(|&crossing| layout.crossings[crossing].tracks[0] == id)
            {
                this.closed[crossing] = this.meanings.push(Meaning::Closed(crossing));
            }
            for &signal in &track.signals {
                this.add_signal(scheme, signal, &starting[signal], &passing[signal]);
                starting[signal]
                    .iter()
                    .for_each(|&route| this.add_locks(scheme, route, named.contains(route), wakes));
            }
        }
        this
    }

    pub(super) fn push(&mut self, meaning: Meaning) -> VarId {
        self.meanings.push(meaning)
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
            let var = self.meanings.push(Meaning::Signal(signal, routes.to_vec()));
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

    fn add_locks(&mut self, scheme: &Scheme, id: RouteId, named: bool, wakes: bool) {
        let route = &scheme.routes[id];
        let mut made: FxHashMap<Vec<Trigger>, VarId> = FxHashMap::default();
        let layout = &scheme.layout;
        self.sections[id] =
            route.sections.iter().map(|&track| self.meanings.push(Meaning::Section(id, track))).collect();
        let mut lock = |triggers: Vec<Trigger>| {
            let mut triggers: Vec<_> = triggers.into_iter().map(Trigger::untimed).collect();
            triggers.sort_unstable();
            triggers.dedup();
            *made.entry(triggers.clone()).or_insert_with(|| {
                let var = self.meanings.next_idx();
                triggers.iter().for_each(|&trigger| self.dropped_by.entry(trigger).or_default().push(var));
                self.meanings.push(Meaning::Locks(id, triggers))
            })
        };
        self.overlap[id] = (!route.overlap.is_empty()).then(|| lock(layout.overlap_ends(route)));
        let mut held = |until| match (until, self.overlap[id]) {
            (Until::Section(index), _) => self.sections[id][index],
            (Until::Fired(triggers), _) => lock(triggers.any.clone()),
            (Until::Overlap, overlap) => {
                overlap.expect("only a route with an overlap has locks that go with it")
            }
        };
        for entry in &route.locks {
            self.point_lock.insert((id, entry.point), held(route.point_held(layout, entry)));
        }
        self.crossing_locks[id] =
            route.crossings.iter().map(|closure| held(route.crossing_held(layout, closure))).collect();
        if named {
            let triggers: Vec<Trigger> = match route.release.is_empty() {
                true => layout.last_tracks(route).into_iter().map(Trigger::Occupied).collect(),
                false => route.release.any.clone(),
            };
            // Only a lock that outlasts its point's own track leaves room for another train to fire its trigger.
            let outlasts =
                |lock: &Lock| lock.release.iter().any(|at| at.track() != layout.points[lock.point].track);
            if let [Trigger::Occupied(last)] = triggers[..]
                && wakes
                && route.locks.iter().any(outlasts)
            {
                let before_exit = layout.neighbours(last).next().filter(|_| layout.tracks[last].is_exit());
                let track = before_exit.unwrap_or(last);
                self.wake[id] = Some(Wake { lock: lock(vec![Trigger::Cleared(track)]), track });
            }
            self.route_lock[id] = Some(lock(triggers));
        }
    }

    pub(super) fn lies(&self, group: GroupId, lie: Lie) -> Fact {
        let var = self.lie[group].expect("every point is on a track, and every track has been visited");
        var.is(u32::from(lie == Lie::Reverse))
    }

    pub(super) fn red(&self, signal: SignalId) -> impl Iterator<Item = Fact> + '_ {
        self.signal[signal].iter().map(|var| var.is(0))
    }

    /// Each route that the signal can show proceed for, with the fact that it does.
    pub(super) fn routes_shown(&self, signal: SignalId) -> impl Iterator<Item = (RouteId, Fact)> + '_ {
        self.signal[signal].iter().flat_map(|&var| {
            let Meaning::Signal(_, routes) = &self.meanings[var] else { unreachable!("a signal's variable") };
            routes.iter().zip(1..).map(move |(&route, value)| (route, var.is(value)))
        })
    }

    pub(super) fn dropped(&self, trigger: Trigger) -> impl Iterator<Item = Fact> + '_ {
        self.dropped_by.get(&trigger).into_iter().flatten().map(|var| var.is(0))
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
            .chain(self.sections[id].iter().chain(&self.crossing_locks[id]).copied())
            .chain(self.overlap[id])
            .chain(self.route_lock[id])
            .chain(self.wake[id].map(|wake| wake.lock))
    }

    /// What a passing train puts back to red.
    pub(super) fn passed<'a>(
        &'a self,
        scheme: &'a Scheme,
        signal: SignalId,
    ) -> impl Iterator<Item = Fact> + 'a {
        let stays = move |fact: &Fact| match &self.meanings[fact.var] {
            Meaning::Signal(_, routes) => {
                scheme.routes[routes[0]].signal == signal && !scheme.routes[routes[0]].replacement.is_empty()
            }
            _ => false,
        };
        self.red(signal).filter(move |fact| !stays(fact))
    }

    /// Everything so far that can be on a track.
    pub(super) fn occupants(&self, track: TrackId) -> impl Iterator<Item = (Occupant, Fact)> + '_ {
        let var = self.track[track];
        let Meaning::Track(_, cells) = &self.meanings[var] else { unreachable!("a track's variable") };
        cells.iter().zip(1..).map(move |(&cell, value)| (cell, var.is(value)))
    }

    /// The fact that a cell is on its track, and whether the cell is new.
    pub(super) fn intern(&mut self, cell: Occupant) -> (Fact, bool) {
        let (var, mut new) = (self.track[cell.passage.track], false);
        let fact = *self.cells.entry(cell).or_insert_with(|| {
            let Meaning::Track(_, cells) = &mut self.meanings[var] else {
                unreachable!("a track's variable")
            };
            cells.push(cell);
            new = true;
            var.is(cells.len() as u32)
        });
        (fact, new)
    }

    pub(super) fn sizes(&self) -> IndexVec<VarId, u32> {
        let size = |meaning: &Meaning| match meaning {
            Meaning::Track(_, cells) => cells.len() as u32 + 1,
            Meaning::Signal(_, routes) => routes.len() as u32 + 1,
            Meaning::Cell(_, passages) => 1 + 2 * passages,
            Meaning::Radio(values) => *values,
            _ => 2,
        };
        self.meanings.iter().map(size).collect()
    }

    /// The track and the tag of the train that a fact is about, if it is about one.
    pub fn train(&self, fact: Fact) -> Option<(TrackId, Option<RouteId>)> {
        let nth = (fact.value as usize).checked_sub(1)?;
        match &self.meanings[fact.var] {
            Meaning::Track(track, cells) => Some((*track, cells[nth].next_tag.or(cells[nth].tag))),
            Meaning::Cell(track, _) => Some((*track, None)),
            _ => None,
        }
    }

    /// The facts of a track of which each train on the plan has exactly one: a front, or the last of one that has left.
    pub fn heads(&self, scheme: &Scheme, track: TrackId) -> Vec<Fact> {
        let leads = |own: &Occupant| {
            own.driver.is_some() || own.passage.to.is_some_and(|to| scheme.layout.tracks[to].is_exit())
        };
        self.occupants(track).filter(|own| leads(&own.0)).map(|own| own.1).collect()
    }

    /// Whether a fact says that a train's front is on a track.
    pub fn is_front(&self, fact: Fact) -> bool {
        match self.meanings.get(fact.var) {
            Some(Meaning::Track(_, cells)) => {
                (fact.value as usize).checked_sub(1).is_some_and(|nth| cells[nth].driver.is_some())
            }
            Some(Meaning::Cell(..)) => fact.value % 2 == 1,
            _ => false,
        }
    }

    /// A fact in the railway's words. Saved certificates hold these, so the wording is fixed.
    pub fn describe(&self, fact: Fact, scheme: &Scheme) -> String {
        let quote = |name: &str| serde_json::Value::from(name).to_string();
        let track = |track: TrackId| quote(scheme.name(track));
        let route = |route: RouteId| quote(scheme.name(route));
        let pick = |zero: &'static str, one: &'static str| if fact.value == 0 { zero } else { one };
        let nth = (fact.value as usize).checked_sub(1);
        match self.meanings.get(fact.var) {
            None => format!("trains {}", fact.value),
            Some(Meaning::Cell(..) | Meaning::Radio(_)) => {
                format!("area {} is {}", fact.var.index(), fact.value)
            }
            Some(Meaning::Begun) => format!("starting {}", pick("possible", "over")),
            Some(Meaning::Track(id, cells)) => {
                let Some(cell) = nth.map(|nth| cells[nth]) else {
                    return format!("track {} clear", track(*id));
                };
                let [from, to] =
                    [cell.passage.from, cell.passage.to].map(|side| side.map_or("end".into(), track));
                let part = cell.driver.map_or("body".into(), |driver| format!("front {}", driver.index()));
                let tag = cell.tag.map(|tag| format!(" on {}", route(tag))).unwrap_or_default();
                let next = cell.next_tag.map(|tag| format!(" then {}", route(tag))).unwrap_or_default();
                let Flags { on_sight, stood, unauthorised, saw_green } = cell.flags;
                let flags = [
                    (on_sight, " on sight"),
                    (stood, " stood"),
                    (unauthorised, " unauthorised"),
                    (saw_green, " saw green"),
                ];
                let flags: String = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).collect();
                format!("track {} {part} from {from} to {to}{tag}{next}{flags}", track(*id))
            }
            Some(Meaning::Rear(id)) => format!("track {} {}", track(*id), pick("no rear", "rear")),
            Some(Meaning::Lie(group)) => {
                format!(
                    "point {} {}",
                    quote(scheme.name(scheme.layout.groups[*group][0])),
                    pick("normal", "reverse")
                )
            }
            Some(Meaning::Signal(signal, routes)) => {
                let shown = match nth {
                    Some(nth) => format!("proceed for {}", route(routes[nth])),
                    None if scheme.routes[routes[0]].signal == *signal
                        && !shows_apart(&scheme.routes[routes[0]]) =>
                    {
                        "not for its own routes".into()
                    }
                    None => format!("not for {}", route(routes[0])),
                };
                format!("signal {} {shown}", quote(scheme.name(*signal)))
            }
            Some(Meaning::Section(id, on)) => {
                format!("section {} of {} {}", track(*on), route(*id), pick("free", "held"))
            }
            Some(Meaning::Closed(id)) => {
                format!("crossing {} {}", quote(scheme.name(*id)), pick("open", "closed"))
            }
            Some(Meaning::Locks(id, triggers)) => {
                let mut until: Vec<_> = triggers.iter().map(|trigger| quote(&trigger.text(scheme))).collect();
                until.sort();
                format!("locks of {} until [{}] {}", route(*id), until.join(","), pick("free", "held"))
            }
        }
    }
}
