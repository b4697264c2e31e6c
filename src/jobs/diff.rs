//! `diff`: what a revision changes.

use super::check::{Options, assumptions, verify};
use crate::analysis::diff::{causes, compare, retest};
use crate::analysis::verify::{Answer, Question};
use crate::base::source::Error;
use crate::output::report::Revision;
use crate::railway::scheme::Scheme;

/// Compares two schemes by meaning, checks both, and finds the changes that make a safe one unsafe.
pub fn diff(old: &Scheme, new: &Scheme, options: &Options) -> Result<Revision, Error> {
    let (assumed, budget) =
        ([assumptions(old, &options.assume)?, assumptions(new, &options.assume)?], options.budget());
    Ok(options.on_threads(|| {
        let comparison = compare((old, &assumed[0]), (new, &assumed[1]));
        let question = Question::new(new, &assumed[1], &budget);
        // The new one goes first, since the exit is its verdict.
        let after = verify(&question, options);
        let before = verify(&Question::new(old, &assumed[0], &budget), options);
        let causes = match &after.answer {
            Answer::Unsafe(accident) if before.answer.is_safe() => {
                Some(causes(&comparison, &assumed[0], &question, accident))
            }
            _ => None,
        };
        let retest = retest(old, new, &comparison.differences);
        Revision { old: before, new: after, differences: comparison.differences, retest, causes }
    }))
}
