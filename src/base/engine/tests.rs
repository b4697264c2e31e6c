//! Both engines against a naive search, on seeded random models that know no railway.

use std::collections::BTreeSet;

use fastrand::Rng;
use index_vec::IndexVec;

use super::Budget;
use super::focus::Known;
use super::model::compact::Compact;
use super::model::{Bad, Choice, Fact, Guard, Label, Model, Step, VarId};
use super::prove::{Checked, Hints, prove};
use super::search::{Searched, Space, Width, explore, search};

type Values = IndexVec<VarId, u32>;

/// Some have many variables that never change, so that every width of state is met.
fn random_model(random: &mut Rng) -> Model {
    let total = [6, 6, 40, 70, 100, 130, 160, 200][random.usize(..8)];
    let sizes: Values =
        (0..total).map(|_| if random.u8(..30) == 0 { 300 } else { random.u32(2..5) }).collect();
    let live = random.choose_multiple(sizes.indices(), 6);
    let facts = |random: &mut Rng, most: usize| -> Vec<Fact> {
        let count = random.usize(1..=most);
        let vars = random.choose_multiple(live.iter(), count);
        vars.into_iter().map(|&var| var.is(random.u32(..sizes[var].min(3)))).collect()
    };
    let guard = |random: &mut Rng, most: usize| {
        let [a, b] = [facts(random, 1)[0], facts(random, 1)[0]];
        let choices = [vec![Choice::Either(a, b)], vec![Choice::NotZero(a.var)], vec![], vec![]];
        Guard { all: facts(random, most), choices: choices[random.usize(..4)].clone() }
    };
    let steps = [8, 16, 30, 150][random.usize(..4)];
    let steps = (0..steps)
        .map(|label| Step {
            label: Label::new(label),
            guard: guard(random, 2 + steps / 50),
            effects: facts(random, 2),
            tally: 0,
        })
        .collect();
    let hazards = (0..random.usize(..3))
        .map(|label| Bad { label: Label::new(label), guard: guard(random, 5) })
        .collect();
    Model { sizes, steps, hazards }
}

/// The states and the count of transitions, or else the steps before the nearest hazard.
fn naive(model: &Model) -> Result<(BTreeSet<Vec<u32>>, usize), usize> {
    let (mut level, mut seen) = (vec![model.initial()], BTreeSet::from([model.initial().raw]));
    let (mut depth, mut transitions) = (0, 0);
    while !level.is_empty() {
        if level.iter().any(|state| model.hazards.iter().any(|hazard| hazard.guard.holds(state))) {
            return Err(depth);
        }
        for state in std::mem::take(&mut level) {
            for step in model.steps.iter().filter(|step| step.guard.holds(&state)) {
                let mut next = state.clone();
                step.apply(&mut next);
                transitions += 1;
                level.extend(seen.insert(next.raw.clone()).then_some(next));
            }
        }
        depth += 1;
    }
    Ok((seen, transitions))
}

/// A model as any other space would be: a word for each variable, and nothing skipped.
struct Plain<'a>(&'a Model);

fn values(state: &[u64]) -> Values {
    state.iter().map(|&word| word as u32).collect()
}

impl Space for Plain<'_> {
    type Desk = ();

    fn words(&self) -> usize {
        self.0.sizes.len()
    }

    fn most_successors(&self) -> usize {
        self.0.steps.len()
    }

    fn hazard(&self, state: &[u64]) -> Option<usize> {
        self.0.hazards.iter().position(|hazard| hazard.guard.holds(&values(state)))
    }

    fn successors<W: Width>(
        &self,
        _: W,
        state: &[u64],
        _: usize,
        next: &mut [u64],
        mut found: impl FnMut(usize, &mut [u64]),
    ) -> usize {
        let (now, mut count) = (values(state), 0);
        for (index, step) in self.0.steps.iter().enumerate().filter(|(_, step)| step.guard.holds(&now)) {
            next[..state.len()].copy_from_slice(state);
            step.effects.iter().for_each(|effect| next[effect.var.index()] = effect.value.into());
            found(index, next);
            count += 1;
        }
        count
    }
}

/// As [`naive`], after replaying any trace.
fn outcome<S: Copy + Into<usize>>(model: &Model, searched: Searched<S>) -> Result<(usize, usize), usize> {
    match searched {
        Searched::Safe { states, transitions } => Ok((states, transitions)),
        Searched::Stopped { .. } => panic!("no limit is near"),
        Searched::Unsafe(trace) => {
            let mut state = model.initial();
            for step in trace.steps.iter().map(|&step| &model.steps[step.into()]) {
                assert!(step.guard.holds(&state));
                step.apply(&mut state);
            }
            assert!(model.hazards[trace.hazard.into()].guard.holds(&state));
            Err(trace.steps.len())
        }
    }
}

#[test]
fn the_search_agrees_with_a_naive_one_on_guarded_steps_and_on_any_other_space() {
    let (mut safe, budget) = (0, Budget::new(1 << 28));
    for seed in 0..300 {
        let model = random_model(&mut Rng::with_seed(seed));
        let expected = naive(&model).map(|(states, transitions)| (states.len(), transitions));
        assert_eq!(outcome(&model, search(&model, &budget)), expected, "seed {seed}");
        assert_eq!(outcome(&model, explore(&Plain(&model), &budget)), expected, "seed {seed}");
        safe += usize::from(expected.is_ok());
    }
    assert!((75..225).contains(&safe), "{safe}");
}

fn every_pair(model: &Model) -> (Compact, Checked) {
    let compact = Compact::from(model);
    let checked = prove(&compact, Hints::every_pair(&compact), None, &Budget::new(1 << 28)).unwrap().unwrap();
    (compact, checked)
}

#[test]
fn the_prover_excludes_nothing_that_a_naive_search_reaches() {
    let mut proved = 0;
    for seed in 0..600 {
        let model = random_model(&mut Rng::with_seed(seed));
        let (compact, checked) = every_pair(&model);
        let closed = checked.open().is_empty();
        let Ok((states, _)) = naive(&model) else {
            assert!(!closed, "seed {seed}");
            continue;
        };
        proved += usize::from(closed && !model.hazards.is_empty());
        for state in states.iter().take(10) {
            let facts = state.iter().enumerate().map(|(var, &value)| VarId::new(var).is(value));
            for fact in facts.clone() {
                assert!(facts.clone().all(|other| checked.together(&compact, fact, other)), "seed {seed}");
            }
        }
    }
    assert!(proved > 40, "{proved}");
}

#[test]
fn a_focused_search_gives_the_verdict_of_a_naive_one() {
    let mut beyond_pairs = 0;
    for seed in 0..3000 {
        let (model, budget) = (random_model(&mut Rng::with_seed(seed)), Budget::new(1 << 28));
        let (compact, checked) = every_pair(&model);
        let known = Known { model: &compact, checked: &checked };
        let found = super::focus::focus(&model, known, None, &budget).unwrap();
        assert_eq!(found.is_none(), naive(&model).is_ok(), "seed {seed}");
        beyond_pairs += usize::from(found.is_none() && !checked.open().is_empty());
    }
    assert!(beyond_pairs > 10, "{beyond_pairs}");
}
