# Locks go only as the rear leaves the last track, over which trains also come the other way.
format: 1
lines: [[West, W, J1, J2, E, East], [J1, Spur1], [J2, Spur2]]
entries: [West, East]
exits: [West, East]
points:
  P1: {track: J1, toe: W, normal: J2, reverse: Spur1}
  P2: {track: J2, toe: J1, normal: E, reverse: Spur2}
signals:
  S1: {from: West, to: W}
  S2: {from: East, to: E}
  S4: {from: E, to: J2}
control_table:
  1A: {signal: S1, normal: P1 P2, clear: W J1 J2 E, conflicts: 2A 4A}
  2A: {signal: S2, clear: E, conflicts: 1A}
  4A: {signal: S4, normal: P1 P2, clear: J2 J1 W, conflicts: 1A}
release_tables:
  P1: {1A: E cleared, 4A: W cleared}
  P2: {1A: E cleared, 4A: W cleared}
