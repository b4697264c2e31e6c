//! The ways in which one train can go from a place of rest to the next, each with all that has to hold beforehand.
//!
//! A journey is a run of the model: perhaps a turn, keys and a request, and then the train's own steps.

use rustc_hash::FxHashMap;

use super::places::{PlaceId, Places};
use crate::analysis::verify::Proof;
use crate::base::engine::model::{Fact, Model, Step, VarId};
use crate::meaning::compose::Composed;
use crate::railway::scheme::{Event, Scheme};

/// Of the facts that a step needs and the signaller could make, so many are tried both ways.
const MOST_PREPARED: usize = 3;
/// A key, for a request that another request needs.
const MOST_DEPTH: usize = 3;
/// From one front. Points that no route sets double them at each turn.
const MOST_JOURNEYS: usize = 2000;

pub(super) struct Journey {
    /// One fact of each has to hold.
    pub needs: Vec<Vec<Fact>>,
    /// None if the train leaves the plan.
    pub end: Option<PlaceId>,
    /// The aspects that it leaves at proceed.
    pub cleared: Vec<VarId>,
}

/// A journey, but for the front that it starts with.
#[derive(PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Outline {
    facts: Vec<Fact>,
    choices: Vec<Vec<Fact>>,
    end: Option<PlaceId>,
    cleared: Vec<VarId>,
}

/// The steps so far, from any state that meets their needs.
#[derive(Clone)]
struct Run {
    /// The front that it starts with, and the aspects that it finds at proceed. They say much of the rest of that state.
    anchors: Vec<Fact>,

    known: FxHashMap<VarId, u32>,
    facts: Vec<Fact>,
    choices: Vec<Vec<Fact>>,
    has_turned: bool,
    has_moved: bool,
}

pub(super) struct Planner<'a> {
    scheme: &'a Scheme,
    proof: &'a Proof,
    composed: &'a Composed,
    flat: &'a Model,
    places: &'a Places<'a>,
    /// The keys that give each lie, and the requests that give each aspect or lock.
    makers: FxHashMap<Fact, Vec<&'a Step>>,
    /// By the part of a train that is left on a track.
    clearings: FxHashMap<Fact, &'a Step>,
}

impl Run {
    fn rules_out(&self, fact: Fact) -> bool {
        self.known.get(&fact.var).is_some_and(|&value| value != fact.value)
    }

    fn has(&self, fact: Fact) -> bool {
        self.known.get(&fact.var) == Some(&fact.value)
    }
}

impl<'a> Planner<'a> {
    pub fn new(scheme: &'a Scheme, proof: &'a Proof, flat: &'a Model, places: &'a Places<'a>) -> Self {
        let composed = &proof.composed;
        let (mut makers, mut clearings) = (FxHashMap::<Fact, Vec<&Step>>::default(), FxHashMap::default());
        for &step in &places.steps {
            let is_key = match composed.events[step.label] {
                Event::Key(..) => true,
                Event::Request(_) => false,
                Event::Clear(_) => {
                    let parts =
                        step.guard.all.iter().filter(|&&need| composed.variables.train(need).is_some());
                    clearings.extend(parts.map(|&part| (part, step)));
                    continue;
                }
                _ => continue,
            };
            for &made in step.effects.iter().filter(|made| composed.variables.is_lie(made.var) == is_key) {
                makers.entry(made).or_default().push(step);
            }
        }
        Self { scheme, proof, composed, flat, places, makers, clearings }
    }

    fn may_have(&self, run: &Run, fact: Fact) -> bool {
        match run.known.get(&fact.var) {
            Some(&value) => value == fact.value,
            None => run
                .anchors
                .iter()
                .all(|&anchor| self.proof.checked.together(&self.composed.model, anchor, fact)),
        }
    }

    /// Whether an aspect is for a route that the train found set, or one that a train elsewhere may approach lock.
    fn may_be_found_set(&self, run: &Run, aspect: Fact) -> bool {
        let variables = &self.composed.variables;
        let route_of = |fact| variables.routes_in(fact).last();
        let Some(route) = route_of(aspect).filter(|_| variables.is_aspect(aspect.var)) else { return false };
        let (row, layout) = (&self.scheme.routes[route], &self.scheme.layout);
        let berth = layout.signals[row.signal].berth;
        let is_locked_from_afar = !row.approach_conditions.is_empty()
            || row.approach_tracks(layout).iter().any(|&track| track != berth);
        is_locked_from_afar || run.anchors.iter().any(|&anchor| route_of(anchor) == Some(route))
    }

    /// None if the step cannot follow.
    fn then(&self, mut run: Run, step: &Step) -> Option<Run> {
        if !step.guard.all.iter().all(|&need| self.may_have(&run, need)) {
            return None;
        }
        for &need in &step.guard.all {
            if run.known.insert(need.var, need.value).is_none() {
                run.facts.push(need);
                run.anchors
                    .extend((need.value > 0 && self.composed.variables.is_aspect(need.var)).then_some(need));
            }
        }
        for &choice in &step.guard.choices {
            if !choice.facts(self.flat).any(|fact| run.has(fact)) {
                let mut open: Vec<Fact> =
                    choice.facts(self.flat).filter(|&fact| !run.rules_out(fact)).collect();
                open.dedup();
                run.choices.push(Some(open).filter(|open| !open.is_empty())?);
            }
        }
        run.known.extend(step.effects.iter().map(|effect| (effect.var, effect.value)));
        Some(run)
    }

