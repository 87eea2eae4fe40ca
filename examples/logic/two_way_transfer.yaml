# a and b: two lines, each the reserve of the other; c: the transfer device.
name: Two-way local transfer
works_when: a ∨ b ∨ bc ∨ ac ∨ ab ∨ abc
elements:
  - {id: a, probability: 0.779}
  - {id: b, probability: 0.779}
  - {id: c, probability: 0.92}
