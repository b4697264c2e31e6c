//! Whether every run can still finish, and whether every run must. Both are read backwards off the kept steps.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::shard::{Edge, SHARDS, Shard, global};
use super::space::AnyWidth;
use super::{Searched, Space, explore_into, trace};
use crate::base::engine::Budget;

/// Each sweep gets past one more step that leads back to an earlier level. A few usually settle every state.
const SWEEPS: usize = 6;

/// What a step is worth to a run that is trying to finish.
pub(crate) enum Outcomes {
    /// The run cannot count on it.
    Unwanted,
    One,
    /// One of two, and both have to finish. The other has the same number here.
    OneOfTwo(usize),
}

pub(crate) trait Finishing: Space {
    fn is_finished(&self, state: &[u64]) -> bool;
    fn outcomes(&self, step: usize) -> Outcomes;
}

pub(crate) enum Ending {
    /// The states form no cycle.
    Certain,
    Possible,
    /// The fewest steps to a state that cannot finish.
    Stuck(Vec<usize>),
}

/// Searches a space. If it is safe and keeps its steps, says how its runs end.
pub(crate) fn explore_endings(space: &impl Finishing, budget: &Budget) -> (Searched<usize>, Option<Ending>) {
    let mut shards = Vec::new();
    let searched = explore_into(&mut shards, space, budget);
    if !(space.keeps_steps() && matches!(searched, Searched::Safe { .. })) {
        return (searched, None);
    }
    let graph = Graph { starts: shards.par_iter_mut().map(sort_edges).collect(), shards: &shards };
    let (can_finish, has_cycle) = rayon::join(|| graph.can_finish(space), || graph.has_cycle());
    let in_doubt = can_finish
        .iter()
        .flat_map(|can_finish| shards.iter().enumerate().map(move |shard| (can_finish, shard)));
    let stuck = in_doubt.flat_map(|(can_finish, (own, shard))| {
        (shard.states(space.words()).enumerate())
            .filter(move |(number, _)| !can_finish[global(own, *number)])
            .map(|(number, state)| (shard.level_of(number), state))
    });
    let ending = match stuck.min() {
        Some((level, state)) => {
            Ending::Stuck(trace::steps_to(AnyWidth(space.words()), space, &shards, level, state))
        }
        None if has_cycle => Ending::Possible,
        None => Ending::Certain,
    };
    (searched, Some(ending))
}

/// Puts a shard's edges in the order of their targets, and returns where those of each begin.
fn sort_edges(shard: &mut Shard) -> Vec<u32> {
    let mut starts = vec![0; shard.count + 1];
    shard.edges.iter().for_each(|edge| starts[edge.to as usize] += 1);
    (1..starts.len()).for_each(|number| starts[number] += starts[number - 1]);
    let mut sorted = vec![Edge::default(); shard.edges.len()];
    for edge in std::mem::take(&mut shard.edges) {
        starts[edge.to as usize] -= 1;
        sorted[starts[edge.to as usize] as usize] = edge;
    }
    shard.edges = sorted;
    starts
}

struct Graph<'a> {
    shards: &'a [Shard],
    starts: Vec<Vec<u32>>,
}

impl Graph<'_> {
    fn size(&self) -> usize {
        SHARDS * self.shards.iter().map(|shard| shard.count).max().unwrap_or(0)
    }

    fn leading_to(&self, state: u32) -> &[Edge] {
        let (shard, number) = (state as usize % SHARDS, state as usize / SHARDS);
        &self.shards[shard].edges
            [self.starts[shard][number] as usize..self.starts[shard][number + 1] as usize]
    }

    /// Marks states with a sure step to a marked one, from the last level to the first. It reads memory in order.
    fn sweep(&self, space: &impl Finishing, can: &mut [bool]) {
        for level in (0..self.shards[0].levels()).rev() {
            for (own, (shard, starts)) in self.shards.iter().zip(&self.starts).enumerate() {
                let numbers = shard.numbers_in(level);
                for edge in &shard.edges[starts[numbers.start] as usize..starts[numbers.end] as usize] {
                    let is_sure = matches!(space.outcomes(edge.step as usize), Outcomes::One);
                    can[edge.from as usize] |= is_sure & can[global(own, edge.to as usize)];
                }
            }
        }
    }

    fn states(&self) -> impl Iterator<Item = usize> {
        (0..self.size()).filter(|&state| state / SHARDS < self.shards[state % SHARDS].count)
    }

    /// None if every state can.
    fn can_finish(&self, space: &impl Finishing) -> Option<Vec<bool>> {
        let (mut can, mut halves) = (vec![false; self.size()], FxHashSet::default());
        for (own, shard) in self.shards.iter().enumerate() {
            for (number, state) in shard.states(space.words()).enumerate() {
                can[global(own, number)] = space.is_finished(state);
            }
        }
        let states: usize = self.shards.iter().map(|shard| shard.count).sum();
        for _ in 0..SWEEPS {
            self.sweep(space, &mut can);
            if can.iter().filter(|&&can| can).count() == states {
                return None;
            }
        }
        let mut open: Vec<u32> =
            self.states().filter(|&state| can[state]).map(|state| state as u32).collect();
        while let Some(state) = open.pop() {
            for edge in self.leading_to(state) {
                let finishes = match space.outcomes(edge.step as usize) {
                    Outcomes::Unwanted => false,
                    Outcomes::One => true,
                    Outcomes::OneOfTwo(step) => !halves.insert((edge.from, step)),
                };
                if finishes && !std::mem::replace(&mut can[edge.from as usize], true) {
                    open.push(edge.from);
                }
            }
        }
        Some(can)
    }

    /// Depth first against the steps. The first states found go first, which leaves most ways back short.
    fn has_cycle(&self) -> bool {
        let (mut seen, mut on_path, mut path) =
            (vec![false; self.size()], vec![false; self.size()], Vec::new());
        for root in self.states() {
            let mut next = Some(root as u32);
            loop {
                match next.map(|state| state as usize) {
                    Some(state) if on_path[state] => return true,
                    Some(state) if !std::mem::replace(&mut seen[state], true) => {
                        on_path[state] = true;
                        path.push((state, self.leading_to(state as u32).iter()));
                    }
                    _ => {}
                }
                let Some((state, edges)) = path.last_mut() else { break };
                next = edges.next().map(|edge| edge.from);
                if next.is_none() {
                    on_path[*state] = false;
                    path.pop();
                }
            }
        }
        false
    }
}
