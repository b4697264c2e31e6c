//! The packed search, which renumbers, against the plain interpreter, which does not.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::*;
use crate::base::source::{Files, Reader};

struct Text(String);

impl Files for Text {
    fn open(&self, _: &std::path::Path) -> std::io::Result<Box<dyn std::io::Read>> {
        Ok(Box::new(std::io::Cursor::new(self.0.clone())))
    }
}

fn random_file(random: &mut fastrand::Rng) -> String {
    let routes = ["A", "B", "AB", "AtoB", "BtoA"];
    let mut journey = || {
        let first = routes[random.usize(..3)];
        let then = routes.into_iter().filter(|next| !next.contains("to") || first.contains(&next[..1]));
        format!("{first} {}", random.choice(then.collect::<Vec<_>>()).filter(|_| random.bool()).unwrap_or(""))
    };
    let trains = format!("Up: {}, Down: {}", journey(), journey());
    format!(
        "{{format: 1, routes: {{A: A, B: B, AB: A B, AtoB: {{needs: B, from: A}}, BtoA: {{needs: A, from: B}}}}, trains: {{{trains}}}, pointers: {{B: {}}}}}",
        [0, 1, 3, 4, 5, 9][random.usize(..6)]
    )
}

/// The nearest hazard, or else the depth up to which there is none.
fn plainly(protocol: Protocol, asked: Search) -> Result<(usize, Harm), usize> {
    let (mut level, mut seen) = (vec![protocol.world(asked.faults)], FxHashSet::default());
    for depth in 0..40 {
        let mut sought = HARMS.into_iter().filter(|harm| harm.is_sought(asked.only));
        if let Some(harm) = sought.find(|&harm| level.iter().any(|world| protocol.shows(world, harm))) {
            return Ok((depth, harm));
        } else if seen.len() > 4000 {
            return Err(depth);
        }
        level = level
            .iter()
            .flat_map(|world| protocol.moves(world))
            .map(|own| own.after)
            .filter(|next| seen.insert(next.clone()))
            .collect();
    }
    Err(39)
}

#[test]
fn renumbering_loses_no_hazard_and_adds_none() {
    let compare = |seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let file = Text(random_file(&mut random));
        let journeys = crate::meaning::read::protocol::open("p.yaml".as_ref(), Reader::new(&file)).unwrap();
        let asked = Search {
            variant: Variant::all().nth(random.usize(..14)).unwrap_or_default(),
            only: HARMS[..4].get(random.usize(..10)).copied(),
            faults: Faults {
                losses: u8::from(random.u8(..6) == 0),
                duplications: u8::from(random.u8(..4) == 0),
            },
        };
        let found = match search(&journeys, asked, &Budget::new(1 << 30).with_states(60_000)) {
            Found::Unsafe(mishap) if mishap.harm != Harm::Starvation => Ok((mishap.moves.len(), mishap.harm)),
            Found::Undecided { limit, depth, .. } => Err(limit.map(|_| depth).expect("every trace replays")),
            _ => Err(usize::MAX),
        };
        let expected = plainly(Protocol { journeys: &journeys, variant: asked.variant }, asked);
        let agrees = match (expected, found) {
            (Ok(_), Ok(_)) => expected == found,
            (Ok((steps, _)), Err(searched)) => searched <= steps + 1,
            (Err(searched), found) => found.is_err() || found.is_ok_and(|found| found.0 > searched),
        };
        assert!(agrees, "{expected:?} {found:?} {asked:?} {}", file.0);
        expected.ok().map(|found| found.1)
    };
    let found: Vec<_> = (0..300).into_par_iter().map(compare).collect();
    let kinds: FxHashSet<_> = found.iter().flatten().collect();
    assert!(kinds.len() >= 4 && found.iter().filter(|harm| harm.is_none()).count() > 50, "{kinds:?}");
}
