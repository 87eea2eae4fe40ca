# Two generating units and two lines on a ring of four breakers.
# The data is illustrative.
format: 1
name: Two generating units and two lines on a four-breaker ring
settings: {switching_h: 0.5, reserve_mw: 200, overlap: half}
types:
  - {id: line220, kind: line, failure_rate: 0.5, repair_h: 11, maintenance_rate: 1.8, maintenance_h: 24, relay_failure_probability: 0.01}
  - {id: step_up, kind: transformer, failure_rate: 0.025, repair_h: 60, maintenance_rate: 1, maintenance_h: 30}
  - {id: cb220, kind: breaker, failure_rate: 0.02, short_circuit_share: 0.6, repair_h: 55, maintenance_rate: 0.2, maintenance_h: 120, stuck_probability: 0.004}
sources:
  - {id: grid1, bus: far1}
  - {id: grid2, bus: far2}
generators:
  - {id: G1, bus: g1, mw: 300, code: G, failure_rate: 1, repair_h: 80, restart_h: 1.5}
  - {id: G2, bus: g2, mw: 300, code: G, failure_rate: 1, repair_h: 80, restart_h: 1.5}
branches:
  - {id: T1, type: step_up, from: g1, to: R1, to_switch: disconnector}
  - {id: W1, type: line220, from: far1, to: R2, to_switch: disconnector, code: L}
  - {id: T2, type: step_up, from: g2, to: R3, to_switch: disconnector}
  - {id: W2, type: line220, from: far2, to: R4, to_switch: disconnector, code: L}
switches:
  - {id: Q1, type: cb220, from: R1, to: R2}
  - {id: Q2, type: cb220, from: R2, to: R3}
  - {id: Q3, type: cb220, from: R3, to: R4}
  - {id: Q4, type: cb220, from: R4, to: R1}
