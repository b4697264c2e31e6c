//! Whether trains get through a safe moving-block area, and whether they ever share a track in it.
//!
//! An area that lets nothing pass is safe for the wrong reason.

use super::{Answer, Question, plans};
use crate::meaning::compose::Goal;
use crate::railway::scheme::{Condition, Event, Need, Observation, SignalId};

/// Each is none if a limit was reached.
#[derive(Clone, Debug)]
pub(crate) struct Passing {
    pub unpassed: Option<Vec<SignalId>>,
    pub shared: Option<bool>,
}

/// None for a scheme with no area.
pub(crate) fn passing(question: &Question) -> Option<Passing> {
    let (area, layout) = (question.scheme.area.as_ref()?, &question.scheme.layout);
    let mut following = Vec::new();
    for track in area.tracks() {
        for from in layout.neighbours(track) {
            let requires = vec![vec![Observation::Is(Need::Occupied(track))]];
            following.push(Condition {
                requires,
                event: Some(Event::Move(from, track)),
                ..Condition::default()
            });
        }
    }
    Some(Passing { unpassed: unpassed(question), shared: can_happen(question, &following) })
}

fn unpassed(question: &Question) -> Option<Vec<SignalId>> {
    let mut signals = Vec::new();
    for (id, _) in question.scheme.posts() {
        let signal = &question.scheme.layout.signals[id];
        let passing =
            Condition { event: Some(Event::Move(signal.berth, signal.ahead)), ..Condition::default() };
        if !can_happen(question, &[passing])? {
            signals.push(id);
        }
    }
    Some(signals)
}

fn can_happen(about: &Question, any_of: &[Condition]) -> Option<bool> {
    let question =
        Question::new(about.scheme, about.assumptions, about.budget).with_goal(Goal::Conditions(any_of));
    match question.ask(&plans::LIKELY_CONDITION) {
        Answer::Undecided(_) => None,
        answer => Some(!answer.is_safe()),
    }
}
