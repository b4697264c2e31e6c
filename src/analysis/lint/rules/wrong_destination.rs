use crate::analysis::lint::{Context, Finding};
use crate::railway::scheme::arrives;

rule! {
    /// The route's points do not lead to its `to`, or the track from its signal never ends.
    ///
    /// Sending a train to the wrong place is no hazard, so the verifier does not report it.
    ///
    /// Example: route 3A has `to: S5`, but its points lead to S17.
    ///
    /// Fix: correct the points, `via` or `to`.
    "wrong-destination", Error
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (id, route) in cx.scheme.routes.iter_enumerated() {
        if cx.paths[id].is_none() {
            out.push(
                Finding::new(
                    route.span,
                    format!("route {} never reaches a signal, exit or buffer stop", route.name),
                )
                .on(id),
            );
        } else if let Some(to) = route.to {
            let ends = cx.layout.reach(route).ends;
            if !ends.iter().any(|&(_, end)| arrives(cx.layout, end, to.value)) {
                let instead = match cx.scheme.names(ends.iter().map(|(_, end)| end.destination())) {
                    none if none.is_empty() => "its points set no way through".to_owned(),
                    names => format!("its points lead to {names}"),
                };
                let wanted = cx.scheme.name(to.value);
                let message = format!("route {} does not reach {wanted}: {instead}", route.name);
                out.push(Finding::new(to.span, message).on(id).about(wanted));
            }
        }
    }
}
