//! Where to start cutting: the surviving hazards, and the levers around each.

use super::{Lever, Slicer};
use crate::analysis::verify::Proof;
use crate::analysis::verify::routewise::Breach;
use crate::meaning::compose::{Danger, Goal};
use crate::railway::scheme::{RouteId, TrackId};
use rustc_hash::{FxHashMap, FxHashSet};

/// More than a large station has routes, and few enough that a region is proved in a moment.
const MOST_LEVERS: usize = 400;
/// The hazard's own routes, the routes that touch them, and those that could bring a train to one of these.
const RINGS: usize = 3;
/// Trains in the way that get a seed each. Further ones come by longer runs to the same place.
const WITNESSES: usize = 8;
/// One slip breaches a duty or two of its own row, and one of a rival's.
const BREACHES: usize = 3;

/// Where a surviving hazard is, and the levers that it names.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Seed {
    /// Trains that have strayed from their routes are the effect of a fault, and further from its cause.
    strays: usize,
    /// About how many events it takes to bring the trains there, so that a short trace is tried for first.
    pub distance: usize,
    pub track: TrackId,
    pub levers: Vec<Lever>,
}

impl Slicer<'_> {
    /// Nearest first. A hazard gives one for each of the few nearest trains that could be in the way.
    pub(super) fn seeds(&self, proof: &Proof) -> Vec<Seed> {
        let (composed, scheme) = (self.composed, self.question.scheme);
        let mut distances = FxHashMap::default();
        let mut distance = |tag: Option<RouteId>, track: TrackId| {
            *distances.entry((tag, track)).or_insert_with(|| {
                let route = &scheme.routes[tag?];
                let passages = scheme.layout.reach(route).passages;
                let mut ahead = [Some(scheme.layout.signals[route.signal].ahead)]
                    .into_iter()
                    .chain(passages.iter().map(|at| at.to));
                Some(
                    self.question.runs().distance(route.signal)?
                        + ahead.position(|next| next == Some(track))?,
                )
            })
        };
        let mut seeds = Vec::new();
        for &label in proof.open() {
            let Some(Danger { event, track, .. }) = composed.danger(label) else { continue };
            let (model, hazard) = (&composed.model, &composed.model.hazards[label]);
            let train = |fact| composed.variables.train(fact).map(|train| train.route);
            let witnesses = proof.checked.fitting_witnesses(model, hazard);
            let mut in_the_way: Vec<_> = witnesses.into_iter().filter_map(train).collect();
            in_the_way.sort_by_cached_key(|&tag| (distance(tag, track).unwrap_or(usize::MAX), tag));
            in_the_way.dedup();
            let alone = in_the_way.is_empty().then_some(None);
            for other in in_the_way.into_iter().take(WITNESSES).map(Some).chain(alone) {
                let tags: Vec<_> =
                    hazard.needs.facts.iter().copied().filter_map(train).chain(other).collect();
                let mut levers: Vec<_> = tags.iter().flatten().map(|&route| Lever::Route(route)).collect();
                levers.extend(self.lever(event));
                let distances: Vec<_> = tags.iter().filter_map(|&tag| distance(tag, track)).collect();
                seeds.push(Seed {
                    strays: tags.len() - distances.len(),
                    distance: distances.iter().sum(),
                    track,
                    levers,
                });
            }
        }
        seeds.sort_unstable();
        seeds.dedup();
        seeds
    }

    /// One for each duty of the route-wise argument that fails. They are few, and lie at the fault itself.
    pub(super) fn seeds_of_breaches(&self) -> Vec<Seed> {
        let Goal::Hazards { set_aside } = self.question.goal else { return Vec::new() };
        let seed = |breach: &Breach| {
            let levers = breach.route.into_iter().chain(breach.rival).map(Lever::Route).collect();
            Seed { strays: 0, distance: 0, track: breach.track, levers }
        };
        self.breaches
            .iter()
            .filter(|breach| !set_aside.contains(&breach.track))
            .take(BREACHES)
            .map(seed)
            .collect()
    }

    /// The seed's levers, then others in rings around them.
    pub(super) fn levers_near(&self, seed: &Seed) -> Vec<Lever> {
        let layout = &self.question.scheme.layout;
        let (mut levers, mut seen) = (Vec::new(), FxHashSet::default());
        let mut ring = seed.levers.clone();
        let mut tracks = vec![seed.track];
        for _ in 0..RINGS {
            ring.retain(|&lever| seen.insert(lever));
            for lever in &ring {
                if let Lever::Route(route) = *lever {
                    tracks.extend(&self.touched[route]);
                }
            }
            levers.append(&mut ring);
            let mut fresh = FxHashSet::default();
            tracks.retain(|&track| fresh.insert(track));
            let points = tracks.iter().flat_map(|&track| &layout.tracks[track].points);
            let keys = points.map(|&point| Lever::Key(layout.group(point)));
            let origins = tracks
                .iter()
                .filter(|&&track| layout.tracks[track].entry.or(layout.tracks[track].start).is_some());
            levers.extend(
                keys.chain(origins.map(|&track| Lever::Arrival(track))).filter(|&lever| seen.insert(lever)),
            );
            ring = tracks
                .iter()
                .flat_map(|&track| &self.touching[track])
                .map(|&route| Lever::Route(route))
                .collect();
        }
        levers.truncate(MOST_LEVERS);
        levers
    }
}
