//! Joints that a scheme needs at signals, where a drawing has no detector.

use rustc_hash::FxHashSet;

use super::survey::{Gate, Survey};
use crate::base::source::{Concern, Name, Problems, quoted};
use crate::meaning::read::import::network::{Mileage, Network, SAME_PLACE};

/// A signal with no detector of its own before the next switch or signal gets a joint where it stands.
pub(in crate::meaning::read::import) fn add_missing_joints(network: &mut Network, problems: &mut Problems) {
    let survey = Survey::new(network);
    let gates: Vec<Option<Gate>> =
        network.signals.iter().map(|(spot, forward)| survey.gate_of_signal(spot, *forward).ok()).collect();
    let mut seen = FxHashSet::default();
    let shared: FxHashSet<Gate> = gates
        .iter()
        .flatten()
        .copied()
        .filter(|&gate| matches!(gate, Gate::Detector(..)) && !seen.insert(gate))
        .collect();
    for ((spot, _), gate) in network.signals.iter().zip(gates) {
        let has_one = network
            .detectors
            .iter()
            .any(|own| own.rail == spot.rail && (own.at - spot.at).abs() < SAME_PLACE);
        if !has_one && gate.is_none_or(|gate| shared.contains(&gate)) {
            let name = Name::new(format!("V.{}", spot.name.text), spot.name.span);
            let message = format!(
                "signal {} has no detector of its own, and is read as if one stood beside it",
                quoted(&spot.name.text)
            );
            problems.caution(Concern::Doubtful, &spot.name.text, name.span, message);
            network.detectors.push(Mileage { name, ..spot.clone() });
        }
    }
}
