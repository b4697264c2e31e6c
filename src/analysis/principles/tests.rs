//! Principles and the matrix against an exhaustive run of the interpreter.

use std::num::NonZeroU32;

use rayon::prelude::*;

use super::{Effort, Judge, PrincipleVerdict, deadlock};
use crate::analysis::conflicts::{Compatibility, matrix};
use crate::analysis::verify::{Engine, Question};
use crate::base::engine::Budget;
use crate::meaning::interpreter::explore::Reachable;
use crate::meaning::interpreter::{Interpreter, State};
use crate::railway::scheme::{
    Assumptions, Condition, Demand, Lie, Need, Observation, PointId, Principle, RouteId, Scheme, SignalId,
    TrackId, Trains,
};
use crate::testing::{any_scheme, every_assumption, seeds};

const MOST_STATES: usize = 4_000;

/// Half are the usual ones, as most random tables are safe under no others.
fn assumptions(random: &mut fastrand::Rng) -> Assumptions {
    let mut all =
        every_assumption(Trains::AtMost(NonZeroU32::new(random.u32(1..=2).max(random.u32(1..=2))).unwrap()));
    let choices = if random.bool() { 4 } else { all.len() };
    all.swap_remove(random.usize(..choices))
}

fn observation(scheme: &Scheme, random: &mut fastrand::Rng) -> Observation {
    let layout = &scheme.layout;
    let route = RouteId::new(random.usize(..scheme.routes.len()));
    let signal = SignalId::new(random.usize(..layout.signals.len()));
    let track = TrackId::new(random.usize(..layout.tracks.len()));
    let is_worked = !layout.is_automatic(&scheme.routes[route]);
    match random.u8(..10) {
        0 => Observation::Is(Need::Clear(track)),
        1 | 2 if !layout.tracks[track].is_exit() => Observation::Is(Need::Occupied(track)),
        3 if !layout.points.is_empty() => Observation::Is(Need::Lies(
            PointId::new(random.usize(..layout.points.len())),
            Lie::BOTH[random.usize(..2)],
        )),
        4 => Observation::Is(Need::Red(signal)),
        5 if is_worked => Observation::Is(Need::Set(route)),
        6 if is_worked => Observation::Is(Need::Free(route)),
        7 => Observation::SignalProceeds(signal),
        _ => Observation::RouteProceeds(route),
    }
}

fn demand(scheme: &Scheme, random: &mut fastrand::Rng) -> Demand {
    let mut requires = Vec::new();
    for _ in 0..random.usize(2..5) {
        requires.push((0..1 + random.usize(..5) / 4).map(|_| observation(scheme, random)).collect());
    }
    let condition = Condition { requires, needs_clear_line: random.bool(), event: None };
    if condition.needs_clear_line { Demand::Possible(condition) } else { Demand::Never(condition) }
}

fn verdict(scheme: &Scheme, assumptions: &Assumptions, demand: &Demand, engine: Engine) -> PrincipleVerdict {
    let budget = Budget::new(1 << 30);
    let question = Question::new(scheme, assumptions, &budget);
    let answer = question.ask(engine.plan());
    if !answer.is_safe() {
        return PrincipleVerdict::Undecided;
    }
    let principle = Principle { demand: demand.clone(), reason: None, span: None };
    let judgement = Judge::new(&question, &answer, Effort::Full(engine)).judge(&principle);
    assert!(!budget.is_abandoned(), "the interpreter refused a run for {demand:?}\n{}", scheme.to_yaml());
    judgement.verdict
}

/// What a method said, beside the truth.
struct Trial {
    holds: bool,
    is_decided: bool,
}

impl Trial {
    fn new(found: PrincipleVerdict, holds: bool, case: impl Fn() -> String) -> Self {
        let is_decided = found != PrincipleVerdict::Undecided;
        assert!(!is_decided || (found == PrincipleVerdict::Holds) == holds, "wrongly {found}: {}", case());
        Self { holds, is_decided }
    }
}

/// Each answer is at least a sixth of all, and is given in so many per cent of its cases.
fn assert_both_are_common(trials: &[Trial], decided: usize) {
    for holds in [true, false] {
        let all = trials.iter().filter(|trial| trial.holds == holds).count();
        let given = trials.iter().filter(|trial| trial.holds == holds && trial.is_decided).count();
        println!("holds is {holds}: {given} of {all} decided, among {}", trials.len());
        assert!(all >= 10 && all * 6 >= trials.len() && given * 100 >= all * decided);
    }
}

