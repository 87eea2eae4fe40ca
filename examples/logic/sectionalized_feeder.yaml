# a: the head section, b: the load's section, c: the next section, d: the sectionalizing point between b and c.
name: Feeder with sectionalizing points
works_when: abc ∨ abd ∨ abcd
elements:
  - {id: a, probability: 0.779}
  - {id: b, probability: 0.779}
  - {id: c, probability: 0.779}
  - {id: d, probability: 0.9}
