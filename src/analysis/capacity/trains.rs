//! The most trains in any reachable state.
//!
//! Random runs that let no train leave give a number that can be reached. Groups of tracks that the pairwise
//! invariant shows never to hold two trains give one that cannot be passed. A search closes the gap, if it can.

use std::ops::ControlFlow;

use super::Bounds;
use crate::analysis::verify::{Detail, Proof, Question};
use crate::base::engine::Work;
use crate::base::engine::model::{Bad, Fact, Guard, Label, Step};
use crate::base::engine::search::{Searched, search};
use crate::base::engine::walk::Walk;
use crate::meaning::compose::{Tags, compose};
use crate::railway::scheme::Event;

/// A plain count of the tracks will do where the invariant would take longer.
const WORK_FOR_A_CEILING: Work = Work::millions(5_000);
const WALK_TESTS: usize = 150_000_000;

fn ceiling(question: &Question) -> usize {
    let (scheme, tracks) = (question.scheme, &question.scheme.layout.tracks);
    let Ok(Some(proof)) = Proof::of(question, Detail::Lean, &question.budget.allowing(WORK_FOR_A_CEILING))
    else {
        return tracks.iter().filter(|track| track.is_entry() || !track.is_exit()).count();
    };
    let together = |one: Fact, other: Fact| proof.checked.together(&proof.composed.model, one, other);
    let mut groups = Vec::<Vec<Fact>>::new();
    for track in scheme.layout.tracks_by_distance() {
        let mut heads = proof.composed.variables.heads(scheme, track);
        heads.retain(|&fact| together(fact, fact));
        let excludes = |group: &&mut Vec<Fact>| {
            heads.iter().all(|&own| group.iter().all(|&other| !together(own, other)))
        };
        match groups.iter_mut().rev().find(excludes) {
            Some(group) => group.extend(heads),
            None => groups.extend((!heads.is_empty()).then_some(heads)),
        }
    }
    groups.len()
}

/// For a scheme that is safe. The search may store so many bytes.
pub(crate) fn most_trains(question: &Question, bytes: usize) -> Bounds {
    let (scheme, limit) = (question.scheme, question.assumptions.trains.limit());
    let mut bounds = Bounds { least: 0, most: ceiling(question).min(limit.unwrap_or(usize::MAX)) };
    let Ok(composed) = compose(scheme, question.assumptions, question.goal, Tags::LeftOut, question.budget)
    else {
        return bounds;
    };
    let Ok(flat) = composed.model.flat(question.budget) else { return bounds };
    let weight = |step: &Step| match composed.events[step.label] {
        _ if step.tally < 0 => 0,
        Event::Move(_, to) if scheme.layout.tracks[to].is_exit() => 0,
        Event::Key(..) | Event::Turn(_) => 1,
        Event::Request(_) | Event::Release(_) | Event::Read(..) => 4,
        _ => 40,
    };
    let mut model = flat.pruned();
    let tests = WALK_TESTS.min(model.steps.len().pow(2) * 200);
    Walk { model: &model, most: limit, weight: &weight, tests }.run(question.budget, |position| {
        bounds.least = bounds.least.max(position.tally);
        if bounds.exact().is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let mut budget = question.budget.less(2 * composed.model.flat_bytes());
    budget.memory = budget.memory.min(bytes);
    model.hazards.clear();
    model = model.without_unread();
    while bounds.exact().is_none() {
        let mut counted = model.clone().capped(bounds.least + 1);
        let one_more = counted.sizes.last_idx().is(bounds.least as u32 + 1);
        counted
            .hazards
            .push(Bad { label: Label::new(0), guard: Guard { all: vec![one_more], choices: Vec::new() } });
        match search(&counted, &budget) {
            Searched::Safe { .. } => bounds.most = bounds.least,
            Searched::Unsafe(_) => bounds.least += 1,
            Searched::Stopped { .. } => break,
        }
    }
    bounds
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::verify::{Answer, Engine};
    use crate::base::engine::Budget;
    use crate::railway::scheme::Trains;
    use crate::testing::{any_scheme, every_assumption};

    #[test]
    fn a_limit_of_the_most_trains_loses_no_state_and_one_less_does() {
        let mut figures = std::collections::BTreeSet::new();
        for (seed, scheme) in (0..120).map(|seed| (seed as usize, any_scheme(seed))) {
            let budget = Budget::new(1 << 30).with_states(50_000);
            let under = |trains: Trains| every_assumption(trains).swap_remove(seed % 4);
            let states =
                |trains| match Question::new(&scheme, &under(trains), &budget).ask(Engine::Search.plan()) {
                    Answer::Searched { states, .. } => Some(states),
                    _ => None,
                };
            let Some(all) = states(Trains::Unlimited) else { continue };
            let most = most_trains(&Question::new(&scheme, &under(Trains::Unlimited), &budget), usize::MAX)
                .exact()
                .unwrap();
            let with = |most: usize| most.to_string().parse().ok().and_then(states);
            assert!(
                most == 0 || with(most) == Some(all) && with(most - 1) < Some(all),
                "{most}\n{}",
                scheme.to_yaml()
            );
            figures.insert(most);
        }
        assert!(figures.len() > 3, "{figures:?}");
    }
}
