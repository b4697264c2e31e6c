//! Causes of an accident that lie in the layout or the assumptions, and not in one table entry.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::verify::{Accident, Question};
use crate::meaning::interpreter::Interpreter;
use crate::railway::scheme::{Aspect, Assumptions, Cause, Event, PointId, Scheme, SignalId, Strain, TrackId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Advice {
    /// A train runs from this track to the accident without passing a signal.
    SignalMissing(TrackId),
    EntryIsNoExit(TrackId),
    PassedAtRed {
        signal: SignalId,
        safe_if_obeyed: bool,
    },
    /// The train came to this signal with no route, and so with no overlap.
    NoOverlapPossible(SignalId),
    NoTrackLocking {
        safe_with_it: bool,
    },
    NotLockedByOwnTrack(PointId),
    /// The scheme is safe without this.
    RestsOn(Strain),
}

/// `plain_slip`: one entry is plainly wrong, and mending it is enough.
pub(super) fn on(question: &Question, accident: &Accident, plain_slip: bool) -> Vec<Advice> {
    let (scheme, made, hazard) = (question.scheme, question.assumptions, accident.hazard);
    let safe = |scheme: &Scheme, assumptions: &Assumptions| {
        Question::new(scheme, assumptions, question.budget).is_proved()
    };
    let safe_without = |strain| safe(scheme, &made.with(strain, false));
    let (unsignalled, passed_at_red) = conduct(question, accident);
    let mut advice = Vec::from_iter(unsignalled.map(Advice::SignalMissing));
    if scheme.layout.tracks[hazard.track].is_entry() && hazard.other.is_some() {
        advice.push(Advice::EntryIsNoExit(hazard.track));
    }
    if let Some((signal, routed)) = passed_at_red {
        advice.extend((!routed && made.rules.is("overrun")).then_some(Advice::NoOverlapPossible(signal)));
        advice.push(Advice::PassedAtRed { signal, safe_if_obeyed: safe_without(Strain::Overruns) });
    }
    if hazard.cause == Cause::MovedUnderTrain
        && hazard.point.is_some_and(|point| scheme.layout.points[point].locked_by.is_some())
    {
        advice.extend(hazard.point.map(Advice::NotLockedByOwnTrack));
    } else if hazard.cause == Cause::MovedUnderTrain {
        let safe_with_it = safe(&Scheme { track_locking: true, ..scheme.clone() }, made);
        advice.push(Advice::NoTrackLocking { safe_with_it });
    }
    if !plain_slip && passed_at_red.is_none() {
        let strains = [Strain::LongTrains, Strain::KeyedPoints].into_iter();
        advice
            .extend(strains.filter(|&strain| made.has(strain) && safe_without(strain)).map(Advice::RestsOn));
    }
    advice
}

/// Where a train of the accident set off from with no signal since, and a signal that was passed at red,
/// with whether a route had brought the train there.
fn conduct(question: &Question, accident: &Accident) -> (Option<TrackId>, Option<(SignalId, bool)>) {
    let (scheme, interpreter) = (question.scheme, Interpreter::new(question.scheme, question.assumptions));
    let mut state = interpreter.initial();
    let (mut set_off, mut passed_at_red) = (FxHashMap::default(), None);
    let mut started = FxHashSet::default();
    for &event in &accident.events {
        if let Event::Move(from, to) = event
            && let Some(signal) = scheme.layout.signal_at(from, Some(to))
        {
            let number = state.train_on(from).map_or(0, |train| train.number);
            let routed = set_off.remove(&number).is_none() & !started.remove(&number);
            // A driver is not at fault for a signal that went back after it was read.
            let saw_green = state.train_on(from).is_some_and(|train| train.saw_green);
            if state.aspect(signal) == Aspect::Red && !saw_green {
                passed_at_red.get_or_insert((signal, routed));
            }
        }
        interpreter.apply(&mut state, event);
        if let Event::Start(track, _) = event {
            started.extend(state.train_on(track).map(|train| train.number));
        }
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
