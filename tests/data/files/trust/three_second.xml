<?xml version="1.0" encoding="UTF-8"?>
<railML xmlns="https://www.railml.org/schemas/3.1" version="3.1">
<infrastructure id="is"><topology>
<netElements>
<netElement id="tr" length="1000"><associatedPositioningSystem id="tr_a"><intrinsicCoordinate id="tr_i" intrinsicCoord="0"/></associatedPositioningSystem></netElement>
<netElement id="le" length="500"><associatedPositioningSystem id="le_a"><intrinsicCoordinate id="le_i" intrinsicCoord="0"/></associatedPositioningSystem></netElement>
<netElement id="ri" length="500"><associatedPositioningSystem id="ri_a"><intrinsicCoordinate id="ri_i" intrinsicCoord="0"/></associatedPositioningSystem></netElement>
<netElement id="xx" length="500"/></netElements>
<netRelations>
<netRelation id="tr_le" positionOnA="1" positionOnB="0" navigability="Both"><elementA ref="tr"/><elementB ref="le"/></netRelation>
<netRelation id="tr_ri" positionOnA="1" positionOnB="0" navigability="Both"><elementA ref="tr"/><elementB ref="ri"/></netRelation>
<netRelation id="tr_xx" positionOnA="1" positionOnB="0" navigability="Both"><elementA ref="tr"/><elementB ref="xx"/></netRelation></netRelations>
<networks><network id="nw"><level id="lv" descriptionLevel="Micro"/></network></networks></topology>
<functionalInfrastructure>
<bufferStops>
<bufferStop id="b0"><spotLocation id="b0_l" netElementRef="tr" applicationDirection="both" pos="0"/></bufferStop>
<bufferStop id="bl"><spotLocation id="bl_l" netElementRef="le" applicationDirection="both" pos="500"/></bufferStop>
<bufferStop id="br"><spotLocation id="br_l" netElementRef="ri" applicationDirection="both" pos="500"/></bufferStop>
<bufferStop id="bx"><spotLocation id="bx_l" netElementRef="xx" applicationDirection="both" pos="500"/></bufferStop></bufferStops>
<signalsIS>
<signalIS id="s1"><spotLocation id="s1_l" netElementRef="tr" applicationDirection="normal" pos="945"/></signalIS>
</signalsIS>
<switchesIS>
<switchIS id="sw" continueCourse="left"><leftBranch netRelationRef="tr_le"/><rightBranch netRelationRef="tr_ri"/></switchIS>
<switchIS id="sw2" continueCourse="left"><leftBranch netRelationRef="tr_ri"/><rightBranch netRelationRef="tr_xx"/></switchIS></switchesIS>
<trainDetectionElements>
<trainDetectionElement id="d0" type="axleCounter"><spotLocation id="d0_l" netElementRef="tr" applicationDirection="both" pos="500"/></trainDetectionElement>
<trainDetectionElement id="d1" type="axleCounter"><spotLocation id="d1_l" netElementRef="tr" applicationDirection="both" pos="950"/></trainDetectionElement>
<trainDetectionElement id="dl" type="axleCounter"><spotLocation id="dl_l" netElementRef="le" applicationDirection="both" pos="50"/></trainDetectionElement>
<trainDetectionElement id="dr" type="axleCounter"><spotLocation id="dr_l" netElementRef="ri" applicationDirection="both" pos="50"/></trainDetectionElement>
<trainDetectionElement id="dx" type="axleCounter"><spotLocation id="dx_l" netElementRef="xx" applicationDirection="both" pos="50"/></trainDetectionElement></trainDetectionElements>
</functionalInfrastructure></infrastructure>
<interlocking><assetsForIL id="il">
<tvdSections>
<tvdSection id="A" partialRouteReleaseDelay="PT1S" residualRouteCancellationDelay="PT90S"><hasDemarcatingBufferstop ref="b0"/><hasDemarcatingTraindetector ref="d0"/></tvdSection>
<tvdSection id="T" partialRouteReleaseDelay="PT1S" residualRouteCancellationDelay="PT90S"><hasDemarcatingTraindetector ref="d0"/><hasDemarcatingTraindetector ref="d1"/></tvdSection>
<tvdSection id="J" partialRouteReleaseDelay="PT1S" residualRouteCancellationDelay="PT90S"><hasDemarcatingTraindetector ref="d1"/><hasDemarcatingTraindetector ref="dl"/><hasDemarcatingTraindetector ref="dr"/><hasDemarcatingTraindetector ref="dx"/></tvdSection>
<tvdSection id="L" partialRouteReleaseDelay="PT1S" residualRouteCancellationDelay="PT90S"><hasDemarcatingBufferstop ref="bl"/><hasDemarcatingTraindetector ref="dl"/></tvdSection>
<tvdSection id="R" partialRouteReleaseDelay="PT1S" residualRouteCancellationDelay="PT90S"><hasDemarcatingBufferstop ref="br"/><hasDemarcatingTraindetector ref="dr"/></tvdSection>
<tvdSection id="X"><hasDemarcatingBufferstop ref="bx"/><hasDemarcatingTraindetector ref="dx"/></tvdSection></tvdSections>
<switchesIL>
<switchIL id="sw_il" maxThrowTime="PT10S"><refersTo ref="sw"/><hasTvdSection ref="J"/><branchLeft ref="le"/><branchRight ref="ri"/></switchIL>
<switchIL id="sw2_il"><refersTo ref="sw2"/><hasTvdSection ref="J"/></switchIL></switchesIL>
<routes>
<route id="in"><hasTvdSection ref="A"/><hasTvdSection ref="T"/><routeEntry><refersTo ref="b0"/></routeEntry><routeExit><refersTo ref="s1"/></routeExit></route>
<route id="toL"><routeActivationSection id="act"><activationSection ref="T"/></routeActivationSection><facingSwitchInPosition inPosition="left"><refersToSwitch ref="sw_il"/></facingSwitchInPosition><hasTvdSection ref="J"/><hasTvdSection ref="L"/><routeEntry><refersTo ref="s1"/></routeEntry><routeExit><refersTo ref="bl"/></routeExit></route>
<route id="toR"><facingSwitchInPosition inPosition="right"><refersToSwitch ref="sw_il"/></facingSwitchInPosition><hasTvdSection ref="J"/><hasTvdSection ref="R"/><routeEntry><refersTo ref="s1"/></routeEntry><routeExit><refersTo ref="br"/></routeExit></route>
<route id="toX"><facingSwitchInPosition inPosition="right"><refersToSwitch ref="sw2_il"/></facingSwitchInPosition><hasTvdSection ref="J"/><hasTvdSection ref="X"/><routeEntry><refersTo ref="s1"/></routeEntry><routeExit><refersTo ref="bx"/></routeExit></route></routes>
</assetsForIL><signalBoxes><signalBox id="sb"><controlsTrackAsset extentOfControl="fullControl"><connectedTrackAsset ref="sw_il"/></controlsTrackAsset><controlsTrackAsset extentOfControl="none"><connectedTrackAsset ref="sw2_il"/></controlsTrackAsset></signalBox></signalBoxes>
</interlocking>
</railML>
