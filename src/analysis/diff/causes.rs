//! The changes that make a safe scheme unsafe, or break a principle: mixtures of the two schemes are verified until none
//! can be left out.

use std::path::Path;

use super::document::document;
use super::{Comparison, Topic};
use crate::analysis::principles::{Effort, Judge, Judgement, PrincipleVerdict};
use crate::analysis::verify::{Accident, Answer, Question, plans};
use crate::base::source::Reader;
use crate::meaning::read::{self, Part};
use crate::railway::scheme::{Allowance, Assumptions, RouteId, Scheme};

impl Comparison {
    /// The old scheme with some of the changes. None if that is no valid scheme.
    fn mixture(
        &self,
        chosen: &[usize],
        old: &Assumptions,
        new: &Assumptions,
    ) -> Option<(Scheme, Assumptions)> {
        let (mut outline, mut assumptions) = (self.old.clone(), old.clone());
        for difference in chosen.iter().map(|&index| &self.differences[index]) {
            for clause in difference.with.iter().chain([&difference.clause]) {
                match self.new.get(clause) {
                    Some(said) => outline.insert(clause.clone(), said.clone()),
                    None => outline.remove(clause),
                };
            }
            match (difference.clause.topic, difference.clause.item.as_str()) {
                (Topic::Assumption, "trains") => assumptions.trains = new.trains,
                (Topic::Assumption, "length") => assumptions.length = new.length,
                (Topic::Assumption, "points") => assumptions.points = new.points,
                (Topic::Assumption, _) => assumptions.rules = new.rules.clone(),
                _ => {}
            }
        }
        let (mut reader, path) = (Reader::without_files(), Path::new(""));
        let source = reader.sources.add("", document(&outline, self.format), None);
        let scheme = read::parse(path, source, Part::Whole, &mut reader);
        Some((read::finish(path, scheme, reader).ok()?, assumptions))
    }
}

/// The changes that make the old scheme unsafe. They are indexes into the differences, with whether each is sure to be needed.
pub(crate) fn causes(
    comparison: &Comparison,
    old: &Assumptions,
    new: &Question,
    accident: &Accident,
) -> (Vec<usize>, bool) {
    let is_unsafe =
        |mixture: Scheme, assumptions: &Assumptions| match Question::new(&mixture, assumptions, new.budget)
            .ask(&plans::SIDE_QUESTION)
        {
            Answer::Undecided(_) => None,
            answer => Some(!answer.is_safe()),
        };
    let used: Vec<RouteId> = accident.events.iter().filter_map(|event| event.requested()).collect();
    fewest(comparison, old, new, &used, is_unsafe)
}

/// The same for the changes that make a principle fail, which held in the old scheme.
pub(crate) fn principle_causes(
    comparison: &Comparison,
    old: &Assumptions,
    new: &Question,
    failing: &Judgement,
) -> (Vec<usize>, bool) {
    let text = failing.principle.demand.text(new.scheme);
    let fails = |mut mixture: Scheme, assumptions: &Assumptions| {
        let Ok(principle) = read::principle("", &text, &mixture) else { return Some(false) };
        for allowance in &new.scheme.allowances {
            let route =
                allowance.route.map(|id| mixture.routes.position(|route| route.name == new.scheme.name(id)));
            if route != Some(None) {
                mixture.allowances.push(Allowance { route: route.flatten(), ..allowance.clone() });
            }
        }
        let question = Question::new(&mixture, assumptions, new.budget);
        let answer = question.ask(&plans::SIDE_QUESTION);
        if !answer.is_safe() {
            return matches!(answer, Answer::Unsafe(_)).then_some(false);
        }
        let judgement = Judge::new(&question, &answer, Effort::Brief).judge(&principle);
        (judgement.verdict != PrincipleVerdict::Undecided).then(|| judgement.fails())
    };
    let used: Vec<RouteId> =
        failing.run().unwrap_or_default().iter().filter_map(|event| event.requested()).collect();
    fewest(comparison, old, new, &used, fails)
}

/// `is_wrong` has no answer where a limit was reached. The changes to the routes that are `used` are tried first.
fn fewest(
    comparison: &Comparison,
    old: &Assumptions,
    new: &Question,
    used: &[RouteId],
    is_wrong: impl Fn(Scheme, &Assumptions) -> Option<bool>,
) -> (Vec<usize>, bool) {
    let mut sure = true;
    let mut goes_wrong = |chosen: &[usize]| {
        let Some((scheme, assumptions)) = comparison.mixture(chosen, old, new.assumptions) else {
            return false;
        };
        let answer = is_wrong(scheme, &assumptions);
        sure &= answer.is_some();
        answer == Some(true)
    };
    let all: Vec<usize> = (0..comparison.differences.len()).collect();
    let used: Vec<&str> = used.iter().map(|&id| new.scheme.name(id)).collect();
    let bears = |&index: &usize| {
        comparison.differences[index].clause.route.as_deref().is_none_or(|route| used.contains(&route))
    };
    let bearing: Vec<usize> = all.iter().copied().filter(bears).collect();
    let mut chosen =
        if !bearing.is_empty() && bearing.len() < all.len() && goes_wrong(&bearing) { bearing } else { all };
    // Halves first, then smaller runs. Single changes are tried until none goes, since one may mask another.
    let mut run = chosen.len().div_ceil(2);
    while chosen.len() > 1 && new.budget.check(0).is_ok() {
        let (before, mut at) = (chosen.len(), 0);
        while at < chosen.len() && run < chosen.len() {
            let rest = [&chosen[..at], &chosen[chosen.len().min(at + run)..]].concat();
            if goes_wrong(&rest) { chosen = rest } else { at += run }
        }
        if run == 1 && chosen.len() == before {
            break;
        }
        run = run.div_ceil(2);
    }
    let sure = chosen.len() == 1 || sure && new.budget.check(0).is_ok();
    (chosen, sure)
}
