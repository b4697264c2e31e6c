//! Names the table entry that let an accident happen, and tries each fix before offering it.

mod advice;
mod area;
mod candidates;
pub(crate) mod faults;
pub(crate) mod mend;
mod plan;

pub(crate) use advice::Advice;
pub(crate) use area::AreaChange;
pub(crate) use plan::{PlanChange, PlanFault};

use crate::analysis::lint::Findings;
use crate::analysis::verify::{Accident, Answer, Question};
use crate::meaning::interpreter::Interpreter;
use crate::railway::scheme::{Change, Edit, Scheme};

const MOST_SUSPECTS: usize = 5;
/// Steps of model that may be proved again in trying edits, and the bounds on the tries that this buys.
const TRIAL_STEPS: usize = 60_000;
const TRIALS: (usize, usize) = (3, 40);
/// Each trial on a moving-block area is a search.
const AREA_TRIALS: usize = 8;
/// A proof of this many steps takes a few milliseconds.
const SMALL_MODEL: usize = 1000;

/// About what a route adds to a model, for where none is built.
const STEPS_PER_ROUTE: usize = 25;

/// What an edit achieves beyond removing the accident in hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effect {
    Safe,
    /// Another accident was found, or this many hazards could not be excluded.
    Partial {
        certain: bool,
        open: usize,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Suspect {
    /// The first is the entry that is blamed. A second makes a conflict two-sided.
    pub edits: Vec<Edit>,
    pub effect: Effect,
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

pub(crate) fn edited(scheme: &Scheme, edits: &[Edit]) -> Scheme {
    let mut scheme = scheme.clone();
    edits.iter().for_each(|edit| edit.apply(&mut scheme));
    scheme
}

pub(crate) fn blame(question: &Question, accident: &Accident, findings: &Findings) -> Blame {
    let in_area = area::fault(question, accident);
    if let Some(plan) =
        in_area.clone().filter(|fault| fault.makes_safe).or_else(|| plan::fault(question, accident))
    {
        return Blame { plan: Some(plan), ..Blame::default() };
    }
    let mut suspects: Vec<Suspect> = Vec::new();
    let (mut trials, mut steps) = (0, 0);
    for candidate in candidates::of(question, accident, findings) {
        let settled = suspects.iter().any(|suspect| suspect.effect == Effect::Safe);
        let explained = candidate.reason.is_none() && suspects.iter().any(|suspect| suspect.reason.is_some());
        let allowed = (TRIAL_STEPS / usize::max(steps, 1)).clamp(TRIALS.0, TRIALS.1);
        if trials >= allowed
            || (settled || explained) && steps > SMALL_MODEL
            || question.budget.check(0).is_err()
        {
            break;
        }
        if suspects.iter().any(|tried| tried.effect == Effect::Safe && tried.edits[0] == candidate.edits[0]) {
            continue;
        }
        let scheme = edited(question.scheme, &candidate.edits);
        let trial = Question::new(&scheme, question.assumptions, question.budget);
        let stops_trains = || {
            trial.runs().unusable().any(|route| question.runs().routes[route] > trial.runs().routes[route])
        };
        if Interpreter::new(&scheme, question.assumptions).replay(&accident.events).is_some()
            || stops_trains()
        {
            continue;
        }
        trials += 1;
        if let Some((effect, size)) = effect(&trial) {
            steps = size;
            suspects.push(Suspect { edits: candidate.edits, effect, reason: candidate.reason });
        }
    }
    // The sort is stable, so the candidates' own order settles ties.
    suspects.sort_by_key(|suspect| {
        let open = if let Effect::Partial { open, .. } = suspect.effect { open } else { 0 };
        (suspect.effect != Effect::Safe, suspect.reason.is_none(), open)
    });
    let solved = suspects.first().is_some_and(|best| best.effect == Effect::Safe);
    if in_area.is_some() && !solved {
        return Blame { plan: in_area, ..Blame::default() };
    }
    // Where a route's points send it the wrong way, any other fix would only make that way safe.
    let goes_astray =
        solved && suspects[0].reason.is_some() && matches!(suspects[0].edits[0].change, Change::TurnPoint(_));
    let mut entries = rustc_hash::FxHashSet::default();
    suspects.retain(|suspect| {
        let edit = suspect.edits[0];
        let worth_showing =
            suspect.reason.is_some() || !goes_astray && (!solved || suspect.effect == Effect::Safe);
        worth_showing
            && entries.insert((edit.route, edit.column(question.scheme), entry_name(question.scheme, edit)))
    });
    suspects.truncate(MOST_SUSPECTS);
    let plain_slip = solved && suspects[0].reason.is_some();
    Blame { advice: advice::on(question, accident, plain_slip), suspects, plan: None }
}

/// The same for edits to either end of coupled points, where those come to one entry.
fn entry_name(scheme: &Scheme, edit: Edit) -> &str {
    let layout = &scheme.layout;
    match edit.change {
        Change::TurnPoint(point) => scheme.name(layout.coupled(point)[0]),
        Change::AddPoint { point, .. } if scheme.format > 1 => scheme.name(layout.coupled(point)[0]),
        Change::ReleasePoint(point, _) => {
            let route = &scheme.routes[edit.route];
            let has_entry = route.lock(point).is_some_and(|lock| !lock.release.is_empty());
            scheme.name(if has_entry {
                route.released_as(layout, point)
            } else {
                route.listed_as(layout, point)
            })
        }
        _ => edit.item(scheme),
    }
}

/// With the size of the model, which is what the trial cost.
fn effect(trial: &Question) -> Option<(Effect, usize)> {
    let steps = trial.scheme.routes.len() * STEPS_PER_ROUTE;
    if trial.scheme.area.is_some() {
        let answer = trial.decide_briefly();
        let partial = Effect::Partial { certain: matches!(answer, Answer::Unsafe(_)), open: 1 };
        return Some((if answer.is_safe() { Effect::Safe } else { partial }, TRIAL_STEPS / AREA_TRIALS));
    }
    match trial.argue().map(|argument| argument.breaches.len()) {
        Some(0) if steps > SMALL_MODEL => return Some((Effect::Safe, steps)),
        Some(open) if trial.is_big() => return Some((Effect::Partial { certain: false, open }, steps)),
        _ => {}
    }
    let proof = trial.prove().ok()?;
    let (open, steps) = (proof.open.len(), proof.composed.model.steps.len());
    let effect = match (open > 0 && steps <= SMALL_MODEL).then(|| trial.search_briefly(2 << 20)) {
        None if open == 0 => Effect::Safe,
        Some(answer) if answer.is_safe() => Effect::Safe,
        answer => Effect::Partial { certain: matches!(answer, Some(Answer::Unsafe(_))), open },
    };
    Some((effect, steps))
}
