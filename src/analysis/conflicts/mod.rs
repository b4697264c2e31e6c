//! Which routes can be at proceed together, as `possible` means it, and which are kept apart for no reason on the plan.
//!
//! A pair is together on a run that the interpreter has granted, and apart on a checked invariant or a whole search.

mod footprints;

use index_vec::IndexVec;
use rayon::prelude::*;

use crate::analysis::principles::obstacles::in_the_way;
use crate::analysis::verify::{Answer, Detail, Proof, Question, direct, plans};
use crate::base::engine::{Budget, Work};
use crate::meaning::compose::Goal;
use crate::meaning::interpreter::{Interpreter, State};
use crate::railway::scheme::{Condition, Entry, Event, RouteId, Sharing};
use footprints::Footprint;

/// For all the pairs that are neither obvious nor excluded by the first invariant.
const WORK_FOR_THE_REST: Work = Work::millions(30_000);

/// What the matrix says of two routes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compatibility {
    /// They can be at proceed together.
    Together,
    /// They cannot.
    Apart,
    /// They cannot, although their paths, overlaps and flanks do not meet.
    NeedlesslyApart,
    /// A limit was reached.
    Undecided,
}

pub(crate) struct NeedlessPair {
    pub routes: [RouteId; 2],
    /// Those that keep them apart.
    pub entries: Vec<Entry>,
}

pub(crate) struct Matrix {
    /// Each row has the routes up to its own. A route is together with itself if it can be at proceed.
    rows: IndexVec<RouteId, Vec<Compatibility>>,
    pub needless: Vec<NeedlessPair>,
    /// Whether an accident was found. The matrix speaks only of runs that have none.
    pub is_unsafe: bool,
}

impl Matrix {
    pub fn get(&self, one: RouteId, other: RouteId) -> Compatibility {
        self.rows[one.max(other)][one.min(other).index()]
    }

    fn set(&mut self, [earlier, later]: [RouteId; 2], to: Compatibility) {
        self.rows[later][earlier.index()] = to;
    }

    /// The earlier route first. A route is paired with itself too.
    pub fn pairs(&self, wanted: Compatibility) -> Vec<[RouteId; 2]> {
        let mut pairs = Vec::new();
        for (later, row) in self.rows.iter_enumerated() {
            let earlier = row.iter().enumerate().filter(|(_, own)| **own == wanted);
            pairs.extend(earlier.map(|(index, _)| [RouteId::new(index), later]));
        }
        pairs
    }
}

struct FirstLook<'a> {
    question: &'a Question<'a>,
    proof: Option<&'a Proof>,
    /// A state in which each route is at proceed, where the obvious run gives one.
    alone: IndexVec<RouteId, Option<State>>,
}

impl FirstLook<'_> {
    fn shown_apart(&self, one: RouteId, other: RouteId) -> bool {
        let Some(Proof { composed, checked, .. }) = self.proof else { return false };
        let shown = [one, other].map(|id| composed.variables.shown_for(self.question.scheme, id));
        matches!(shown, [Some(one), Some(other)] if !checked.together(&composed.model, one, other))
    }

    fn can_follow(&self, first: RouteId, second: RouteId, both: &Condition) -> bool {
        let interpreter = Interpreter::new(self.question.scheme, self.question.assumptions);
        let Some(mut state) = self.alone[first].clone() else { return false };
        interpreter.step(&mut state, Event::Request(second));
        interpreter.satisfies(&state, both)
    }

    fn of(&self, one: RouteId, other: RouteId) -> Compatibility {
        let Question { scheme, budget, .. } = self.question;
        if self.shown_apart(one, other) {
            return Compatibility::Apart;
        }
        let both = Condition::at_proceed(&[one, other]);
        if self.can_follow(one, other, &both) || self.can_follow(other, one, &both) {
            Compatibility::Together
        } else if self.proof.is_some_and(|proof| proof.excludes(&both, scheme, budget)) {
            Compatibility::Apart
        } else if direct::run_to(self.question, &both).is_ok() {
            Compatibility::Together
        } else {
            Compatibility::Undecided
        }
    }
}

