# A siding joins a running line. A locked trap bars the flank of 1A, and a signal held at stop bars that of 7A.
format: 3
name: "Principles"
lines:
  - [West, A, J, B, C, D, East]
  - [Yard, Y, T, J]
entries: [West, Yard]
exits: [East]
track_locking: true
route_locking: sectional
points:
  P1: {track: J, toe: B, normal: A, reverse: T}
  P2: {track: T, toe: Y, normal: trap, reverse: J}
signals:
  S1: {from: West, to: A}
  S3: {from: B, to: C}
  S5: {from: C, to: D}
  S7: {from: Yard, to: Y}
aspect_order: red yellow green
principles:
  - flank-protection
  - no-deadlock
  - {never: 1A proceed; 7A proceed, reason: "They share the junction"}
  - {possible: 1A proceed; 3A proceed}
control_table:
  1A: {signal: S1, normal: P1 P2*, clear: A J B, detects: P1N P2N, aspects: yellow when red; green when yellow or green}
  3A: {signal: S3, clear: C, aspects: yellow when red; green when yellow or green}
  5A: {signal: S5, clear: D, aspects: green}
  7A: {signal: S7, reverse: P1 P2, clear: Y T J B A, stop: S1, detects: P1R P2R, aspects: yellow}
