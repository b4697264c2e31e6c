//! Promela: one process, with an indivisible option for each step, so that SPIN counts the same states.

use crate::base::engine::model::{Choice, Fact, Guard, Label, Model};

/// SPIN runs the C preprocessor first, which would act on these inside a comment.
fn comment(text: &str) -> String {
    format!("/* {} */", text.replace(['*', '\\', '?'], "_"))
}

fn test(fact: Fact) -> String {
    format!("v{} == {}", fact.var.index(), fact.value)
}

fn condition(guard: &Guard) -> String {
    let choices = guard.choices.iter().map(|choice| match *choice {
        Choice::Either(a, b) => format!("({} || {})", test(a), test(b)),
        Choice::NotZero(var) => format!("v{} != 0", var.index()),
    });
    let parts: Vec<String> = guard.all.iter().copied().map(test).chain(choices).collect();
    if parts.is_empty() { "true".into() } else { parts.join(" && ") }
}

pub(crate) fn write(
    model: &Model,
    title: &str,
    step_name: impl Fn(Label) -> String,
    hazard_name: impl Fn(Label) -> String,
) -> String {
    let mut out = comment(title) + "\n";
    for (var, size) in model.sizes.iter_enumerated() {
        out += &format!("unsigned v{} : {};\n", var.index(), size.max(&2).next_power_of_two().ilog2());
    }
    out += "active proctype railway() {\nend:\n  do\n";
    for hazard in &model.hazards {
        out += &format!(
            "  :: d_step {{ {} -> assert(false) }} {}\n",
            condition(&hazard.guard),
            comment(&hazard_name(hazard.label))
        );
    }
    for step in &model.steps {
        let effects: Vec<_> =
            step.effects.iter().map(|effect| format!("v{} = {}", effect.var.index(), effect.value)).collect();
        let effects = if effects.is_empty() { "skip".into() } else { effects.join("; ") };
        out += &format!(
            "  :: d_step {{ {} -> {effects} }} {}\n",
            condition(&step.guard),
            comment(&step_name(step.label))
        );
    }
    out + "  od\n}\n"
}
