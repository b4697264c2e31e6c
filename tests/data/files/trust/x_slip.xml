<?xml version="1.0" encoding="UTF-8"?>
<railML xmlns="https://www.railml.org/schemas/3.1" version="3.1">
<infrastructure id="is"><topology>
<netElements>
<netElement id="up" length="1000"><associatedPositioningSystem id="up_a"><intrinsicCoordinate id="up_i" intrinsicCoord="0"/></associatedPositioningSystem></netElement>
<netElement id="br" length="1000"><associatedPositioningSystem id="br_a"><intrinsicCoordinate id="br_i" intrinsicCoord="0"/></associatedPositioningSystem></netElement>
</netElements>
<networks><network id="nw"><level id="lv" descriptionLevel="Micro"/></network></networks></topology>
<functionalInfrastructure>
<borders>
<border id="up_in" type="area" isOpenEnd="true"><spotLocation id="up_in_l" netElementRef="up" applicationDirection="both" pos="0"/></border>
<border id="up_out" type="area" isOpenEnd="true"><spotLocation id="up_out_l" netElementRef="up" applicationDirection="both" pos="1000"/></border>
<border id="br_in" type="area" isOpenEnd="true"><spotLocation id="br_in_l" netElementRef="br" applicationDirection="both" pos="0"/></border>
<border id="br_out" type="area" isOpenEnd="true"><spotLocation id="br_out_l" netElementRef="br" applicationDirection="both" pos="1000"/></border>
</borders>
<switchesIS><switchIS type="doubleSwitchCrossing" id="diamond"><spotLocation id="x0" netElementRef="up" applicationDirection="both" pos="500"/><spotLocation id="x1" netElementRef="br" applicationDirection="both" pos="500"/></switchIS></switchesIS>
<signalsIS>
<signalIS id="up_s"><spotLocation id="up_s_l" netElementRef="up" applicationDirection="normal" pos="395"/></signalIS>
<signalIS id="br_s"><spotLocation id="br_s_l" netElementRef="br" applicationDirection="normal" pos="395"/></signalIS>
</signalsIS>
<trainDetectionElements>
<trainDetectionElement id="up_d0" type="axleCounter"><spotLocation id="up_d0_l" netElementRef="up" applicationDirection="both" pos="100"/></trainDetectionElement>
<trainDetectionElement id="up_d1" type="axleCounter"><spotLocation id="up_d1_l" netElementRef="up" applicationDirection="both" pos="400"/></trainDetectionElement>
<trainDetectionElement id="up_d2" type="axleCounter"><spotLocation id="up_d2_l" netElementRef="up" applicationDirection="both" pos="600"/></trainDetectionElement>
<trainDetectionElement id="br_d0" type="axleCounter"><spotLocation id="br_d0_l" netElementRef="br" applicationDirection="both" pos="100"/></trainDetectionElement>
<trainDetectionElement id="br_d1" type="axleCounter"><spotLocation id="br_d1_l" netElementRef="br" applicationDirection="both" pos="400"/></trainDetectionElement>
<trainDetectionElement id="br_d2" type="axleCounter"><spotLocation id="br_d2_l" netElementRef="br" applicationDirection="both" pos="600"/></trainDetectionElement>
</trainDetectionElements>
</functionalInfrastructure></infrastructure>
<interlocking><assetsForIL id="il">
<tvdSections>
<tvdSection id="UP1" partialRouteReleaseDelay="PT1S" residualRouteCancellationDelay="PT90S"><hasDemarcatingTraindetector ref="up_d0"/><hasDemarcatingTraindetector ref="up_d1"/></tvdSection>
<tvdSection id="UPX" partialRouteReleaseDelay="PT1S" residualRouteCancellationDelay="PT90S"><hasDemarcatingTraindetector ref="up_d1"/><hasDemarcatingTraindetector ref="up_d2"/></tvdSection>
<tvdSection id="UP2" partialRouteReleaseDelay="PT1S" residualRouteCancellationDelay="PT90S"><hasDemarcatingBufferstop ref="up_out"/><hasDemarcatingTraindetector ref="up_d2"/></tvdSection>
<tvdSection id="BR1" partialRouteReleaseDelay="PT1S" residualRouteCancellationDelay="PT90S"><hasDemarcatingTraindetector ref="br_d0"/><hasDemarcatingTraindetector ref="br_d1"/></tvdSection>
<tvdSection id="BRX" partialRouteReleaseDelay="PT1S" residualRouteCancellationDelay="PT90S"><hasDemarcatingTraindetector ref="br_d1"/><hasDemarcatingTraindetector ref="br_d2"/></tvdSection>
<tvdSection id="BR2" partialRouteReleaseDelay="PT1S" residualRouteCancellationDelay="PT90S"><hasDemarcatingBufferstop ref="br_out"/><hasDemarcatingTraindetector ref="br_d2"/></tvdSection>
</tvdSections>
<routes>
<route id="r_up"><hasTvdSection ref="UPX"/><hasTvdSection ref="UP2"/><routeEntry><refersTo ref="up_s"/></routeEntry><routeExit><refersTo ref="up_out"/></routeExit></route>
<route id="r_up_slow"><hasTvdSection ref="UPX"/><hasTvdSection ref="UP2"/><routeEntry><refersTo ref="up_s"/></routeEntry><routeExit><refersTo ref="up_out"/></routeExit></route>
<route id="r_br"><hasTvdSection ref="BRX"/><hasTvdSection ref="BR2"/><routeEntry><refersTo ref="br_s"/></routeEntry><routeExit><refersTo ref="br_out"/></routeExit></route>
</routes>
<conflictingRoutes>
<conflictingRoute id="c_r_up_r_up_slow"><refersToRoute ref="r_up"/><conflictsWithRoute ref="r_up_slow"/><reasonForConflict origin="overlappingTVDsection" refersTo="il"/></conflictingRoute>
<conflictingRoute id="c_r_up_slow_r_up"><refersToRoute ref="r_up_slow"/><conflictsWithRoute ref="r_up"/><reasonForConflict origin="overlappingTVDsection" refersTo="il"/></conflictingRoute>
</conflictingRoutes>
</assetsForIL>
</interlocking>
</railML>
