use crate::analysis::lint::{Context, Finding};

rule! {
    /// An `allow` entry matches no warning.
    ///
    /// It would hide a new warning that nobody has looked at.
    ///
    /// Example: `half-coupled-pair` is allowed for 3A, and 3A now lists both points.
    ///
    /// Fix: remove the entry.
    "unused-allow", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for (allowance, &used) in cx.scheme.allowances.iter().zip(&cx.allowances_used) {
        // One from the command line may be meant for another scheme of the run.
        if let Some(span) = allowance.span.filter(|_| !used && allowance.rule != RULE.name) {
            let message = format!("this allowance matches no `{}` warning", allowance.rule);
            out.push(Finding::new(span, message).about(&allowance.rule));
        }
    }
}
