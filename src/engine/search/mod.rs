//! Exhaustive breadth-first search over packed states.
//!
//! It exists for exact answers: every reachable state once, whole, and a shortest trace. States are
//! split by hash into shards. Each round, every shard expands some of its frontier into one outbox per
//! shard, and then every shard takes in what is addressed to it. No two threads write to one place.

mod packing;
mod program;
mod shard;
mod trace;

use rayon::prelude::*;

use super::{Budget, Limit, Progress, Trace};
use crate::model::Model;
use program::{AnyWidth, Fixed, Program, Width};
use shard::{Outbox, SHARDS, Shard};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Searched {
    Safe { states: usize, transitions: usize },
    Unsafe(Trace),
    Stopped { limit: Limit, states: usize, depth: usize },
}

pub(crate) fn search(model: &Model, budget: &Budget) -> Searched {
    let program = match Program::new(model, budget) {
        Ok(program) => program,
        Err(limit) => return Searched::Stopped { limit, states: 0, depth: 0 },
    };
    match program.words {
        1 => run(Fixed::<1>, &program, budget),
        2 => run(Fixed::<2>, &program, budget),
        3 => run(Fixed::<3>, &program, budget),
        4 => run(Fixed::<4>, &program, budget),
        words => run(AnyWidth(words), &program, budget),
    }
}

fn run(width: impl Width, program: &Program, budget: &Budget) -> Searched {
    let words = width.words();
    let mut shards: Vec<Shard> = (0..SHARDS).map(|_| Shard::default()).collect();
    let mut outboxes: Vec<Outbox> = (0..SHARDS).map(|_| Outbox::default()).collect();
    shard::seed(width, &mut shards);
    // Words that one shard may send in a round: few enough to stay in the cache and within the budget.
    let quota = (budget.memory / 64 / SHARDS / 8).clamp(1, 8 * 1024);
    let fixed = program.bytes() + 2 * SHARDS * 8 * (quota + program.steps() * (words + 1));
    let mut depth = 0;
    loop {
        let states: usize = shards.iter().map(Shard::len).sum();
        if shards.iter().all(Shard::level_is_done) {
            if shards.iter_mut().map(Shard::next_level).sum::<usize>() == 0 {
                return Searched::Safe {
                    states,
                    transitions: shards.iter().map(|shard| shard.transitions).sum(),
                };
            }
            depth += 1;
        }
        let stopped = |limit| Searched::Stopped { limit, states, depth };
        let held = shards.iter().map(Shard::bytes).sum::<usize>()
            + outboxes.iter().map(Outbox::bytes).sum::<usize>();
        if let Err(limit) = budget.check(held.max(fixed)) {
            return stopped(limit);
        }
        if let Some(watcher) = &budget.watcher {
            watcher(Progress { states, depth, memory: held });
        }

        // Waking the other threads costs more than a small level does.
        let batch = if shards.iter().map(Shard::waiting).sum::<usize>() * words < 256 { SHARDS } else { 1 };
        let work = shards.par_iter_mut().zip(&mut outboxes).with_min_len(batch).with_max_len(batch);
        if work.any(|(shard, outbox)| shard.expand(width, program, outbox, quota)) {
            return Searched::Unsafe(trace::rebuild(width, program, &shards));
        }
        if states > budget.states {
            return stopped(Limit::Effort);
        }

        let arriving: Vec<usize> =
            (0..SHARDS).map(|to| outboxes.iter().map(|outbox| outbox.count(to, words)).sum()).collect();
        let growth: Vec<usize> =
            shards.iter().zip(&arriving).map(|(shard, &more)| shard.growth(more, words)).collect();
        // A store that grows holds its old and its new memory for a moment.
        let passing =
            growth.iter().max().map_or(0, |most| 4 * most * rayon::current_num_threads().min(SHARDS));
        if held + program.bytes() + growth.iter().sum::<usize>() + passing > budget.memory {
            return stopped(Limit::Memory);
        }
        let work = shards.par_iter_mut().enumerate().with_min_len(batch).with_max_len(batch);
        if !work.all(|(index, shard)| shard.receive(width, index, &outboxes, arriving[index])) {
            return stopped(Limit::Memory);
        }
    }
}
