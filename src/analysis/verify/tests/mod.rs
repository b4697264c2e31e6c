//! The engines against each other and against the reference interpreter, on seeded random railways.

mod spoiled;

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::accident::{Found, confirm};
use super::margins::{Standing, margins};
use super::*;

use crate::base::engine::Work;
use crate::base::engine::backward::search_backwards;
use crate::base::engine::search::{Searched, search};
use crate::meaning::compose::{Tags, compose};
use crate::meaning::interpreter::Interpreter;
use crate::meaning::interpreter::explore::Explored;
use crate::railway::scheme::{Condition, Event, Need, Observation, Trains};
use crate::testing::{
    any_scheme, corridor, defaults, every_assumption, random_scheme_in, random_scheme_with_area, seeds,
    shipped, spoil,
};

fn budget() -> Budget {
    Budget::new(1 << 30)
}

fn trains(seed: u64) -> Trains {
    ["1", "2", "2", "3", "unlimited"][seed as usize % 5].parse().unwrap()
}

pub(super) fn case(scheme: &Scheme, assumptions: &Assumptions) -> String {
    format!("{}\n{}", crate::output::report::wording::assumed(assumptions), scheme.to_yaml())
}

fn outcome(answer: &Answer) -> Option<Explored> {
    match answer {
        Answer::Searched { states, .. } => Some(Explored::Safe { states: *states }),
        Answer::Unsafe(accident) => Some(Explored::Unsafe { events: accident.events.len() }),
        Answer::Undecided(Doubt { reason: Reason::Limit(_), .. }) => None,
        _ => panic!("the search gave neither an answer nor a limit"),
    }
}

/// A property that random cases hardly ever put to the test would hold for no reason.
fn assert_both_are_common(safe: &[bool], least: usize) {
    let counts = [true, false].map(|wanted| safe.iter().filter(|&&safe| safe == wanted).count());
    assert!(counts.iter().all(|&count| count >= least), "{counts:?} safe and unsafe");
}

#[test]
fn the_search_agrees_with_the_interpreter_on_verdict_states_and_trace_length() {
    let compare = |seed| {
        let (scheme, all) = (any_scheme(seed), every_assumption(trains(seed)));
        // The first four have standard rules, under which most is safe and so most is counted.
        let assumptions = &all[(seed / 5) as usize % if seed % 3 == 0 { all.len() } else { 4 }];
        let expected = Interpreter::new(&scheme, assumptions).explore(4000)?;
        let found = outcome(&Question::new(&scheme, assumptions, &budget()).ask(Engine::Search.plan()));
        assert_eq!(found.as_ref(), Some(&expected), "{}", case(&scheme, assumptions));
        Some(matches!(expected, Explored::Safe { .. }))
    };
    assert_both_are_common(&seeds(900).into_par_iter().filter_map(compare).collect::<Vec<_>>(), 100);
}

#[test]
fn under_moving_block_every_engine_agrees_with_the_interpreter() {
    let compare = |seed| {
        let (scheme, budget) = (random_scheme_with_area(seed), budget());
        let assumptions = &every_assumption(trains(seed))[(seed / 5) as usize % 4];
        let expected = Interpreter::new(&scheme, assumptions).explore(6000)?;
        let (question, case) = (Question::new(&scheme, assumptions, &budget), case(&scheme, assumptions));
        let [searched, auto, proved] =
            [Engine::Search, Engine::Auto, Engine::Prove].map(|engine| question.ask(engine.plan()));
        let safe = matches!(expected, Explored::Safe { .. });
        // State counts are not fixed: the composer keeps no flag that has no effect.
        assert!(if safe { searched.is_safe() } else { outcome(&searched) == Some(expected) }, "{case}");
        assert!(if safe { auto.is_safe() } else { matches!(auto, Answer::Unsafe(_)) }, "{case}");
        assert!(safe || !proved.is_safe(), "{case}");
        assert_eq!(crate::testing::read(&scheme.to_yaml()).to_yaml(), scheme.to_yaml());
        Some(if let Answer::Unsafe(accident) = searched { Some(accident.hazard.cause) } else { None })
    };
    let causes: Vec<_> = seeds(600).into_par_iter().filter_map(compare).collect();
    assert_both_are_common(&causes.iter().map(Option::is_none).collect::<Vec<_>>(), 30);
    let of_authority: BTreeSet<_> =
        causes.iter().flatten().filter(|cause| cause.kind() == "authority").collect();
    assert_eq!(of_authority.len(), 6, "{of_authority:?}");
}

