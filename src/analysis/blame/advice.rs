//! Causes of an accident that lie in the layout or the assumptions, and not in one table entry.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Suspect, is_safe};
use crate::analysis::verify::{Accident, Question};
use crate::meaning::interpreter::{Hazard, Interpreter};
use crate::railway::scheme::{
    Aspect, Cause, Event, Passage, PointId, Scheme, SignalId, Strain, TrackId, Worked,
};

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

pub(super) fn on(question: &Question, accident: &Accident, best: Option<&Suspect>) -> Vec<Advice> {
    let (scheme, assumed, hazard) = (question.scheme, question.assumptions, accident.hazard);
    let is_safe_without = |strain| is_safe(question, scheme, &assumed.without(strain));
    let (driving, mut advice) = (Driving::of(question, accident), Vec::new());
    advice.extend(driving.unsignalled_origin(hazard).map(Advice::SignalMissing));
    if scheme.layout.tracks[hazard.track].is_entry() && hazard.other.is_some() {
        advice.push(Advice::EntryIsNoExit(hazard.track));
    }
    if let Some(Overrun { signal, had_route }) = driving.overrun {
        if !had_route && assumed.may_overrun_one_track() {
            advice.push(Advice::NoOverlapPossible(signal));
        }
        advice.push(Advice::PassedAtRed { signal, safe_if_obeyed: is_safe_without(Strain::Overruns) });
    }
    if let (Cause::MovedUnderTrain, Some(point)) = (hazard.cause, hazard.point) {
        let about = &scheme.layout.points[point];
        if about.locked_by.is_some() || about.worked == Worked::Hand {
            advice.push(Advice::NotLockedByOwnTrack(point));
        } else {
            let locked = Scheme { track_locking: true, ..scheme.clone() };
            advice.push(Advice::NoTrackLocking { safe_with_it: is_safe(question, &locked, assumed) });
        }
    }
    if driving.overrun.is_none() && !best.is_some_and(Suspect::is_plain_slip) {
        for strain in [Strain::LongTrains, Strain::KeyedPoints] {
            if assumed.has(strain) && is_safe_without(strain) {
                advice.push(Advice::RestsOn(strain));
            }
        }
    }
    advice
}

/// A driver passed a signal that showed red.
#[derive(Clone, Copy)]
struct Overrun {
    signal: SignalId,
    /// Whether a route had brought the train there.
    had_route: bool,
}

/// How the trains of an accident were driven. They go by their numbers.
#[derive(Default)]
struct Driving {
    /// Where each train entered or turned, if it has passed no signal since.
    set_off_from: FxHashMap<usize, TrackId>,
    /// Those that have not left the track on which they started.
    at_start: FxHashSet<usize>,
    /// The first.
    overrun: Option<Overrun>,
}

impl Driving {
    fn of(question: &Question, accident: &Accident) -> Self {
        let interpreter = Interpreter::new(question.scheme, question.assumptions);
        let (mut state, mut driving) = (interpreter.initial(), Self::default());
        for &event in &accident.events {
            if let Event::Move(from, to) = event
                && let Some(train) = state.train_on(from)
                && let Some(signal) = interpreter
                    .signal_before(Passage { track: from, from: None, to: Some(to) }, train.authority)
            {
                let had_set_off = driving.set_off_from.remove(&train.number).is_some();
                let had_started = driving.at_start.remove(&train.number);
                // A driver is not at fault for a signal that went back after it was read.
                if state.aspect(signal) == Aspect::Red && !train.saw_green {
                    driving
                        .overrun
                        .get_or_insert(Overrun { signal, had_route: !had_set_off && !had_started });
                }
            }
            interpreter.apply(&mut state, event);
            match event {
                Event::Start(track, _) => {
                    driving.at_start.extend(state.train_on(track).map(|train| train.number))
                }
                Event::Enter(track) | Event::Turn(track) => {
                    driving.set_off_from.extend(state.train_on(track).map(|train| (train.number, track)));
                }
                _ => {}
            }
        }
        driving
    }

    /// Where a train of the accident set off from, if it ran from there to the accident with no signal.
    fn unsignalled_origin(&self, hazard: Hazard) -> Option<TrackId> {
        let mut trains = vec![hazard.train];
        // A train that is hit from behind was where it should be.
        if hazard.cause != Cause::RearEnd {
            trains.extend(hazard.other);
        }
        let mut origins = trains.iter().filter_map(|train| self.set_off_from.get(train)).copied();
        origins.find(|&origin| origin != hazard.track)
    }
}
