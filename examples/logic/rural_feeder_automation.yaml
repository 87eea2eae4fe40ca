# The scheme of network_transfer.yaml as a network. There, b.from is d, transfer is e and c.from is f.
name: 10 kV feeder with sectionalizing points and a network transfer switch
settings: {switching_h: 2}
types:
  - {id: ohl10, kind: line, failure_rate_per_km: 0.25, repair_h: 5}
  - {id: section_point, kind: recloser, stuck_probability: 0.1, trips_without_infeed: true}
sources:
  - {id: substation1, bus: S1}
  - {id: substation2, bus: S2}
branches:
  - {id: a, type: ohl10, from: S1, to: N1, length_km: 1, from_switch: breaker}
  - {id: b, type: ohl10, from: N1, to: N2, length_km: 1, from_switch: section_point}
  - {id: c, type: ohl10, from: N2, to: N3, length_km: 1, from_switch: section_point}
switches:
  - {id: transfer, kind: breaker, from: S2, to: N3, normally_open: true, auto_transfer: one_way, stuck_probability: 0.12}
loads:
  - {id: farm, bus: N2, customers: 40, average_mw: 0.3}
