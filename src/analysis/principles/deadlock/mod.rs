//! Whether every train can always be got home. `docs/principles.md` gives the argument.
//!
//! A small plan is searched. A real one has too many states, so `rests` works out which pairs of trains at rest can get
//! home by whole routes, and a search backwards tries to reach the others. `stuck` has the last word on such a run.

mod cases;
mod driving;
mod journeys;
mod places;
mod remnants;
mod rests;
mod stuck;

pub(crate) use driving::{Hindrance, Wait};

use super::{Effort, Grounds, Judge};
use crate::analysis::verify::{Answer, Detail, Engine, Found, Proof, Question, Reason, plans, run_to};
use crate::base::engine::backward::BackwardSearch;
use crate::base::engine::model::{Bad, Guard, Label};
use crate::base::engine::search::search_for_stuck;
use crate::base::engine::{Budget, Limit, Work};
use crate::meaning::compose::{Goal, Tags, compose};
use crate::meaning::interpreter::Interpreter;
use crate::railway::rules::{Conduct, Rules};
use crate::railway::scheme::{Assumptions, Event, Trains};
use driving::Driving;

/// With more, a signaller can jam any single line.
const MOST_TRAINS: usize = 2;
/// With more, the states of the signaller alone are too many to search.
const MOST_ROUTES_TO_SEARCH: usize = 80;
/// The argument often needs to know which locks can be held together. With more routes, those pairs are too many.
const MOST_ROUTES_IN_FULL: usize = 600;
/// Enough for a small junction, whose trace is then the shortest.
const FIRST_SEARCH: Work = Work::millions(30);
/// Some seconds. `--engine search` goes on for as long as there is memory.
const LAST_SEARCH: Work = Work::millions(5_000);
/// For each method, when the judgement is one of many.
const BRIEFLY: Work = Work::millions(3_000);
/// For each run that is looked for, and for showing that it ends in a deadlock.
const FOR_A_RUN: Work = Work::millions(2_000);
/// Of the model, for pairing its locks and finding its journeys.
const WORK_FOR_A_STEP: u64 = 20_000;
/// Runs that turn out to end in no deadlock, before the rest are given up.
const MOST_RUNS: usize = 8;

/// A run after which no run brings every train home.
pub(crate) struct Deadlock {
    pub events: Vec<Event>,
    pub waits: Vec<Wait>,
}

/// Those under which deadlock is judged.
pub(crate) fn assumptions(made: &Assumptions) -> Assumptions {
    let most = made.trains.limit().map_or(MOST_TRAINS, |most| most.min(MOST_TRAINS));
    let trains = std::num::NonZeroU32::new(most as u32).map_or(made.trains, Trains::AtMost);
    Assumptions { trains, rules: Rules::standard(), ..made.clone() }
}

/// A way of answering. Each may have no answer.
#[derive(Clone, Copy)]
enum Method {
    Search(Work),
    Rests(Detail),
}

fn methods(judge: Judge) -> Vec<Method> {
    let scheme = judge.question.scheme;
    let detail = if scheme.routes.len() <= MOST_ROUTES_IN_FULL { Detail::Full } else { Detail::Lean };
    let rests = Method::Rests(detail);
    let mut methods = match judge.effort {
        Effort::Full(Engine::Search) => return vec![Method::Search(Work::UNLIMITED)],
        Effort::Full(Engine::Prove) => vec![rests],
        _ => vec![Method::Search(FIRST_SEARCH), rests, Method::Search(LAST_SEARCH)],
    };
    methods.retain(|method| match method {
        Method::Search(_) => scheme.routes.len() <= MOST_ROUTES_TO_SEARCH,
        Method::Rests(_) => scheme.area.is_none(),
    });
    methods
}

pub(super) fn judge(judge: Judge) -> Grounds {
    let (scheme, made) = (judge.question.scheme, judge.question.assumptions);
    let (assumed, budget) =
        (assumptions(made), judge.question.budget.less(judge.proof.map_or(0, Proof::bytes)));
    let question = Question::new(scheme, &assumed, &budget);
    if !made.rules.covers(&assumed.rules) {
        match question.ask(&plans::VERDICT) {
            Answer::Unsafe(_) => return Grounds::UnsafeUnderStandardRules,
            Answer::Undecided(doubt) => return Grounds::Doubt(doubt.reason),
            _ => {}
        }
    }
    let has_same_model =
        made.rules.own().is_none() && made.rules.conduct() == Conduct::Stop && made.trains.limit() != Some(1);
    let proof = judge.proof.filter(|_| has_same_model);
    let mut reason = Reason::ProofTooWeak;
    for method in methods(judge) {
        let budget = budget.allowing(if judge.effort == Effort::Brief { BRIEFLY } else { Work::UNLIMITED });
        let outcome = match method {
            Method::Search(work) => by_search(&question, &budget.allowing(work)).map(Some),
            Method::Rests(detail) => by_rests(&question, proof, detail, &budget),
        };
        match outcome {
            _ if budget.is_abandoned() => return Grounds::Doubt(Reason::Disagreement),
            Ok(Some(grounds)) => return grounds,
            Ok(None) | Err(Limit::Effort) => {}
            Err(limit) => reason = Reason::Limit(limit),
        }
    }
    Grounds::Doubt(reason)
}

