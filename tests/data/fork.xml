<?xml version="1.0" encoding="UTF-8"?>
<railML xmlns="https://www.railml.org/schemas/3.2" version="3.2">
 <infrastructure id="is">
  <topology>
   <netElements>
    <netElement id="trunk" length="1000"/><netElement id="left" length="500"/><netElement id="right" length="500"/>
   </netElements>
   <netRelations>
    <netRelation id="r.left" positionOnA="1" positionOnB="0" navigability="Both"><elementA ref="trunk"/><elementB ref="left"/></netRelation>
    <netRelation id="r.right" positionOnA="1" positionOnB="0" navigability="Both"><elementA ref="trunk"/><elementB ref="right"/></netRelation>
    <netRelation id="r.none" positionOnA="0" positionOnB="0" navigability="None"><elementA ref="left"/><elementB ref="right"/></netRelation>
   </netRelations>
  </topology>
  <functionalInfrastructure>
   <bufferStop id="bs.trunk"><spotLocation netElementRef="trunk" pos="0" applicationDirection="both"/></bufferStop>
   <bufferStop id="bs.left"><spotLocation netElementRef="left" pos="500" applicationDirection="both"/></bufferStop>
   <bufferStop id="bs.right"><spotLocation netElementRef="right" pos="500" applicationDirection="both"/></bufferStop>
   <trainDetectionElement id="d.trunk"><spotLocation netElementRef="trunk" pos="950" applicationDirection="both"/></trainDetectionElement>
   <trainDetectionElement id="d.left"><spotLocation netElementRef="left" pos="50" applicationDirection="both"/></trainDetectionElement>
   <trainDetectionElement id="d.right"><spotLocation netElementRef="right" pos="50" applicationDirection="both"/></trainDetectionElement>
   <signalIS id="s.trunk"><spotLocation netElementRef="trunk" pos="940" applicationDirection="normal"/></signalIS>
   <signalIS id="s.left"><spotLocation netElementRef="left" pos="60" applicationDirection="reverse"/></signalIS>
   <switchIS id="sw" continueCourse="left"><leftBranch netRelationRef="r.left"/><rightBranch netRelationRef="r.right"/></switchIS>
  </functionalInfrastructure>
 </infrastructure>
 <interlocking>
  <assetsForInterlocking id="il">
   <tvdSection id="T"><hasDemarcatingTraindetector ref="d.trunk"/><hasDemarcatingBufferstop ref="bs.trunk"/></tvdSection>
   <tvdSection id="J"><hasDemarcatingTraindetector ref="d.trunk"/><hasDemarcatingTraindetector ref="d.left"/><hasDemarcatingTraindetector ref="d.right"/></tvdSection>
   <tvdSection id="L"><hasDemarcatingTraindetector ref="d.left"/><hasDemarcatingBufferstop ref="bs.left"/></tvdSection>
   <tvdSection id="R"><hasDemarcatingTraindetector ref="d.right"/><hasDemarcatingBufferstop ref="bs.right"/></tvdSection>
   <switchIL id="sw.il"><refersTo ref="sw"/></switchIL>
   <routeReleaseGroupRear id="g.j"><hasTvdSection ref="J"/></routeReleaseGroupRear>
   <overlap id="o.in"><activeForApproachRoute ref="in"/><hasTvdSection ref="J"/></overlap>
   <routes>
   <route id="in">
    <routeEntry><refersTo ref="bs.trunk"/></routeEntry><routeExit><refersTo ref="s.trunk"/></routeExit>
    <hasTvdSection ref="T"/>
   </route>
   <route id="to-left">
    <routeEntry><refersTo ref="s.trunk"/></routeEntry><routeExit><refersTo ref="bs.left"/></routeExit>
    <hasTvdSection ref="J"/><hasTvdSection ref="L"/><hasReleaseGroup ref="g.j"/>
    <facingSwitchInPosition inPosition="left"><refersToSwitch ref="sw.il"/></facingSwitchInPosition>
   </route>
   <route id="to-right">
    <routeEntry><refersTo ref="s.trunk"/></routeEntry><routeExit><refersTo ref="bs.right"/></routeExit>
    <hasTvdSection ref="J"/><hasTvdSection ref="R"/>
    <facingSwitchInPosition inPosition="right"><refersToSwitch ref="sw.il"/></facingSwitchInPosition>
   </route>
   <route id="from-left">
    <routeEntry><refersTo ref="s.left"/></routeEntry><routeExit><refersTo ref="bs.trunk"/></routeExit>
    <hasTvdSection ref="J"/><hasTvdSection ref="T"/>
   </route>
   </routes>
   <conflictingRoute id="c"><refersToRoute ref="to-left"/><conflictsWithRoute ref="from-left"/></conflictingRoute>
  </assetsForInterlocking>
 </interlocking>
</railML>
