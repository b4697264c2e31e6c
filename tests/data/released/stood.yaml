# A train can stand at G2 until a timer runs out, and then read green.
format: 2
lines: [[In, Far, Plat, Fork, Left, OutL], [Fork, Right, OutR]]
entries: In
exits: OutL OutR
points: {W: {track: Fork, toe: Plat, normal: Left, reverse: Right, locked_by: Fork}}
signals:
  G1: {from: In, to: Far}
  G2: {from: Plat, to: Fork}
control_table:
  arrive: {signal: G1, normal: W, clear: Far Plat}
  ahead: {signal: G2, normal: W, clear: Fork Left, sections: Fork}
  branch: {signal: G2, reverse: W, clear: Fork Right, sections: Fork}
release_tables:
  W: {arrive: Plat cleared or Plat occupied for 30 s}
