//! Whether an overrun is protected, for each signal by itself.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Answer, Question, plans};
use crate::meaning::interpreter::Hazard;
use crate::railway::scheme::{Overrun, RouteId, Scheme, SignalId};

#[derive(Clone, Debug)]
pub(crate) enum Protection {
    /// The scheme says `overrun: none`.
    NotAssumed,
    /// Its berth is an entry, from which the rules `overrun` take no train past a red signal.
    RuledOut,
    Protected,
    /// With the routes that the accident needs.
    Unprotected(Hazard, Vec<RouteId>),
    /// The scheme has an accident with no overrun at all, which hides what this one adds.
    Hidden,
    Unknown,
}

#[derive(Clone, Debug)]
pub(crate) struct SignalOverrun {
    pub signal: SignalId,
    pub protection: Protection,
}

/// The scheme in which trains overrun that signal at most.
fn with_overruns_at(question: &Question, only: Option<SignalId>) -> Scheme {
    // Under other rules a driver may never read a signal, and would then get nowhere.
    let elsewhere = if question.assumptions.may_overrun_one_track() {
        Overrun::NotEvenOnceCleared
    } else {
        Overrun::None
    };
    let mut copy = question.scheme.clone();
    for (id, signal) in Arc::make_mut(&mut copy.layout).signals.iter_mut_enumerated() {
        if Some(id) != only {
            signal.overrun = Some(elsewhere);
        }
    }
    copy
}

/// `is_safe` is the verdict with overruns at every signal.
pub(crate) fn overruns(question: &Question, is_safe: bool) -> Vec<SignalOverrun> {
    let (scheme, shared) = (question.scheme, question.budget.for_a_part());
    // A thread that waited for these runs inside the pool could be given another signal, and wait for itself.
    question.runs();
    let ask = |only| {
        let copy = with_overruns_at(question, only);
        match Question::new(&copy, question.assumptions, &shared)
            .piloted_by(question)
            .ask(&plans::SIDE_QUESTION)
        {
            Answer::Unsafe(accident) => Protection::Unprotected(accident.hazard, accident.routes()),
            answer if answer.is_safe() => Protection::Protected,
            _ => Protection::Unknown,
        }
    };
    let is_hidden = !is_safe && matches!(ask(None), Protection::Unprotected(..));
    let is_at_entry = |signal: SignalId| scheme.layout.tracks[scheme.layout.signals[signal].berth].is_entry();
    let judge = |signal| {
        let protection = match scheme.layout.overrun_at(signal) {
            Overrun::None => Protection::NotAssumed,
            _ if is_at_entry(signal) && question.assumptions.may_overrun_one_track() => Protection::RuledOut,
            _ if is_safe => Protection::Protected,
            _ if is_hidden => Protection::Hidden,
            _ => ask(Some(signal)),
        };
        SignalOverrun { signal, protection }
    };
    (0..scheme.layout.signals.len()).into_par_iter().map(SignalId::new).map(judge).collect()
}
