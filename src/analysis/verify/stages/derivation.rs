//! Counterexamples in a real station, from the rows that an open hazard derives from.
//!
//! The invariant allows a hazard because it allows some pair of facts, and it allows that pair because a step makes one of
//! the two while the other holds. Following those steps backwards leads to the requests that let two movements meet.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::few_rows::{accident_among, with_approaches};
use super::near_rows::accident_near;
use super::{Breadth, Learnt, Pass, Stage};
use crate::analysis::verify::routewise::Breach;
use crate::analysis::verify::{Accident, Answer, Proof, Question, plans};
use crate::base::engine::model::{Fact, Label};
use crate::base::engine::{Budget, Work};
use crate::meaning::compose::Goal;
use crate::railway::scheme::{Event, RouteId};

/// Two routes meet in most accidents. A few more fire triggers, or make room.
const ROWS: [usize; 4] = [2, 4, 8, 16];
/// Far more than lie between a hazard and its requests.
const MOST_PAIRS: usize = 3000;
const WORK_FOR_A_TRY: u64 = 60;
/// About the events that bring two trains to a junction.
const SHORT_ENOUGH: usize = 20;
const WORK_FOR_A_SHORTER: Work = Work::millions(50);
/// Of so many open hazards, spread over all, the likeliest are followed.
const HAZARDS_RANKED: usize = 4000;

pub(in crate::analysis::verify) struct Derivation(pub Breadth);

impl Stage for Derivation {
    fn name(&self) -> &'static str {
        "derivation"
    }

    fn run(&self, question: &Question, learnt: &mut Learnt, budget: &Budget) -> Result<Answer, Pass> {
        let (Some(proof), None, Goal::Hazards { .. }) = (&learnt.proof, &question.scheme.area, question.goal)
        else {
            return Err(Pass::DoesNotApply);
        };
        let (hazards, sizes, plan) = match self.0 {
            Breadth::Nearest => (2, &ROWS[..2], &plans::FEW_ROWS),
            Breadth::Wide => (12, &ROWS[..], &plans::FEW_ROWS_SHORT_TRACE),
        };
        let (deriver, runs) = (Deriver::new(proof, budget), question.pilot().runs());
        let likeliest = deriver.likeliest(question, hazards);
        let (mut derived, mut tried) = (Vec::new(), FxHashSet::default());
        for &size in sizes {
            for (index, &hazard) in likeliest.iter().enumerate() {
                budget.check(0)?;
                if derived.len() == index {
                    derived.push(deriver.rows_of(hazard));
                    learnt.unsettled = derived[0].iter().copied().take(ROWS[1]).collect();
                }
                let rows = derived[index].iter().copied().take(size).collect();
                let rows = with_approaches(question.scheme, runs, rows);
                if tried.insert(rows.clone())
                    && let Some(accident) = accident_among(question, &rows, plan, budget)
                {
                    return Ok(Answer::Unsafe(self.shorter(accident, question, &learnt.breaches, budget)));
                }
            }
        }
        Err(Pass::Inconclusive)
    }
}

impl Derivation {
    /// An open hazard may lie far downstream of its fault, where a failed duty lies at it.
    fn shorter(
        &self,
        found: Accident,
        question: &Question,
        breaches: &[Breach],
        budget: &Budget,
    ) -> Accident {
        if self.0 == Breadth::Nearest || found.events.len() <= SHORT_ENOUGH {
            return found;
        }
        match accident_near(question, breaches, Breadth::Wide, &budget.allowing(WORK_FOR_A_SHORTER)) {
            Ok(other) if other.events.len() < found.events.len() => other,
            _ => found,
        }
    }
}

struct Deriver<'a> {
    proof: &'a Proof,
    budget: &'a Budget,
    /// The possible steps that make each wide fact.
    makers: FxHashMap<Fact, Vec<Label>>,
}

/// Two facts that the invariant allows at once. They may be the same.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    /// The one whose making is followed.
    made: Fact,
    held: Fact,
}

/// Rows in the order in which they were met.
#[derive(Default)]
struct Rows(Vec<RouteId>);

impl Rows {
    fn add(&mut self, routes: impl IntoIterator<Item = RouteId>) {
        for route in routes {
            if !self.0.contains(&route) {
                self.0.push(route);
            }
        }
    }
}

