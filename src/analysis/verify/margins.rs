//! Whether a safe scheme would stay safe under each stricter assumption.

use std::time::Duration;

use super::{Answer, Effort, Question};
use crate::meaning::interpreter::Hazard;
use crate::railway::scheme::Strain;

pub(crate) const TIME: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Yes,
    No(Hazard),
    Unknown,
}

#[derive(Clone, Debug)]
pub(crate) struct Margin {
    pub strain: Strain,
    pub holds: Standing,
}

/// Takes about `time` at most.
pub(crate) fn margins(question: &Question, time: Duration) -> Vec<Margin> {
    use rayon::prelude::*;
    let (made, budget) = (question.assumptions, question.budget.within(time));
    let ask = |strain| {
        let holds = match Question::new(question.scheme, &made.with(strain, true), &budget)
            .piloted_by(question)
            .decide(Effort::Quick)
        {
            Answer::Unsafe(accident) => Standing::No(accident.hazard),
            Answer::Undecided(_) => Standing::Unknown,
            Answer::Proved(_) | Answer::Focused | Answer::Searched { .. } => Standing::Yes,
        };
        Margin { strain, holds }
    };
    Strain::ALL
        .into_par_iter()
        .filter(|&strain| !made.has(strain) && (strain != Strain::Overruns || question.scheme.area.is_none()))
        .map(ask)
        .collect()
}
