//! Tests that spoil, on purpose, each part on which a proof is said not to rest.

use std::ops::ControlFlow;

use fastrand::Rng;
use rayon::prelude::*;

use super::{budget, case, trains};
use crate::analysis::verify::plans::{self, Turn};
use crate::analysis::verify::stages::{Learnt, Pass, Stage};
use crate::analysis::verify::{Answer, Detail, Engine, Plan, Question};
use crate::base::engine::model::compact::Compact;
use crate::base::engine::model::{Fact, Step};
use crate::base::engine::prove::{Checked, Hints, Invariant, Shape, Support, check, prove};
use crate::base::engine::walk::Walk;
use crate::base::engine::{Budget, Limit, Work};
use crate::meaning::compose::{Composed, Goal, Pairing};
use crate::railway::scheme::Scheme;
use crate::testing::{any_scheme, corridor, defaults, every_assumption, seeds, spoil};

const USUAL: Pairing = Pairing { all_locks: false, all_distances: false };

/// A few are lines, whose columns fill several stripes.
fn subject(seed: u64) -> (Scheme, Composed) {
    let mut scheme = if seed.is_multiple_of(40) { corridor(3, 4) } else { any_scheme(seed) };
    if seed.is_multiple_of(80) {
        spoil(&mut scheme, &mut Rng::with_seed(seed));
    }
    let assumptions = &every_assumption(trains(seed / 3))[(seed / 7) as usize % 8];
    let composed = Detail::Lean.model(&scheme, assumptions, Goal::ANY_HAZARD, &budget()).unwrap();
    (scheme, composed)
}

