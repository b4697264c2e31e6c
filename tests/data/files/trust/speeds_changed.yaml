# The double junction, with a `braking` section.
# Every length, speed and gradient here is invented: the paper gives none.
format: 1
name: Double junction, with invented lengths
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

# * marks flank protection.
control_table:
  1A:  {signal: S1,  clear: AA AB}
  2A:  {signal: S2,  clear: BZ}
  3A:  {signal: S3,  normal: P101, clear: AB AC AD AE}
  3B:  {signal: S3,  reverse: P101 P102* P103 P104, clear: AB AC BW1 BW2 CM CL}
  4A:  {signal: S4,  normal: P101* P102 P103 P104, clear: BV BW2 BW1 BX BY BZ}
  5A:  {signal: S5,  clear: AE}
  8A:  {signal: S8,  clear: BU BV}
  16A: {signal: S16, reverse: P102, clear: DR BX BY BZ}
  17A: {signal: S17, clear: CL}
  19A: {signal: S19, clear: DP DR}

# A route's lock on a point is released when a train occupies the track named.
release_tables:
  P101: {3A: AD, 3B: BW1, 4A: BX}
  P102: {3B: CM, 4A: BY, 16A: BY}
  P103: {3B: CM, 4A: BX}
  P104: {3B: CM, 4A: BX}

braking:
  line_speed: 300
  speeds: {Entry3: 100, DP: 100, DR: 100, BW1: 60, BW2: 60, CM: 100, CL: 100}
  overrun_speed: 40
  lengths:
    {AA: 1450, AB: 300, AC: 120, AD: 1100, AE: 250,
     BU: 1450, BV: 300, BW2: 90, BW1: 90, BX: 120, BY: 1000, BZ: 250,
     CM: 950, CL: 250, DP: 900, DR: 200}
  gradients:
    AB: {rise: -1.0, towards: AC}
    DP: {rise: 0.5, towards: DR}
  trains:
    Express: {deceleration: 0.7, traction: 0.5, reaction: 0, davis: [0.008, 0.0001, 0.000025]}
