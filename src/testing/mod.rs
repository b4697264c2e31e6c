//! Schemes for the unit tests.

#[path = "../../benches/corridor/layout.rs"]
mod corridor;
mod random_layout;
mod slips;

use crate::railway::rules::Rules;
use crate::railway::scheme::{Assume, Assumptions, Length, Points, Scheme, Trains};
use crate::{DeriveOptions, Engine, derive};
pub(crate) use random_layout::random_layout;
pub(crate) use slips::spoil;

pub(crate) fn read(text: &str) -> Scheme {
    Scheme::from_text("test.yaml", text).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

pub(crate) fn shipped() -> Vec<Scheme> {
    let texts = [
        include_str!("../../schemes/double_junction.yaml"),
        include_str!("../../schemes/passing_loop.yaml"),
        include_str!("../../schemes/terminus.yaml"),
        include_str!("../../schemes/figure_of_eight.yaml"),
    ];
    texts.map(read).into()
}

pub(crate) fn corridor(stations: usize, platforms: usize) -> Scheme {
    let derived = derive(&read(&corridor::corridor(stations, platforms)), &DeriveOptions::default());
    derived.unwrap().scheme().unwrap().clone()
}

pub(crate) fn defaults(scheme: &Scheme) -> Assumptions {
    Assumptions::of(scheme, &Assume::default())
}

/// Every length with every kind of points and of rules, a user's own among them.
pub(crate) fn every_assumption(trains: Trains) -> Vec<Assumptions> {
    let own = Rules::from_text("own", include_str!("../../schemes/overrun_two_tracks.csp"), None).unwrap();
    let mut all = Vec::new();
    for rules in ["standard", "overrun", "none"].into_iter().filter_map(Rules::built_in).chain([own]) {
        for length in [Length::Short, Length::Long] {
            let with = |points| Assumptions { trains, length, points, rules: rules.clone() };
            all.extend([Points::Routed, Points::Keyed].map(with));
        }
    }
    all
}

/// A small railway with derived tables, which up to three slips may have spoiled.
pub(crate) fn random_scheme(seed: u64) -> Scheme {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut options = DeriveOptions {
        overlap: random.usize(..2),
        flank_protection: random.u8(..4) == 0,
        ..DeriveOptions::default()
    };
    options.check.engine = Engine::Prove;
    let derived = std::iter::repeat_with(|| derive(&random_layout(&mut random), &options)).flatten().next();
    let mut scheme = derived.unwrap().report().lint.scheme.clone();
    (0..random.usize(..4)).for_each(|_| _ = spoil(&mut scheme, &mut random));
    // Through the reader, so that no slip leaves a table that a user could not write.
    Scheme::from_text("test.yaml", &scheme.to_yaml()).unwrap_or_else(|_| random_scheme(random.u64(..)))
}
