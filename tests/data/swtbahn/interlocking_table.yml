interlocking-table:
  - id: 0
    source: st
    destination: end2
    path: [{id: j}, {id: l}]
    points: [{id: p, position: normal}]
    conflicts: [{id: 2}]
  - id: 1
    source: st
    destination: end3
    path: [{id: j}, {id: r}]
    points: [{id: p, position: reverse}]
    conflicts: [{id: 3}]
  - id: 2
    source: sl
    destination: end1
    path: [{id: j}, {id: t2}, {id: t1}]
    points: [{id: p, position: normal}]
    conflicts: [{id: 0}, {id: 3}]
  - id: 3
    source: sr
    destination: end1
    path: [{id: j}, {id: t2}, {id: t1}]
    points: [{id: p, position: reverse}]
    conflicts: [{id: 1}, {id: 2}]
