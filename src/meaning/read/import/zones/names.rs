//! Names each zone's track after its detection section, its switch or its rail.

use super::survey::Gate;
use super::{ByName, ZoneBuilder, is_detected};
use crate::base::source::{Problems, quoted};
use crate::meaning::read::draft::Name;
use crate::meaning::read::import::note_left_out;
use rustc_hash::FxHashMap;

impl ZoneBuilder<'_> {
    pub(super) fn name_zones(&mut self, problems: &mut Problems) {
        let network = self.survey.network;
        let mut named = FxHashMap::default();
        let detectors: ByName<usize> =
            network.detectors.iter().map(|detector| detector.name.text.clone()).zip(0..).collect();
        // Sections with more bounds first: one with a single detector takes the side that is left.
        let mut sections: Vec<_> = network.sections.iter().collect();
        sections.sort_by_key(|(_, bounds)| std::cmp::Reverse(bounds.len()));
        for (name, bounds) in sections {
            let own: Vec<usize> =
                bounds.iter().filter_map(|bound| detectors.get(&bound.text).copied()).collect();
            let fits = |&zone: &usize| {
                let gates = &self.survey.zones[zone].gates;
                let at = |bound: &Name| {
                    gates.iter().any(|gate| match *gate {
                        Gate::Detector(detector, _) => network.detectors[detector].name.text == bound.text,
                        Gate::End(end) => self
                            .terminals
                            .get(&end)
                            .is_some_and(|terminal| terminal.spot.name.text == bound.text),
                    })
                };
                bounds.iter().all(at) && !named.contains_key(&zone)
            };
            let sides = own.first().into_iter().flat_map(|&first| {
                [false, true].map(|side| self.survey.zone_of[&Gate::Detector(first, side)])
            });
            let detectors_of = |zone: &usize| {
                self.survey.zones[*zone]
                    .gates
                    .iter()
                    .filter(|gate| matches!(gate, Gate::Detector(..)))
                    .count()
            };
            match sides.filter(fits).min_by_key(detectors_of) {
                Some(zone) => {
                    named.insert(zone, name);
                    // A train could come in unseen past a detector that the section does not count.
                    for gate in &self.survey.zones[zone].gates {
                        if let Gate::Detector(detector, _) = *gate
                            && !own.contains(&detector)
                        {
                            let (section, lacking) =
                                (quoted(&name.text), quoted(&network.detectors[detector].name.text));
                            problems.error(name.span, format!("section {section} lacks the detector {lacking}, at which the track leaves it"));
                        }
                    }
                }
                None => problems.error(
                    name.span,
                    format!(
                        "the detectors of section {} do not bound a section of their own",
                        quoted(&name.text)
                    ),
                ),
            }
        }
        self.used.extend(named.values().map(|name| name.text.clone()));
        let labelled: Vec<usize> = network.labels.iter().map(|label| self.survey.zone_at(label)).collect();
        let labels: FxHashMap<usize, &Name> =
            labelled.iter().zip(&network.labels).rev().map(|(&zone, label)| (zone, &label.name)).collect();
        for index in 0..self.survey.zones.len() {
            let zone = &self.survey.zones[index];
            let (rail, stretch) = (&network.rails[zone.first.0].name, zone.first.1);
            let junction = zone.junctions.first().map(|&junction| &network.junctions[junction].name);
            let name = match (named.get(&index), junction) {
                (Some(&name), _) => {
                    self.plan.sections.entry(name.text.clone()).or_insert(name.clone()).clone()
                }
                (None, _) if let Some(label) = labels.get(&index) => {
                    self.fresh(label.text.to_string(), label.span)
                }
                (None, Some(junction)) => self.fresh(format!("T.{}", junction.text), junction.span),
                (None, None) => self.fresh(format!("{}.{stretch}", rail.text), rail.span),
            };
            self.tracks.push(name);
        }
        self.plan.labelled = labelled.iter().map(|&zone| self.tracks[zone].clone()).collect();
        let undetected = self.survey.zones.iter().filter(|zone| !is_detected(zone));
        note_left_out(
            "as no detector bounds it",
            undetected.map(|zone| &network.rails[zone.first.0].name.text),
            problems,
        );
    }
}
