//! The route-wise argument against the search.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::*;
use crate::analysis::verify::tests::case;
use crate::analysis::verify::{Answer, Engine, Question};
use crate::railway::scheme::Trains;
use crate::testing::{any_scheme, corridor, defaults, every_assumption, seeds, shipped};

/// Also shows that the test would fail without any one duty: some unsafe scheme breaches that duty alone.
#[test]
fn what_it_accepts_is_safe_and_each_duty_is_needed() {
    let try_seed = |seed: u64| {
        let (scheme, budget) = (any_scheme(seed), Budget::new(1 << 30).with_states(4000));
        let trains = if seed.is_multiple_of(4) { Trains::Unlimited } else { "2".parse().unwrap() };
        let all = every_assumption(trains);
        let tried = all[..8].iter().filter_map(|assumptions| {
            let duties: BTreeSet<_> =
                argue(&scheme, assumptions, &budget)?.breaches.iter().map(|breach| breach.duty).collect();
            // Most schemes that breach one duty are of the commonest kinds.
            let wanted = duties.is_empty()
                || duties.len() == 1 && (seed.is_multiple_of(4) || duties.first() >= Some(&Duty::Signal));
            match wanted.then(|| Question::new(&scheme, assumptions, &budget).ask(Engine::Search.plan()))? {
                Answer::Unsafe(_) => Some(Some(
                    *duties.first().unwrap_or_else(|| panic!("seed {seed}: {}", case(&scheme, assumptions))),
                )),
                answer => (answer.is_safe() && duties.is_empty()).then_some(None),
            }
        });
        tried.collect::<Vec<_>>()
    };
    let outcomes: Vec<Option<Duty>> = seeds(1300).into_par_iter().flat_map_iter(try_seed).collect();
    let (accepted, needed) = (
        outcomes.iter().filter(|duty| duty.is_none()).count(),
        BTreeSet::from_iter(outcomes.iter().flatten()),
    );
    println!("{accepted} accepted, and searched to the end");
    assert!(accepted > 600 && needed.len() == 9, "{accepted} {needed:?}");
}

#[test]
fn it_accepts_ordinary_tables_and_leaves_other_driving_rules_alone() {
    for scheme in shipped().into_iter().skip(1).take(2).chain([corridor(2, 4)]) {
        let budget = Budget::new(1 << 30);
        assert_eq!(argue(&scheme, &defaults(&scheme), &budget).unwrap().breaches, [], "{}", scheme.name);
        assert!(
            every_assumption(Trains::Unlimited)[8..]
                .iter()
                .all(|other| argue(&scheme, other, &budget).is_none())
        );
    }
}