#[test]
fn random_schemes_meet_every_event_and_every_cause() {
    let (mut channels, mut causes) = (BTreeSet::new(), BTreeSet::new());
    for seed in 0..1500 {
        let (scheme, budget) = (random_scheme_in(2, seed), budget().with_states(3000));
        let assumptions = &every_assumption(trains(1))[seed as usize % 8];
        if let Answer::Unsafe(accident) =
            Question::new(&scheme, assumptions, &budget).ask(Engine::Search.plan())
        {
            channels.extend(accident.events.iter().map(|event| event.parts(&scheme)[0].to_owned()));
            causes.insert(accident.hazard.cause.word());
        }
    }
    assert_eq!((channels.len(), causes.len()), (12, 8), "{channels:?} {causes:?}");
}

#[test]
fn the_prover_never_says_safe_where_the_search_finds_a_hazard_and_proves_nearly_all_that_is_safe() {
    struct Case {
        is_safe: bool,
        is_proved: bool,
    }
    let compare = |seed| {
        let (scheme, budget) = (any_scheme(seed), budget().with_states(20_000));
        // Pairs cannot count, so with two or three trains they prove only what is safe for any number.
        let all = every_assumption(trains(if seed % 4 == 0 { 0 } else { 4 }));
        let assumptions = &all[(seed / 4) as usize % if seed % 3 == 0 { all.len() } else { 4 }];
        let question = Question::new(&scheme, assumptions, &budget);
        let is_safe = matches!(outcome(&question.ask(Engine::Search.plan()))?, Explored::Safe { .. });
        let is_proved = question.ask(Engine::Prove.plan()).is_safe();
        assert!(is_safe || !is_proved, "{}", case(&scheme, assumptions));
        Some(Case { is_safe, is_proved })
    };
    let cases: Vec<Case> = seeds(1500).into_par_iter().filter_map(compare).collect();
    let safe = cases.iter().filter(|case| case.is_safe).count();
    let proved = cases.iter().filter(|case| case.is_proved).count();
    println!("{} searched to the end, {safe} safe, {proved} proved", cases.len());
    assert!(safe > 200 && cases.len() - safe > 200 && proved * 100 >= safe * 97, "{proved} of {safe}");
}

#[test]
fn the_default_engine_gives_the_verdict_of_the_plain_search() {
    let compare = |seed| {
        let (scheme, budget) = (any_scheme(seed), budget().with_states(50_000));
        let assumptions = &every_assumption(trains(seed))[(seed / 5) as usize % 8];
        let question = Question::new(&scheme, assumptions, &budget);
        let (searched, auto) =
            (outcome(&question.ask(Engine::Search.plan()))?, question.ask(Engine::Auto.plan()));
        let agrees = match (&searched, &auto) {
            (Explored::Unsafe { events }, Answer::Unsafe(accident)) => {
                accident.events.len() == *events || !accident.shortest && accident.events.len() > *events
            }
            (searched, auto) => matches!(searched, Explored::Safe { .. }) && auto.is_safe(),
        };
        assert!(agrees, "{}", case(&scheme, assumptions));
        Some(auto.is_safe())
    };
    assert_both_are_common(&seeds(400).into_par_iter().filter_map(compare).collect::<Vec<_>>(), 80);
}

