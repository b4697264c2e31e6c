//! Schemes for the unit tests.

#[path = "../../benches/corridor/layout.rs"]
mod corridor;
mod random_area;
mod random_chain;
mod random_layout;
mod random_practice;
mod slips;

use crate::analysis::derive::{Wishes, tables};
use crate::railway::rules::Rules;
use crate::railway::scheme::{Assume, Assumptions, Length, Points, Scheme, Trains};
use crate::{DeriveOptions, derive};
pub(crate) use random_area::random_scheme_with_area;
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

pub(crate) fn shipped_in_format_2() -> Vec<Scheme> {
    let texts = [
        include_str!("../../schemes/format2/call_on.yaml"),
        include_str!("../../schemes/format2/fouling.yaml"),
        include_str!("../../schemes/format2/sub_routes.yaml"),
        include_str!("../../schemes/format2/timed_overlap.yaml"),
    ];
    texts.map(read).into()
}

pub(crate) fn shipped_in_format_3() -> Vec<Scheme> {
    let texts = [
        include_str!("../../schemes/format3/clearance.yaml"),
        include_str!("../../schemes/format3/direction_lever.yaml"),
        include_str!("../../schemes/format3/ground_signals.yaml"),
        include_str!("../../schemes/format3/light_railway.yaml"),
        include_str!("../../schemes/format3/shared_overlap.yaml"),
        include_str!("../../schemes/format3/signal_locking.yaml"),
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

/// A small railway in format 1 with derived tables, which up to three slips may have spoiled.
pub(crate) fn random_scheme(seed: u64) -> Scheme {
    random_scheme_in(1, seed)
}

pub(crate) fn random_scheme_in(format: u8, seed: u64) -> Scheme {
    let mut random = fastrand::Rng::with_seed(seed);
    let is_chain = format > 1 && random.u8(..5) == 0;
    let (overlap, assume) = (if is_chain { 1 } else { random.usize(..3) }, Assume::default());
    let wishes = Wishes {
        overlap: if format > 1 { overlap } else { 0 },
        flank_protection: random.u8(..4) == 0,
        aspects: false,
        format,
        assume: &assume,
    };
    let mut layout = || {
        if is_chain {
            random_chain::random_chain(&mut random, format)
        } else {
            random_layout(&mut random, format)
        }
    };
    let mut scheme = std::iter::repeat_with(|| tables(&layout(), &wishes)).flatten().next().unwrap();
    let layout = scheme.layout.clone();
    for route in scheme.routes.iter_mut().filter(|_| format == 1 && overlap == 1) {
        let beyond = layout.reach(route).ends.into_iter().filter_map(|(last, _)| last.to);
        route.clear.extend(
            beyond.filter(|&track| {
                track != layout.signals[route.signal].berth && !layout.tracks[track].is_exit()
            }),
        );
    }
    if format > 1 {
        scheme.track_locking = random.u8(..4) > if is_chain { 2 } else { 0 };
        scheme.sectional = random.bool();
        if random.u8(..8) < if is_chain { 6 } else { 1 } {
            slips::release_off_path(&mut scheme, &mut random);
        } else {
            (0..random.usize(..if format > 2 { 3 } else { 4 }))
                .for_each(|_| _ = slips::vary(&mut scheme, &mut random));
        }
    }
    if format > 2 {
        (0..random.usize(..4)).for_each(|_| _ = random_practice::vary(&mut scheme, &mut random));
    }
    (0..random.usize(..4 / usize::from(format.min(2)))).for_each(|_| _ = spoil(&mut scheme, &mut random));
    // Through the reader, so that no slip leaves a table that a user could not write.
    Scheme::from_text("test.yaml", &scheme.to_yaml())
        .unwrap_or_else(|_| random_scheme_in(format, random.u64(..)))
}

/// Each format in turn, in runs long enough for a test's own choices by seed to meet all.
pub(crate) fn any_scheme(seed: u64) -> Scheme {
    random_scheme_in(1 + (seed / 7 % 3) as u8, seed)
}

/// `IXLCHECK_SEEDS=100` runs a hundred times as many.
pub(crate) fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("IXLCHECK_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

#[test]
fn the_generator_fills_every_column_and_every_key() {
    use crate::meaning::read::yaml::keys::{POINT, SCHEME, SIGNAL};
    let mut texts: Vec<String> = (0..900).map(|seed| any_scheme(seed).to_yaml()).collect();
    texts.extend((0..200).map(|seed| random_scheme_with_area(seed).to_yaml()));
    // The tests choose assumptions and principles themselves, no verdict reads four of the rest, and the writer has one notation and its own track.
    let keys = [&SCHEME[..], &POINT, &SIGNAL].into_iter().flatten().map(|key| key.name);
    let keys = keys.filter(|key| {
        ![
            "assume",
            "principles",
            "layout",
            "rename",
            "aspect_order",
            "allow",
            "positions",
            "braking",
            "notation",
        ]
        .contains(key)
    });
    let inner = ["cells", "follows", "announce", "routes", "forget"];
    for key in keys.chain(inner).chain(crate::Column::all().map(crate::Column::name)) {
        let has_key =
            |text: &&String| text.split([' ', '{', '\n']).any(|word| word.strip_suffix(':') == Some(key));
        assert!(texts.iter().filter(has_key).count() >= 3, "no random scheme has `{key}`");
    }
    for words in [
        "type: automatic",
        "type: stop",
        "worked: hand",
        "worked: spring",
        "worked: secured",
        "overrun: arriving",
        "overrun: none",
        " for 30 s)",
    ] {
        assert!(
            texts.iter().filter(|text| text.contains(words)).count() >= 3,
            "no random scheme has `{words}`"
        );
    }
    let schemes: Vec<Scheme> = (0..300).map(|seed| random_scheme_in(3, seed)).collect();
    let features: [fn(&Scheme) -> bool; 6] = [
        |scheme| scheme.layout.has_signals_to_run_past(),
        |scheme| !scheme.locking_conditions.is_empty(),
        |scheme| !scheme.unworked_groups().is_empty(),
        |scheme| scheme.routes.iter().any(|route| !route.approach_conditions.is_empty()),
        |scheme| scheme.routes.iter().flat_map(|route| &route.stops).any(|stop| !stop.release.is_empty()),
        |scheme| {
            scheme
                .routes
                .iter()
                .flat_map(|route| &route.locks)
                .any(|lock| scheme.layout.points[lock.point].is_lever())
        },
    ];
    for (index, has) in features.into_iter().enumerate() {
        assert!(schemes.iter().filter(|scheme| has(scheme)).count() >= 3, "feature {index}");
    }
}
