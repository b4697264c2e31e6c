//! Follows the area of a route or an overlap from its signal, as a train would.

use super::topology::{EdgeEnd, Extent, Passing, Place, TOLERANCE, Topology};

/// Metres by which an area may fall short of a signal, or run past it.
pub(super) const SLACK: f64 = 5.0;
/// Metres of plain track by which an area may end short of its goal, and leave no doubt of the way.
const SHORT_OF_THE_GOAL: f64 = 25.0;

#[derive(Clone, Copy)]
pub(super) struct Run {
    pub extent: Extent,
    pub forward: bool,
}

#[derive(Default)]
pub(super) struct Trace {
    pub runs: Vec<Run>,
    pub passings: Vec<Passing>,
    pub has_arrived: bool,
}

impl Trace {
    /// To one of the goals, or else as far as the area goes without a gap or a fork.
    pub fn of(topology: &Topology, start: Place, area: &[Extent], goals: &[Place]) -> Self {
        let mut trace = Self::default();
        let Place { mut edge, mut at, forward: Some(mut forward) } = start else { return trace };
        let mut left = area.to_vec();
        loop {
            let mut reached = at;
            let continues = |own: &Extent, reached: f64| {
                own.edge == edge && (own.low - SLACK..=own.high + SLACK).contains(&reached)
            };
            while let Some(index) = left.iter().position(|own| continues(own, reached)) {
                let own = left.swap_remove(index);
                reached = if forward { reached.max(own.high) } else { reached.min(own.low) };
            }
            let ahead = |place: f64| if forward { place - at } else { at - place };
            let is_reached = |goal: &&Place| {
                goal.edge == edge && (0.0..=ahead(reached) + SHORT_OF_THE_GOAL).contains(&ahead(goal.at))
            };
            if let Some(goal) = goals.iter().find(is_reached) {
                (reached, trace.has_arrived) = (goal.at, true);
            }
            trace
                .runs
                .push(Run { extent: Extent { edge, low: at.min(reached), high: at.max(reached) }, forward });
            let end = EdgeEnd { edge, far: forward };
            if trace.has_arrived || (reached - topology.place_of(end)).abs() > TOLERANCE {
                return trace;
            }
            let is_entered = |onto: EdgeEnd| {
                let at = topology.place_of(onto);
                left.iter().any(|own| {
                    own.edge == onto.edge
                        && own.length() > 0.0
                        && (own.low - TOLERANCE..=own.high + TOLERANCE).contains(&at)
                })
            };
            let onward = topology.steps_from(end);
            let is_the_last =
                |onto: EdgeEnd| onward.len() == 1 && goals.iter().any(|goal| goal.edge == onto.edge);
            let steps: Vec<_> =
                onward.iter().filter(|step| is_entered(step.onto) || is_the_last(step.onto)).collect();
            let [step] = steps[..] else { return trace };
            trace.passings.extend(step.over);
            (edge, at, forward) = (step.onto.edge, topology.place_of(step.onto), !step.onto.far);
        }
    }

    pub fn has_all_of(&self, area: &[Extent]) -> bool {
        let extents = self.extents();
        area.iter().map(|own| own.length() - own.share_of(&extents)).sum::<f64>() <= SLACK
    }

    pub fn extents(&self) -> Vec<Extent> {
        self.runs.iter().map(|run| run.extent).collect()
    }
}