#[test]
fn the_backward_search_finds_nearly_every_accident_by_itself() {
    let compare = |seed| {
        let (scheme, budget) = (any_scheme(seed), budget().with_states(5000));
        let assumptions = &every_assumption(trains(seed))[(seed / 5) as usize % 8];
        let question = Question::new(&scheme, assumptions, &budget);
        let Answer::Unsafe(_) = question.ask(Engine::Search.plan()) else { return None };
        let proof = Proof::of(&question, Detail::Lean, &budget).unwrap()?;
        let (flat, most) = (proof.flat(&budget).unwrap(), assumptions.trains.limit());
        let found = search_backwards(flat, &proof.checked, most, &budget.allowing(Work::millions(20)));
        let Ok(Some(trace)) = found else { return Some(false) };
        let confirmed = confirm(&question, &proof.composed, &Found::of(&trace));
        assert!(matches!(confirmed, Ok(Answer::Unsafe(_))), "{}", case(&scheme, assumptions));
        Some(true)
    };
    let cases: Vec<bool> = seeds(500).into_par_iter().filter_map(compare).collect();
    let found = cases.iter().filter(|&&is_found| is_found).count();
    assert!(cases.len() > 100 && found * 100 >= cases.len() * 98, "{found} of {}", cases.len());
}

#[test]
fn a_head_start_saves_work_and_hides_no_hazard() {
    let (scheme, budget) = (corridor(1, 4), budget());
    let assumptions = defaults(&scheme);
    let main =
        Proof::of(&Question::new(&scheme, &assumptions, &budget), Detail::Lean, &budget).unwrap().unwrap();
    let (mut copy, mut is_safe, mut spent) = (scheme.clone(), Vec::new(), [Work(0); 2]);
    for entry in scheme.routes.indices().flat_map(|id| scheme.entries_of(id)).step_by(7) {
        copy.with_row(entry.route, entry.taken_out(&scheme), |without| {
            let mut open = Vec::new();
            for (earlier, spent) in [None, Some(&main)].into_iter().zip(&mut spent) {
                let own = budget.allowing(Work::UNLIMITED);
                let question = Question::new(without, &assumptions, &own).starting_from(earlier);
                open.push(Proof::of(&question, Detail::Lean, &own).unwrap().unwrap().open().to_vec());
                *spent = *spent + own.spent();
            }
            assert!(open[0].iter().all(|hazard| open[1].contains(hazard)), "{entry:?}");
            assert_eq!(open[0].is_empty(), open[1].is_empty(), "{entry:?}");
            is_safe.push(open[0].is_empty());
        });
    }
    assert_both_are_common(&is_safe, 3);
    assert!(spent[1] < spent[0]);
}

#[test]
fn what_the_model_carries_for_the_prover_changes_no_behaviour() {
    let compare = |seed| {
        let (scheme, assumptions) =
            (any_scheme(seed), &every_assumption(trains(seed))[(seed / 5) as usize % 8]);
        let carried = if seed % 2 == 0 { Tags::WhereNeeded } else { Tags::Everywhere };
        let [plain, tagged] = [Tags::LeftOut, carried].map(|tags| {
            let model = compose(&scheme, assumptions, Goal::ANY_HAZARD, tags, &budget()).unwrap();
            let model = model.limited(&scheme, assumptions, &budget()).unwrap();
            match search(&model, &budget().with_states(20_000)) {
                Searched::Safe { .. } => Some(None),
                Searched::Unsafe(trace) => Some(Some(trace.steps.len())),
                Searched::Stopped { .. } => None,
            }
        });
        assert_eq!(plain?, tagged?, "{}", case(&scheme, assumptions));
        Some(plain?.is_none())
    };
    assert_both_are_common(&seeds(600).into_par_iter().filter_map(compare).collect::<Vec<_>>(), 100);
}

#[test]
fn every_slip_in_a_line_is_proved_safe_or_shown() {
    let line = corridor(2, 4);
    let settle = |seed| {
        let (mut scheme, budget) = (line.clone(), budget().with_states(400_000));
        spoil(&mut scheme, &mut fastrand::Rng::with_seed(seed))?;
        let assumptions = &every_assumption(Trains::Unlimited)[seed as usize % 4];
        let question = Question::new(&scheme, assumptions, &budget);
        let answer = question.ask(&plans::VERDICT);
        assert!(!matches!(answer, Answer::Undecided(_)), "{}", case(&scheme, assumptions));
        Some(answer.is_safe())
    };
    assert_both_are_common(&seeds(50).into_par_iter().filter_map(settle).collect::<Vec<_>>(), 8);
}

