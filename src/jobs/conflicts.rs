//! `conflicts`: which routes can be at proceed together.

use super::check::{Options, assumptions};
use crate::analysis::conflicts::matrix;
use crate::analysis::verify::Question;
use crate::base::source::Error;
use crate::output::report::Conflicts;
use crate::railway::scheme::Scheme;

/// Finds the pairs of routes that can be at proceed together, and those that the tables keep apart for nothing.
pub fn conflicts(scheme: &Scheme, options: &Options) -> Result<Conflicts, Error> {
    let (assumptions, budget) = (assumptions(scheme, &options.assume)?, options.budget());
    let matrix = options.on_threads(|| matrix(&Question::new(scheme, &assumptions, &budget)));
    Ok(Conflicts { scheme: scheme.clone(), assumptions, matrix })
}
