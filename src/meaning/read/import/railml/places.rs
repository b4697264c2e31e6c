//! Net elements, and where along them things stand.

use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::infrastructure::NetworkBuilder;
use crate::base::source::quoted;
use crate::meaning::read::draft::Name;
use crate::meaning::read::import::network::{Mileage, Rail, RailEnd};
use crate::meaning::read::xml::Element;

/// For a net element that has only intrinsic coordinates: long enough for a signal's slack not to matter.
const UNKNOWN_LENGTH: f64 = 1e6;
/// Metres by which rounding may put a thing past the end of its element.
pub(super) const ROUNDING: f64 = 1.0;

/// The shares of a net element's length at which it has a measure in a positioning system, in order.
fn measures(element: Node, system: Option<&str>) -> Vec<(f64, f64)> {
    let number = |node: Node, name| node.value(name)?.parse().ok().filter(|number: &f64| number.is_finite());
    let mut measures: Vec<_> = (element.all("linearCoordinate"))
        .filter(|coordinate| coordinate.value("positioningSystemRef") == system)
        .filter_map(|coordinate| {
            Some((number(coordinate.parent()?, "intrinsicCoord")?, number(coordinate, "measure")?))
        })
        .collect();
    measures.sort_by(|a, b| a.0.total_cmp(&b.0));
    measures
}

/// The share of an element's length at which a `linearCoordinate` lies, if that is one place on it.
fn share_at(element: Node, coordinate: Node) -> Option<f64> {
    let measure: f64 = coordinate.value("measure")?.parse().ok()?;
    let measures = measures(element, coordinate.value("positioningSystemRef"));
    let mut shares: Vec<f64> = (measures.windows(2))
        .filter_map(|pair| {
            let along = (measure - pair[0].1) / (pair[1].1 - pair[0].1);
            // Two measures at one place are a jump in the mileage.
            ((0.0..=1.0).contains(&along) && pair[0].0 < pair[1].0)
                .then(|| pair[0].0 + along * (pair[1].0 - pair[0].0))
        })
        .collect();
    shares.dedup();
    if let [share] = shares[..] { Some(share) } else { None }
}

impl<'a> NetworkBuilder<'_, 'a, '_> {
    pub(super) fn add_rails(&mut self) {
        let root = self.reading.root;
        let members = |micro: bool| {
            let levels =
                root.all("level").filter(move |level| level.says("descriptionLevel", "micro") == micro);
            levels
                .flat_map(|level| level.elements("networkResource"))
                .filter_map(|member| member.value("ref"))
        };
        let (micro, coarse): (FxHashSet<_>, FxHashSet<_>) =
            (members(true).collect(), members(false).collect());
        let mut furthest = FxHashMap::<&str, f64>::default();
        for spot in root.all("spotLocation") {
            let at = spot.value("pos").and_then(|at| at.parse().ok()).filter(|at: &f64| at.is_finite());
            let Some((rail, at)) = spot.value("netElementRef").zip(at) else { continue };
            furthest.entry(rail).and_modify(|most| *most = most.max(at)).or_insert(at);
        }
        for (node, name) in self.reading.identified("netElement") {
            let id = name.text.as_str();
            let is_group = node.all("elementPart").next().is_some()
                || coarse.contains(id) && !micro.contains(id) && !micro.is_empty();
            let system =
                node.all("linearCoordinate").next().and_then(|first| first.value("positioningSystemRef"));
            let measured = match measures(node, system)[..] {
                [(0.0, first), .., (1.0, last)] if first != last => Some((last - first).abs()),
                _ => None,
            };
            let length = self
                .reading
                .number(node, "length")
                .filter(|&length| length >= 0.0)
                .or(measured)
                .or(furthest.get(id).copied());
            let rail = (!is_group).then(|| {
                self.elements.push(node);
                self.out
                    .network
                    .rails
                    .push(Rail { name: name.clone(), length: length.unwrap_or(UNKNOWN_LENGTH) })
            });
            self.rails.declare(&name, rail, self.reading.problems);
        }
    }

    /// Where a thing stands on the finest level, with the location that says so.
    pub(super) fn spot(&mut self, node: Node<'a, 'a>, name: &Name) -> Option<(Mileage, Node<'a, 'a>)> {
        let errors = self.reading.problems.errors();
        let mut spots = self.spots(node, name).into_iter();
        let first = spots.next();
        if first.is_none() && self.reading.problems.errors() == errors {
            let message = format!(
                "{} needs a `spotLocation` with a `pos`, `intrinsicCoord` or `linearCoordinate` within its net element",
                quoted(&name.text)
            );
            self.reading.problems.error(name.span, message);
        }
        for (other, location) in spots {
            if first.as_ref().is_some_and(|(first, _)| !self.is_one_place(first, &other)) {
                self.reading
                    .leave_out(location, &format!("{} is taken to be at its first", quoted(&name.text)));
            }
        }
        first
    }

    /// A thing at a join may be located on both of its net elements.
    fn is_one_place(&self, one: &Mileage, other: &Mileage) -> bool {
        let network = &self.out.network;
        let junction = |spot: &Mileage| {
            let ends = [false, true].map(|far| RailEnd { rail: spot.rail, far });
            network.junction_with(
                ends.into_iter().find(|&end| (network.place_of(end) - spot.at).abs() <= ROUNDING)?,
            )
        };
        one.rail == other.rail && (one.at - other.at).abs() <= ROUNDING
            || junction(one).is_some() && junction(one) == junction(other)
    }

    /// Each of a thing's places on the finest level.
    pub(super) fn spots(&mut self, node: Node<'a, 'a>, name: &Name) -> Vec<(Mileage, Node<'a, 'a>)> {
        let mut found = Vec::new();
        for location in node.elements("spotLocation") {
            let Some(element) = self.reading.attribute(location, "netElementRef") else { continue };
            let (metres, share) =
                (self.reading.number(location, "pos"), self.reading.number(location, "intrinsicCoord"));
            let Some(rail) = self.rails.find(&element, self.reading.problems) else { continue };
            let length = self.out.network.rails[rail].length;
            let measured = || {
                location
                    .elements("linearCoordinate")
                    .find_map(|coordinate| share_at(self.elements[rail], coordinate))
            };
            let at = metres.or_else(|| Some(share.or_else(measured)? * length));
            if let Some(at) = at.filter(|at| (0.0..=length + ROUNDING).contains(at)) {
                found.push((Mileage { name: name.clone(), rail, at }, location));
            }
        }
        found
    }
}
