# One of each piece of track that has a symbol of its own.
format: 2
name: Symbols
lines:
  - [W1, A1, S1, S2, B1, X, C1, Y, D1, Z, F1, E1]
  - [W2, A2, S3, S4, B2]
  - [S1, SX, S4]
  - [S3, SX, S2]
  - [N1, X, M1]
  - [N2, Y, M2]
  - [N3, Z, M3]
  - [B2, T, Siding]
entries: [W1, W2]
exits: [E1]
points:
  P1: {track: S1, toe: A1, normal: S2, reverse: SX}
  P2: {track: S2, toe: B1, normal: S1, reverse: SX}
  P3: {track: S3, toe: A2, normal: S4, reverse: SX}
  P4: {track: S4, toe: B2, normal: S3, reverse: SX}
  PY: {track: Y}
  PZ: {track: Z}
  PT: {track: T, toe: Siding, normal: trap, reverse: B2}
ways:
  SX: [{between: [S1, S4]}, {between: [S3, S2]}]
  X: [{between: [B1, C1]}, {between: [N1, M1]}]
  Y: [{between: [C1, M2], reverse: PY}, {between: [C1, D1], normal: PY}, {between: [N2, M2], normal: PY}]
  Z: [{between: [D1, F1], normal: PZ}, {between: [N3, M3], normal: PZ}, {between: [D1, M3], reverse: PZ}, {between: [N3, F1], reverse: PZ}]
level_crossings: {Road: F1}
foul_joints: [[S4, B2]]
signals:
  K1: {from: A1, to: S1}
  K2: {from: A2, to: S3}
  K3: {from: Siding, to: T, type: shunt}