impl<'a> Deriver<'a> {
    fn new(proof: &'a Proof, budget: &'a Budget) -> Self {
        let (shape, mut makers) = (&proof.checked.invariant().shape, FxHashMap::<_, Vec<_>>::default());
        for &label in proof.checked.possible() {
            let made = proof.composed.model.steps[label].changes.facts.iter();
            made.filter(|&&fact| shape.column(fact).is_some())
                .for_each(|&fact| makers.entry(fact).or_default().push(label));
        }
        budget.spend(Work::of(proof.checked.possible().len(), 4 * WORK_FOR_A_TRY));
        Self { proof, budget, makers }
    }

    /// A train, or a signal at proceed.
    fn is_movement(&self, fact: Fact) -> bool {
        let variables = &self.proof.composed.variables;
        variables.train(fact).is_some() || variables.routes_in(fact).next().is_some()
    }

    /// Hazards of trains that are on their routes come first, since a stray is the effect of an earlier fault. Then those
    /// that are soonest reached. No route or track has a second turn before all have had one.
    fn likeliest(&self, question: &Question, count: usize) -> Vec<Label> {
        let (composed, runs) = (&self.proof.composed, question.pilot().runs());
        let route_of = |label: Label| {
            let facts = composed.model.hazards[label].needs.facts.iter();
            let tags = facts.flat_map(|&fact| composed.variables.routes_in(fact));
            tags.chain(composed.danger(label)?.event.requested()).next()
        };
        let stride = self.proof.open().len().div_ceil(HAZARDS_RANKED).max(1);
        let mut open: Vec<Label> = self.proof.open().iter().copied().step_by(stride).collect();
        open.sort_by_cached_key(|&label| {
            let distance =
                route_of(label).and_then(|route| runs.distance(question.scheme.routes[route].signal));
            distance.unwrap_or(usize::MAX)
        });
        let (mut by_route, mut by_track) =
            (FxHashMap::<_, usize>::default(), FxHashMap::<_, usize>::default());
        open.sort_by_cached_key(|&label| {
            let track = composed.danger(label).map(|danger| danger.track);
            let of_route = *by_route.entry(route_of(label)).and_modify(|turn| *turn += 1).or_default();
            of_route + *by_track.entry(track).and_modify(|turn| *turn += 1).or_default()
        });
        open.truncate(count);
        open
    }

    /// What a hazard needs at once: each movement with each other, and with each lie.
    fn pairs_of(&self, label: Label) -> Vec<Pair> {
        let (model, checked) = (&self.proof.composed.model, &self.proof.checked);
        let hazard = &model.hazards[label];
        let witnesses = checked.fitting_witnesses(model, hazard);
        let mover = hazard.needs.facts.iter().copied().find(|&fact| self.is_movement(fact));
        let mut pairs = Vec::new();
        match mover {
            Some(held) if witnesses.is_empty() => {
                let others =
                    hazard.needs.facts.iter().filter(|&&fact| !self.proof.composed.variables.is_clear(fact));
                pairs.extend(others.map(|&made| Pair { made, held }));
            }
            Some(held) => pairs.extend(witnesses.into_iter().map(|made| Pair { made, held })),
            None => pairs.extend(witnesses.into_iter().map(|made| Pair { made, held: made })),
        }
        pairs
    }

    fn rows_of(&self, hazard: Label) -> Vec<RouteId> {
        let (composed, checked) = (&self.proof.composed, &self.proof.checked);
        let mut rows = Rows::default();
        rows.add(composed.danger(hazard).and_then(|danger| danger.event.requested()));
        let mut open: VecDeque<Pair> = self.pairs_of(hazard).into();
        let (mut seen, mut tries) = (FxHashSet::default(), 0);
        while let Some(pair) = open.pop_front()
            && seen.len() < MOST_PAIRS
            && rows.0.len() < ROWS[ROWS.len() - 1]
        {
            if !seen.insert(pair) {
                continue;
            }
            let Pair { made, held } = pair;
            rows.add(composed.variables.routes_in(held).chain(composed.variables.routes_in(made)));
            for &label in self.makers.get(&made).into_iter().flatten() {
                let step = &composed.model.steps[label];
                tries += 1;
                if held != made && !checked.outlasts(&composed.model, held, step) {
                    continue;
                }
                if let Event::Request(route) = composed.events[label] {
                    rows.add([route]);
                }
                for &need in step.needs.facts.iter().filter(|&&need| self.is_movement(need)) {
                    open.push_back(Pair { made: need, held: if held == made { need } else { held } });
                }
            }
            open.push_back(Pair { made: held, held: made });
        }
        self.budget.spend(Work::of(tries, WORK_FOR_A_TRY));
        rows.0
    }
}
