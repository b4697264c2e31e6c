//! The variables of a railway's model, and what their values mean.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::Tags;
use crate::base::engine::model::{Fact, VarId};
use crate::railway::rules::automaton::DriverId;
use crate::railway::scheme::{
    Assumptions, GroupId, Lie, Lock, Passage, PointId, RouteId, Scheme, SignalId, TrackId, Trigger,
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
}

#[derive(Clone, Debug)]
enum Meaning {
    Begun,
    /// 0 for unoccupied, then one value for each cell.
    Track(TrackId, Vec<Occupant>),
    Rear(TrackId),
    Lie(GroupId),
    /// 0 for none of them, then one value for each route.
    Signal(SignalId, Vec<RouteId>),
    /// The locks of one route that the same triggers drop: they are always held together.
    Locks(RouteId, Vec<Trigger>),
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
    pub(super) dropped_by: FxHashMap<Trigger, Vec<VarId>>,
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
            dropped_by: FxHashMap::default(),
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
            this.track[id] = this.meanings.push(Meaning::Track(id, Vec::new()));
            this.rear[id] = assumptions.long().then(|| this.meanings.push(Meaning::Rear(id)));
            for group in track.points.iter().map(|&point| layout.group(point)) {
                this.lie[group].get_or_insert_with(|| this.meanings.push(Meaning::Lie(group)));
            }
            for &signal in &track.signals {
                this.add_signal(signal, &starting[signal], &passing[signal]);
                starting[signal]
                    .iter()
                    .for_each(|&route| this.add_locks(scheme, route, named.contains(route), wakes));
            }
        }
        this
    }

    fn add_signal(&mut self, signal: SignalId, starting: &[RouteId], passing: &[RouteId]) {
        // Cancelling must put a via signal back only if it still shows for that route: so a variable each.
        let groups = std::iter::once(starting).chain(passing.chunks(1)).filter(|routes| !routes.is_empty());
        for routes in groups {
            let var = self.meanings.push(Meaning::Signal(signal, routes.to_vec()));
            self.signal[signal].push(var);
            self.shows.extend(routes.iter().zip(1..).map(|(&route, value)| ((signal, route), var.is(value))));
        }
    }

    fn add_locks(&mut self, scheme: &Scheme, id: RouteId, named: bool, wakes: bool) {
        let route = &scheme.routes[id];
        let mut made: FxHashMap<Vec<Trigger>, VarId> = FxHashMap::default();
        let mut lock = |triggers: Vec<Trigger>| {
            *made.entry(triggers.clone()).or_insert_with(|| {
                let var = self.meanings.next_idx();
                triggers.iter().for_each(|&trigger| self.dropped_by.entry(trigger).or_default().push(var));
                self.meanings.push(Meaning::Locks(id, triggers))
            })
        };
        for entry in &route.locks {
            self.point_lock.insert((id, entry.point), lock(entry.trigger().into_iter().collect()));
        }
        if named {
            let mut triggers: Vec<Trigger> = match route.release {
                Some(release) => vec![release.value],
                None => scheme
                    .layout
                    .reach(route)
                    .ends
                    .iter()
                    .map(|(last, _)| Trigger::Occupied(last.track))
                    .collect(),
            };
            triggers.sort_unstable();
            triggers.dedup();
            let layout = &scheme.layout;
            // Only a lock that outlasts its point's own track leaves room for another train to fire its trigger.
            let outlasts =
                |lock: &Lock| lock.trigger().is_some_and(|at| at.track() != layout.points[lock.point].track);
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
            .chain(self.route_lock[id])
            .chain(self.wake[id].map(|wake| wake.lock))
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
            _ => 2,
        };
        self.meanings.iter().map(size).collect()
    }

    /// The track and the tag of the train that a fact is about, if it is about one.
    pub fn train(&self, fact: Fact) -> Option<(TrackId, Option<RouteId>)> {
        let Meaning::Track(track, cells) = &self.meanings[fact.var] else { return None };
        let cell = cells[(fact.value as usize).checked_sub(1)?];
        Some((*track, cell.next_tag.or(cell.tag)))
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
                format!("track {} {part} from {from} to {to}{tag}{next}", track(*id))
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
                    None if scheme.routes[routes[0]].signal == *signal => "not for its own routes".into(),
                    None => format!("not for {}", route(routes[0])),
                };
                format!("signal {} {shown}", quote(scheme.name(*signal)))
            }
            Some(Meaning::Locks(id, triggers)) => {
                let mut until: Vec<_> = triggers.iter().map(|trigger| quote(&trigger.text(scheme))).collect();
                until.sort();
                format!("locks of {} until [{}] {}", route(*id), until.join(","), pick("free", "held"))
            }
        }
    }
}
