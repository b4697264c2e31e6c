//! Describes the points of a zone by their legs, in place of the zone's ways.

use rustc_hash::FxHashSet;

use super::survey::{Zone, ZoneWay};
use super::{ByName, ZoneBuilder};
use crate::meaning::read::draft::{Name, WayDraft};
use crate::meaning::read::import::network::Junction;

impl ZoneBuilder<'_> {
    /// By the name of each point. None for a zone with a crossing, which keeps its ways.
    pub(super) fn legs_in(&self, zone: &Zone) -> Option<ByName<[Name; 3]>> {
        let junctions = zone.junctions.iter().map(|&junction| &self.survey.network.junctions[junction]);
        junctions
            .map(|junction| Some((junction.points.first()?.text.clone(), self.legs(junction)?)))
            .collect()
    }

    /// For a turnout, whose links are from the toe: normal, then reverse.
    fn legs(&self, junction: &Junction) -> Option<[Name; 3]> {
        let ([normal, reverse], [_]) = (&junction.links[..], &junction.points[..]) else { return None };
        let leg = |end| match self.survey.next_from(end) {
            Ok(gate) => self.beyond.get(&gate).cloned(),
            Err(next) => next.points.first().cloned(),
        };
        Some([leg(normal.ends[0])?, leg(normal.ends[1])?, leg(reverse.ends[1])?])
    }

    /// No two of them share a joint.
    pub(super) fn fastest_ways(&self, mut ways: Vec<ZoneWay>, track: &Name) -> Vec<WayDraft> {
        let mut used = FxHashSet::default();
        let branching = &self.survey.network.branching;
        ways.sort_by_cached_key(|(_, lies)| {
            lies.iter()
                .filter(|(point, lie)| {
                    branching.iter().any(|(own, slow)| own.text == point.text && slow == lie)
                })
                .count()
        });
        let mut fastest = Vec::new();
        for (gates, lies) in ways {
            let between = gates.map(|gate| self.beyond[&gate].clone());
            if gates.iter().all(|gate| !used.contains(gate)) && between.iter().all(|end| end.text != "trap") {
                used.extend(gates);
                fastest.push(WayDraft { track: track.clone(), between, lies });
            }
        }
        fastest
    }
}
