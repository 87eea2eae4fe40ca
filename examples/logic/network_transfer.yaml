# a: the head section, b: the load's section, c: the next section,
# d and f: the sectionalizing points before and after b, e: the transfer from the neighbouring feeder.
name: Network transfer
works_when: bac ∨ baf ∨ bdec ∨ bdef ∨ badec ∨ badef ∨ bacf ∨ bdecf ∨ badecf
elements:
  - {id: a, probability: 0.779}
  - {id: b, probability: 0.779}
  - {id: c, probability: 0.779}
  - {id: d, probability: 0.9}
  - {id: e, probability: 0.88}
  - {id: f, probability: 0.9}
