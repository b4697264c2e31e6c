//! Exhaustive breadth-first search over packed states.
//!
//! It exists for exact answers: every reachable state once, whole, and a shortest trace. States are
//! split by hash into shards. Each round, every shard expands some of its frontier into one outbox per
//! shard, and then every shard takes in what is addressed to it. No two threads write to one place.

mod endings;
mod index;
mod packing;
mod program;
mod shard;
mod space;
mod stuck;
mod trace;

use rayon::prelude::*;

use super::{Budget, Limit, Progress, Trace, Work, vectorised};
use crate::base::engine::model::{Label, Model};
pub(crate) use endings::{Ending, Finishing, Outcomes, explore_endings};
use index::Indexes;
use program::Program;
use shard::{Outbox, SHARDS, Shard};
use space::{AnyWidth, Fixed, MOST_FIXED};
pub(crate) use space::{Space, Width};
pub(crate) use stuck::search_for_stuck;

/// Hashing a state, sending it to its shard and looking it up there.
const WORK_FOR_A_STATE: u64 = 30;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Searched<Step = Label> {
    Safe { states: usize, transitions: usize },
    Unsafe(Trace<Step>),
    Stopped { limit: Limit, states: usize, depth: usize },
}

pub(crate) fn search(model: &Model, budget: &Budget) -> Searched {
    match Program::new(model, budget).map(|program| explore(&program, budget)) {
        Err(limit) => Searched::Stopped { limit, states: 0, depth: 0 },
        Ok(Searched::Safe { states, transitions }) => Searched::Safe { states, transitions },
        Ok(Searched::Stopped { limit, states, depth }) => Searched::Stopped { limit, states, depth },
        Ok(Searched::Unsafe(trace)) => Searched::Unsafe(Trace {
            steps: trace.steps.iter().map(|&step| model.steps[step].label).collect(),
            hazard: model.hazards[trace.hazard].label,
        }),
    }
}

/// Searches any space. A trace holds the space's own numbers.
pub(crate) fn explore(space: &impl Space, budget: &Budget) -> Searched<usize> {
    explore_into(&mut Vec::new(), space, budget)
}

fn explore_into(shards: &mut Vec<Shard>, space: &impl Space, budget: &Budget) -> Searched<usize> {
    shards.resize_with(SHARDS, Shard::default);
    match space.words() {
        1 => run(Fixed::<1>, space, shards, budget),
        2 => run(Fixed::<2>, space, shards, budget),
        3 => run(Fixed::<3>, space, shards, budget),
        4 => run(Fixed::<4>, space, shards, budget),
        MOST_FIXED => run(Fixed::<MOST_FIXED>, space, shards, budget),
        words => run(AnyWidth(words), space, shards, budget),
    }
}

fn run(width: impl Width, space: &impl Space, shards: &mut [Shard], budget: &Budget) -> Searched<usize> {
    let words = width.words();
    let mut outboxes: Vec<Outbox> = (0..SHARDS).map(|_| Outbox::default()).collect();
    let mut indexes = Indexes::default();
    outboxes[0].send_initial(words);
    // Words that one shard may send in a round: few enough to stay in the cache and within the budget.
    let quota = (budget.memory / 64 / SHARDS / 8).clamp(1, 8192);
    let most_mail = SHARDS * 8 * (quota + space.most_successors() * (words + 1));
    let (mut states, mut counted, mut depth) = (0, 0, 0);
    loop {
        let arriving =
            |shard: usize| outboxes.iter().map(|outbox| outbox.words_for(shard)).sum::<usize>() / (words + 1);
        let mail: usize = (0..SHARDS).map(arriving).sum();
        let fullest =
            shards.iter().enumerate().map(|(own, shard)| shard.count + arriving(own)).max().unwrap_or(0);
        let index_bytes = indexes.bytes_for(fullest, budget.memory);
        let stored = shards.iter().map(Shard::bytes).sum::<usize>() + mail * 8 * (words + 1);
        let sent = most_mail.max(outboxes.iter().map(Outbox::bytes).sum());
        // An eighth more for the allocator, which holds a store's old and new memory while it grows.
        let memory = space.bytes() + index_bytes + stored + stored / 8 + sent;
        budget.spend(Work::of(mail, WORK_FOR_A_STATE + 4 * words as u64));
        budget.spend(Work::of(states - counted, space.work_for_a_state()));
        counted = states;
        if let Err(limit) = budget.check(memory) {
            return Searched::Stopped { limit, states, depth };
        }
        let regrown = index_bytes != indexes.bytes();
        let receive = |(own, (shard, mut index)): (usize, (&mut Shard, _))| {
            if regrown {
                shard.reindex(width, &mut index);
            }
            vectorised(
                #[inline(always)]
                || shard.receive(width, space, &mut index, own, &outboxes),
            )
        };
        // Waking the other threads costs more than a small round does.
        let batch = if mail * words < 512 && !regrown { SHARDS } else { 1 };
        if regrown && !indexes.replace(index_bytes)
            || !shards
                .par_iter_mut()
                .zip(indexes.each())
                .enumerate()
                .with_min_len(batch)
                .with_max_len(batch)
                .all(receive)
        {
            return Searched::Stopped { limit: Limit::Memory, states, depth };
        }

        states = shards.iter().map(|shard| shard.count).sum();
        if shards.iter().all(|shard| shard.waiting() == 0) {
            if shards.iter_mut().map(Shard::next_level).sum::<usize>() == 0 {
                return Searched::Safe {
                    states,
                    transitions: shards.iter().map(|shard| shard.transitions).sum(),
                };
            }
            depth += 1;
        }
        if let Some(watcher) = &budget.watcher {
            watcher(Progress { states, depth, memory, parts: None });
        }
        let batch = if shards.iter().map(Shard::waiting).sum::<usize>() * words < 256 { SHARDS } else { 1 };
        let work =
            shards.par_iter_mut().zip(&mut outboxes).enumerate().with_min_len(batch).with_max_len(batch);
        let expand = |(own, (shard, outbox)): (usize, (&mut Shard, &mut Outbox))| {
            vectorised(
                #[inline(always)]
                || shard.expand(width, space, own, outbox, quota),
            )
        };
        if work.any(expand) {
            return Searched::Unsafe(trace::rebuild(width, space, shards));
        }
        if states > budget.states {
            return Searched::Stopped { limit: Limit::Effort, states, depth };
        }
    }
}
