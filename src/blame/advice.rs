//! Causes of an accident that lie in the layout or the assumptions, and not in one table entry.

use rustc_hash::FxHashMap;

use crate::interpreter::Interpreter;
use crate::rules::Rules;
use crate::scheme::{Aspect, Assumptions, Cause, Event, Length, Points, Scheme, TrackId};
use crate::verify::{Accident, Question};

/// `plain_slip`: one entry is plainly wrong, and mending it is enough.
pub(super) fn on(question: &Question, accident: &Accident, plain_slip: bool) -> Vec<String> {
    let (scheme, made, hazard) = (question.scheme, question.assumptions, accident.hazard);
    let mut advice = Vec::new();
    let safe = |scheme: &Scheme, assumptions: &Assumptions| {
        Question::new(scheme, assumptions, question.budget).prove().is_ok_and(|proof| proof.open.is_empty())
    };
    let (unsignalled, passed_at_red) = conduct(question, accident);
    if let Some(origin) = unsignalled {
        advice.push(format!(
            "The fault lies in the layout: a signal is missing. A train runs from {} to the accident without passing one.",
            scheme.name(origin)
        ));
    }
    let entry = &scheme.layout.tracks[hazard.track];
    if entry.is_entry() && hazard.other.is_some() {
        advice.push(format!(
            "The fault lies in the layout: {} is an entry but no exit, so no table can keep it clear.",
            entry.name
        ));
    }
    if let Some(signal) = passed_at_red {
        let obeyed = safe(scheme, &Assumptions { rules: Rules::standard(), ..made.clone() });
        let then = if obeyed { " With `--rules standard` the scheme is safe." } else { "" };
        advice.push(format!(
            "The accident rests on an assumption: the driving rules let a train pass {signal} at red.{then}"
        ));
    }
    if hazard.cause == Cause::MovedUnderTrain {
        let locked = safe(&Scheme { track_locking: true, ..scheme.clone() }, made);
        let then = if locked {
            "makes the scheme safe"
        } else {
            "removes this accident, but the scheme is not then proved safe"
        };
        advice.push(format!(
            "The scheme has no track locking. If the interlocking has it, `track_locking: true` {then}."
        ));
    }
    if plain_slip {
        return advice;
    }
    let milder = [
        (made.long(), "long trains", "--length short", Assumptions { length: Length::Short, ..made.clone() }),
        (
            made.keyed(),
            "keyed points",
            "--points routed",
            Assumptions { points: Points::Routed, ..made.clone() },
        ),
    ];
    for (_, what, flag, _) in milder
        .iter()
        .filter(|(assumed, .., milder)| *assumed && passed_at_red.is_none() && safe(scheme, milder))
    {
        advice.push(format!(
            "The accident rests on the assumption of {what}: with `{flag}` the scheme is safe."
        ));
    }
    advice
}

/// Where a train of the accident set off from with no signal since, and a signal that was passed at red.
fn conduct<'a>(question: &Question<'a>, accident: &Accident) -> (Option<TrackId>, Option<&'a str>) {
    let (scheme, interpreter) = (question.scheme, Interpreter::new(question.scheme, question.assumptions));
    let mut state = interpreter.initial();
    let (mut set_off, mut passed_at_red) = (FxHashMap::default(), None);
    for &event in &accident.events {
        if let Event::Move(from, to) = event
            && let Some(signal) = scheme.layout.signal_at(from, Some(to))
        {
            state.train_on(from).inspect(|train| _ = set_off.remove(&train.number));
            passed_at_red =
                passed_at_red.or((state.aspect(signal) == Aspect::Red).then(|| scheme.name(signal)));
        }
        interpreter.apply(&mut state, event);
        if let Event::Enter(track) | Event::Turn(track) = event {
            set_off.extend(state.train_on(track).map(|train| (train.number, track)));
        }
    }
    let moved = |(_, origin): &(&usize, &TrackId)| **origin != accident.hazard.track;
    let trains = [
        Some(accident.hazard.train),
        accident.hazard.other.filter(|_| accident.hazard.cause != Cause::RearEnd),
    ];
    let unsignalled =
        trains.into_iter().flatten().filter_map(|train| set_off.get_key_value(&train)).find(moved);
    (unsignalled.map(|(_, &origin)| origin), passed_at_red)
}
