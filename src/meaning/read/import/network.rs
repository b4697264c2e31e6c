//! A railway as railML and RailJSON give it: lengths of rail joined at their ends, with things along them.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::meaning::read::draft::Name;
use crate::railway::scheme::Lie;

index_vec::define_index_type! { pub(super) struct RailId = u32; }

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct RailEnd {
    pub rail: RailId,
    /// The end at the rail's length, not the one at 0.
    pub far: bool,
}

pub(super) struct Rail {
    pub name: Name,
    pub length: f64,
}

/// Two rail ends that a train can run between while some points lie so.
#[derive(Clone)]
pub(super) struct Link {
    pub ends: [RailEnd; 2],
    pub lies: Vec<(Name, Lie)>,
}

/// A switch, a crossing, a slip or a plain join.
pub(super) struct Junction {
    pub name: Name,
    pub points: Vec<Name>,
    pub links: Vec<Link>,
}

impl Junction {
    /// A junction that is in one of several positions, each a set of links. Also returns each one's lies.
    ///
    /// A point has two lies, so the positions are numbered in binary over as many points as that takes.
    pub fn with_positions(name: Name, positions: Vec<Vec<[RailEnd; 2]>>) -> (Self, Vec<Vec<(Name, Lie)>>) {
        let bits = positions.len().next_power_of_two().ilog2() as usize;
        let point = |bit: usize| match bits {
            1 => name.clone(),
            _ => Name::new(format!("{}.{}", name.text, bit + 1), name.span),
        };
        let points: Vec<Name> = (0..bits).map(point).collect();
        let lies_of = |number: usize| {
            (0..bits).map(|bit| (points[bit].clone(), Lie::BOTH[number >> bit & 1])).collect::<Vec<_>>()
        };
        let lies: Vec<_> = (0..positions.len()).map(lies_of).collect();
        let links = positions
            .iter()
            .zip(&lies)
            .flat_map(|(links, lies)| links.iter().map(|&ends| Link { ends, lies: lies.clone() }));
        (Self { links: links.collect(), name, points }, lies)
    }

    pub fn is_crossing(&self) -> bool {
        self.points.is_empty() && self.links.len() > 1
    }
}

#[derive(Clone)]
pub(super) struct Mileage {
    pub name: Name,
    pub rail: RailId,
    pub at: f64,
}

/// Where a line stops: at a buffer stop, or where the plan is cut off.
pub(super) struct LineEnd {
    pub spot: Mileage,
    pub open: bool,
    pub starts_routes: bool,
}

#[derive(Default)]
pub(super) struct Network {
    pub rails: IndexVec<RailId, Rail>,
    pub junctions: Vec<Junction>,
    pub detectors: Vec<Mileage>,
    pub terminals: Vec<LineEnd>,
    /// Each with whether it faces trains that run towards the rail's far end.
    pub signals: Vec<(Mileage, bool)>,
    /// Derailers and level crossings. Each comes with whether it acts on trains that run towards the rail's far end.
    pub fittings: Vec<(Mileage, bool)>,
    /// How far past its detector a signal may stand and still belong to it.
    pub signal_slack: f64,
    /// Named detection sections, each with the detectors and terminals that bound it.
    pub sections: Vec<(Name, Vec<Name>)>,
    /// Each detector that stands where another does, with that one, and whether their rails run opposite ways.
    pub coincident: Vec<(Name, Name, bool)>,
}

/// Metres within which two things are at one place.
pub(super) const SAME_PLACE: f64 = 0.01;

impl Network {
    /// Two systems of detection may meet at one place, each with a detector of its own. That is one joint.
    pub fn merge_coincident_detectors(&mut self) {
        let plain = self
            .junctions
            .iter()
            .filter(|junction| junction.links.len() == 1)
            .map(|junction| junction.links[0].ends);
        let joined: FxHashMap<RailEnd, RailEnd> = plain.map(|[a, b]| (a.max(b), a.min(b))).collect();
        let end_at = |end: RailEnd| if end.far { self.rails[end.rail].length } else { 0.0 };
        let place = |spot: &Mileage| {
            let ends = [false, true].map(|far| RailEnd { rail: spot.rail, far });
            let across = ends.into_iter().find_map(|end| {
                Some((end, *joined.get(&end)?)).filter(|_| (spot.at - end_at(end)).abs() < SAME_PLACE)
            });
            let (rail, at, turned) = across.map_or((spot.rail, spot.at, false), |(own, other)| {
                (other.rail, end_at(other), own.far == other.far)
            });
            ((rail, (at / SAME_PLACE).round() as i64), turned)
        };
        let (mut first, mut merged) = (FxHashMap::default(), FxHashMap::default());
        for spot in std::mem::take(&mut self.detectors) {
            let (place, turned) = place(&spot);
            let (kept, kept_turned) = *first.entry(place).or_insert((self.detectors.len(), turned));
            let Some(kept) = self.detectors.get(kept) else {
                self.detectors.push(spot);
                continue;
            };
            merged.insert(spot.name.text.clone(), kept.name.text.clone());
            self.coincident.push((spot.name, kept.name.clone(), turned != kept_turned));
        }
        for bound in self.sections.iter_mut().flat_map(|(_, bounds)| bounds) {
            merged.get(&bound.text).inspect(|kept| bound.text.clone_from(kept));
        }
    }
}
