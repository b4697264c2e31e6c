use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::SignalKind;

rule! {
    /// No route clears the signal.
    ///
    /// It is always red, and a train that reaches it goes no further.
    ///
    /// Example: S17 is in `signals`, and no row has it as `signal` or `via`.
    ///
    /// Fix: add its routes, or give it `type: stop` if it is a fixed red.
    "signal-without-route", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    let used: rustc_hash::FxHashSet<_> = cx.scheme.routes.iter().flat_map(|route| route.signals()).collect();
    for (_, signal) in cx
        .layout
        .signals
        .iter_enumerated()
        .filter(|(id, signal)| !used.contains(id) && signal.kind != SignalKind::Stop)
    {
        out.push(
            Finding::new(signal.span, format!("signal {} has no route", signal.name)).about(&signal.name),
        );
    }
}
