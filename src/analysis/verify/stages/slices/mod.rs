//! Counterexamples in big schemes, by searching a slice.
//!
//! A slice lets the signaller use only a few routes and keys, so a trace of it is a trace of the scheme.
//! The prover picks them: the fewest with which a hazard still survives. A train is brought to each
//! route's signal by one step that stands for a whole approach run, however long the line is.
//! Where trains have to make way for each other, they get a step for each hop from stand to stand.
//! A slice without a trace proves nothing.

mod approach;
mod seeds;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Breadth, Learnt, Pass, Stage};
use crate::analysis::verify::accident::{Found, FoundStep, confirm};
use crate::analysis::verify::routewise::Breach;
use crate::analysis::verify::{Answer, Question};
use crate::base::engine::model::compact::Compact;
use crate::base::engine::model::{Label, Model, Step};
use crate::base::engine::prove::{Hints, prove};
use crate::base::engine::search::{Searched, search};
use crate::base::engine::{Budget, Trace, Work};
use crate::meaning::compose::{Composed, Goal};
use crate::railway::scheme::{Event, GroupId, RouteId, SignalId, TrackId};
use approach::Shortcut;
use seeds::Seed;

/// A few hundredths of a second, so that a fruitless slice costs little.
const STATES_PER_SLICE: usize = 300_000;
/// The two that meet, and two more that fire triggers or take locks for them.
const MOST_TRAINS: usize = 4;
/// Seeds to try: enough to get past the strays around one fault.
const SEEDS: usize = 24;
/// Or else one fault's two ends.
const NEAREST_SEEDS: usize = 2;
/// Picking a step out of a model, and renaming its facts.
const WORK_FOR_A_STEP: u64 = 100;
/// A slice with hops is as long as the line, so fewer seeds get one.
const SEEDS_WITH_HOPS: usize = 6;
/// Cores to try around one seed. Later ones mostly repeat what another seed will give.
const CORES_PER_SEED: usize = 3;
/// Widening by one lever at a time takes a search for each, so only the first cores and the nearest levers get it.
const CORES_WIDENED_SINGLY: usize = 6;
const LEVERS_ADDED_SINGLY: usize = 80;
/// Levers added together: about those of one junction, then as many as fit [`STATES_PER_SLICE`].
const LEVERS_ADDED_TOGETHER: [usize; 2] = [6, 14];
/// Each try is one small search, and the seeds come nearest first.
const SHORTER_TRIES: usize = 16;
/// Two trains each take a request, a reading and a move to get past their signals.
const EVENTS_AT_SIGNALS: usize = 6;

/// Something that a slice may or may not allow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Lever {
    Route(RouteId),
    Key(GroupId),
    /// Trains appearing on an entry or a start.
    Arrival(TrackId),
}

pub(in crate::analysis::verify) struct Slices(pub Breadth);

impl Stage for Slices {
    fn name(&self) -> &'static str {
        "slices"
    }

    fn run(&self, question: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
        // An approach is that of a lone train under signals, and a seed is a hazard's place.
        let (Some(proof), None, Goal::Hazards { .. }) = (&learnt.proof, &question.scheme.area, question.goal)
        else {
            return Err(Pass::DoesNotApply);
        };
        let mut slicer =
            Slicer::new(question, &proof.composed, proof.flat(budget)?, &learnt.breaches, budget);
        let seeds = slicer.seeds(proof);
        let Some(mut trace) = slicer.first_trace(&seeds, self.0) else {
            budget.check(0)?;
            return Err(Pass::Inconclusive);
        };
        if self.0 == Breadth::Wide {
            trace = slicer.much_shorter(&trace, &seeds).unwrap_or(trace);
        }
        confirm(
            question,
            slicer.composed,
            &Found { steps: slicer.unfolded(&trace), hazard: trace.hazard, is_shortest: false },
        )
    }
}