fn first_look(question: &Question, proof: Option<&Proof>) -> IndexVec<RouteId, Vec<Compatibility>> {
    let (interpreter, ids) =
        (Interpreter::new(question.scheme, question.assumptions), 0..question.scheme.routes.len());
    // A thread that waited for these runs inside the pool could be given another route, and wait for itself.
    question.runs();
    let alone =
        |id| Some(interpreter.state_after(&direct::run_to(question, &Condition::at_proceed(&[id])).ok()?));
    let alone: Vec<_> = ids.clone().into_par_iter().map(RouteId::new).map(alone).collect();
    let look = FirstLook { question, proof, alone: alone.into() };
    let row = |later: RouteId| {
        if question.budget.check(0).is_err() {
            return vec![Compatibility::Undecided; later.index() + 1];
        }
        (0..=later.index()).map(|earlier| look.of(RouteId::new(earlier), later)).collect()
    };
    IndexVec::from_vec(ids.into_par_iter().map(RouteId::new).map(row).collect())
}

/// Asks about all the undecided pairs at once. Each run settles those that are at proceed at its end.
fn settle_the_rest(question: &Question, matrix: &mut Matrix, budget: &Budget) {
    let interpreter = Interpreter::new(question.scheme, question.assumptions);
    loop {
        let pairs = matrix.pairs(Compatibility::Undecided);
        if pairs.is_empty() || budget.check(0).is_err() {
            return;
        }
        let conditions: Vec<Condition> = pairs.iter().map(|pair| Condition::at_proceed(pair)).collect();
        let any = Question::new(question.scheme, question.assumptions, budget)
            .with_goal(Goal::Conditions(&conditions));
        match any.piloted_by(question).ask(&plans::VERDICT) {
            Answer::Reached(events) => {
                let state = interpreter.state_after(&events);
                for (&pair, _) in
                    pairs.iter().zip(&conditions).filter(|(_, both)| interpreter.satisfies(&state, both))
                {
                    matrix.set(pair, Compatibility::Together);
                }
            }
            answer if answer.is_safe() => {
                pairs.into_iter().for_each(|pair| matrix.set(pair, Compatibility::Apart))
            }
            _ => return,
        }
    }
}

fn needless(question: &Question, matrix: &Matrix) -> Vec<NeedlessPair> {
    let sharing = Sharing::of(question.scheme);
    let footprints = Footprint::of_all(question.scheme, &sharing);
    let is_usable = |id: RouteId| matrix.get(id, id) == Compatibility::Together;
    let judge = |routes @ [one, other]: [RouteId; 2]| {
        if !is_usable(one) || !is_usable(other) || footprints[one].meets(&footprints[other]) {
            return None;
        }
        let mut entries: Vec<Entry> =
            sharing.barring(one, other).chain(sharing.barring(other, one)).collect();
        if entries.is_empty() && question.budget.check(0).is_ok() {
            entries = in_the_way(question, &Condition::at_proceed(&routes));
        }
        (!entries.is_empty()).then_some(NeedlessPair { routes, entries })
    };
    let mut pairs: Vec<_> = matrix.pairs(Compatibility::Apart).into_par_iter().filter_map(judge).collect();
    pairs.sort_by_key(|pair| pair.routes);
    pairs
}

pub(crate) fn matrix(question: &Question) -> Matrix {
    let (proof, _) =
        rayon::join(|| Proof::of(question, Detail::Lean, question.budget).ok().flatten(), || question.runs());
    let may_be_unsafe = proof.as_ref().is_none_or(|proof| !proof.open().is_empty());
    let is_unsafe = may_be_unsafe && matches!(question.ask(&plans::GLANCE), Answer::Unsafe(_));
    let mut matrix = Matrix { rows: first_look(question, proof.as_ref()), needless: Vec::new(), is_unsafe };
    drop(proof);
    settle_the_rest(question, &mut matrix, &question.budget.allowing(WORK_FOR_THE_REST));
    matrix.needless = needless(question, &matrix);
    for pair in &matrix.needless {
        matrix.rows[pair.routes[1]][pair.routes[0].index()] = Compatibility::NeedlesslyApart;
    }
    matrix
}
