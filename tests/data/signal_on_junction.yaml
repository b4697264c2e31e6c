# A train waits at S5 on the point itself, which either of two routes may be holding.
format: 1
lines: [[North, J, A, Out], [South, J]]
entries: [North, South]
exits: [Out]
points:
  P: {track: J, toe: A, normal: North, reverse: South}
signals:
  S1: {from: North, to: J}
  S3: {from: South, to: J}
  S5: {from: J, to: A}
control_table:
  1A: {signal: S1, normal: P, clear: J}
  3A: {signal: S3, reverse: P, clear: J}
  5A: {signal: S5, clear: A}
release_tables:
  P: {1A: J cleared, 3A: J cleared}
