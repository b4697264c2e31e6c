//! Turns net relations and switches into junctions.

use super::infrastructure::{NetworkBuilder, Switch};
use crate::base::source::{Problems, list, printable, quoted};
use crate::meaning::read::draft::Name;
use crate::meaning::read::import::network::{Junction, Link, Mileage, RailEnd};
use crate::meaning::read::import::note_left_out;
use crate::meaning::read::validate::Names;
use crate::meaning::read::xml::Element;
use crate::railway::scheme::Lie;
use petgraph::unionfind::UnionFind;
use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

impl<'a> NetworkBuilder<'_, 'a, '_> {
    fn end(&mut self, relation: Node<'a, 'a>, element: &'static str, position: &str) -> Option<RailEnd> {
        let (name, position) =
            (self.reading.reference(relation, element), self.reading.attribute(relation, position));
        let (rail, position) = (self.rails.find(&name?, self.reading.problems)?, position?);
        let far =
            position.text.parse().ok().filter(|&end: &f64| end == 0.0 || end == 1.0).map(|end| end == 1.0);
        if far.is_none() {
            self.reading.problems.error(position.span, "expected 0 or 1");
        }
        Some(RailEnd { rail, far: far? })
    }

    pub(super) fn add_junctions(&mut self) {
        let (mut relations, mut links, mut one_way) = (Names::new("net relation"), Vec::new(), Vec::new());
        let index = |end: RailEnd| 2 * end.rail.index() + usize::from(end.far);
        let mut meeting = UnionFind::new(2 * self.out.network.rails.len());
        for (node, name) in self.reading.identified("netRelation") {
            let ends =
                self.end(node, "elementA", "positionOnA").zip(self.end(node, "elementB", "positionOnB"));
            ends.inspect(|&(a, b)| _ = meeting.union(index(a), index(b)));
            let navigability = self.reading.one_of(node, "navigability", &["both", "none", "AB", "BA"]);
            let ends = ends.filter(|_| navigability != Some("none"));
            relations.declare(&name, ends.map(|_| links.len()), self.reading.problems);
            self.relation_ends.declare(&name, ends.map(|(end, _)| end), &mut Problems::default());
            one_way.extend(matches!(navigability, Some("AB" | "BA")).then(|| name.text.clone()));
            links.extend(ends.map(|ends| (name, Link { ends: ends.into(), lies: Vec::new() })));
        }
        note_left_out("as a joint has no direction, the one-way limit of", one_way, self.reading.problems);
        let place = |link: &Link| meeting.find(index(link.ends[0]));
        let mut switches_at = FxHashMap::<usize, Vec<(Name, Lie, bool)>>::default();
        for (node, name) in self.reading.identified("switchIS") {
            let [onward, branch] = ["continueCourse", "branchCourse"]
                .map(|course| self.reading.one_of(node, course, &["left", "right", "straight"]));
            let left_is_branch = onward == Some("right") || branch == Some("left");
            let left = if left_is_branch { Lie::Reverse } else { Lie::Normal };
            let (mut at, mut legs) = (None, 0);
            for branch in node.children().filter(|child| child.field("netRelationRef").is_some()) {
                let relation = self.reading.attribute(branch, "netRelationRef");
                let Some(link) =
                    relation.and_then(|relation| relations.find(&relation, self.reading.problems))
                else {
                    continue;
                };
                at = Some(place(&links[link].1));
                if branch.is("leftBranch") || branch.is("rightBranch") {
                    links[link]
                        .1
                        .lies
                        .push((name.clone(), if branch.is("leftBranch") { left } else { left.other() }));
                    legs += 1;
                }
            }
            match at {
                Some(at) => switches_at.entry(at).or_default().push((name, left, legs == 2)),
                None => _ = self.out.switches.declare(&name, Some(Switch::Complex), self.reading.problems),
            }
        }
        let mut by_place = std::collections::BTreeMap::<usize, Vec<(Name, Link)>>::new();
        links.into_iter().for_each(|link| by_place.entry(place(&link.1)).or_default().push(link));
        let mut complex = Vec::new();
        for (at, links) in by_place {
            let switches = switches_at.remove(&at).unwrap_or_default();
            let name = switches.first().map_or(&links[0].0, |switch| &switch.0).clone();
            let links: Vec<Link> = links.into_iter().map(|(_, link)| link).collect();
            let ends: FxHashSet<RailEnd> = links.iter().flat_map(|link| link.ends).collect();
            let is_turnout = matches!(switches[..], [(_, _, true)])
                && links.len() == 2
                && links.iter().all(|link| link.lies.len() == 1);
            let positions = match ends.len() == 2 * links.len() {
                true => vec![links.iter().map(|link| link.ends).collect()],
                false => links.iter().map(|link| vec![link.ends]).collect(),
            };
            if let ([(_, left, _)], [first, second]) = (&switches[..], &links[..])
                && is_turnout
            {
                let heel =
                    |own: &Link, other: &Link| own.ends[usize::from(other.ends.contains(&own.ends[0]))].rail;
                let mut heels = [heel(first, second), heel(second, first)];
                heels.rotate_left(usize::from(first.lies[0].1 != *left));
                self.out.branches.insert(name.text.clone(), heels);
            }
            let junction = match is_turnout {
                true => Junction { points: vec![name.clone()], name, links },
                false => Junction::with_positions(name, positions).0,
            };
            if !is_turnout && !junction.points.is_empty() {
                self.out.derived_points.extend(junction.points.iter().map(|point| point.text.clone()));
                complex.push(junction.name.text.clone());
            }
            for (name, left, _) in switches {
                let switch = if is_turnout { Switch::Turnout(left) } else { Switch::Complex };
                self.out.switches.declare(&name, Some(switch), self.reading.problems);
            }
            self.out.network.junctions.push(junction);
        }
        if !complex.is_empty() {
            let names = list(complex);
            self.reading.problems.derive(
                "the positions of slips",
                format!("the positions of the slips or undescribed switches {}", printable(&names)),
            );
        }
    }

