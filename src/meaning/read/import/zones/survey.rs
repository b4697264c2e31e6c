//! Cuts a network at its detectors, and finds the zones between them with their ways.

use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::base::source::{Concern, Diagnostic, Problems, quoted};
use crate::meaning::read::draft::Name;
use crate::meaning::read::import::network::{Junction, Link, Mileage, Network, RailEnd, RailId};
use crate::railway::scheme::Lie;
use crate::railway::scheme::limits::WAYS_PER_TRACK;

/// Where a zone stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Gate {
    /// A detector, by index, and whether the zone lies towards the rail's far end from it.
    Detector(usize, bool),
    End(RailEnd),
}

/// A run along the stretch of a rail that has so many detectors before it.
#[derive(Clone, Copy)]
struct Bearing {
    rail: RailId,
    stretch: usize,
    forward: bool,
}

pub(super) struct Zone {
    /// Its first stretch: the rail, and the number of detectors before it.
    pub first: (RailId, usize),
    pub gates: Vec<Gate>,
    pub junctions: Vec<usize>,
}

pub(super) type ZoneWay = ([Gate; 2], Vec<(Name, Lie)>);

pub(super) struct Survey<'a> {
    pub network: &'a Network,
    /// Each rail's detectors, in order along it.
    pub cuts: IndexVec<RailId, Vec<usize>>,
    links: FxHashMap<RailEnd, Vec<(&'a Junction, &'a Link)>>,
    pub zones: Vec<Zone>,
    pub zone_of: FxHashMap<Gate, usize>,
    /// The zone of each stretch of each rail.
    stretches: IndexVec<RailId, Vec<usize>>,
}

impl<'a> Survey<'a> {
    pub fn new(network: &'a Network) -> Self {
        let mut cuts: IndexVec<RailId, Vec<usize>> = index_vec![Vec::new(); network.rails.len()];
        network.detectors.iter().enumerate().for_each(|(index, detector)| cuts[detector.rail].push(index));
        cuts.iter_mut().for_each(|cuts| {
            cuts.sort_by(|&a, &b| network.detectors[a].at.total_cmp(&network.detectors[b].at))
        });
        let mut first: IndexVec<RailId, usize> = IndexVec::new();
        let stretches = cuts.iter().fold(0, |before, cuts| {
            first.push(before);
            before + cuts.len() + 1
        });
        let stretch_at = |end: RailEnd| first[end.rail] + if end.far { cuts[end.rail].len() } else { 0 };
        let (mut joined, mut links) = (UnionFind::new(stretches), FxHashMap::<_, Vec<_>>::default());
        for junction in &network.junctions {
            for (link, end) in junction.links.iter().flat_map(|link| link.ends.map(|end| (link, end))) {
                joined.union(stretch_at(junction.links[0].ends[0]), stretch_at(end));
                links.entry(end).or_default().push((junction, link));
            }
        }
        let (mut zones, mut numbers, mut zone_of) = (Vec::new(), FxHashMap::default(), FxHashMap::default());
        let mut stretches: IndexVec<RailId, Vec<usize>> = index_vec![Vec::new(); cuts.len()];
        for (rail, cuts) in cuts.iter_enumerated() {
            for stretch in 0..=cuts.len() {
                let zone = *numbers.entry(joined.find(first[rail] + stretch)).or_insert_with(|| {
                    zones.push(Zone { first: (rail, stretch), gates: Vec::new(), junctions: Vec::new() });
                    zones.len() - 1
                });
                stretches[rail].push(zone);
                let near = stretch
                    .checked_sub(1)
                    .map_or(Gate::End(RailEnd { rail, far: false }), |cut| Gate::Detector(cuts[cut], true));
                let far = cuts
                    .get(stretch)
                    .map_or(Gate::End(RailEnd { rail, far: true }), |&cut| Gate::Detector(cut, false));
                for gate in [near, far]
                    .into_iter()
                    .filter(|gate| !matches!(gate, Gate::End(end) if links.contains_key(end)))
                {
                    zones[zone].gates.push(gate);
                    zone_of.insert(gate, zone);
                }
            }
        }
        for (index, junction) in
            network.junctions.iter().enumerate().filter(|(_, junction)| junction.links.len() > 1)
        {
            zones[numbers[&joined.find(stretch_at(junction.links[0].ends[0]))]].junctions.push(index);
        }
        Self { network, cuts, links, zones, zone_of, stretches }
    }

    pub fn zone_at(&self, spot: &Mileage) -> usize {
        self.stretches[spot.rail]
            [self.cuts[spot.rail].partition_point(|&cut| self.network.detectors[cut].at < spot.at)]
    }

    fn onto(&self, end: RailEnd) -> Bearing {
        Bearing {
            rail: end.rail,
            stretch: if end.far { self.cuts[end.rail].len() } else { 0 },
            forward: !end.far,
        }
    }

    fn inwards(&self, gate: Gate) -> Bearing {
        match gate {
            Gate::End(end) => self.onto(end),
            Gate::Detector(detector, forward) => {
                let (spot, detectors) = (&self.network.detectors[detector], &self.network.detectors);
                let cuts = &self.cuts[spot.rail];
                let index = cuts.partition_point(|&cut| {
                    detectors[cut].at.total_cmp(&spot.at).then(cut.cmp(&detector)).is_lt()
                });
                Bearing { rail: spot.rail, stretch: index + usize::from(forward), forward }
            }
        }
    }

