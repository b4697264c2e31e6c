//! Rebuilds a trace backwards from the levels, so that no state stores its parent.
//!
//! Each choice is the least among a level's states. A level is the same set whatever the threads did,
//! and so the trace is the same too.

use rayon::prelude::*;

use super::Trace;
use super::shard::Shard;
use super::space::{Space, Width};

pub(super) fn rebuild(width: impl Width, space: &impl Space, shards: &[Shard]) -> Trace<usize> {
    let (words, last) = (width.words(), shards[0].levels() - 1);
    let hazardous = |shard| {
        Shard::level(shard, last, words).filter_map(|state| Some((space.hazard(state)?, state))).min()
    };
    let (hazard, target) =
        shards.par_iter().filter_map(hazardous).min().expect("a hazard was seen in this level");
    Trace { steps: steps_to(width, space, shards, last, target), hazard }
}

/// The steps to a state of some level.
pub(super) fn steps_to<'a>(
    width: impl Width,
    space: &impl Space,
    shards: &'a [Shard],
    last: usize,
    mut target: &'a [u64],
) -> Vec<usize> {
    let (words, mut steps) = (width.words(), Vec::new());
    for level in (0..last).rev() {
        let step_from = space.steps_to(width, target);
        let parent = |shard| {
            let mut next = vec![0; words];
            Shard::level(shard, level, words)
                .filter_map(|state| Some((step_from(state, &mut next)?, state)))
                .min()
        };
        let (step, state) =
            shards.par_iter().filter_map(parent).min().expect("a state has a parent in the level before");
        steps.push(step);
        target = state;
    }
    steps.reverse();
    steps
}