/// Every state of some random runs has to satisfy the invariant, and each hazard there has to be open.
fn assert_it_holds(model: &Compact, checked: &Checked, seed: u64) {
    let (flat, mut random, mut states) = (model.flat(&budget()).unwrap(), Rng::with_seed(seed), 0);
    Walk { model: &flat, most: None, weight: &|_: &Step| 1, tests: 300_000 }.run(&budget(), |position| {
        let holds = |fact: Fact| position.values[fact.var] == fact.value;
        let facts: Vec<Fact> = position.values.iter_enumerated().map(|(var, &value)| var.is(value)).collect();
        for &fact in random.choose_multiple(&facts, 8) {
            assert!(facts.iter().all(|&other| checked.together(model, fact, other)), "seed {seed}");
        }
        for support in checked.invariant().supports.iter().filter(|support| holds(support.fact)) {
            assert!(support.members.iter().copied().any(holds), "seed {seed}");
        }
        for hazard in flat.hazards.iter().filter(|hazard| hazard.guard.holds(&position.values)) {
            assert!(checked.open().contains(&hazard.label), "seed {seed}");
        }
        states += 1;
        if states < 400 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
}

fn spoil_hints(hints: &mut Hints, random: &mut Rng) {
    let count = hints.columns.len();
    if random.bool() {
        random.shuffle(&mut hints.columns);
    }
    if random.bool() {
        hints.neighbourhoods =
            (0..3).map(|_| random.usize(..count)).map(|start| start..count.min(start + 600)).collect();
    }
    for window in hints.windows.iter_mut().filter(|_| count > 1) {
        if random.u8(..4) == 0 {
            let start = random.usize(..count);
            window.columns = start..random.usize(start + 1..=count);
        }
    }
    for support in &mut hints.supports {
        support.members.retain(|_| random.u8(..5) != 0);
    }
    for _ in 0..10 {
        let fact = hints.columns[random.usize(..count)];
        let members =
            (0..random.usize(..count.min(30))).map(|_| hints.columns[random.usize(..count)]).collect();
        hints.supports.push(Support { fact, members });
    }
}

#[test]
fn wrong_guesses_give_no_false_invariant() {
    let try_seed = |seed| {
        let (scheme, composed) = subject(seed);
        let mut hints = composed.hints(&scheme, USUAL);
        if seed % 3 != 0 {
            spoil_hints(&mut hints, &mut Rng::with_seed(seed));
        }
        let checked = prove(&composed.model, hints, None, &budget()).unwrap()?;
        assert_it_holds(&composed.model, &checked, seed);
        Some(checked.invariant().supports.len())
    };
    let supports: Vec<usize> = seeds(400).into_par_iter().filter_map(try_seed).collect();
    assert!(supports.len() > 390 && supports.iter().sum::<usize>() > 100, "{supports:?}");
}

/// A copy that lacks one of its pairs, as a finder with a fault might leave it. None if it has no pair.
fn without_a_pair(model: &Compact, honest: &Invariant, random: &mut Rng) -> Option<Invariant> {
    let shape = &honest.shape;
    let copy = Shape::new(model, shape.columns().to_vec(), shape.windows().to_vec(), shape.reach().to_vec())?;
    let mut forged = Invariant::empty(copy, honest.supports.clone(), &budget()).ok()?;
    let wide = (0..shape.columns().len())
        .flat_map(|column| shape.partners(column).map(move |other| [column, other]));
    let mut wide: Vec<_> = wide.filter(|&[one, other]| honest.has_pair(one, other)).collect();
    let windows = shape.windows().iter().enumerate();
    let narrow =
        windows.flat_map(|(index, window)| window.columns.clone().map(move |column| [index, column]));
    let mut narrow: Vec<_> =
        narrow.filter(|&[index, column]| honest.has_narrow_pair(index, column)).collect();
    let spoiled = if random.bool() { &mut wide } else { &mut narrow };
    spoiled.swap_remove(random.choice(0..spoiled.len())?);
    wide.into_iter().for_each(|[one, other]| forged.allow_pair(one, other));
    narrow.into_iter().for_each(|[index, column]| forged.allow_narrow_pair(index, column));
    Some(forged)
}

#[test]
fn the_checker_refuses_an_invariant_that_lacks_a_pair() {
    let try_seed = |seed| {
        let (scheme, composed) = subject(seed);
        let honest =
            prove(&composed.model, composed.hints(&scheme, USUAL), None, &budget()).unwrap().unwrap();
        let forged = without_a_pair(&composed.model, honest.invariant(), &mut Rng::with_seed(seed))?;
        // The finder may keep a pair that it need not, and what is accepted without it still has to be true.
        let accepted = check(&composed.model, forged, &budget()).ok();
        accepted.iter().for_each(|checked| assert_it_holds(&composed.model, checked, seed));
        Some(accepted.is_none())
    };
    let refusals: Vec<bool> = seeds(400).into_par_iter().filter_map(try_seed).collect();
    let refused = refusals.iter().filter(|&&is_refused| is_refused).count();
    assert!(refused > 350 && refused * 100 >= refusals.len() * 97, "{refused} of {}", refusals.len());
}

/// A route-wise argument that finds every duty done.
struct Credulous;

impl Stage for Credulous {
    fn name(&self) -> &'static str {
        "credulous"
    }

    fn run(&self, _: &Question, learnt: &mut Learnt, _: &Budget) -> Result<Answer, Pass> {
        learnt.is_argued = true;
        Err(Pass::Inconclusive)
    }
}

#[test]
fn a_credulous_argument_makes_no_verdict_or_margin_wrong() {
    let spoiled =
        [&plans::VERDICT, &plans::GLANCE, &plans::SIDE_QUESTION, Engine::Prove.plan()].map(|plan| {
            let rest = plan.turns[1..].iter().map(|turn| Turn { ..*turn });
            let turns = [Turn { stage: &Credulous, work: Work::UNLIMITED }].into_iter().chain(rest);
            Plan { work: plan.work, turns: turns.collect::<Vec<_>>().leak() }
        });
    let try_seed = |seed: u64| {
        let (scheme, budget) = (any_scheme(seed), budget().with_states(20_000));
        let assumptions = &every_assumption(trains(seed))[(seed / 5) as usize % 8];
        let question = Question::new(&scheme, assumptions, &budget);
        let Answer::Unsafe(_) = question.ask(Engine::Search.plan()) else { return false };
        assert!(!question.ask(&spoiled[seed as usize % 4]).is_safe(), "{}", case(&scheme, assumptions));
        true
    };
    assert!(seeds(300).into_par_iter().filter(|&seed| try_seed(seed)).count() > 80);
}

#[test]
fn the_argument_stands_alone_only_where_the_model_does_not_fit() {
    let line = corridor(2, 4);
    let (assumptions, small, ample) = (defaults(&line), Budget::new(200_000), budget());
    assert!(matches!(Question::new(&line, &assumptions, &ample).ask(&plans::VERDICT), Answer::Proved(_)));
    let question = Question::new(&line, &assumptions, &small);
    assert!(matches!(question.ask(&plans::VERDICT), Answer::Argued(Limit::Memory)));
    assert!(matches!(question.ask(&plans::GLANCE), Answer::Undecided(_)));
}