fn is_arrival(event: Event) -> bool {
    matches!(event, Event::Enter(_) | Event::Start(..))
}

/// The interpreter has to grant a model's run, or the whole job is given up.
fn replayed<'a>(question: &'a Question, events: &[Event]) -> Result<Driving<'a>, Limit> {
    Driving::after(Interpreter::new(question.scheme, question.assumptions), events).ok_or_else(|| {
        question.budget.abandon();
        Limit::Abandoned
    })
}

fn by_search(question: &Question, budget: &Budget) -> Result<Grounds, Limit> {
    let (scheme, assumptions) = (question.scheme, question.assumptions);
    let composed = compose(scheme, assumptions, Goal::Conditions(&[]), Tags::LeftOut, budget)?;
    let mut model = composed.model.flat(budget)?;
    let away = composed.variables.away_from_home(scheme).into_iter();
    model.hazards = away
        .map(|fact| Bad { label: Label::new(0), guard: Guard { all: vec![fact], choices: Vec::new() } })
        .collect();
    let model = model.pruned().capped(assumptions.trains.limit().unwrap_or(MOST_TRAINS)).without_unread();
    let budget = budget.less(composed.bytes + composed.model.flat_bytes());
    let Some(steps) = search_for_stuck(&model, |label| is_arrival(composed.events[label]), &budget)? else {
        return Ok(Grounds::Searched);
    };
    let events: Vec<Event> = steps.into_iter().map(|label| composed.events[label]).collect();
    // The first such state may be well before the trains stand, and all that follows it is a deadlock too.
    match replayed(question, &events)?.into_standstill() {
        Some(standstill) => Ok(Grounds::Deadlock(standstill.into_deadlock())),
        None => {
            budget.abandon();
            Err(Limit::Abandoned)
        }
    }
}

/// `known` is a proof about the same model, if there is one.
fn by_rests(
    question: &Question,
    known: Option<&Proof>,
    detail: Detail,
    budget: &Budget,
) -> Result<Option<Grounds>, Limit> {
    // An invariant for any number of trains holds for two.
    let unlimited = Assumptions { trains: Trains::Unlimited, ..question.assumptions.clone() };
    let any_run = Question::new(question.scheme, &unlimited, budget).with_goal(Goal::Conditions(&[]));
    let own;
    let proof = match known.filter(|known| known.detail >= detail) {
        Some(known) => known,
        None => {
            own = Proof::of(&any_run, detail, budget)?;
            let Some(own) = &own else { return Ok(None) };
            own
        }
    };
    let (flat, most) = (proof.flat(budget)?, question.assumptions.trains.limit());
    budget.spend(Work::of(flat.steps.len(), WORK_FOR_A_STEP));
    let Some(mut doubts) = rests::doubtful(question.scheme, proof, flat, most == Some(1), budget)? else {
        return Ok(None);
    };
    if doubts.is_empty() {
        return Ok(Some(Grounds::RestsLeadHome));
    }
    let mut search = BackwardSearch::new(flat, &proof.checked, budget)?;
    for _ in 0..MOST_RUNS {
        let budget = budget.allowing(FOR_A_RUN);
        let Some(trace) = search.trace_to(doubts.iter(), most, &budget)? else { break };
        let reached = doubts.remove(doubts.partition_point(|doubt| doubt.label < trace.hazard));
        let events =
            run_to(question, &proof.composed, &Found::of(&trace), &reached.guard).unwrap_or_default();
        if let Some(standstill) = replayed(question, &events)?.into_standstill()
            && stuck::is_stuck(question.scheme, &proof.composed, flat, standstill.events(), &budget)
        {
            return Ok(Some(Grounds::Deadlock(standstill.into_deadlock())));
        }
    }
    Ok(None)
}