    /// A switch that names no branch has only the relations to describe it. Where there are none, it would be lost.
    pub(super) fn check_switch_places(&mut self) {
        for (node, name) in self.reading.identified("switchIS") {
            if node.children().any(|child| child.field("netRelationRef").is_some()) {
                continue;
            }
            let spots = self.spots(node, &name);
            let network = &self.out.network;
            let is_at_junction = |spot: &Mileage| {
                [false, true].map(|far| RailEnd { rail: spot.rail, far }).into_iter().any(|end| {
                    let place = network.place_of(end);
                    let is_between = |detector: &Mileage| {
                        detector.rail == spot.rail && (detector.at - place) * (detector.at - spot.at) < 0.0
                    };
                    network.junction_with(end).is_some_and(|at| !network.junctions[at].points.is_empty())
                        && !network.detectors.iter().any(is_between)
                })
            };
            let is_described = if spots.is_empty() {
                network.junctions.iter().any(|junction| !junction.points.is_empty())
            } else {
                spots.iter().any(|(spot, _)| is_at_junction(spot))
            };
            if !is_described {
                let message =
                    format!("no net relations say which tracks meet at switch {}", quoted(&name.text));
                self.reading.problems.error(name.span, message);
            }
        }
    }

    /// A switch names its branches twice: by relations, and for the interlocking by tracks.
    pub(super) fn check_branches(&mut self) {
        let tracks = self.reading.root.all("track").filter_map(|track| {
            let elements = track
                .all("associatedNetElement")
                .filter_map(|part| self.rails.get(part.value("netElementRef")?));
            Some((track.value("id")?, elements.collect::<FxHashSet<_>>()))
        });
        let tracks: FxHashMap<_, _> = tracks.collect();
        for (node, id) in self.reading.identified("switchIL") {
            let heels = self.out.branches.get(&self.out.real(&id).text);
            for (side, name) in ["branchLeft", "branchRight"].into_iter().enumerate() {
                for branch in node.elements(name) {
                    let Some(track) = self.reading.attribute(branch, "ref") else { continue };
                    let Some((heels, rails)) = heels.zip(tracks.get(track.text.as_str())) else { continue };
                    if !rails.contains(&heels[side]) && !rails.is_empty() {
                        let (switch, heel) =
                            (quoted(&id.text), quoted(&self.out.network.rails[heels[side]].name.text));
                        let message = format!(
                            "`{name}` of {switch} is {}, but in the topology that branch leads onto {heel}",
                            quoted(&track.text)
                        );
                        self.reading.problems.error(track.span, message);
                    }
                }
            }
        }
    }
}
