//! Edits that make a scheme safe: the best fix of each accident in turn, less those that later ones made needless.
//! Then the fix of each principle that fails.

use super::principles::Aim;
use super::{PlanChange, blame};
use crate::analysis::lint::lint;
use crate::analysis::principles::{Effort, Judge, Judgement};
use crate::analysis::verify::{Answer, Engine, Question, plans};
use crate::railway::scheme::{Edit, Scheme};

const MOST_ROUNDS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Remedy {
    Row(Edit),
    Plan(PlanChange),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unmended {
    NoFix,
    Undecided,
}

pub(crate) fn remedied(scheme: &Scheme, remedies: &[Remedy]) -> Scheme {
    let mut scheme = scheme.clone();
    for remedy in remedies {
        match remedy {
            Remedy::Row(edit) => edit.apply(&mut scheme),
            Remedy::Plan(change) => scheme = change.applied(&scheme).unwrap_or(scheme),
        }
    }
    scheme
}

/// Whether a revision is safe, lets trains use every route that they could before, and keeps so many principles.
pub(crate) fn is_mended(question: &Question, revised: &Scheme, principles_kept: usize) -> bool {
    let trial = Question::new(revised, question.assumptions, question.budget);
    let answer = trial.ask(&plans::VERDICT);
    let kept = || {
        Judge::new(&trial, &answer, Effort::Full(Engine::Auto))
            .all()
            .into_iter()
            .filter(Judgement::holds)
            .count()
    };
    trial.runs().unusable().count() <= question.runs().unusable().count()
        && answer.is_checked_safe()
        && kept() >= principles_kept
}

pub(crate) struct Mending {
    /// None for a scheme that is safe and keeps its principles.
    pub remedies: Vec<Remedy>,
    /// Of the scheme with them.
    pub principles: Vec<Judgement>,
}

pub(crate) fn mend(question: &Question) -> Result<Mending, Unmended> {
    let mut remedies = against_accidents(question)?;
    for round in 0.. {
        let scheme = remedied(question.scheme, &remedies);
        let next = Question::new(&scheme, question.assumptions, question.budget);
        if scheme.principles_to_judge().is_empty() {
            break;
        }
        let answer = next.ask(&plans::VERDICT);
        if !answer.is_checked_safe() {
            return Err(Unmended::Undecided);
        }
        let principles = Judge::new(&next, &answer, Effort::Full(Engine::Auto)).all();
        let mut failing = principles.iter().filter(|own| own.fails() && round < MOST_ROUNDS);
        match failing.find_map(|own| super::principles::blame(&next, own, &principles, Aim::Mend).fix) {
            Some(fix) => remedies.extend(fix.edits.into_iter().map(Remedy::Row)),
            None => return Ok(Mending { remedies, principles }),
        }
    }
    Ok(Mending { remedies, principles: Vec::new() })
}

fn against_accidents(question: &Question) -> Result<Vec<Remedy>, Unmended> {
    let mut remedies = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let scheme = remedied(question.scheme, &remedies);
        let next = Question::new(&scheme, question.assumptions, question.budget);
        let accident = match next.ask(&plans::VERDICT) {
            Answer::Unsafe(accident) => accident,
            Answer::Undecided(_) | Answer::Argued(_) => return Err(Unmended::Undecided),
            _ => return Ok(fewest(question, remedies)),
        };
        let found = blame(&next, &accident, &lint(&scheme, question.assumptions, next.runs()));
        let edits =
            found.suspects.first().into_iter().flat_map(|best| best.edits.iter().copied().map(Remedy::Row));
        let more: Vec<_> = edits.chain(found.plan.map(|plan| Remedy::Plan(plan.change))).collect();
        if more.iter().all(|remedy| remedies.contains(remedy)) {
            return Err(if question.budget.check(0).is_ok() { Unmended::NoFix } else { Unmended::Undecided });
        }
        remedies.extend(more);
    }
    Err(Unmended::NoFix)
}

fn fewest(question: &Question, mut remedies: Vec<Remedy>) -> Vec<Remedy> {
    // The last was needed, or the scheme would have been safe before it.
    for index in (0..remedies.len().saturating_sub(1)).rev() {
        let rest = [&remedies[..index], &remedies[index + 1..]].concat();
        let scheme = remedied(question.scheme, &rest);
        let trial = Question::new(&scheme, question.assumptions, question.budget);
        if trial.ask(plans::trial(&scheme)).is_safe()
            && trial.runs().unusable().count() <= question.runs().unusable().count()
        {
            remedies = rest;
        }
    }
    remedies
}