#[test]
fn the_double_junction_has_a_margin_for_keys_and_overruns_but_none_for_long_trains() {
    let (scheme, budget) = (&shipped()[0], budget());
    let found = margins(&Question::new(scheme, &defaults(scheme), &budget));
    let holds: Vec<_> =
        found.iter().map(|margin| (margin.strain.what(), margin.holds == Standing::Yes)).collect();
    assert_eq!(holds, [("long trains", false), ("keyed points", true), ("overruns", true)]);
    assert!(matches!(found[0].holds, Standing::No(hazard) if scheme.name(hazard.track) == "BX"));
}

#[test]
fn after_a_disagreement_no_engine_says_safe() {
    let (scheme, budget) = (&shipped()[0], budget());
    let assumptions = defaults(scheme);
    let question = Question::new(scheme, &assumptions, &budget);
    let earlier = question.ask(Engine::Auto.plan());
    assert!(earlier.is_safe());
    // A hazard at the very start is a trace that the interpreter refuses.
    let composed = Detail::Lean.model(scheme, &assumptions, question.goal, &budget).unwrap();
    let trace =
        Found { steps: Vec::new(), hazard: composed.targets.indices().next().unwrap(), is_shortest: true };
    assert!(confirm(&question, &composed, &trace).is_err());
    let later = [Engine::Auto, Engine::Search, Engine::Prove].map(|engine| question.ask(engine.plan()));
    assert!(later.iter().all(|answer| !answer.is_safe()));
    for answer in [earlier].into_iter().chain(later) {
        assert!(matches!(
            answer.unless_disputed(&budget),
            Answer::Undecided(Doubt { reason: Reason::Disagreement, .. })
        ));
    }
}

#[test]
fn any_condition_can_be_asked_about() {
    let scheme = &shipped()[0];
    let (assumptions, budget) = (defaults(scheme), budget());
    let route = |name: &str| scheme.routes.position(|route| route.name == name).unwrap();
    let can_happen = |requires: &[Need], event| {
        let requires = requires.iter().map(|&need| vec![Observation::Is(need)]).collect();
        let conditions = [Condition { requires, event, ..Condition::default() }];
        let question = Question::new(scheme, &assumptions, &budget).with_goal(Goal::Conditions(&conditions));
        let answers =
            [&plans::LIKELY_CONDITION, &plans::VERDICT, Engine::Search.plan()].map(|plan| question.ask(plan));
        assert!(
            answers.iter().all(Answer::is_safe)
                || answers.iter().all(|answer| matches!(answer, Answer::Reached(_)))
        );
        !answers[0].is_safe()
    };
    let on_its_path = Need::Occupied(scheme.routes[route("3A")].clear[1]);
    assert!(can_happen(&[Need::Set(route("3A")), Need::Set(route("16A"))], None));
    assert!(can_happen(&[on_its_path], Some(Event::Request(route("19A")))));
    assert!(!can_happen(&[on_its_path], Some(Event::Request(route("3A")))));
    assert!(!can_happen(&[Need::Set(route("3B")), Need::Set(route("4A"))], None));
}

#[test]
fn the_work_that_a_question_takes_does_not_depend_on_the_threads() {
    let line = corridor(2, 4);
    for seed in 0..6 {
        let (mut scheme, budget) = (line.clone(), budget());
        spoil(&mut scheme, &mut fastrand::Rng::with_seed(seed));
        let assumptions = defaults(&scheme);
        let [alone, shared] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let inquiry =
                pool.install(|| Question::new(&scheme, &assumptions, &budget).inquire(&plans::GLANCE));
            (inquiry.work, inquiry.stages)
        });
        assert_eq!(alone, shared);
    }
}
