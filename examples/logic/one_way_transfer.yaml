# a: the main line, b: the reserve line, c: the transfer device.
name: One-way local transfer
works_when: a ∨ bc ∨ abc
elements:
  - {id: a, probability: 0.779}
  - {id: b, probability: 0.779}
  - {id: c, probability: 0.92}
