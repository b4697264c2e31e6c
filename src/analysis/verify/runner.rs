//! Runs a plan's stages in turn until one answers.

use super::stages::{Learnt, Pass};
use super::{Answer, Doubt, Plan, Question, Reason};
use crate::base::engine::{Limit, Work};

/// An answer, and how it came about.
pub(crate) struct Inquiry {
    pub answer: Answer,
    /// Each stage that ran.
    pub stages: Vec<StageRecord>,
    /// How many hazards, or else duties, the last proof left open. Of two unsafe schemes, it tells which is nearer safe.
    pub left_open: usize,
    pub work: Work,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StageRecord {
    pub name: &'static str,
    pub outcome: StageOutcome,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StageOutcome {
    Excluded,
    Reached,
    Inconclusive,
    Stopped(Limit),
}

pub(super) fn run(question: &Question, plan: &Plan) -> Inquiry {
    let budget = question.budget.allowing(plan.work);
    let (mut learnt, mut stages) = (Learnt::default(), Vec::new());
    let (mut found, mut reason) = (None, Reason::ProofTooWeak);
    for turn in plan.turns {
        if turn.stage.takes_work()
            && let Err(limit) = budget.check(0)
        {
            reason = Reason::Limit(limit);
            continue;
        }
        let mut record = |outcome| stages.push(StageRecord { name: turn.stage.name(), outcome });
        match turn.stage.run(question, &mut learnt, &budget.allowing(turn.work)) {
            Ok(answer) => {
                record(if answer.is_safe() { StageOutcome::Excluded } else { StageOutcome::Reached });
                found = Some(answer);
                break;
            }
            Err(Pass::DoesNotApply) => {}
            Err(Pass::Inconclusive) => record(StageOutcome::Inconclusive),
            Err(Pass::Stopped(limit)) => {
                record(StageOutcome::Stopped(limit));
                reason = Reason::Limit(limit);
            }
        }
    }
    let answer = found.unwrap_or(Answer::Undecided(Doubt {
        reason,
        open: learnt.open,
        routes: learnt.unsettled,
        searched: learnt.searched,
    }));
    Inquiry {
        answer: answer.unless_disputed(&budget),
        stages,
        left_open: learnt.left_open,
        work: budget.spent(),
    }
}
