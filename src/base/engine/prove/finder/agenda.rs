//! The steps in the order in which a visit takes them, and which of them are known to be possible.

use std::ops::Range;

use super::standing::Standing;
use crate::base::engine::model::compact::{Compact, Transition};
use crate::base::engine::model::{Fact, Label};
use crate::base::engine::prove::bits::{self, Row};
use crate::base::engine::prove::invariant::Invariant;
use crate::base::engine::prove::reading::{Supports, by_fact, choices};
use crate::base::engine::prove::rows::{RowStep, Slot, Slots};
use crate::base::engine::prove::shape::{Place, Shape, WIDTH, hull};

/// What has changed since a stripe's last visit.
#[derive(Clone)]
pub(super) struct News {
    pub is_unvisited: bool,
    /// For each stripe of its band, the facts whose rows have gained.
    pub rows: Vec<Row>,
    /// How much of [`Agenda::revised`] it has heard of.
    pub revised: usize,
}

pub(super) struct Agenda<'a> {
    pub model: &'a Compact,
    pub slots: Slots<'a>,
    pub supports: Supports,
    /// For each stripe, the columns that have a support.
    pub supported: Vec<Row>,
    pub labels: Vec<Label>,
    pub steps: Vec<RowStep>,
    pub step_slots: Vec<Slot>,
    pub is_possible: Vec<bool>,
    /// Only for a possible step with choices.
    pub standings: Vec<Option<Box<Standing>>>,
    /// For each stripe, the steps among which are all that make something there.
    pub relevant: Vec<Range<usize>>,
    /// For each stripe, the steps that its columns could make possible, in order.
    pub watched: Vec<Vec<u32>>,
    /// For each stripe, the steps that make one of its columns.
    pub makers: Vec<Vec<u32>>,
    /// The steps that have been found possible, or more so, in the order of finding.
    pub revised: Vec<u32>,
    pub news: Vec<News>,
    /// The steps that read each slot, laid end to end.
    readers: Vec<u32>,
    first_reader: Vec<u32>,
}

struct Read {
    slot: Slot,
    step: u32,
}

/// A step's place along the columns. Taken in this order, steps carry a train a long way in one pass.
fn rank(shape: &Shape, is_common: &[bool], step: &Transition) -> usize {
    let (mut particular, mut common) = (None, 0);
    for &fact in step.needs.facts.iter().chain(&step.changes.facts) {
        match shape.column(fact) {
            Some(column) if is_common.get(column) == Some(&true) => common = common.max(column),
            column => particular = particular.max(column),
        }
    }
    let window_end = |&fact: &Fact| match shape.place(fact) {
        Place::Narrow(index) => Some(shape.windows()[index as usize].columns.end - 1),
        _ => None,
    };
    let makes_column = step.changes.facts.iter().any(|&fact| shape.column(fact).is_some());
    if particular.is_none() && !makes_column {
        particular = step.changes.facts.iter().find_map(window_end);
    }
    particular.unwrap_or(common)
}

impl<'a> Agenda<'a> {
    pub fn new(model: &'a Compact, invariant: &Invariant, is_common: &[bool]) -> Self {
        let (shape, stripes) = (&invariant.shape, invariant.shape.stripes());
        let mut labels: Vec<Label> = model.steps.indices().collect();
        labels.sort_by_cached_key(|&label| rank(shape, is_common, &model.steps[label]));
        let mut agenda = Self {
            model,
            slots: Slots::new(model, shape),
            supports: by_fact(&invariant.supports),
            supported: vec![bits::NONE; stripes],
            steps: Vec::with_capacity(labels.len()),
            step_slots: Vec::new(),
            is_possible: vec![false; labels.len()],
            standings: vec![None; labels.len()],
            relevant: vec![0..0; stripes],
            watched: vec![Vec::new(); stripes],
            labels: Vec::new(),
            makers: vec![Vec::new(); stripes],
            revised: Vec::new(),
            news: (0..stripes)
                .map(|stripe| News {
                    is_unvisited: true,
                    rows: vec![bits::NONE; shape.band(stripe).len()],
                    revised: 0,
                })
                .collect(),
            readers: Vec::new(),
            first_reader: Vec::new(),
        };
        for column in invariant.supports.iter().filter_map(|support| shape.column(support.fact)) {
            bits::set(&mut agenda.supported[column / WIDTH], column);
        }
        let mut readings = Vec::new();
        for (index, &label) in labels.iter().enumerate() {
            agenda.add(shape, index, &model.steps[label], &mut readings);
        }
        agenda.index_readers(&readings);
        Self { labels, ..agenda }
    }

    /// A counting sort.
    fn index_readers(&mut self, readings: &[Read]) {
        let mut ends = vec![0_u32; self.slots.count() + 1];
        readings.iter().for_each(|read| ends[read.slot as usize] += 1);
        for slot in 1..ends.len() {
            ends[slot] += ends[slot - 1];
        }
        self.readers = vec![0; readings.len()];
        for read in readings {
            ends[read.slot as usize] -= 1;
            self.readers[ends[read.slot as usize] as usize] = read.step;
        }
        self.first_reader = ends;
    }

    #[inline(always)]
    pub fn readers(&self, slot: usize) -> &[u32] {
        &self.readers[self.first_reader[slot] as usize..self.first_reader[slot + 1] as usize]
    }

    fn add(&mut self, shape: &Shape, index: usize, transition: &Transition, readings: &mut Vec<Read>) {
        let step = self.slots.add_step(shape, transition, &mut self.step_slots);
        for relevant in &mut self.relevant[step.stripes()] {
            *relevant = hull(relevant.clone(), index..index + 1);
        }
        let chosen = choices(self.model, &self.supports, &transition.needs);
        let slots = step.filters(&self.step_slots).iter().copied();
        let slots = slots.chain(chosen.iter().flatten().map(|&fact| self.slots.of(shape, fact)));
        readings.extend(slots.map(|slot| Read { slot, step: index as u32 }));
        for &column in step.made_wide(&self.step_slots) {
            self.makers[column as usize / WIDTH].push(index as u32);
        }
        let facts = transition.needs.facts.iter().chain(chosen.iter().flatten());
        let mut stripes = facts.filter_map(|&fact| Some(shape.column(fact)? / WIDTH)).peekable();
        let unguarded = if stripes.peek().is_none() { step.stripes() } else { 0..0 };
        for stripe in stripes.chain(unguarded) {
            if self.watched[stripe].last() != Some(&(index as u32)) {
                self.watched[stripe].push(index as u32);
            }
        }
        self.steps.push(step);
    }
}
