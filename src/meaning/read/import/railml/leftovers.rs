//! Reports each element and attribute that nothing has read, unless it is known to have no bearing on safety.

use roxmltree::Node;

use super::reading::Reading;
use crate::base::source::quoted;
use crate::meaning::read::xml::Element;

/// Elements that only hold others.
const GROUPS: &str = "railML infrastructure topology netElements netRelations functionalInfrastructure borders \
    bufferStops crossings derailersIS keyLocksIS levelCrossingsIS restrictionAreas signalsIS switchesIS \
    trainDetectionElements interlocking assetsForIL assetsForInterlocking assetsForInterlockings tvdSections switchesIL \
    derailersIL movableCrossings levelCrossingsIL keys keyLocksIL genericDetectors signalsIL atpDevices interfaces \
    workZones localOperationAreas shuntingZones permissionZones routeReleaseGroupsAhead routeReleaseGroupsRear routes \
    conflictingRoutes routeRelations combinedRoutes overlaps destinationPoints signalBoxes signalBox \
    infrastructureStates";

/// With all that they hold: names, geometry, speeds, equipment, and what only sums up other elements.
const HARMLESS_ELEMENTS: &str = "metadata common name designator external geometry networks relation \
    associatedPositioningSystem elementCollectionUnordered elementCollectionOrdered linearLocation areaLocation \
    networkLocation gmlLocations geometricCoordinate linearCoordinate isValid lines loadingGauges operationalPoints \
    platforms platformEdges speeds tracks trackBeds trackGauges weightLimits mileageChanges serviceSections stoppingPlaces \
    electrificationSections electrifications overCrossings underCrossings balises baliseGroups trainProtectionElements \
    trainRadios radioBlockCentreBorders etcsAreas infrastructureVisualizations visualizations physicalFacilities \
    timetable rollingstock isEtcsSignal isSpeedSignal isAnnouncementSignal signalConstruction hasExitSignal \
    hasResetStrategy connectedToPowerSupply powerSuppliesIL reasonForConflict dangerPoints hasDangerPoint isLimitedBy \
    relatedToTrackAsset controllers specificIMs specificInfrastructureManagers controlsSystemAsset controlsTrackAsset \
    controlsRoute controlsCombinedRoute controlsInterface controlledBy implementsSignalplan implementsElementGroup \
    hasConfiguration locationReference";

/// Names, speeds, delays, which only hold a lock for longer, and the make of equipment.
const HARMLESS_ATTRIBUTES: &str = "id uuid version schemaLocation lang description type technology detectedObject \
    detectorMedium layout frequency isSwitchable isVirtual isBerthingTrack applicationDirection basedOnTemplate \
    partialRouteReleaseDelay residualRouteCancellationDelay maxThrowTime typicalThrowTime preferredPosition \
    returnsToPreferredPosition numberOfBladeSwitchActuators numberOfFrogSwitchActuators defaultCourse branchingSpeed \
    joiningSpeed radius length releaseSpeed malfunctionSpeed approachSpeed passingSpeed releaseDelay sightDistance \
    callOnAspectTime locksAutomatically processingDelay proceedAspectDelay signalClosureDelay approachReleaseDelay \
    priorityRank delay typicalDelay overlapValidityTime overlapSpeed externalRef";

fn is_among(name: &str, list: &str) -> bool {
    list.split(' ').any(|known| known.eq_ignore_ascii_case(name))
}

impl<'a> Reading<'a, '_> {
    pub(super) fn report_leftovers(&mut self, node: Node<'a, 'a>) {
        let kind = node.tag_name().name();
        let (is_read, is_ours) = (
            self.is_taken(node.range().start),
            node.tag_name().namespace() == self.root.tag_name().namespace(),
        );
        if !is_read && (is_among(kind, HARMLESS_ELEMENTS) || is_in_service(node)) {
            return;
        }
        if !is_read && !is_among(kind, GROUPS) {
            return self.problems.unread(kind, self.span(node), format!("{} is not read", quoted(kind)));
        }
        if !is_ours {
            let message =
                format!("this {} is in another namespace, and is read as railML's own", quoted(kind));
            self.problems.caution(crate::base::source::Concern::Doubtful, kind, self.span(node), message);
        }
        for attribute in node.attributes() {
            let name = attribute.name();
            // A switch that no key locks is an ordinary one.
            let is_usual =
                name.eq_ignore_ascii_case("isKeyLocked") && matches!(attribute.value(), "false" | "0");
            if !self.is_taken(attribute.range().start) && !is_among(name, HARMLESS_ATTRIBUTES) && !is_usual {
                let said = quoted(&format!("{name}=\"{}\"", attribute.value()));
                self.problems.unread(
                    &format!("{kind}@{name}"),
                    self.span(node),
                    format!("{said} on {} is not read", quoted(kind)),
                );
            }
        }
        node.children().filter(Node::is_element).for_each(|child| self.report_leftovers(child));
    }
}

/// A state that says only that things work.
fn is_in_service(node: Node) -> bool {
    let mut states = node.descendants().filter(|state| state.field("value").is_some());
    node.is("infrastructureState") && states.all(|state| state.says("value", "operational"))
}
