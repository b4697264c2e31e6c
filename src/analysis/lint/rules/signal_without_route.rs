use crate::analysis::lint::{Context, Finding};

rule! {
    /// No route clears the signal.
    ///
    /// It is always red, and a train that reaches it goes no further.
    ///
    /// Example: S17 is in `signals`, and no row has it as `signal` or `via`.
    ///
    /// Fix: add its routes, or allow the warning if it is a fixed red.
    "signal-without-route", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    let used: rustc_hash::FxHashSet<_> = cx.scheme.routes.iter().flat_map(|route| route.signals()).collect();
    for (_, signal) in cx.layout.signals.iter_enumerated().filter(|(id, _)| !used.contains(id)) {
        out.push(
            Finding::new(signal.span, format!("signal {} has no route", signal.name)).about(&signal.name),
        );
    }
}
