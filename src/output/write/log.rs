//! What an interlocking's recorder would log of a run: one cycle, and one second, for each event.

use crate::base::source::guarded;
use crate::meaning::interpreter::{Interpreter, State};
use crate::railway::scheme::{Assumptions, Event, PointId, Scheme};

pub(crate) const HEADER: &str = "time,kind,name,state\n";

fn line(time: u64, kind: &str, name: &str, state: &str) -> String {
    let name = guarded(name);
    let name =
        if name.contains([',', '"']) { format!("\"{}\"", name.replace('"', "\"\"")).into() } else { name };
    format!("{time},{kind},{name},{state}\n")
}

/// The headings, and the automatic signals that show proceed from the start.
pub(crate) fn opening(scheme: &Scheme, initial: &State, signal_commands: bool) -> String {
    let mut out = HEADER.to_owned();
    for &signal in initial.proceed.keys() {
        if signal_commands {
            out += &line(0, "signal", scheme.name(signal), "command-proceed");
        }
        out += &line(0, "signal", scheme.name(signal), "proceed");
    }
    out
}

pub(crate) fn record(
    scheme: &Scheme,
    time: u64,
    event: Event,
    (before, after): (&State, &State),
    signal_commands: bool,
    out: &mut String,
) {
    let mut line = |kind: &str, name: &str, state: &str| *out += &line(time, kind, name, state);
    if before.reversed != after.reversed {
        for point in (before.reversed.clone() ^ &after.reversed).iter_ones().map(PointId::new) {
            line("point", scheme.name(point), &format!("command-{}", after.lie(point).word()));
            line("point", scheme.name(point), after.lie(point).word());
        }
    }
    let (onto, off) = match event {
        Event::Enter(track) | Event::Start(track, _) => (Some(track), None),
        Event::Move(from, to) => (Some(to).filter(|&to| !scheme.layout.tracks[to].is_exit()), Some(from)),
        Event::Clear(track) => (None, Some(track)),
        _ => (None, None),
    };
    onto.inspect(|&track| line("track", scheme.name(track), "occupied"));
    for &signal in before.proceed.keys().filter(|signal| !after.proceed.contains_key(signal)) {
        line("signal", scheme.name(signal), "stop");
    }
    for (&signal, &route) in after.proceed.iter().filter(|(signal, _)| !before.proceed.contains_key(signal)) {
        let class = scheme.routes[route].class;
        let aspect = if class.is_subsidiary() { class.word() } else { "proceed" };
        if signal_commands {
            line("signal", scheme.name(signal), &format!("command-{aspect}"));
        }
        line("signal", scheme.name(signal), aspect);
    }
    off.filter(|&track| !after.occupied(track)).inspect(|&track| line("track", scheme.name(track), "clear"));
}

pub(crate) fn of_events(scheme: &Scheme, assumptions: &Assumptions, events: &[Event]) -> String {
    let interpreter = Interpreter::new(scheme, assumptions);
    let mut state = interpreter.initial();
    let mut out = opening(scheme, &state, true);
    for (time, &event) in (1..).zip(events) {
        let before = state.clone();
        interpreter.apply(&mut state, event);
        record(scheme, time, event, (&before, &state), true, &mut out);
    }
    out
}
