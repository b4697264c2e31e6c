//! Describes the points of a zone by their legs, in place of the zone's ways.

use rustc_hash::FxHashSet;

use super::survey::Zone;
use super::{ZoneBuilder, is_detected, lines};
use crate::meaning::read::draft::{Draft, Name, WayDraft};
use crate::meaning::read::import::network::Junction;

impl ZoneBuilder<'_> {
    /// A zone with a crossing keeps its ways.
    pub(super) fn give_legs(&mut self) {
        let (network, mut main_lines) = (self.survey.network, Draft::new(self.plan.draft.top));
        for (zone, track) in self
            .survey
            .zones
            .iter()
            .zip(&self.tracks)
            .filter(|(zone, _)| is_detected(zone) && !zone.junctions.is_empty())
        {
            main_lines.ways.extend(self.fastest_ways(zone, track));
            let junctions = || zone.junctions.iter().map(|&junction| &network.junctions[junction]);
            let Some(legs) = junctions().map(|junction| self.legs(junction)).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            self.plan.draft.ways.retain(|way| way.track.text != track.text);
            for (junction, legs) in junctions().zip(legs) {
                if let Some(point) =
                    self.plan.draft.points.iter_mut().find(|point| point.name.text == junction.points[0].text)
                {
                    point.legs = Some(legs);
                }
            }
        }
        // Among ways, a derailer that is on the rail leaves no way through.
        self.plan.draft.ways.retain(|way| way.between.iter().all(|end| end.text != "trap"));
        self.plan.draft.lines = lines::chain(&self.joints, &main_lines);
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
    fn fastest_ways(&self, zone: &Zone, track: &Name) -> Vec<WayDraft> {
        let (mut ways, mut used) = (self.survey.ways(zone).unwrap_or_default(), FxHashSet::default());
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
