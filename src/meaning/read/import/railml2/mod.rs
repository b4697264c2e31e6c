//! railML 2: a layout, and the routes of its Norwegian extension where it has them.

mod routes;
mod tracks;

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::routes::ImportedRows;
use super::{as_a_name, note_read, zones};
use crate::base::source::{Name, Problems, SourceId, Span, quoted};
use crate::meaning::read::xml::Element;
use crate::railway::scheme::{Scheme, SignalKind};

/// Elements that are read, or that only hold others.
const READ: &str = "railml infrastructure tracks track trackTopology trackBegin trackEnd connection openEnd bufferStop \
    macroscopicNode connections switch crossing trackElements ocsElements signals signal trainDetectionElements trainDetector \
    trackCircuitBorder derailers derailer levelCrossings levelCrossing routes route switchAndPosition";

/// Elements that are passed over with all that they hold.
const HARMLESS: [&str; 4] = [
    // Papers, names and drawings.
    "metadata additionalName infrastructureVisualizations trackGroups infraAttrGroups infraAttrGroupRefs operationControlPoints \
     controllers timetable rollingstock crossSections borders ownerChanges trackDescr",
    // Geometry and civil works.
    "geoCoord geoMappings mileageChanges radiusChanges gradientChanges gaugeChanges clearanceGaugeChanges tunnels bridges \
     platformEdges serviceSections axleWeightChanges electrificationChanges powerTransmissionChanges trackConditions",
    // They only restrict a driver.
    "speedChanges speedProfiles speed balises etcs trainProtectionChanges trainProtectionElements stopPosts trainRadioChanges \
     operationModeChanges trainRadio catenary milepost braking",
    // The detectors say what the sections are.
    "areas",
];

/// Attributes that are read, or that give a name, a measure or a make. A track is taken to be run both ways.
const ATTRIBUTES: &str = "id name code description lang version schemaLocation base timetableRef rollingstockRef infraAttrGroupRef \
    ref pos dir type course orientation trackContinueCourse normalPosition switchable detectionObject axleCounting \
    entryRef exitRef switchRef switchPosition absPos absPosOffset absPosIn absDir mainDir radius trackContinueRadius maxSpeed \
    proceedSpeed branchDist length angle height trackDist sight distNearestDangerPoint model kind medium posInTrack derailSide \
    directionDetection insulatedRail function sigSystem ruleCode protection ocpRef ocpStationRef stationOcpRef signalBoxOcpRef \
    controllerRef flowDirection";

struct File<'a, 'p> {
    root: Node<'a, 'a>,
    source: SourceId,
    problems: &'p mut Problems,
    /// How many elements have each name.
    uses: FxHashMap<String, usize>,
}

fn given_name(node: Node) -> Option<String> {
    node.value("name").map(as_a_name).filter(|name| !name.is_empty())
}

impl File<'_, '_> {
    fn span(&self, node: Node) -> Span {
        Span::new(
            self.source,
            node.field("id").map_or(node.range().start..node.range().start + 1, |id| id.range_value()),
        )
    }

    /// Its name if no other element has that, and otherwise its id.
    fn name(&self, node: Node) -> Name {
        let own = given_name(node).filter(|name| self.uses.get(name) == Some(&1));
        Name::new(
            own.unwrap_or_else(|| as_a_name(node.value("id").unwrap_or(node.tag_name().name()))),
            self.span(node),
        )
    }

    fn error(&mut self, node: Node, complaint: &str) {
        self.problems.error(
            self.span(node),
            format!("{} {} {complaint}", node.tag_name().name(), quoted(&self.name(node).text)),
        );
    }

    fn report_leftovers(&mut self, node: Node) {
        let is_in = |list: &str| list.split_whitespace().any(|own| node.is(own));
        if is_in(READ) {
            for attribute in node.attributes() {
                let is_known = ATTRIBUTES.split_whitespace().any(|own| own == attribute.name());
                // Whatever `virtual` or `conditional` would add, `false` does not. But a leg that is not `passable` is a difference.
                let is_default =
                    attribute.value() == if attribute.name() == "passable" { "true" } else { "false" };
                if !is_known && !is_default {
                    let (kind, name) = (node.tag_name().name(), attribute.name());
                    let message = format!("{} on a {} is not read", quoted(name), quoted(kind));
                    self.problems.unread(&format!("{kind}@{name}"), self.span(node), message);
                }
            }
            node.children().filter(Node::is_element).for_each(|child| self.report_leftovers(child));
        } else if !HARMLESS.into_iter().any(is_in) {
            let kind = node.tag_name().name();
            self.problems.unread(kind, self.span(node), format!("{} is not read", quoted(kind)));
        }
    }
}

pub(super) fn is_its(root: Node) -> bool {
    (root.is("railml") || root.is("infrastructure")) && root.all("trackTopology").next().is_some()
}

pub(super) fn read<'a>(root: Node<'a, 'a>, source: SourceId, problems: &mut Problems) -> Option<Scheme> {
    let mut uses = FxHashMap::<String, usize>::default();
    for node in root.descendants().filter(|node| node.value("id").is_some()) {
        for name in given_name(node)
            .into_iter()
            .chain(node.value("id").map(as_a_name))
            .collect::<std::collections::BTreeSet<_>>()
        {
            *uses.entry(name).or_default() += 1;
        }
    }
    let mut file = File { root, source, problems, uses };
    let track = tracks::read(&mut file);
    let counts = [("track", "track"), ("switch", "switch"), ("signal", "signal"), ("route", "route")]
        .map(|(kind, noun)| (root.all(kind).count(), noun));
    note_read(&format!("railML {}", root.value("version").unwrap_or("2")), &counts, file.problems);
    file.report_leftovers(root);
    if file.problems.errors() > 0 {
        return None;
    }
    let mut plan = zones::plan(&track.network, file.span(root), file.problems)?;
    let draft = &mut plan.draft;
    let has_routes = root.all("route").next().is_some();
    if has_routes
        || !track.shunt_signals.is_empty()
        || !track.derailers.is_empty()
        || !track.network.fittings.is_empty()
    {
        draft.use_format(2);
    }
    (draft.sectional, draft.track_locking) = (has_routes, has_routes);
    for signal in draft.signals.iter_mut().filter(|own| track.shunt_signals.contains(&own.name)) {
        signal.kind = SignalKind::Shunt;
    }
    for (spot, _) in &track.network.fittings {
        match plan.fittings.get(&spot.name.text) {
            Some((track, _)) => draft.crossings.push((spot.name.clone(), vec![track.clone()])),
            None => file.problems.unread(
                &spot.name.text,
                spot.name.span,
                format!("level crossing {} lies between points, and is not read", quoted(&spot.name.text)),
            ),
        }
    }
    let mut rows = ImportedRows::new(plan, file.problems)?;
    routes::read(&mut file, &track, &mut rows);
    rows.finish(false, file.problems)
}
