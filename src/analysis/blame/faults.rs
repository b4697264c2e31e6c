//! Going on past the first fault: mend it, or set its place aside, and ask again.

use super::{Blame, blame};
use crate::analysis::lint::{Findings, lint};
use crate::analysis::verify::{Accident, Answer, Engine, Question};
use crate::base::engine::Work;
use crate::meaning::compose::Goal;
use crate::railway::scheme::Scheme;

const MOST_ROUNDS: usize = 100;
/// For all such rounds together. What follows from a fault that is only set aside can spoil every proof, and a search would then never end.
const WORK_PAST_AN_UNMENDED_FAULT: Work = Work::millions(20_000);

#[derive(Clone, Debug)]
pub(crate) struct Fault {
    /// The scheme on which it was found: that with the earlier faults mended.
    pub scheme: Scheme,
    pub accident: Accident,
    pub blame: Blame,
}

/// What is left when every fault reported has been dealt with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rest {
    /// The first fix of each fault, all together, make the scheme safe.
    Safe,
    /// No hazard is left away from the tracks of the faults that have no fix.
    NothingElsewhere,
    Unknown,
}

impl Fault {
    pub fn of(question: &Question, accident: Accident, findings: &Findings) -> Self {
        Self { scheme: question.scheme.clone(), blame: blame(question, &accident, findings), accident }
    }

    fn repeats(&self, earlier: &Self) -> bool {
        match (self.blame.suspects.first(), earlier.blame.suspects.first()) {
            (Some(suspect), Some(earlier_suspect)) => {
                let (edit, earlier_edit) = (suspect.edits[0], earlier_suspect.edits[0]);
                edit.span(&self.scheme) == earlier_edit.span(&earlier.scheme)
                    && edit.item(&self.scheme) == earlier_edit.item(&earlier.scheme)
            }
            (None, None) => {
                !self.blame.advice.is_empty() && self.blame.advice.first() == earlier.blame.advice.first()
            }
            _ => false,
        }
    }
}

pub(crate) fn all(question: &Question, engine: Engine, first: Fault) -> (Vec<Fault>, Rest) {
    let (mut faults, mut latest) = (vec![first.clone()], first);
    let (mut set_aside, bounded) = (Vec::new(), question.budget.allowing(WORK_PAST_AN_UNMENDED_FAULT));
    for _ in 0..MOST_ROUNDS {
        let edits = latest.blame.suspects.first().map_or(&[][..], |best| &best.edits);
        let replanned = latest.blame.plan.as_ref().and_then(|plan| plan.change.applied(&latest.scheme));
        if edits.is_empty() && replanned.is_none() {
            set_aside.push(latest.accident.hazard.track);
        }
        let scheme = replanned.unwrap_or_else(|| latest.scheme.edited(edits));
        let budget = if set_aside.is_empty() { question.budget } else { &bounded };
        let next = Question::new(&scheme, question.assumptions, budget)
            .with_goal(Goal::Hazards { set_aside: &set_aside });
        let accident = match next.ask(engine.plan()) {
            Answer::Unsafe(accident) => accident,
            Answer::Undecided(_) => break,
            _ => return (faults, if set_aside.is_empty() { Rest::Safe } else { Rest::NothingElsewhere }),
        };
        // One event can be a hazard on two tracks, and only the first was set aside.
        if set_aside.contains(&accident.hazard.track) {
            break;
        }
        latest = Fault::of(&next, accident, &lint(&scheme, question.assumptions, next.runs()));
        if !faults.iter().any(|earlier| latest.repeats(earlier)) {
            faults.push(latest.clone());
        }
    }
    (faults, Rest::Unknown)
}
