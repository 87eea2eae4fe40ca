# A feeder with four fused laterals, and a tie that can take load 6 times in 10.
# Data: Billinton and Allan, chapter 7.
format: 1
name: Billinton and Allan, four-load-point feeder, case 6
settings: {order: 1, switching_h: 0.5}
types:
  - {id: main, kind: line, failure_rate_per_km: 0.1, repair_h: 4}
  - {id: lateral, kind: line, failure_rate_per_km: 0.2, repair_h: 2}
sources:
  - {id: grid, bus: SRC}
  - {id: reserve, bus: ALT}
branches:
  - {id: '1', type: main, from: SRC, to: N1, length_km: 2, from_switch: breaker}
  - {id: '2', type: main, from: N1, to: N2, length_km: 1, from_switch: disconnector}
  - {id: '3', type: main, from: N2, to: N3, length_km: 3, from_switch: disconnector}
  - {id: '4', type: main, from: N3, to: N4, length_km: 2, from_switch: disconnector}
  - {id: a, type: lateral, from: N1, to: n_A, length_km: 1, from_switch: fuse}
  - {id: b, type: lateral, from: N2, to: n_B, length_km: 3, from_switch: fuse}
  - {id: c, type: lateral, from: N3, to: n_C, length_km: 2, from_switch: fuse}
  - {id: d, type: lateral, from: N4, to: n_D, length_km: 1, from_switch: fuse}
switches:
  - {id: NO1, kind: disconnector, from: N4, to: ALT, normally_open: true, transfer_probability: 0.6}
loads:
  - {id: A, bus: n_A, customers: 1000, average_mw: 5}
  - {id: B, bus: n_B, customers: 800, average_mw: 4}
  - {id: C, bus: n_C, customers: 700, average_mw: 3}
  - {id: D, bus: n_D, customers: 500, average_mw: 2}
