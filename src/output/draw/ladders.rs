//! Finds the tracks that are drawn on a slant: ladders of points, and the middles of crossovers.

use petgraph::unionfind::UnionFind;

use super::graph::{Graph, Kind, NodeId};
use crate::railway::scheme::Layout;

const TOE: usize = 0;

impl Graph {
    /// Sets of nodes that follow one another in a level line.
    pub fn level_lines(&self) -> UnionFind<usize> {
        let mut sets = UnionFind::new(self.nodes.len());
        let level = self.edges.iter().filter(|ends| ends.iter().all(|&end| self.port(end).straight));
        level.for_each(|ends| _ = sets.union(ends[0].0.index(), ends[1].0.index()));
        sets
    }

    /// For a point that leads off into a road of its own: the leg that runs on, and the leg into that road.
    fn rung(&self, id: NodeId) -> Option<[usize; 2]> {
        self.nodes[id].kind.point()?;
        let legs = if self.nodes[id].ports[1].straight { [1, 2] } else { [2, 1] };
        let road = self.across((id, legs[1]))?;
        (self.port(road).straight && self.across((id, legs[0])).is_some()).then_some(legs)
    }

    fn next_rung(&self, id: NodeId) -> Option<NodeId> {
        let (next, port) = self.across((id, self.rung(id)?[0]))?;
        (port == TOE && self.rung(next).is_some()).then_some(next)
    }

    /// Points in a row that each lead off a road become one diagonal, with the roads level beside it.
    pub fn tilt_ladders(&mut self, layout: &Layout) {
        let later: Vec<NodeId> = self.nodes.indices().filter_map(|id| self.next_rung(id)).collect();
        let firsts = self.nodes.indices().filter(|&id| self.next_rung(id).is_some() && !later.contains(&id));
        let ladders: Vec<Vec<_>> = firsts
            .map(|first| {
                std::iter::successors(Some(first), |&id| self.next_rung(id))
                    .filter_map(|id| Some((id, self.rung(id)?)))
                    .collect()
            })
            .collect();
        for ladder in ladders {
            let (last, legs) = ladder[ladder.len() - 1];
            let Some((top, _)) = self.across((last, legs[0])) else { continue };
            // A running line stays level past two points.
            let ends_there = self.nodes[top].ports.iter().any(|port| port.leads.is_none())
                && !layout.tracks[self.nodes[top].track].is_exit();
            if ladder.len() < 3 && !ends_there {
                continue;
            }
            for (index, &(id, [onward, road])) in ladder.iter().enumerate() {
                let ports = &mut self.nodes[id].ports;
                (ports[TOE].straight, ports[onward].straight, ports[road].straight) =
                    (index == 0, false, true);
            }
            let run: Vec<_> = ladder.iter().map(|rung| rung.0).chain([top]).collect();
            self.slants.extend(run.windows(3).map(|three| [three[0], three[1], three[2]]));
        }
    }

    /// A bare track between two diagonals from different lines, as in a scissors crossover, is part of the diagonal.
    pub fn tilt_links(&mut self, layout: &Layout) {
        let lines = self.level_lines();
        for id in self.nodes.indices().filter(|&id| self.nodes[id].kind == Kind::Plain).collect::<Vec<_>>() {
            let [Some(one), Some(other)] = [0, 1].map(|port| self.across((id, port))) else { continue };
            let is_link = [one, other]
                .iter()
                .all(|&end| !self.port(end).straight && self.nodes[end.0].ports[TOE].straight);
            if is_link
                && !lines.equiv(one.0.index(), other.0.index())
                && layout.tracks[self.nodes[id].track].signals.is_empty()
            {
                self.nodes[id].ports.iter_mut().for_each(|port| port.straight = false);
                self.slants.push([one.0, id, other.0]);
            }
        }
    }
}
