format: 1
name: "Terminus with 8 lines and 24 platforms"
lines:
  - [Line0, A0, X0_0o, X1_0i, F0_1, F0_2, Pl0_0]
  - [Line1, A1, X0_1i, X0_1o, X1_1i, X1_1o, F1_1, F1_2, Pl1_0]
  - [Line2, A2, X0_2i, X0_2o, X1_2i, X1_2o, F2_1, F2_2, Pl2_0]
  - [Line3, A3, X0_3i, X0_3o, X1_3i, X1_3o, F3_1, F3_2, Pl3_0]
  - [Line4, A4, X0_4i, X0_4o, X1_4i, X1_4o, F4_1, F4_2, Pl4_0]
  - [Line5, A5, X0_5i, X0_5o, X1_5i, X1_5o, F5_1, F5_2, Pl5_0]
  - [Line6, A6, X0_6i, X0_6o, X1_6i, X1_6o, F6_1, F6_2, Pl6_0]
  - [Line7, A7, X0_7i, X1_7o, F7_1, F7_2, Pl7_0]
  - [X0_0o, X0_1i]
  - [X0_1o, X0_2i]
  - [X0_2o, X0_3i]
  - [X0_3o, X0_4i]
  - [X0_4o, X0_5i]
  - [X0_5o, X0_6i]
  - [X0_6o, X0_7i]
  - [X1_7o, X1_6i]
  - [X1_6o, X1_5i]
  - [X1_5o, X1_4i]
  - [X1_4o, X1_3i]
  - [X1_3o, X1_2i]
  - [X1_2o, X1_1i]
  - [X1_1o, X1_0i]
  - [F0_1, Pl0_1]
  - [F0_2, Pl0_2]
  - [F1_1, Pl1_1]
  - [F1_2, Pl1_2]
  - [F2_1, Pl2_1]
  - [F2_2, Pl2_2]
  - [F3_1, Pl3_1]
  - [F3_2, Pl3_2]
  - [F4_1, Pl4_1]
  - [F4_2, Pl4_2]
  - [F5_1, Pl5_1]
  - [F5_2, Pl5_2]
  - [F6_1, Pl6_1]
  - [F6_2, Pl6_2]
  - [F7_1, Pl7_1]
  - [F7_2, Pl7_2]
entries: [Line0, Line1, Line2, Line3, Line4, Line5, Line6, Line7]
exits: [Line0, Line1, Line2, Line3, Line4, Line5, Line6, Line7]
turnbacks: [Pl0_1, Pl0_2, Pl0_0, Pl1_1, Pl1_2, Pl1_0, Pl2_1, Pl2_2, Pl2_0, Pl3_1, Pl3_2, Pl3_0, Pl4_1, Pl4_2, Pl4_0, Pl5_1, Pl5_2, Pl5_0, Pl6_1, Pl6_2, Pl6_0, Pl7_1, Pl7_2, Pl7_0]
points:
  PX0_0o: {track: X0_0o, toe: A0, normal: X1_0i, reverse: X0_1i}
  PX1_0i: {track: X1_0i, toe: F0_1, normal: X0_0o, reverse: X1_1o}
  PF0_1: {track: F0_1, toe: X1_0i, normal: F0_2, reverse: Pl0_1}
  PF0_2: {track: F0_2, toe: F0_1, normal: Pl0_0, reverse: Pl0_2}
  PX0_1i: {track: X0_1i, toe: X0_1o, normal: A1, reverse: X0_0o}
  PX0_1o: {track: X0_1o, toe: X0_1i, normal: X1_1i, reverse: X0_2i}
  PX1_1i: {track: X1_1i, toe: X1_1o, normal: X0_1o, reverse: X1_2o}
  PX1_1o: {track: X1_1o, toe: X1_1i, normal: F1_1, reverse: X1_0i}
  PF1_1: {track: F1_1, toe: X1_1o, normal: F1_2, reverse: Pl1_1}
  PF1_2: {track: F1_2, toe: F1_1, normal: Pl1_0, reverse: Pl1_2}
  PX0_2i: {track: X0_2i, toe: X0_2o, normal: A2, reverse: X0_1o}
  PX0_2o: {track: X0_2o, toe: X0_2i, normal: X1_2i, reverse: X0_3i}
  PX1_2i: {track: X1_2i, toe: X1_2o, normal: X0_2o, reverse: X1_3o}
  PX1_2o: {track: X1_2o, toe: X1_2i, normal: F2_1, reverse: X1_1i}
  PF2_1: {track: F2_1, toe: X1_2o, normal: F2_2, reverse: Pl2_1}
  PF2_2: {track: F2_2, toe: F2_1, normal: Pl2_0, reverse: Pl2_2}
  PX0_3i: {track: X0_3i, toe: X0_3o, normal: A3, reverse: X0_2o}
  PX0_3o: {track: X0_3o, toe: X0_3i, normal: X1_3i, reverse: X0_4i}
  PX1_3i: {track: X1_3i, toe: X1_3o, normal: X0_3o, reverse: X1_4o}
  PX1_3o: {track: X1_3o, toe: X1_3i, normal: F3_1, reverse: X1_2i}
  PF3_1: {track: F3_1, toe: X1_3o, normal: F3_2, reverse: Pl3_1}
  PF3_2: {track: F3_2, toe: F3_1, normal: Pl3_0, reverse: Pl3_2}
  PX0_4i: {track: X0_4i, toe: X0_4o, normal: A4, reverse: X0_3o}
  PX0_4o: {track: X0_4o, toe: X0_4i, normal: X1_4i, reverse: X0_5i}
  PX1_4i: {track: X1_4i, toe: X1_4o, normal: X0_4o, reverse: X1_5o}
  PX1_4o: {track: X1_4o, toe: X1_4i, normal: F4_1, reverse: X1_3i}
  PF4_1: {track: F4_1, toe: X1_4o, normal: F4_2, reverse: Pl4_1}
  PF4_2: {track: F4_2, toe: F4_1, normal: Pl4_0, reverse: Pl4_2}
  PX0_5i: {track: X0_5i, toe: X0_5o, normal: A5, reverse: X0_4o}
  PX0_5o: {track: X0_5o, toe: X0_5i, normal: X1_5i, reverse: X0_6i}
  PX1_5i: {track: X1_5i, toe: X1_5o, normal: X0_5o, reverse: X1_6o}
  PX1_5o: {track: X1_5o, toe: X1_5i, normal: F5_1, reverse: X1_4i}
  PF5_1: {track: F5_1, toe: X1_5o, normal: F5_2, reverse: Pl5_1}
  PF5_2: {track: F5_2, toe: F5_1, normal: Pl5_0, reverse: Pl5_2}
  PX0_6i: {track: X0_6i, toe: X0_6o, normal: A6, reverse: X0_5o}
  PX0_6o: {track: X0_6o, toe: X0_6i, normal: X1_6i, reverse: X0_7i}
  PX1_6i: {track: X1_6i, toe: X1_6o, normal: X0_6o, reverse: X1_7o}
  PX1_6o: {track: X1_6o, toe: X1_6i, normal: F6_1, reverse: X1_5i}
  PF6_1: {track: F6_1, toe: X1_6o, normal: F6_2, reverse: Pl6_1}
  PF6_2: {track: F6_2, toe: F6_1, normal: Pl6_0, reverse: Pl6_2}
  PX0_7i: {track: X0_7i, toe: X1_7o, normal: A7, reverse: X0_6o}
  PX1_7o: {track: X1_7o, toe: X0_7i, normal: F7_1, reverse: X1_6i}
  PF7_1: {track: F7_1, toe: X1_7o, normal: F7_2, reverse: Pl7_1}
  PF7_2: {track: F7_2, toe: F7_1, normal: Pl7_0, reverse: Pl7_2}
