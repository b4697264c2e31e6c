# The double junction, with its tables in two CSV files that are laid out as on paper.
format: 1
name: Double junction
assume: {length: short, points: routed}  # as in the paper

lines:
  - [Entry1, AA, AB, AC, AD, AE, Exit1]
  - [Entry2, BU, BV, BW2, BW1, BX, BY, BZ, Exit2]
  - [AC, BW1]
  - [BW2, CM, CL, Exit3]
  - [Entry3, DP, DR, BX]
entries: [Entry1, Entry2, Entry3]
exits: [Exit1, Exit2, Exit3]

points:
  P101: {track: AC,  toe: AB,  normal: AD,  reverse: BW1}
  P102: {track: BX,  toe: BY,  normal: BW1, reverse: DR}
  P103: {track: BW1, toe: BW2, normal: BX,  reverse: AC}
  P104: {track: BW2, toe: BW1, normal: BV,  reverse: CM}

signals:
  S1:  {from: Entry1, to: AA}
  S3:  {from: AA,     to: AB}
  S5:  {from: AD,     to: AE}
  S17: {from: CM,     to: CL}
  S8:  {from: Entry2, to: BU}
  S4:  {from: BU,     to: BV}
  S2:  {from: BY,     to: BZ}
  S19: {from: Entry3, to: DP}
  S16: {from: DP,     to: DR}

control_table: control_table.csv
release_tables: release_tables.csv