/// The same, where trains have far to come. A slice skips their approach, and a search backwards cannot.
pub(in crate::analysis::verify) struct SlicesOfALongLine;

impl Stage for SlicesOfALongLine {
    fn name(&self) -> &'static str {
        Slices(Breadth::Wide).name()
    }

    fn run(&self, question: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
        /// Events before a lone train gets to a signal. No signal of one station is so far.
        const FAR: usize = 60;
        let runs = question.pilot().runs();
        if question
            .scheme
            .layout
            .signals
            .indices()
            .filter_map(|signal| runs.distance(signal))
            .all(|events| events < FAR)
        {
            return Err(Pass::DoesNotApply);
        }
        Slices(Breadth::Wide).run(question, learnt, budget)
    }
}

struct Slicer<'a> {
    question: &'a Question<'a>,
    budget: &'a Budget,
    composed: &'a Composed,
    model: &'a Model,
    breaches: &'a [Breach],
    by_event: FxHashMap<Event, Vec<Label>>,
    /// The tracks that each route has to do with, and the routes that have to do with each track.
    touched: IndexVec<RouteId, Vec<TrackId>>,
    touching: IndexVec<TrackId, Vec<RouteId>>,
    shortcuts: Vec<Shortcut>,
    /// The number of the shortcut to each signal.
    approaches: FxHashMap<SignalId, Option<usize>>,
    /// The sets of levers that have been searched around.
    cores: FxHashSet<Vec<Lever>>,
}

impl<'a> Slicer<'a> {
    fn new(
        question: &'a Question<'a>,
        composed: &'a Composed,
        model: &'a Model,
        breaches: &'a [Breach],
        budget: &'a Budget,
    ) -> Self {
        let scheme = question.scheme;
        let mut by_event = FxHashMap::<Event, Vec<Label>>::default();
        for step in &model.steps {
            by_event.entry(composed.events[step.label]).or_default().push(step.label);
        }
        let touched: IndexVec<RouteId, _> =
            scheme.routes.iter().map(|route| scheme.layout.touched(route)).collect();
        let mut touching = index_vec![Vec::new(); scheme.layout.tracks.len()];
        for (route, tracks) in touched.iter_enumerated() {
            tracks.iter().for_each(|&track| touching[track].push(route));
        }
        Self {
            question,
            budget,
            composed,
            model,
            breaches,
            by_event,
            touched,
            touching,
            shortcuts: Vec::new(),
            approaches: FxHashMap::default(),
            cores: FxHashSet::default(),
        }
    }

    fn first_trace(&mut self, seeds: &[Seed], breadth: Breadth) -> Option<Trace> {
        // One seed for each track first, so that a few tries cover different places.
        let (mut turns, mut tries) = (FxHashMap::<TrackId, usize>::default(), seeds.to_vec());
        tries.sort_by_cached_key(|seed| *turns.entry(seed.track).and_modify(|turn| *turn += 1).or_default());
        tries.truncate(if breadth == Breadth::Wide { SEEDS } else { NEAREST_SEEDS });
        // An entry gives any number of trains, but a start gives one, which two approaches cannot share.
        let has_starts = self.question.scheme.layout.tracks.iter().any(|track| track.start.is_some());
        if has_starts && let Some(trace) = self.by_hops(&tries) {
            return Some(trace);
        }
        for seed in &tries {
            self.budget.check(0).ok()?;
            if let Some(trace) = self.around(seed) {
                return Some(trace);
            }
        }
        if has_starts || breadth == Breadth::Nearest { None } else { self.by_hops(&tries) }
    }
    fn lever(&self, event: Event) -> Option<Lever> {
        match event {
            Event::Request(route) | Event::Release(route) => Some(Lever::Route(route)),
            Event::Key(point, _) => Some(Lever::Key(self.question.scheme.layout.group(point))),
            Event::Enter(track) | Event::Start(track, _) => Some(Lever::Arrival(track)),
            _ => None,
        }
    }

