//! The goals that wait to be undone, nearest first, but taking turns.
//!
//! Pairs cannot see that three facts never hold together. Goals that have such facts look near and lead nowhere, and there
//! is no end to them. They share their dearest pair, so each turn that a pair gets counts against its other goals.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::undoing::Distance;
use crate::base::engine::model::Fact;

/// How much more a step that is left counts than one that has been undone.
const GREED: usize = 3;
const RANK_FOR_A_TURN: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    rank: usize,
    rest: usize,
    /// The latest goes first.
    node: Reverse<usize>,
}

/// The goals that have one dearest pair.
#[derive(Default)]
struct Line {
    waiting: BinaryHeap<Reverse<Waiting>>,
    turns: usize,
}

impl Line {
    fn head(&self) -> Option<Waiting> {
        let Reverse(first) = self.waiting.peek()?;
        Some(Waiting { rank: first.rank + self.turns * RANK_FOR_A_TURN, ..*first })
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Head {
    waiting: Waiting,
    pair: [Fact; 2],
}

#[derive(Default)]
pub(super) struct Queue {
    lines: FxHashMap<[Fact; 2], Line>,
    /// Some are stale.
    heads: BinaryHeap<Reverse<Head>>,
}

impl Queue {
    pub fn add(&mut self, node: usize, distance: Distance, depth: usize) {
        let Distance { dearest, pair, rest } = distance;
        let line = self.lines.entry(pair).or_default();
        let rank = depth + GREED * usize::from(dearest);
        line.waiting.push(Reverse(Waiting { rank, rest, node: Reverse(node) }));
        if let Some(waiting) = line.head().filter(|head| head.node == Reverse(node)) {
            self.heads.push(Reverse(Head { waiting, pair }));
        }
    }

    pub fn take(&mut self) -> Option<usize> {
        loop {
            let Reverse(Head { waiting, pair }) = self.heads.pop()?;
            let line = self.lines.get_mut(&pair)?;
            if line.head() != Some(waiting) {
                continue;
            }
            line.waiting.pop();
            line.turns += 1;
            self.heads.extend(line.head().map(|waiting| Reverse(Head { waiting, pair })));
            return Some(waiting.node.0);
        }
    }
}
