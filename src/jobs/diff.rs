//! `diff`: what a revision changes.

use super::check::{Blaming, Options, assumptions, verify, with_principles};
use crate::analysis::diff::{causes, compare, principle_causes, retest};
use crate::analysis::verify::{Answer, Question};
use crate::base::source::Error;
use crate::output::report::Revision;
use crate::railway::scheme::Scheme;

/// Compares two schemes by meaning, checks both, and finds the changes that make a safe one unsafe or break a principle.
pub fn diff(old: &Scheme, new: &Scheme, options: &Options) -> Result<Revision, Error> {
    let (assumed, budget) =
        ([assumptions(old, &options.assume)?, assumptions(new, &options.assume)?], options.budget());
    Ok(options.on_threads(|| {
        let comparison = compare((old, &assumed[0]), (new, &assumed[1]));
        let question = Question::new(new, &assumed[1], &budget);
        // The new one goes first, since the exit is its verdict.
        let judged = |question: &Question| with_principles(verify(question, options), question, Blaming::No);
        let after = judged(&question);
        let before = judged(&Question::new(old, &assumed[0], &budget));
        let held = |text: String| {
            before.principles.iter().any(|own| own.holds() && own.principle.demand.text(old) == text)
        };
        let broken =
            after.principles.iter().position(|own| own.fails() && held(own.principle.demand.text(new)));
        let causes = match &after.answer {
            Answer::Unsafe(accident) if before.answer.is_safe() => {
                Some(causes(&comparison, &assumed[0], &question, accident))
            }
            _ => broken
                .map(|index| principle_causes(&comparison, &assumed[0], &question, &after.principles[index])),
        };
        let retest = retest(old, new, &comparison.differences);
        Revision { old: before, new: after, differences: comparison.differences, retest, causes, broken }
    }))
}