signals:
  SLine0: {from: Line0, to: A0}
  SA0: {from: A0, to: X0_0o}
  SLine1: {from: Line1, to: A1}
  SA1: {from: A1, to: X0_1i}
  SLine2: {from: Line2, to: A2}
  SA2: {from: A2, to: X0_2i}
  SLine3: {from: Line3, to: A3}
  SA3: {from: A3, to: X0_3i}
  SLine4: {from: Line4, to: A4}
  SA4: {from: A4, to: X0_4i}
  SLine5: {from: Line5, to: A5}
  SA5: {from: A5, to: X0_5i}
  SLine6: {from: Line6, to: A6}
  SA6: {from: A6, to: X0_6i}
  SLine7: {from: Line7, to: A7}
  SA7: {from: A7, to: X0_7i}
  SPl0_1: {from: Pl0_1, to: F0_1}
  SPl0_2: {from: Pl0_2, to: F0_2}
  SPl0_0: {from: Pl0_0, to: F0_2}
  SPl1_1: {from: Pl1_1, to: F1_1}
  SPl1_2: {from: Pl1_2, to: F1_2}
  SPl1_0: {from: Pl1_0, to: F1_2}
  SPl2_1: {from: Pl2_1, to: F2_1}
  SPl2_2: {from: Pl2_2, to: F2_2}
  SPl2_0: {from: Pl2_0, to: F2_2}
  SPl3_1: {from: Pl3_1, to: F3_1}
  SPl3_2: {from: Pl3_2, to: F3_2}
  SPl3_0: {from: Pl3_0, to: F3_2}
  SPl4_1: {from: Pl4_1, to: F4_1}
  SPl4_2: {from: Pl4_2, to: F4_2}
  SPl4_0: {from: Pl4_0, to: F4_2}
  SPl5_1: {from: Pl5_1, to: F5_1}
  SPl5_2: {from: Pl5_2, to: F5_2}
  SPl5_0: {from: Pl5_0, to: F5_2}
  SPl6_1: {from: Pl6_1, to: F6_1}
  SPl6_2: {from: Pl6_2, to: F6_2}
  SPl6_0: {from: Pl6_0, to: F6_2}
  SPl7_1: {from: Pl7_1, to: F7_1}
  SPl7_2: {from: Pl7_2, to: F7_2}
  SPl7_0: {from: Pl7_0, to: F7_2}
