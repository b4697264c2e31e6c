//! Whether a safe scheme would stay safe under each stricter assumption.

use std::time::Duration;

use super::{Answer, Effort, Question};
use crate::interpreter::Hazard;
use crate::rules::Rules;
use crate::scheme::{Assumptions, Length, Points};

pub(crate) const TIME: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holds {
    Yes,
    No(Hazard),
    Unknown,
}

#[derive(Clone, Debug)]
pub(crate) struct Margin {
    pub what: &'static str,
    pub flag: &'static str,
    pub holds: Holds,
}

/// Takes about `time` at most.
pub(crate) fn margins(question: &Question, time: Duration) -> Vec<Margin> {
    use rayon::prelude::*;
    let (made, budget) = (question.assumptions, question.budget.within(time));
    let stricter = [
        (!made.long(), "long trains", "--length long", Assumptions { length: Length::Long, ..made.clone() }),
        (
            !made.keyed(),
            "keyed points",
            "--points keyed",
            Assumptions { points: Points::Keyed, ..made.clone() },
        ),
        (
            made.rules.is("standard"),
            "overruns",
            "--rules overrun",
            Assumptions { rules: Rules::overrun(), ..made.clone() },
        ),
    ];
    let ask = |(_, what, flag, assumptions): (bool, _, _, Assumptions)| {
        let holds = match Question::new(question.scheme, &assumptions, &budget).decide(Effort::Quick) {
            Answer::Unsafe(accident) => Holds::No(accident.hazard),
            Answer::Undecided(_) => Holds::Unknown,
            Answer::Proved(_) | Answer::Searched { .. } => Holds::Yes,
        };
        Margin { what, flag, holds }
    };
    stricter.into_par_iter().filter(|(not_yet_made, ..)| *not_yet_made).map(ask).collect()
}
