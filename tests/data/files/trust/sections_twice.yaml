# A passing loop with sectional route locking. It needs no conflicts and no release tables.
format: 2
name: "Sub-routes"
lines:
  - [West, W1, W2, WP, Main, EP, E1, East]
  - [WP, Loop, EP]
entries: [West, East]
exits: [West, East]
points:
  P1: {track: WP, toe: W2, normal: Main, reverse: Loop}
  P2: {track: EP, toe: E1, normal: Main, reverse: Loop}
signals:
  S1: {from: West, to: W1}
  S3: {from: W2, to: WP}
  S5: {from: Main, to: EP}
  S7: {from: Loop, to: EP}
  S2: {from: East, to: E1}
  S4: {from: E1, to: EP}
  S6: {from: Main, to: WP}
  S8: {from: Loop, to: WP}
control_table:
  1A: {signal: S1, clear: W1 W2, sections: W1 W2}
  3A: {signal: S3, normal: P1, clear: WP Main, sections: WP Main, approach: W1 W2}
  3B: {signal: S3, reverse: P1, clear: WP Loop, sections: WP Loop, approach: W1 W2}
  5A: {signal: S5, normal: P2, clear: EP E1, sections: EP E1, approach: Main}
  7A: {signal: S7, reverse: P2, clear: EP E1, sections: EP E1}
  2A: {signal: S2, clear: E1, sections: E1}
  4A: {signal: S4, normal: P2, clear: EP Main, sections: EP Main, approach: E1}
  4B: {signal: S4, reverse: P2, clear: EP Loop, sections: EP Loop}
  6A: {signal: S6, normal: P1, clear: WP W2 W1, sections: WP W2 WP W1}
  8A: {signal: S8, reverse: P1, clear: WP W2 W1, sections: WP W2 W1}
