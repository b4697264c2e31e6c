format: 2
lines: [[West, AA, AB, AC, AD, AE, East]]
entries: [West]
exits: [East]
signals:
  S1: {from: West, to: AA}
  S3: {from: AB, to: AC}
  S5: {from: AC, to: AD}
  S7: {from: AD, to: AE}
control_table: {file: band_grey.xlsx, colours: {grey: removed}}
