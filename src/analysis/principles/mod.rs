//! Judges the principles of a scheme that is safe.

pub(crate) mod deadlock;
pub(crate) mod obstacles;
#[cfg(test)]
mod tests;

use crate::analysis::lint::{self, Findings};
use crate::analysis::verify::{Answer, Engine, Proof, Question, Reason, plans};
use crate::meaning::compose::Goal;
use crate::railway::scheme::{Condition, Demand, Event, Principle};
use deadlock::Deadlock;

/// Whether a principle is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PrincipleVerdict {
    /// It is, under the assumptions made.
    Holds,
    /// It is not, and the report shows why.
    Fails,
    /// There was no answer. This is never to be taken as holding.
    Undecided,
}

/// What a verdict on a principle rests on.
pub(crate) enum Grounds {
    /// The scheme's own invariant excludes the condition.
    SameProof,
    OwnProof(Box<Proof>),
    /// A search has excluded the condition, or a deadlock.
    Searched,
    /// Any two trains at rest can be got home by whole routes.
    RestsLeadHome,
    /// A run to the condition.
    Run(Vec<Event>),
    Deadlock(Deadlock),
    Findings(Findings),
    Doubt(Reason),
    /// The principle is about a column that no row fills.
    NothingToJudge,
    /// The driving rules under which deadlock is judged allow an accident.
    UnsafeUnderStandardRules,
}

pub(crate) struct Judgement {
    pub principle: Principle,
    pub verdict: PrincipleVerdict,
    pub grounds: Grounds,
}

/// How long a judgement may take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// As long as the verdict on accidents may.
    Full(Engine),
    /// It is one of many, as for a fix or for `why`.
    Brief,
}

#[derive(Clone, Copy)]
pub(crate) struct Judge<'a> {
    /// Its answer is that the scheme is safe.
    pub question: &'a Question<'a>,
    /// That of the answer, if it has one.
    pub proof: Option<&'a Proof>,
    pub effort: Effort,
}

impl Judgement {
    pub fn run(&self) -> Option<&[Event]> {
        match &self.grounds {
            Grounds::Run(events) | Grounds::Deadlock(Deadlock { events, .. }) => Some(events),
            _ => None,
        }
    }

    pub fn holds(&self) -> bool {
        self.verdict == PrincipleVerdict::Holds
    }

    pub fn fails(&self) -> bool {
        self.verdict == PrincipleVerdict::Fails
    }
}

/// That of the worst.
pub(crate) fn overall(judgements: &[Judgement]) -> PrincipleVerdict {
    if judgements.iter().any(Judgement::fails) {
        PrincipleVerdict::Fails
    } else if judgements.iter().all(Judgement::holds) {
        PrincipleVerdict::Holds
    } else {
        PrincipleVerdict::Undecided
    }
}

impl<'a> Judge<'a> {
    pub fn new(question: &'a Question<'a>, answer: &'a Answer, effort: Effort) -> Self {
        Self { question, proof: answer.proof(), effort }
    }

    pub fn all(self) -> Vec<Judgement> {
        self.question.scheme.principles_to_judge().iter().map(|principle| self.judge(principle)).collect()
    }

    pub fn judge(self, principle: &Principle) -> Judgement {
        let Question { scheme, assumptions, .. } = self.question;
        let demand = &principle.demand;
        let grounds = match demand {
            Demand::Never(condition) | Demand::Possible(condition) => self.ask(condition),
            Demand::NoDeadlock => deadlock::judge(self),
            Demand::Aspects if scheme.routes.iter().all(|route| route.aspects.is_empty()) => {
                Grounds::NothingToJudge
            }
            _ => Grounds::Findings(lint::principles::against(scheme, assumptions, demand)),
        };
        let is_found = match &grounds {
            Grounds::SameProof | Grounds::OwnProof(_) | Grounds::Searched | Grounds::RestsLeadHome => {
                Some(false)
            }
            Grounds::Run(_) | Grounds::Deadlock(_) => Some(true),
            Grounds::Findings(findings) => Some(!findings.open.is_empty()),
            Grounds::Doubt(_) | Grounds::NothingToJudge | Grounds::UnsafeUnderStandardRules => None,
        };
        let verdict = match is_found {
            None => PrincipleVerdict::Undecided,
            Some(is_found) if is_found == matches!(demand, Demand::Possible(_)) => PrincipleVerdict::Holds,
            Some(_) => PrincipleVerdict::Fails,
        };
        Judgement { principle: principle.clone(), verdict, grounds }
    }

    /// Whether a condition can come about.
    pub fn ask(self, condition: &Condition) -> Grounds {
        let Question { scheme, assumptions, budget, .. } = self.question;
        if self.proof.is_some_and(|proof| proof.excludes(condition, scheme, budget)) {
            return Grounds::SameProof;
        }
        let plan = match self.effort {
            Effort::Full(engine) => engine.plan(),
            Effort::Brief => &plans::SIDE_CONDITION,
        };
        let budget = budget.less(self.proof.map_or(0, Proof::bytes));
        let question = Question::new(scheme, assumptions, &budget)
            .with_goal(Goal::Conditions(std::slice::from_ref(condition)))
            .piloted_by(self.question.pilot());
        match question.ask(plan) {
            Answer::Proved(proof) => Grounds::OwnProof(proof),
            Answer::Focused | Answer::Searched { .. } => Grounds::Searched,
            Answer::Reached(events) => Grounds::Run(events),
            Answer::Undecided(doubt) => Grounds::Doubt(doubt.reason),
            Answer::Argued(_) | Answer::Unsafe(_) => unreachable!("those are answers about hazards"),
        }
    }
}
