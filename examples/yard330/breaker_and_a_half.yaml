# Rates and repair times are published figures for 330 kV equipment. The stuck probability and the switching time are assumed.
format: 1
name: '330 kV switchyard: breaker-and-a-half'
settings: {switching_h: 0.5, overlap: half}
types:
  - {id: line330, kind: line, failure_rate: 0.002, repair_h: 9, maintenance_rate: 0.5, maintenance_h: 20}
  - {id: at330, kind: transformer, failure_rate: 0.041, repair_h: 74, maintenance_rate: 1, maintenance_h: 30}
  - {id: bus330, failure_rate: 0.013, repair_h: 5, maintenance_rate: 0.166, maintenance_h: 3}
  - {id: cb330, kind: breaker, failure_rate: 0.026, repair_h: 30, maintenance_rate: 0.2, maintenance_h: 137, stuck_probability: 0.01}
buses:
  - {id: K1, type: bus330}
  - {id: K2, type: bus330}
switches:
  - {id: Q1, type: cb330, from: K1, to: a0}
  - {id: Q2, type: cb330, from: a0, to: b0}
  - {id: Q3, type: cb330, from: b0, to: K2}
  - {id: Q4, type: cb330, from: K1, to: a1}
  - {id: Q5, type: cb330, from: a1, to: b1}
  - {id: Q6, type: cb330, from: b1, to: K2}
  - {id: Q7, type: cb330, from: K1, to: a2}
  - {id: Q8, type: cb330, from: a2, to: b2}
  - {id: Q9, type: cb330, from: b2, to: K2}
branches:
  - {id: T1, type: at330, from: a0, to: lv1, from_switch: disconnector, code: T}
  - {id: W1, type: line330, from: far1, to: b0, to_switch: disconnector, code: L}
  - {id: W2, type: line330, from: far2, to: a1, to_switch: disconnector, code: L}
  - {id: T2, type: at330, from: b1, to: lv2, from_switch: disconnector, code: T}
  - {id: W3, type: line330, from: far3, to: a2, to_switch: disconnector, code: L}
  - {id: W4, type: line330, from: far4, to: b2, to_switch: disconnector, code: L}
sources:
  - {id: S1, bus: far1}
  - {id: S2, bus: far2}
  - {id: S3, bus: far3}
  - {id: S4, bus: far4}
loads:
  - {id: P1, bus: lv1}
  - {id: P2, bus: lv2}
