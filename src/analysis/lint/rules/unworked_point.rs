use crate::analysis::lint::{Context, Finding};

rule! {
    /// No row sets a point, and the scheme does not say how it is worked.
    ///
    /// From format 3 on, such a point may be keyed whenever it is free, even where points are otherwise moved by routes alone.
    ///
    /// Example: P7 leads to a disused siding, and no row lists it.
    ///
    /// Fix: list it in the rows that run over it, or give it `worked: hand`, `spring` or `secured`.
    "unworked-point", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    if cx.scheme.format < 3 {
        return;
    }
    for group in cx.scheme.unworked_groups() {
        let point = &cx.layout.points[cx.layout.groups[group][0]];
        let message =
            format!("no row sets {}, and it has no `worked`, so it may move whenever it is free", point.name);
        out.push(Finding::new(point.span, message).about(&point.name));
    }
}