#[test]
fn never_and_possible_agree_with_the_interpreter() {
    let trials = seeds(150).into_par_iter().flat_map_iter(|seed| {
        let (scheme, mut random) = (any_scheme(seed), fastrand::Rng::with_seed(seed));
        let (assumptions, mut trials) = (assumptions(&mut random), Vec::new());
        if scheme.routes.is_empty() {
            return trials;
        }
        let demands: Vec<Demand> = (0..6).map(|_| demand(&scheme, &mut random)).collect();
        let watched: Vec<RouteId> =
            demands.iter().flat_map(Demand::condition).flat_map(Condition::route_locks).collect();
        let interpreter = Interpreter::new(&scheme, &assumptions);
        let Some(Ok(reachable)) = interpreter.reachable(MOST_STATES, &watched) else { return trials };
        for demand in &demands {
            let condition = demand.condition().unwrap();
            let comes_about = reachable.states.iter().any(|state| interpreter.satisfies(state, condition));
            let holds = comes_about == matches!(demand, Demand::Possible(_));
            let case =
                || format!("seed {seed}, {}, {assumptions:?}\n{}", demand.text(&scheme), scheme.to_yaml());
            trials.push(Trial::new(verdict(&scheme, &assumptions, demand, Engine::Auto), holds, case));
            for engine in [Engine::Prove, Engine::Search] {
                Trial::new(verdict(&scheme, &assumptions, demand, engine), holds, case);
            }
        }
        trials
    });
    assert_both_are_common(&trials.collect::<Vec<_>>(), 100);
}

fn always_gets_home(scheme: &Scheme, reachable: &Reachable) -> bool {
    let is_home =
        |state: &State| state.trains.iter().all(|train| scheme.layout.is_home(train.on[train.on.len() - 1]));
    let mut gets_home: Vec<bool> = reachable.states.iter().map(is_home).collect();
    let mut has_grown = true;
    while has_grown {
        has_grown = false;
        for step in reachable.moves.iter().rev() {
            if gets_home[step.to] && !gets_home[step.from] {
                gets_home[step.from] = true;
                has_grown = true;
            }
        }
    }
    !gets_home.contains(&false)
}

/// A real plan is too large to search, so the argument from trains at rest is also tried alone.
#[test]
fn no_deadlock_agrees_with_the_interpreter() {
    let trials = seeds(250).into_par_iter().filter_map(|seed| {
        let scheme = Some(any_scheme(seed)).filter(Scheme::has_a_home)?;
        let assumptions = deadlock::assumptions(&assumptions(&mut fastrand::Rng::with_seed(seed)));
        let reachable = Interpreter::new(&scheme, &assumptions).reachable(MOST_STATES, &[])?.ok()?;
        let holds = always_gets_home(&scheme, &reachable);
        Some([Engine::Auto, Engine::Prove].map(|engine| {
            let case = || format!("seed {seed}, {engine:?}, {assumptions:?}\n{}", scheme.to_yaml());
            Trial::new(verdict(&scheme, &assumptions, &Demand::NoDeadlock, engine), holds, case)
        }))
    });
    let (by_any, by_rests): (Vec<_>, Vec<_>) = trials.map(|[by_any, by_rests]| (by_any, by_rests)).unzip();
    assert_both_are_common(&by_any, 100);
    assert_both_are_common(&by_rests, 70);
}

#[test]
fn the_matrix_agrees_with_the_interpreter() {
    let trials = seeds(120).into_par_iter().flat_map_iter(|seed| {
        let (scheme, mut trials) = (any_scheme(seed), Vec::new());
        let assumptions = assumptions(&mut fastrand::Rng::with_seed(seed));
        let interpreter = Interpreter::new(&scheme, &assumptions);
        let Some(Ok(reachable)) = interpreter.reachable(MOST_STATES, &[]) else { return trials };
        let matrix = matrix(&Question::new(&scheme, &assumptions, &Budget::new(1 << 30)));
        for one in scheme.routes.indices() {
            for other in scheme.routes.indices().filter(|&other| other <= one) {
                let both = Condition::at_proceed(&[one, other]);
                let holds = reachable.states.iter().any(|state| interpreter.satisfies(state, &both));
                let found = match matrix.get(one, other) {
                    Compatibility::Together => PrincipleVerdict::Holds,
                    Compatibility::Undecided => PrincipleVerdict::Undecided,
                    Compatibility::Apart | Compatibility::NeedlesslyApart => PrincipleVerdict::Fails,
                };
                let case =
                    || format!("seed {seed}, {}, {assumptions:?}\n{}", both.text(&scheme), scheme.to_yaml());
                trials.push(Trial::new(found, holds, case));
            }
        }
        trials
    });
    assert_both_are_common(&trials.collect::<Vec<_>>(), 100);
}
