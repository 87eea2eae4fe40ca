# A block diagram. The data is illustrative: rates are per year.
name: Two lines, two transformers and a bridge between them
between: [grid, load]
elements:
  - {id: W1, from: grid, to: A, failure_rate: 0.5, repair_h: 8}
  - {id: W2, from: grid, to: B, failure_rate: 0.5, repair_h: 8}
  - {id: Q, from: A, to: B, failure_rate: 0.02, repair_h: 25}
  - {id: T1, from: A, to: load, failure_rate: 0.015, repair_h: 100}
  - {id: T2, from: B, to: load, failure_rate: 0.015, repair_h: 100}
