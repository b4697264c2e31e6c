use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::Passage;

rule! {
    /// The first signal from an entry is a shunt signal.
    ///
    /// A train has no authority when it enters, so the model stops it there. A real main-line train would run past.
    ///
    /// Example: the plan begins inside the home signal, and Sh1 is the first signal from West.
    ///
    /// Fix: take the plan back to the main signal before it, or allow the warning if only shunt moves enter there.
    "shunt-signal-at-entry", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    let layout = cx.layout;
    for (track, entry) in layout.tracks.iter_enumerated().filter(|(_, track)| track.is_entry()) {
        let first = Passage { track, from: None, to: layout.opposite(track, None) };
        let run = std::iter::successors(Some(first), |&at| layout.onward(at).next());
        let signal = run.take(layout.tracks.len()).find_map(|at| layout.signal_at(at.track, at.to));
        if let Some(signal) = signal.map(|id| &layout.signals[id]).filter(|signal| signal.is_run_past) {
            let message =
                format!("the first signal from entry {} is the shunt signal {}", entry.name, signal.name);
            out.push(Finding::new(signal.span, message).about(&signal.name));
        }
    }
}
