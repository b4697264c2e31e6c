//! Names the entry that makes a principle fail. A fix is offered only if the scheme stays safe, and keeps what it kept.

use rustc_hash::FxHashSet;

use super::{principle_edits, stops_trains};
use crate::analysis::lint;
use crate::analysis::principles::obstacles::{in_the_way, taking_out};
use crate::analysis::principles::{Effort, Grounds, Judge, Judgement, deadlock};
use crate::analysis::verify::{Question, plans};
use crate::base::engine::Work;
use crate::meaning::interpreter::Interpreter;
use crate::railway::scheme::{Change, Demand, Edit, Entry, Scheme};

/// Trials go on until they have taken so much. In a real station that is one or two.
const WORK_FOR_TRIALS: Work = Work::millions(400);
/// `fix` is asked for, and may take longer.
const WORK_FOR_MENDING: Work = Work::millions(20_000);
const MOST_TRIALS: usize = 60;

#[derive(Clone, Debug)]
pub(crate) struct TriedFix {
    /// The first is the entry that is blamed.
    pub edits: Vec<Edit>,
    /// Otherwise it only removes the run, or the findings, in hand.
    pub makes_it_hold: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PrincipleBlame {
    /// The entries that keep a `possible` from coming about.
    pub in_the_way: Vec<Entry>,
    pub fix: Option<TriedFix>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aim {
    /// The first fault, for a report.
    Explain,
    /// As many faults as one fix can mend.
    Mend,
}

struct Trials<'a> {
    question: &'a Question<'a>,
    failing: &'a Judgement,
    all: &'a [Judgement],
}

/// `all` are the judgements of the scheme's principles, of which one is the failing.
pub(crate) fn blame(question: &Question, failing: &Judgement, all: &[Judgement], aim: Aim) -> PrincipleBlame {
    let (demand, mut blame) = (&failing.principle.demand, PrincipleBlame::default());
    let mut candidates = match (demand, &failing.grounds) {
        (Demand::Never(condition), Grounds::Run(events)) => {
            principle_edits::against_never(question, condition, events)
        }
        (Demand::Possible(condition), _) => {
            blame.in_the_way = in_the_way(question, condition);
            vec![taking_out(&blame.in_the_way)]
        }
        (_, Grounds::Deadlock(found)) => principle_edits::against_deadlock(question, found),
        (_, Grounds::Findings(findings)) => {
            let by_row = principle_edits::against_findings(question, demand, findings);
            let whole = (aim == Aim::Mend).then(|| by_row.concat());
            whole.into_iter().chain(by_row).collect()
        }
        _ => Vec::new(),
    };
    let mut seen = FxHashSet::default();
    candidates.retain(|edits| {
        !edits.is_empty()
            && edits.iter().all(|edit| edit.can_be_written(question.scheme))
            && seen.insert(edits.clone())
    });
    let (trials, mut spent) = (Trials { question, failing, all }, Work(0));
    let allowed = if aim == Aim::Mend { WORK_FOR_MENDING } else { WORK_FOR_TRIALS };
    for edits in candidates.into_iter().take(MOST_TRIALS) {
        if spent >= allowed || question.budget.check(0).is_err() {
            break;
        }
        let budget = question.budget.allowing(Work::UNLIMITED);
        let scheme = question.scheme.edited(&edits);
        let outcome = trials.outcome(&Question::new(&scheme, question.assumptions, &budget), &edits);
        spent = spent + budget.spent();
        if let Some(makes_it_hold) = outcome
            && (makes_it_hold || blame.fix.is_none())
        {
            blame.fix = Some(TriedFix { edits, makes_it_hold });
            // Each row's findings are a fault of their own, so the next row's fix is no better.
            if makes_it_hold || matches!(failing.grounds, Grounds::Findings(_)) {
                break;
            }
        }
    }
    blame
}

impl Trials<'_> {
    /// Whether the fault in hand is gone, as far as that can be told without verifying.
    fn may_help(&self, scheme: &Scheme, edits: &[Edit]) -> bool {
        let (assumptions, demand) = (self.question.assumptions, &self.failing.principle.demand);
        match (&self.failing.grounds, demand) {
            (Grounds::Run(events), Demand::Never(condition)) => {
                !Interpreter::new(scheme, assumptions).reaches(events, condition)
            }
            (Grounds::Findings(before), _) => {
                lint::principles::against(scheme, assumptions, demand).open.len() < before.open.len()
            }
            (Grounds::Deadlock(found), _) if !relaxes(edits) => {
                !Interpreter::new(scheme, &deadlock::assumptions(assumptions))
                    .reaches(&found.events, &Default::default())
            }
            _ => true,
        }
    }

    /// None if the edits are no fix. Otherwise whether the principle then holds.
    fn outcome(&self, trial: &Question, edits: &[Edit]) -> Option<bool> {
        if !self.may_help(trial.scheme, edits) {
            return None;
        }
        if edits.iter().all(|edit| edit.column(self.question.scheme).is_beside_the_verdict()) {
            // No other principle reads these columns.
            return Some(
                Judge { question: trial, proof: None, effort: Effort::Brief }
                    .judge(&self.failing.principle)
                    .holds(),
            );
        }
        trial.budget.spend(trial.runs().work);
        if stops_trains(self.question, trial) {
            return None;
        }
        let answer = trial.ask(plans::trial(trial.scheme));
        if !answer.is_checked_safe() {
            return None;
        }
        let judge = Judge::new(trial, &answer, Effort::Brief);
        let holds = judge.judge(&self.failing.principle).holds();
        // What is taken out has to earn that.
        let is_worthwhile = holds || !relaxes(edits);
        let mut held = self.all.iter().filter(|other| other.holds());
        (is_worthwhile && held.all(|other| judge.judge(&other.principle).holds())).then_some(holds)
    }
}

fn relaxes(edits: &[Edit]) -> bool {
    edits.iter().any(|edit| matches!(edit.change, Change::TakeOut(_)))
}
