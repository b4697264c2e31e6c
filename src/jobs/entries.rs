//! `why` and `tests`, which go through the tables entry by entry.

use super::check::{Blaming, Options, assumptions, verify, with_principles};
use crate::analysis::verify::{Answer, Question, plans};
use crate::analysis::{test_sheets, why};
use crate::base::source::{Diagnostic, Error, did_you_mean, quoted};
use crate::output::report::{Reasons, TestSheets};
use crate::railway::scheme::{RouteId, Scheme};

pub(super) fn route(scheme: &Scheme, name: &str) -> Result<RouteId, Error> {
    scheme.routes.position(|route| route.name == name).ok_or_else(|| {
        let help = did_you_mean(name, scheme.routes.iter().map(|route| route.name.as_str()));
        scheme.error(Diagnostic::error(None, format!("unknown route {}", quoted(name))).help(help))
    })
}

/// In the table's order. No names mean every route.
fn routes(scheme: &Scheme, names: &[&str]) -> Result<Vec<RouteId>, Error> {
    let named = names.iter().map(|name| route(scheme, name)).collect::<Result<Vec<_>, _>>()?;
    Ok(scheme.routes.indices().filter(|id| named.is_empty() || named.contains(id)).collect())
}

/// Says what each entry of some routes is for, or of all if none is named. The scheme has to be safe.
pub fn why(scheme: &Scheme, route_names: &[&str], options: &Options) -> Result<Reasons, Error> {
    let (assumptions, routes, budget) =
        (assumptions(scheme, &options.assume)?, routes(scheme, route_names)?, options.budget());
    Ok(options.on_threads(|| {
        let question = Question::new(scheme, &assumptions, &budget);
        let report = with_principles(verify(&question, options), &question, Blaming::No);
        let kept: Vec<_> =
            report.principles.iter().filter(|own| own.holds()).map(|own| &own.principle).collect();
        let roles = if report.answer.is_safe() {
            why::roles(&question, report.answer.proof(), &kept, &routes)
        } else {
            Vec::new()
        };
        Reasons { report, roles }
    }))
}

/// Writes test sheets for some routes, or for all if none is named. None if the time runs out.
pub fn tests(scheme: &Scheme, route_names: &[&str], options: &Options) -> Result<Option<TestSheets>, Error> {
    scheme.require_fixed_block("`tests`")?;
    let (assumptions, routes, budget) =
        (assumptions(scheme, &options.assume)?, routes(scheme, route_names)?, options.budget());
    Ok(options.on_threads(|| {
        let (tests, masked) = test_sheets::write(scheme, &assumptions, &routes, &budget)?;
        let is_unsafe =
            matches!(Question::new(scheme, &assumptions, &budget).ask(&plans::GLANCE), Answer::Unsafe(_));
        Some(TestSheets { scheme: scheme.clone(), tests, masked, is_unsafe })
    }))
}
