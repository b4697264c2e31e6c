# An invented through station on a reversible double line: three platforms, a permissive goods loop, a branch,
# a yard and a level crossing. It is safe when drivers overrun.
format: 3
name: Kelderby
assume: {rules: overrun}
lines:
  - [DnWest, DA, DB, DC, DD, DE, DF, DG, DH, DJ, DK, DL, DM, DnEast]
  - [UpWest, UA, UB, UC, UD, UE, UF, UG, UH, UJ, UK, UL, UM, UN, UpEast]
  - [DC, UC]
  - [UD, DD]
  - [DH, UH]
  - [UJ, DJ]
  - [DE, GL, GT, DG]
  - [UE, PJ, PF, UG]
  - [UK, BA, BB, Branch]
  - [Y1, YB, YA, YT, PJ]
  - [Y2, YC, YA]
entries: [DnWest, UpWest, DnEast, UpEast, Branch]
exits: [DnWest, UpWest, DnEast, UpEast, Branch]
turnbacks: [Y1, Y2]
track_locking: true
route_locking: sectional
points:
  101A: {track: DC, toe: DB, normal: DD, reverse: UC}
  101B: {track: UC, toe: UD, normal: UB, reverse: DC}
  102A: {track: UD, toe: UC, normal: UE, reverse: DD}
  102B: {track: DD, toe: DE, normal: DC, reverse: UD}
  103: {track: DE, toe: DD, normal: DF, reverse: GL}
  104A: {track: DG, toe: DH, normal: DF, reverse: GT}
  104B: {track: GT, toe: GL, normal: trap, reverse: DG}
  105A: {track: DH, toe: DG, normal: DJ, reverse: UH}
  105B: {track: UH, toe: UJ, normal: UG, reverse: DH}
  106A: {track: UJ, toe: UH, normal: UK, reverse: DJ}
  106B: {track: DJ, toe: DK, normal: DH, reverse: UJ}
  107: {track: UE, toe: UD, normal: UF, reverse: PJ}
  108: {track: UG, toe: UH, normal: UF, reverse: PF}
  109: {track: UK, toe: UJ, normal: UL, reverse: BA}
  110A: {track: PJ, toe: PF, normal: UE, reverse: YT}
  110B: {track: YT, toe: YA, normal: trap, reverse: PJ}
  111: {track: YA, toe: YT, normal: YB, reverse: YC, locked_by: YA YT}
coupled: {101: 101A 101B, 102: 102A 102B, 104: 104A 104B, 105: 105A 105B, 106: 106A 106B, 110: 110A 110B}
foul_joints: [[UE, PJ]]
level_crossings: {Mill Lane: DK UL}
signals:
  K1: {from: DnWest, to: DA}
  K3: {from: DB, to: DC, also: K3C}
  K5: {from: DF, to: DG}
  K7: {from: GL, to: GT}
  K11: {from: UpWest, to: UA}
  K13: {from: UB, to: UC}
  K15: {from: UF, to: UG}
  K17: {from: PF, to: UG}
  K2: {from: UpEast, to: UN}
  K4: {from: UM, to: UL}
  K6: {from: UF, to: UE}
  K8: {from: PF, to: PJ, also: K8S}
  K12: {from: DnEast, to: DM}
  K14: {from: DL, to: DK}
  K16: {from: DF, to: DE}
  K18: {from: GL, to: DE, type: stop}
  K22: {from: Branch, to: BB}
  K24: {from: BA, to: UK}
  K51: {from: Y1, to: YB, type: shunt}
  K53: {from: Y2, to: YC, type: shunt}
principles:
  - flank-protection
  - no-deadlock
  - detection
  - aspects
  - {never: "3A(M) proceed; 14A(M) proceed", reason: "Platform 1 is never offered from both ends"}
  - {never: K51 proceed; K53 proceed, reason: "One move at a time leaves the yard"}
  - {possible: "5A(M) proceed; 6B(M) proceed", reason: "A down and an up train leave together each hour"}
control_table: tables.xlsx#Routes
release_tables: tables.xlsx#Releases