    /// The gate at the end of a stretch, or else the rail end there, which has links.
    fn ahead(&self, heading: Bearing) -> Result<Gate, RailEnd> {
        let cut = heading
            .stretch
            .checked_sub(usize::from(!heading.forward))
            .and_then(|cut| self.cuts[heading.rail].get(cut));
        let end = RailEnd { rail: heading.rail, far: heading.forward };
        match cut {
            Some(&detector) => Ok(Gate::Detector(detector, !heading.forward)),
            None if self.links.contains_key(&end) => Err(end),
            None => Ok(Gate::End(end)),
        }
    }

    fn across(&self, link: &Link, end: RailEnd) -> Bearing {
        self.onto(link.ends[usize::from(link.ends[0] == end)])
    }

    /// Follows plain joins to the next gate, or else to the junction that comes first.
    fn follow(&self, mut heading: Bearing) -> Result<Gate, &'a Junction> {
        let mut joins = 0;
        loop {
            let end = match self.ahead(heading) {
                Ok(gate) => return Ok(gate),
                Err(end) => end,
            };
            let (junction, link) = self.links[&end][0];
            joins += 1;
            if junction.links.len() > 1 || joins > self.network.rails.len() {
                return Err(junction);
            }
            heading = self.across(link, end);
        }
    }

    /// The first gate or junction along a rail, from one of its ends.
    pub fn next_from(&self, end: RailEnd) -> Result<Gate, &'a Junction> {
        self.follow(self.onto(end))
    }

    /// The first gate from a place, unless a junction comes before it.
    pub fn gate_from(&self, spot: &Mileage, forward: bool) -> Result<Gate, &'a Junction> {
        let stretch = self.cuts[spot.rail].partition_point(|&cut| self.network.detectors[cut].at < spot.at);
        self.follow(Bearing { rail: spot.rail, stretch, forward })
    }

    /// The gate by which a train leaves the zone in which it passes a signal.
    pub fn gate_of_signal(&self, signal: &Mileage, forward: bool) -> Result<Gate, &'a Junction> {
        let (cuts, detectors) = (&self.cuts[signal.rail], &self.network.detectors);
        let stretch = cuts.partition_point(|&cut| {
            detectors[cut].at < signal.at || !forward && detectors[cut].at == signal.at
        });
        let distance = |forward| match self.ahead(Bearing { rail: signal.rail, stretch, forward }) {
            Ok(Gate::Detector(detector, side)) => {
                Some(((detectors[detector].at - signal.at).abs(), Gate::Detector(detector, !side)))
            }
            _ => None,
        };
        match distance(!forward) {
            Some((behind, gate))
                if behind < self.network.signal_slack
                    && distance(forward).is_none_or(|ahead| behind < ahead.0) =>
            {
                Ok(gate)
            }
            _ => self.follow(Bearing { rail: signal.rail, stretch, forward }),
        }
    }

    /// Each way through a zone, once. None if there are too many.
    pub fn ways(&self, zone: &Zone) -> Option<Vec<ZoneWay>> {
        let mut open: Vec<_> =
            zone.gates.iter().rev().map(|&gate| (gate, self.inwards(gate), Vec::new())).collect();
        let mut ways = Vec::new();
        for _ in 0..WAYS_PER_TRACK * 64 + 2 * self.network.rails.len() {
            let Some((origin, heading, lies)) = open.pop() else { return Some(ways) };
            match self.ahead(heading) {
                Ok(gate) => ways.extend((origin < gate).then_some(([origin, gate], lies))),
                Err(end) => {
                    for (_, link) in self.links[&end].iter().rev() {
                        let passed = |need: &(Name, Lie)| {
                            lies.iter().any(|known: &(Name, Lie)| known.0.text == need.0.text)
                        };
                        if !link.lies.iter().any(passed) {
                            open.push((
                                origin,
                                self.across(link, end),
                                [lies.as_slice(), &link.lies].concat(),
                            ));
                        }
                    }
                }
            }
        }
        None
    }

    /// Reports track that no set of detection sections can describe.
    pub fn check(&self, problems: &mut Problems) {
        let network = self.network;
        for junction in &network.junctions {
            let mut ends: Vec<RailEnd> = junction.links.iter().flat_map(|link| link.ends).collect();
            ends.sort_unstable();
            ends.dedup();
            for pair in
                ends.windows(2).filter(|pair| pair[0].rail == pair[1].rail && junction.links.len() > 1)
            {
                let rail = &network.rails[pair[0].rail].name;
                let message = format!(
                    "track {} loops back onto the same switch, {}",
                    quoted(&rail.text),
                    quoted(&junction.name.text)
                );
                match self.cuts[pair[0].rail].len() {
                    0 | 1 => problems.add(
                        Diagnostic::error(junction.name.span, message)
                            .help("a loop needs a detector near each end".to_owned()),
                    ),
                    _ => problems.caution(
                        Concern::Doubtful,
                        &rail.text,
                        junction.name.span,
                        message + "; it is imported as a reversing loop",
                    ),
                }
            }
            let bare = ends.iter().find(|&&end| matches!(self.follow(self.onto(end)), Ok(Gate::End(_))));
            if let Some(end) = bare.filter(|_| junction.is_crossing()) {
                let (name, rail) = (quoted(&junction.name.text), quoted(&network.rails[end.rail].name.text));
                problems.error(
                    junction.name.span,
                    format!("crossing {name} has no detectors around it: there is none on {rail}"),
                );
            }
        }
        for (index, detector) in network.detectors.iter().enumerate() {
            let zone = self.zone_of[&Gate::Detector(index, false)];
            if zone == self.zone_of[&Gate::Detector(index, true)] {
                let message = format!(
                    "detector {} has the same zone on both sides: the track loops back",
                    quoted(&detector.name.text)
                );
                problems.add(
                    Diagnostic::error(detector.name.span, message)
                        .help("a loop needs a second detector".to_owned()),
                );
            }
        }
    }
}
