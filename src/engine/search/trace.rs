//! Rebuilds a trace backwards from the levels, so that no state stores its parent.
//!
//! Each choice is the least among a level's states. A level is the same set whatever the threads did,
//! and so the trace is the same too.

use rayon::prelude::*;

use super::program::{BATCH, Program, Width, ones};
use super::shard::Shard;
use crate::engine::Trace;

pub(super) fn rebuild(width: impl Width, program: &Program, shards: &[Shard]) -> Trace {
    let (words, last) = (width.words(), shards[0].levels() - 1);
    let hazardous = |shard| {
        Shard::level(shard, last, words).filter_map(|state| Some((program.hazard(state)?, state))).min()
    };
    let (hazard, mut target) =
        shards.par_iter().filter_map(hazardous).min().expect("a hazard was seen in this level");
    let mut steps = Vec::new();
    for level in (0..last).rev() {
        // Only a step whose effects all hold in the target can have led to it.
        let mut possible = vec![0_u128; program.step_batches.len()];
        for (index, step) in program.model.steps.iter().enumerate() {
            let fits =
                step.effects.iter().all(|effect| program.fields[effect.var].read(target) == effect.value);
            possible[index / BATCH] |= u128::from(fits) << (index % BATCH);
        }
        let parent = |shard| {
            let (mut next, mut least) = (vec![0; words], None);
            for state in Shard::level(shard, level, words) {
                for (index, batch) in
                    program.step_batches.iter().enumerate().filter(|(index, _)| possible[*index] != 0)
                {
                    for step in ones(batch.holding(state, &program.fields) & possible[index]) {
                        let found = (index * BATCH + step, state);
                        program.successor(width, state, found.0, &mut next);
                        if next == target && least.is_none_or(|least| found < least) {
                            least = Some(found);
                        }
                    }
                }
            }
            least
        };
        let (step, state) =
            shards.par_iter().filter_map(parent).min().expect("a state has a parent in the level before");
        steps.push(program.model.steps[step].label);
        target = state;
    }
    steps.reverse();
    Trace { steps, hazard: program.model.hazards[hazard].label }
}
