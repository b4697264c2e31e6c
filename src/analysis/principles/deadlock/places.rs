//! The places at which a train can be at rest: at a red signal or a buffer stop, or waiting on sight for the track ahead.

use index_vec::{IndexVec, define_index_type};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::analysis::verify::Proof;
use crate::base::engine::model::{Fact, Model, Step, VarId};
use crate::meaning::compose::Front;
use crate::railway::scheme::{Event, Passage, RouteId, Scheme, SignalId};

define_index_type! { pub(super) struct PlaceId = u32; }

pub(super) struct Place {
    pub passage: Passage,
    /// Each fact by which the model says that a front is there. They are of one variable.
    pub fronts: Vec<Fact>,
    pub is_at_a_stand: bool,
    pub is_home: bool,
    /// Each is 0, for the signal ahead is red. Empty where a train that ran on at proceed might never come to rest.
    pub aspects: Vec<VarId>,
}

/// Timers change a front's other flags, and none of these.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    passage: Passage,
    is_at_a_stand: bool,
    /// Between signals, it tells where the train is going.
    route: Option<RouteId>,
}

pub(super) struct Places<'a> {
    pub all: IndexVec<PlaceId, Place>,
    of_front: FxHashMap<Fact, PlaceId>,
    /// The steps that the invariant allows.
    pub steps: Vec<&'a Step>,
    /// For each front that the invariant allows, those of the steps by which it reads, moves or turns.
    driving: FxHashMap<Fact, Vec<&'a Step>>,
}

impl Key {
    fn of(front: &Front) -> Self {
        let route = if front.is_at_a_stand { None } else { front.route };
        Self { passage: front.passage, is_at_a_stand: front.is_at_a_stand, route }
    }
}

impl<'a> Places<'a> {
    /// None if a train could run for ever without coming to a stand.
    pub fn of(scheme: &Scheme, proof: &Proof, flat: &'a Model) -> Option<Self> {
        let (composed, checked) = (&proof.composed, &proof.checked);
        let together = |one: Fact, other: Fact| checked.together(&composed.model, one, other);
        let mut fronts = composed.variables.fronts(scheme);
        fronts.retain(|front| together(front.fact, front.fact));
        let steps: Vec<&Step> =
            flat.steps.iter().filter(|step| checked.possible().binary_search(&step.label).is_ok()).collect();
        let mut driving: FxHashMap<Fact, Vec<&Step>> =
            fronts.iter().map(|front| (front.fact, Vec::new())).collect();
        for &step in &steps {
            if matches!(composed.events[step.label], Event::Read(..) | Event::Move(..) | Event::Turn(_)) {
                step.guard
                    .all
                    .iter()
                    .for_each(|need| driving.get_mut(need).into_iter().for_each(|own| own.push(step)));
            }
        }
        let may_wait = |front: &Front| {
            let Some(ahead) = front.passage.to.filter(|_| front.is_on_sight) else { return false };
            let occupied = composed.variables.occupied(ahead);
            occupied.facts(flat).any(|other| together(front.fact, other))
        };
        let is_replaced_at_once = |signal: &SignalId| {
            let mut late = scheme.routes.iter().filter(|route| !route.replacement.is_empty());
            !late.any(|route| route.signals().any(|own| own == *signal))
        };
        let mut all: IndexVec<PlaceId, Place> = IndexVec::new();
        let mut numbers: FxHashMap<Key, PlaceId> = FxHashMap::default();
        for front in fronts.iter().filter(|front| front.is_at_a_stand || may_wait(front)) {
            let Front { passage, is_at_a_stand, .. } = *front;
            let place = || Place {
                passage,
                fronts: Vec::new(),
                is_at_a_stand,
                is_home: scheme.layout.is_home(passage),
                aspects: front
                    .signal
                    .filter(is_replaced_at_once)
                    .map_or(Vec::new(), |signal| composed.variables.aspects_of(signal).to_vec()),
            };
            numbers.entry(Key::of(front)).or_insert_with(|| all.push(place()));
        }
        let mut of_front = FxHashMap::default();
        for front in &fronts {
            if let Some(&place) = numbers.get(&Key::of(front)) {
                all[place].fronts.push(front.fact);
                of_front.insert(front.fact, place);
            }
        }
        let places = Self { all, of_front, steps, driving };
        (!places.has_an_endless_run(&fronts)).then_some(places)
    }

    fn has_an_endless_run(&self, fronts: &[Front]) -> bool {
        let mut graph = DiGraph::<(), ()>::new();
        let running = fronts.iter().filter(|front| !front.is_at_a_stand);
        let nodes: FxHashMap<Fact, NodeIndex> =
            running.map(|front| (front.fact, graph.add_node(()))).collect();
        for (&front, &node) in &nodes {
            for made in self.steps_of(front).iter().flat_map(|step| &step.effects) {
                graph.extend_with_edges(nodes.get(made).map(|&next| (node, next)));
            }
        }
        petgraph::algo::toposort(&graph, None).is_err()
    }

    pub fn of_front(&self, front: Fact) -> Option<PlaceId> {
        self.of_front.get(&front).copied()
    }

    pub fn is_front(&self, fact: Fact) -> bool {
        self.driving.contains_key(&fact)
    }

    pub fn steps_of(&self, front: Fact) -> &[&'a Step] {
        self.driving.get(&front).map_or(&[], Vec::as_slice)
    }
}
