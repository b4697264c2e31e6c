//! `headway` and `capacity`: what a planner asks of a scheme.

use super::check::{Options, assumptions, verify};
use super::entries::route;
use crate::analysis::braking::headway::{Headway, HeadwayOptions};
use crate::analysis::capacity::{most_routes, most_trains};
use crate::analysis::verify::Question;
use crate::base::source::Error;
use crate::meaning::interpreter::Interpreter;
use crate::output::report::Capacity;
use crate::railway::scheme::Scheme;

/// With no timeout, each search stops here, after some seconds, and gives bounds.
const ROUTE_TRIES: usize = 30_000_000;
const TRAIN_BYTES: usize = 512 << 20;

/// Finds how closely like trains can follow one another over some routes, which are in running order.
pub fn headway(scheme: &Scheme, route_names: &[&str], options: &HeadwayOptions) -> Result<Headway, Error> {
    scheme.require_routes()?;
    let routes = route_names.iter().map(|name| route(scheme, name)).collect::<Result<Vec<_>, _>>()?;
    crate::analysis::braking::headway::headway(scheme, &routes, options)
}

/// Finds the most routes that can be set at once and, unless `routes_only`, the most trains that the plan can hold.
pub fn capacity(scheme: &Scheme, routes_only: bool, options: &Options) -> Result<Capacity, Error> {
    scheme.require_fixed_block("`capacity`, for which cells are no measure of length,")?;
    let (assumptions, budget) = (assumptions(scheme, &options.assume)?, options.budget());
    let (tries, bytes) =
        if options.timeout.is_some() { (usize::MAX, usize::MAX) } else { (ROUTE_TRIES, TRAIN_BYTES) };
    Ok(options.on_threads(|| {
        let question = Question::new(scheme, &assumptions, &budget);
        let report = (!routes_only).then(|| verify(&question, options));
        let (bounds, routes) =
            most_routes(Interpreter::new(scheme, &assumptions), &budget.with_states(tries));
        let trains =
            report.as_ref().filter(|report| report.answer.is_safe()).map(|_| most_trains(&question, bytes));
        Capacity { scheme: scheme.clone(), most_routes: bounds, routes, report, most_trains: trains }
    }))
}
