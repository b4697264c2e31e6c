//! Flat crossings. A diamond that was dropped would let two trains through one place unseen.

use roxmltree::Node;

use super::infrastructure::NetworkBuilder;
use super::places::ROUNDING;
use crate::base::source::{Diagnostic, quoted};
use crate::meaning::read::draft::Name;
use crate::meaning::read::import::network::{Mileage, RailEnd};
use crate::meaning::read::xml::Element;

impl<'a> NetworkBuilder<'_, 'a, '_> {
    /// Makes one junction of each crossing. It cuts rails, so it comes after everything has been placed.
    pub(super) fn add_diamonds(&mut self) {
        let crossings = self.reading.identified("crossing");
        let drawn = self.out.network.junctions.iter().filter(|junction| junction.is_crossing()).count();
        let mut places = Vec::new();
        for (node, name) in &crossings {
            let first = places.len();
            places.extend(self.spots(*node, name).into_iter().map(|(spot, _)| spot));
            places.extend(self.branch_places(*node, name));
            // The relations alone may say where every crossing is.
            if places.len() == first && drawn < crossings.len() {
                self.refuse_crossing(name);
            }
        }
        self.out.network.diamonds = places;
        for (_, name) in &crossings {
            let mut junctions = Vec::new();
            let mut is_placed = false;
            while let Some(index) =
                self.out.network.diamonds.iter().position(|spot| spot.name.text == name.text)
            {
                let spot = self.out.network.diamonds.remove(index);
                junctions.extend(self.junction_at(&spot));
                is_placed = true;
            }
            junctions.sort_unstable();
            junctions.dedup();
            if is_placed && !self.out.network.cross(&junctions, name) {
                self.refuse_crossing(name);
            }
        }
    }

    fn refuse_crossing(&mut self, name: &Name) {
        let message = format!("it is not clear which two tracks meet at crossing {}", quoted(&name.text));
        let help = "give it a `spotLocation` on each, or join all four of its net elements by relations";
        self.reading.problems.add(Diagnostic::error(name.span, message).help(help.to_owned()));
    }

    /// railML 3.2 names the relation of each way across.
    fn branch_places(&mut self, crossing: Node<'a, 'a>, name: &Name) -> Vec<Mileage> {
        let mut places = Vec::new();
        for branch in crossing.elements("straightBranch") {
            let Some(relation) = self.reading.attribute(branch, "netRelationRef") else { continue };
            if let Some(end) = self.relation_ends.find(&relation, self.reading.problems) {
                places.push(Mileage {
                    name: name.clone(),
                    rail: end.rail,
                    at: self.out.network.place_of(end),
                });
            }
        }
        places
    }

    /// The junction at a spot. Along a rail, that is a plain join which is made for it.
    fn junction_at(&mut self, spot: &Mileage) -> Option<usize> {
        let network = &mut self.out.network;
        for end in [false, true].map(|far| RailEnd { rail: spot.rail, far }) {
            let junction = network.junction_with(end);
            let (place, is_crossing) =
                (network.place_of(end), junction.is_some_and(|at| network.junctions[at].is_crossing()));
            let is_between = |detector: &Mileage| {
                detector.rail == spot.rail && (detector.at - place) * (detector.at - spot.at) < 0.0
            };
            if (spot.at - place).abs() <= ROUNDING || is_crossing && !network.detectors.iter().any(is_between)
            {
                return junction;
            }
        }
        Some(network.cut(spot))
    }
}
