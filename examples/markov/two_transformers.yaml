# Two like transformers, either of which can carry the load. The figures are illustrative.
format: 1
name: Two transformers
parameters: {l: 0.05, repair_h: 100, m: 8760/repair_h, crews: 2}
states:
  - {id: both_up, works: true, group: supplied}
  - {id: one_failed, works: true, group: supplied}
  - {id: both_failed, works: false, group: blackout}
transitions:
  - {from: both_up, to: one_failed, rate: 2*l}
  - {from: one_failed, to: both_up, rate: m}
  - {from: one_failed, to: both_failed, rate: l}
  - {from: both_failed, to: one_failed, rate: 'min(crews, 2)*m'}