    fn shortcut(&self, label: Label) -> Option<&Shortcut> {
        self.shortcuts.get(label.index().checked_sub(self.composed.events.len())?)
    }

    /// The composed steps of a trace.
    fn unfolded(&self, trace: &Trace) -> Vec<FoundStep> {
        let mut steps = Vec::new();
        for &label in &trace.steps {
            match self.shortcut(label) {
                Some(run) => {
                    steps.extend(run.labels.iter().map(|&label| FoundStep { label, is_approach: true }))
                }
                None => steps.push(FoundStep { label, is_approach: false }),
            }
        }
        steps
    }

    /// One of a trace's routes is at fault, and may meet another train far sooner than it does there.
    fn much_shorter(&mut self, trace: &Trace, seeds: &[Seed]) -> Option<Trace> {
        let steps = self.unfolded(trace);
        let events =
            steps.iter().filter(|step| !step.is_approach).map(|step| self.composed.events[step.label]);
        let routes: Vec<Lever> = events.filter_map(Event::requested).map(Lever::Route).collect();
        let near = seeds.iter().filter(|seed| 2 * (seed.distance + EVENTS_AT_SIGNALS) < steps.len());
        let shared = near
            .filter(|seed| seed.levers.len() > 1 && seed.levers.iter().any(|lever| routes.contains(lever)));
        shared.take(SHORTER_TRIES).find_map(|seed| {
            let slice = self.region(&seed.levers);
            self.search(&slice).filter(|found| self.unfolded(found).len() < steps.len())
        })
    }

    fn signals(&self, levers: &[Lever]) -> Vec<SignalId> {
        let signal = |lever: &Lever| match *lever {
            Lever::Route(route) => Some(self.question.scheme.routes[route].signal),
            _ => None,
        };
        let mut signals: Vec<_> = levers.iter().filter_map(signal).collect();
        signals.sort_unstable();
        signals.dedup();
        signals
    }

    /// The part of a model that some levers allow, with `more` steps to choose from.
    fn slice(&self, model: &Model, more: &[&Step], levers: &[Lever]) -> Model {
        let signals = self.signals(levers);
        let arrivals =
            signals.iter().filter_map(|signal| self.shortcuts[(*self.approaches.get(signal)?)?].arrival);
        let allowed: FxHashSet<Lever> = levers.iter().copied().chain(arrivals).collect();
        let allows = |event| self.lever(event).is_none_or(|lever| allowed.contains(&lever));
        let steps =
            model.steps.iter().chain(more.iter().copied()).filter(|step| match self.shortcut(step.label) {
                Some(run) => run.signal.is_none_or(|signal| signals.contains(&signal)),
                None => allows(self.composed.events[step.label]),
            });
        let hazards = model
            .hazards
            .iter()
            .filter(|hazard| self.composed.danger(hazard.label).is_some_and(|danger| allows(danger.event)));
        self.budget.spend(Work::of(model.steps.len() + model.hazards.len(), WORK_FOR_A_STEP));
        model.part(steps, hazards).without_unread()
    }

    /// The part of the whole model that some levers allow, with the approaches to their signals.
    fn region(&mut self, levers: &[Lever]) -> Model {
        let signals = self.signals(levers);
        for &signal in &signals {
            if !self.approaches.contains_key(&signal) {
                let approach = self.plan_approach(signal);
                self.approaches.insert(signal, approach);
            }
        }
        let runs = signals.iter().filter_map(|signal| Some(&self.shortcuts[self.approaches[signal]?]));
        let runs: Vec<&Step> = runs.filter(|run| !run.labels.is_empty()).map(|run| &run.step).collect();
        self.slice(self.model, &runs, levers)
    }

