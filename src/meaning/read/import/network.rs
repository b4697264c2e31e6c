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
    /// Signals at which no route starts or ends. One counts only where trains turn, to hold them there.
    pub idle_signals: Vec<(Mileage, bool)>,
    /// The detection sections in which trains may turn.
    pub berthing: Vec<Name>,
    /// The places of flat crossings that are not yet junctions.
    pub diamonds: Vec<Mileage>,
    /// Derailers and level crossings. Each comes with whether it acts on trains that run towards the rail's far end.
    pub fittings: Vec<(Mileage, bool)>,
    /// How far past its detector a signal may stand and still belong to it.
    pub signal_slack: f64,
    /// Named detection sections, each with the detectors and terminals that bound it.
    pub sections: Vec<(Name, Vec<Name>)>,
    /// Each detector that stands where another does, with that one, and whether their rails run opposite ways.
    pub coincident: Vec<(Name, Name, bool)>,
    /// Each names the zone that it lies in, unless an earlier one does.
    pub labels: Vec<Mileage>,
    /// The ends of the stubs that derailers turn vehicles into.
    pub traps: Vec<RailEnd>,
    /// Whether points that share a zone have legs, and not `ways`. Only then can they be traps, or trailable.
    pub has_legs: bool,
    /// Trains come to a buffer stop only by a route, and so none appears there.
    pub turns_at_buffer_stops: bool,
    /// The lies of points' slower legs, which the drawing takes for branches.
    pub branching: Vec<(Name, Lie)>,
}

/// Metres within which two things are at one place.
pub(super) const SAME_PLACE: f64 = 0.01;

impl Network {
    pub fn place_of(&self, end: RailEnd) -> f64 {
        if end.far { self.rails[end.rail].length } else { 0.0 }
    }

    pub fn junction_with(&self, end: RailEnd) -> Option<usize> {
        self.junctions.iter().position(|junction| junction.links.iter().any(|link| link.ends.contains(&end)))
    }

    pub fn add_point(&mut self, name: Name, toe: RailEnd, legs: [RailEnd; 2]) {
        let links =
            Lie::BOTH.map(|lie| Link { ends: [toe, legs[lie as usize]], lies: vec![(name.clone(), lie)] });
        self.junctions.push(Junction { points: vec![name.clone()], name, links: links.into() });
    }

    pub fn join(&mut self, name: Name, ends: [RailEnd; 2]) {
        self.junctions.push(Junction {
            name,
            points: Vec::new(),
            links: vec![Link { ends, lies: Vec::new() }],
        });
    }

    /// It is on the rail when it lies normal.
    pub fn add_derailer(&mut self, name: Name, toe: RailEnd, onward: RailEnd) {
        let stub = self.rails.push(Rail { name: name.clone(), length: 1.0 });
        self.traps.push(RailEnd { rail: stub, far: true });
        self.add_point(name, toe, [RailEnd { rail: stub, far: false }, onward]);
    }

    /// Cuts a rail in two at a spot, and returns the plain join between the halves.
    pub fn cut(&mut self, spot: &Mileage) -> usize {
        let whole = &mut self.rails[spot.rail];
        let rest = Rail { name: whole.name.clone(), length: whole.length - spot.at };
        whole.length = spot.at;
        let rest = self.rails.push(rest);
        let facing = self.signals.iter_mut().chain(&mut self.idle_signals).chain(&mut self.fittings);
        let terminals = self.terminals.iter_mut().map(|terminal| &mut terminal.spot);
        let things = facing
            .map(|(thing, _)| thing)
            .chain(terminals)
            .chain(&mut self.detectors)
            .chain(&mut self.diamonds);
        for thing in things.filter(|thing| thing.rail == spot.rail && thing.at > spot.at) {
            (thing.rail, thing.at) = (rest, thing.at - spot.at);
        }
        let far = RailEnd { rail: spot.rail, far: true };
        let links = self.junctions.iter_mut().flat_map(|junction| &mut junction.links);
        for end in links.flat_map(|link| &mut link.ends).filter(|end| **end == far) {
            end.rail = rest;
        }
        self.join(spot.name.clone(), [far, RailEnd { rail: rest, far: false }]);
        self.junctions.len() - 1
    }

    /// Makes a crossing of two plain joins, which are in order, or names one that is a crossing already.
    ///
    /// False if they are neither. A slip is a crossing, and keeps its own name.
    pub fn cross(&mut self, junctions: &[usize], name: &Name) -> bool {
        let links = |index: usize| self.junctions[index].links.len();
        match *junctions {
            [first, second] if links(first) == 1 && links(second) == 1 => {
                let other = self.junctions.remove(second);
                self.junctions[first].links.extend(other.links);
            }
            [only] if self.junctions[only].is_crossing() => {}
            [only] => return links(only) > 2,
            _ => return false,
        }
        self.junctions[junctions[0]].name = name.clone();
        true
    }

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