    /// None if the signal at the end is not red, so that the train would not be at rest there.
    fn outline(&self, run: &Run, end: Option<PlaceId>) -> Option<Outline> {
        let mut facts = run.facts.clone();
        for red in end.iter().flat_map(|&end| &self.places.all[end].aspects).map(|aspect| aspect.is(0)) {
            if run.rules_out(red) {
                return None;
            }
            facts.extend((!run.has(red)).then_some(red));
        }
        let is_cleared = |(&var, &value): (&VarId, &u32)| {
            (value > 0 && self.composed.variables.is_aspect(var)).then_some(var)
        };
        let mut cleared: Vec<VarId> = run.known.iter().filter_map(is_cleared).collect();
        cleared.sort_unstable();
        Some(Outline { facts, choices: run.choices.clone(), end, cleared })
    }

    /// The runs that take a step next: at once, or after the signaller has made some of what it needs.
    fn taking(&self, run: &Run, step: &Step, depth: usize) -> Vec<Run> {
        let can_be_made = |need: &&Fact| {
            let is_in_time = !run.has_moved || self.composed.variables.is_lie(need.var);
            depth < MOST_DEPTH
                && is_in_time
                && (!run.known.contains_key(&need.var) || !run.has_moved && !run.has(**need))
                && self.makers.contains_key(need)
        };
        let is_key = matches!(self.composed.events[step.label], Event::Key(..));
        // Most steps are for another route or another lie, and fail at once.
        if step.guard.all.iter().any(|need| !self.may_have(run, *need) && (is_key || !can_be_made(&need))) {
            return Vec::new();
        }
        let mut runs = vec![run.clone()];
        for need in step.guard.all.iter().filter(|_| !is_key).filter(can_be_made).take(MOST_PREPARED) {
            for earlier in runs.clone() {
                runs.extend(
                    self.makers[need].iter().flat_map(|maker| self.taking(&earlier, maker, depth + 1)),
                );
            }
        }
        runs.into_iter().filter_map(|run| self.then(run, step)).collect()
    }

    /// The rear follows at once.
    fn with_rear(&self, run: Run, step: &Step) -> Option<Run> {
        match step.effects.iter().find_map(|made| self.clearings.get(made)) {
            Some(clearing) => self.then(run, clearing),
            None => Some(run),
        }
    }

    fn outlines(&self, place: PlaceId, start: Fact) -> Vec<Outline> {
        let mut known = FxHashMap::from_iter([(start.var, start.value)]);
        known.extend(self.places.all[place].aspects.iter().map(|&aspect| (aspect, 0)));
        let first = Run {
            anchors: vec![start],

            known,
            facts: Vec::new(),
            choices: Vec::new(),
            has_turned: false,
            has_moved: false,
        };
        let (mut open, mut outlines) = (vec![(start, first)], Vec::new());
        while let Some((front, run)) = open.pop()
            && outlines.len() + open.len() < MOST_JOURNEYS
        {
            for &step in self.places.steps_of(front) {
                let event = self.composed.events[step.label];
                let is_at_rest =
                    self.places.of_front(front).is_some_and(|place| self.places.all[place].is_at_a_stand);
                // On the way, it passes only the signals that its own route has cleared, or that could not be put back.
                let may_follow = match event {
                    Event::Turn(_) => !run.has_turned && !run.has_moved,
                    Event::Read(..) if run.has_moved && is_at_rest => {
                        step.guard.all.iter().all(|&need| run.has(need) || self.may_be_found_set(&run, need))
                    }
                    _ => true,
                };
                if !may_follow || run.has_moved && step.guard.all.iter().any(|&need| run.rules_out(need)) {
                    continue;
                }
                for mut run in
                    self.taking(&run, step, 0).into_iter().filter_map(|run| self.with_rear(run, step))
                {
                    run.has_turned |= matches!(event, Event::Turn(_));
                    run.has_moved |= matches!(event, Event::Move(..));
                    let next = step.effects.iter().copied().find(|&made| self.places.is_front(made));
                    let end = next.and_then(|next| self.places.of_front(next));
                    let has_left =
                        matches!(event, Event::Move(_, track) if self.scheme.layout.tracks[track].is_exit());
                    if has_left || end.is_some() && !matches!(event, Event::Read(..)) {
                        outlines.extend(self.outline(&run, end));
                    }
                    open.extend(next.map(|next| (next, run)));
                }
            }
        }
        outlines
    }

    pub fn from(&self, place: PlaceId) -> Vec<Journey> {
        let mut starts = std::collections::BTreeMap::<Outline, Vec<Fact>>::new();
        for &front in &self.places.all[place].fronts {
            for outline in self.outlines(place, front) {
                let fronts = starts.entry(outline).or_default();
                fronts.extend((!fronts.contains(&front)).then_some(front));
            }
        }
        let journey = |(Outline { facts, choices, end, cleared }, fronts): (Outline, Vec<Fact>)| {
            let needs = [fronts].into_iter().chain(facts.into_iter().map(|fact| vec![fact])).chain(choices);
            Journey { needs: needs.collect(), end, cleared }
        };
        starts.into_iter().map(journey).collect()
    }
}
