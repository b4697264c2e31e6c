//! Names the table entry that let an accident happen, and tries each fix before offering it.

mod advice;
mod area;
mod candidates;
pub(crate) mod faults;
mod guesses;
pub(crate) mod mend;
mod plan;
mod principle_edits;
pub(crate) mod principles;
mod sense;

pub(crate) use advice::Advice;
pub(crate) use area::AreaChange;
pub(crate) use plan::{PlanChange, PlanFault};
use rustc_hash::FxHashSet;

use crate::analysis::lint::Findings;
use crate::analysis::verify::{Accident, Answer, Question, plans};
use crate::base::engine::Work;
use crate::meaning::interpreter::Interpreter;
use crate::railway::scheme::{Assumptions, Change, Edit, Scheme};

const MOST_SUSPECTS: usize = 5;
/// Edits that are tried whatever they cost, and the most that are ever tried.
const FEWEST_TRIALS: usize = 3;
const MOST_TRIALS: usize = 40;
/// Beyond the fewest, trials go on until they have taken so much. A moving-block area needs a search for each.
const WORK_FOR_TRIALS: Work = Work::millions(600);
const WORK_FOR_TRIALS_IN_AN_AREA: Work = Work::millions(8_000);
/// While a trial takes no more than this, second-best fixes are worth looking for.
const CHEAP_TRIAL: Work = Work::millions(30);

/// What an edit achieves beyond removing the accident in hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Safe,
    /// Another accident was found.
    OthersRemain,
    NotProved,
}

#[derive(Clone, Debug)]
pub(crate) struct Suspect {
    /// The first is the entry that is blamed. More make a conflict two-sided, or fill a `clear` that is blank.
    pub edits: Vec<Edit>,
    pub effect: Effect,
    /// How many hazards the proof still left open, if the edit does not make the scheme safe.
    left_open: usize,
    /// What the lint rule that found the same entry says.
    pub reason: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Blame {
    /// Most likely first.
    pub suspects: Vec<Suspect>,
    /// Faults in the layout or the assumptions.
    pub advice: Vec<Advice>,
    /// With this, no row is suspected.
    pub plan: Option<PlanFault>,
}

impl Suspect {
    fn makes_safe(&self) -> bool {
        self.effect == Effect::Safe
    }

    /// Whether a lint rule finds the entry wrong, and mending it is enough.
    fn is_plain_slip(&self) -> bool {
        self.makes_safe() && self.reason.is_some()
    }
}

/// Whether a trial shows another scheme, or the same under other assumptions, to be safe.
fn is_safe(question: &Question, scheme: &Scheme, assumptions: &Assumptions) -> bool {
    Question::new(scheme, assumptions, question.budget).ask(plans::trial(scheme)).is_safe()
}

pub(crate) fn blame(question: &Question, accident: &Accident, findings: &Findings) -> Blame {
    let in_plan = |fault| Blame { plan: Some(fault), ..Blame::default() };
    let in_area = area::fault(question, accident);
    if let Some(fault) = &in_area
        && fault.makes_safe
    {
        return in_plan(fault.clone());
    }
    if let Some(fault) = plan::fault(question, accident) {
        return in_plan(fault);
    }
    let mut suspects = tried(question, accident, findings);
    // The sort is stable, so the candidates' own order settles ties.
    suspects.sort_by_key(|suspect| (!suspect.makes_safe(), suspect.reason.is_none(), suspect.left_open));
    if let Some(fault) = in_area
        && !suspects.iter().any(Suspect::makes_safe)
    {
        return in_plan(fault);
    }
    let suspects = worth_showing(question.scheme, suspects);
    Blame { advice: advice::on(question, accident, suspects.first()), suspects, plan: None }
}

/// The candidates that remove the accident and stop no train, each with what came of verifying it.
fn tried(question: &Question, accident: &Accident, findings: &Findings) -> Vec<Suspect> {
    let allowed = if question.scheme.area.is_some() { WORK_FOR_TRIALS_IN_AN_AREA } else { WORK_FOR_TRIALS };
    let (mut suspects, mut spent, mut is_cheap) = (Vec::<Suspect>::new(), Work(0), true);
    for candidate in candidates::of(question, accident, findings) {
        let is_explained =
            candidate.reason.is_none() && suspects.iter().any(|suspect| suspect.reason.is_some());
        let has_enough = is_explained || suspects.iter().any(Suspect::makes_safe);
        let is_spent = suspects.len() >= MOST_TRIALS || suspects.len() >= FEWEST_TRIALS && spent >= allowed;
        if is_spent || has_enough && !is_cheap || question.budget.check(0).is_err() {
            break;
        }
        if suspects.iter().any(|earlier| earlier.makes_safe() && earlier.edits[0] == candidate.edits[0]) {
            continue;
        }
        let scheme = question.scheme.edited(&candidate.edits);
        let trial = Question::new(&scheme, question.assumptions, question.budget);
        let still_happens =
            Interpreter::new(&scheme, question.assumptions).replay(&accident.events).is_some();
        if still_happens || stops_trains(question, &trial) {
            continue;
        }
        let inquiry = trial.inquire(plans::trial(&scheme));
        let work = inquiry.work + trial.runs().work;
        spent = spent + work;
        is_cheap = work <= CHEAP_TRIAL;
        let effect = match inquiry.answer {
            Answer::Unsafe(_) => Effect::OthersRemain,
            answer if answer.is_safe() => Effect::Safe,
            _ => Effect::NotProved,
        };
        let left_open = if effect == Effect::Safe { 0 } else { inquiry.left_open };
        suspects.push(Suspect { edits: candidate.edits, effect, left_open, reason: candidate.reason });
    }
    suspects
}

/// Whether a train gets less far on some route than it did.
fn stops_trains(before: &Question, after: &Question) -> bool {
    after.runs().unusable().any(|route| before.runs().routes[route] > after.runs().routes[route])
}

/// The best few, with each entry once.
fn worth_showing(scheme: &Scheme, mut suspects: Vec<Suspect>) -> Vec<Suspect> {
    let Some(best) = suspects.first() else { return suspects };
    let is_solved = best.makes_safe();
    // Where a route's points send it the wrong way, any other fix would only make that way safe.
    let goes_astray = best.is_plain_slip() && matches!(best.edits[0].change, Change::TurnPoint(_));
    let mut entries = FxHashSet::default();
    suspects.retain(|suspect| {
        let edit = suspect.edits[0];
        let is_useful = !goes_astray && (suspect.makes_safe() || !is_solved);
        (suspect.reason.is_some() || is_useful)
            && entries.insert((edit.route, edit.column(scheme), entry_name(scheme, edit)))
    });
    suspects.truncate(MOST_SUSPECTS);
    suspects
}

/// The same for edits to either end of coupled points, where those come to one entry.
fn entry_name(scheme: &Scheme, edit: Edit) -> String {
    let layout = &scheme.layout;
    let point = match edit.change {
        Change::TurnPoint(point) => layout.coupled(point)[0],
        Change::AddPoint { point, .. } if scheme.format > 1 => layout.coupled(point)[0],
        Change::ReleasePoint(point, _) => {
            let route = &scheme.routes[edit.route];
            let has_entry = route.lock(point).is_some_and(|lock| !lock.release.is_empty());
            if has_entry { route.released_as(layout, point) } else { route.listed_as(layout, point) }
        }
        Change::Sections(_) => return String::new(),
        _ => return edit.item(scheme),
    };
    scheme.name(point).to_owned()
}
