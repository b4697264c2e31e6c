use crate::analysis::lint::{Context, Finding};

rule! {
    /// The driving rules define a process that no driver ever becomes.
    ///
    /// What it allows, such as an overrun, is not verified.
    ///
    /// Example: the rules define `Brake`, and `Read` goes to `Drive` on red.
    ///
    /// Fix: call the process, or remove it.
    "uncalled-process", Warning
}

fn check(cx: &Context, out: &mut Vec<Finding>) {
    for definition in cx.assumptions.rules.script().uncalled() {
        let message = format!("process {} of the driving rules is never called", definition.name);
        out.push(Finding {
            in_driving_rules: true,
            ..Finding::new(definition.span, message).about(&definition.name)
        });
    }
}
