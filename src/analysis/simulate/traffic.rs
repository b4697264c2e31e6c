//! Whether the trains on the plan could all still get away, which is how a run steers clear of jams.
//!
//! Each train is taken to stand where its set routes end. The state is open if the trains could leave one
//! after another, each over routes that the others do not stand on. This is the banker's algorithm.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::verify::{Runs, Usability};
use crate::meaning::interpreter::{Interpreter, State, Train};
use crate::railway::scheme::intended_path;
use crate::railway::scheme::{End, Layout, Passage, TrackId};

/// A way on from a stand: the tracks that it needs, and the next stand, or none for an exit.
struct Hop {
    needs: Vec<TrackId>,
    to: Option<Passage>,
    is_turn: bool,
}

pub(super) struct Traffic {
    hops: FxHashMap<Passage, Vec<Hop>>,
    has_exits: bool,
}

/// Where a train will have to stand, unless it will leave, and the signals that it will pass first.
pub(super) fn destination(
    interpreter: Interpreter,
    state: &State,
    train: &Train,
) -> Option<(Passage, usize)> {
    let (layout, mut at, mut signals) = (&interpreter.scheme.layout, train.front()?, 0);
    let mut authority = train.authority;
    for _ in 0..layout.tracks.len() {
        let signal = interpreter.signal_before(at, authority);
        let Some(next) = at.to.filter(|_| signal.is_none_or(|signal| state.proceed.contains_key(&signal)))
        else {
            break;
        };
        if let Some(signal) = signal {
            signals += 1;
            authority = Some(interpreter.scheme.routes[state.proceed[&signal]].class);
        }
        let Some(onward) = interpreter.way_set(state, next, Some(at.track)) else { break };
        at = Some(onward).filter(|_| !layout.tracks[next].is_exit())?;
    }
    Some((at, signals))
}

fn turn(layout: &Layout, stand: Passage) -> Hop {
    let mut at = Passage { track: stand.track, from: stand.to, to: stand.from };
    let mut needs = Vec::new();
    while layout.end_of(at).is_none()
        && needs.len() < layout.tracks.len()
        && let Some(next) = layout.onward(at).next()
    {
        at = next;
        needs.push(at.track);
    }
    Hop { needs, to: Some(at).filter(|at| !layout.tracks[at.track].is_exit()), is_turn: true }
}

impl Traffic {
    pub fn new(interpreter: Interpreter) -> Self {
        let (scheme, layout) = (interpreter.scheme, &interpreter.scheme.layout);
        let runs = Runs::drive(scheme, interpreter.assumptions);
        let mut hops = FxHashMap::<Passage, Vec<Hop>>::default();
        for (_, route) in
            scheme.routes.iter_enumerated().filter(|&(id, _)| runs.routes[id] == Usability::Usable)
        {
            let (signal, Some(path)) = (&layout.signals[route.signal], intended_path(layout, route)) else {
                continue;
            };
            for (from, _) in layout.ways_to(signal.berth, Some(signal.ahead)) {
                let to = path.passages.last().copied().filter(|_| !matches!(path.end, End::Exit(_)));
                let hop = Hop { needs: path.occupied().chain(route.proved()).collect(), to, is_turn: false };
                hops.entry(Passage { track: signal.berth, from, to: Some(signal.ahead) })
                    .or_default()
                    .push(hop);
            }
        }
        for (track, about) in layout.tracks.iter_enumerated().filter(|(_, about)| about.is_turnback()) {
            let ends = about.ways[0].ends;
            let stands =
                [[ends[0], ends[1]], [ends[1], ends[0]]].map(|[from, to]| Passage { track, from, to });
            stands
                .into_iter()
                .filter(|&stand| layout.end_of(stand).is_some())
                .for_each(|stand| hops.entry(stand).or_default().push(turn(layout, stand)));
        }
        Self { has_exits: hops.values().flatten().any(|hop| hop.to.is_none()), hops }
    }

    pub fn has_exits(&self) -> bool {
        self.has_exits
    }

    /// Whether a train can leave, or on a closed railway run a route, while the others stand still.
    fn gets_away(&self, stand: Passage, stands: &[Passage]) -> bool {
        let free = |hop: &&Hop| {
            hop.needs
                .iter()
                .all(|&track| track == stand.track || stands.iter().all(|other| other.track != track))
        };
        let (mut open, mut seen) = (vec![stand], FxHashSet::default());
        while let Some(at) = open.pop() {
            for hop in self.hops.get(&at).into_iter().flatten().filter(free) {
                match hop.to.filter(|_| self.has_exits || hop.is_turn) {
                    None => return true,
                    Some(next) => open.extend(seen.insert(next).then_some(next)),
                }
            }
        }
        false
    }

    pub fn is_open(&self, interpreter: Interpreter, state: &State) -> bool {
        let mut stands: Vec<Passage> =
            state.trains.iter().filter_map(|train| Some(destination(interpreter, state, train)?.0)).collect();
        // Trains are never joined, so one that is called on at a buffer stop shuts the other in.
        if stands.iter().enumerate().any(|(index, stand)| {
            stand.to.is_none() && stands[..index].contains(stand)
                || stands[..index].iter().any(|other| other.track == stand.track && other != stand)
        }) {
            return false;
        }
        while let Some(leaver) = stands.iter().position(|&stand| self.gets_away(stand, &stands)) {
            if !self.has_exits {
                return true;
            }
            stands.swap_remove(leaver);
        }
        stands.is_empty()
    }
}