    /// Searches each seed's levers, and then some more, with every train free to hop anywhere.
    fn by_hops(&mut self, seeds: &[Seed]) -> Option<Trace> {
        self.plan_hops();
        let mut tries = self.seeds_of_breaches();
        tries.extend(seeds.iter().take(SEEDS_WITH_HOPS).cloned());
        let hops = self.shortcuts.iter().filter(|run| run.signal.is_none() && !run.labels.is_empty());
        let hops: Vec<&Step> = hops.map(|run| &run.step).collect();
        for extra in [0, LEVERS_ADDED_TOGETHER[0]] {
            for seed in &tries {
                self.budget.check(0).ok()?;
                let mut levers = self.levers_near(seed);
                levers.truncate(seed.levers.len() + extra);
                levers.extend(self.question.scheme.layout.tracks.indices().map(Lever::Arrival));
                if let Some(trace) = self.search(&self.slice(self.model, &hops, &levers)) {
                    return Some(trace);
                }
            }
        }
        None
    }

    fn around(&mut self, seed: &Seed) -> Option<Trace> {
        let levers = self.levers_near(seed);
        let mut region = self.region(&levers);
        for _ in 0..CORES_PER_SEED {
            let core = self.fewest_levers(&region, &levers)?;
            let slice = self.slice(&region, &[], &core);
            if let Some(trace) = self.search_near(&region, core, &levers) {
                return Some(trace);
            }
            let tried = self.surviving(&slice);
            region.hazards.retain(|hazard| !tried.contains(&hazard.label));
        }
        None
    }

    /// Searches a core. Where the prover was too coarse, the accident needs another train's route or two.
    fn search_near(&mut self, region: &Model, mut core: Vec<Lever>, near: &[Lever]) -> Option<Trace> {
        core.sort_unstable();
        if !self.cores.insert(core.clone()) {
            return None;
        }
        let mut additions: Vec<&[Lever]> = vec![&[]];
        if self.cores.len() <= CORES_WIDENED_SINGLY {
            additions.extend(near.chunks(1).take(LEVERS_ADDED_SINGLY).filter(|one| !core.contains(&one[0])));
        }
        additions.extend(LEVERS_ADDED_TOGETHER.map(|count| &near[..count.min(near.len())]));
        additions.into_iter().find_map(|more| self.search(&self.slice(region, &[], &[&core, more].concat())))
    }

    fn surviving(&self, slice: &Model) -> Vec<Label> {
        let model = Compact::from(slice);
        let Ok(Some(checked)) = prove(&model, Hints::every_pair(&model), None, self.budget) else {
            return Vec::new();
        };
        checked.open().iter().map(|place| slice.hazards[place.index()].label).collect()
    }

    /// Adds, one at a time, the last lever of the shortest prefix with which a hazard survives.
    fn fewest_levers(&self, region: &Model, mut levers: &[Lever]) -> Option<Vec<Lever>> {
        let mut core = Vec::new();
        loop {
            let survives = |length: usize| {
                !self.surviving(&self.slice(region, &[], &[&core, &levers[..length]].concat())).is_empty()
            };
            // Doubling first keeps the slices small, for the needed levers tend to come early.
            let (mut low, mut high) = (0, 0);
            while !survives(high) {
                if high >= levers.len() {
                    return None;
                }
                (low, high) = (high + 1, (2 * high + 2).min(levers.len()));
            }
            while low < high {
                let middle = (low + high) / 2;
                if survives(middle) { high = middle } else { low = middle + 1 }
            }
            let Some(last) = high.checked_sub(1) else { return Some(core) };
            core.push(levers[last]);
            levers = &levers[..last];
        }
    }

    fn search(&self, slice: &Model) -> Option<Trace> {
        let most = self.question.assumptions.trains.limit().unwrap_or(MOST_TRAINS).min(MOST_TRAINS);
        let budget = self.budget.with_states(STATES_PER_SLICE);
        for trains in 1..=most {
            match search(&slice.clone().capped(trains), &budget) {
                Searched::Unsafe(trace) => return Some(trace),
                Searched::Safe { .. } => {}
                Searched::Stopped { .. } => return None,
            }
        }
        None
    }
}
