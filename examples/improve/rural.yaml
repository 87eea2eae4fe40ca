# Two rural 10 kV feeders with a tie between them. The data is illustrative.
format: 1
name: Two rural feeders
settings: {order: 1, switching_h: 1.5}
types:
  - {id: overhead, kind: line, failure_rate_per_km: 0.12, temporary_rate_per_km: 0.3, repair_h: 5}
  - {id: covered, kind: line, failure_rate_per_km: 0.03, temporary_rate_per_km: 0.03, repair_h: 5}
  - {id: feeder_breaker, kind: breaker, recloses: true, switching_h: 0.25}
  - {id: village, cost_per_kw: 1, cost_per_kwh: 4}
  - {id: business, cost_per_kw: 6, cost_per_kwh: 15}
sources:
  - {id: grid, bus: Substation}
branches:
  - {id: A1, type: overhead, from: Substation, to: Ash, length_km: 3.2, from_switch: feeder_breaker}
  - {id: A2, type: overhead, from: Ash, to: Birch, length_km: 2.5}
  - {id: A3, type: overhead, from: Birch, to: Cedar, length_km: 4.1, from_switch: disconnector}
  - {id: A4, type: overhead, from: Cedar, to: Dale, length_km: 2.8}
  - {id: A5, type: overhead, from: Birch, to: Forest, length_km: 5.5}
  - {id: A6, type: overhead, from: Cedar, to: Quarry, length_km: 3}
  - {id: B1, type: overhead, from: Substation, to: Mill, length_km: 2, from_switch: feeder_breaker}
  - {id: B2, type: overhead, from: Mill, to: Oak, length_km: 3.6}
  - {id: B3, type: overhead, from: Oak, to: Pine, length_km: 3}
  - {id: B4, type: overhead, from: Oak, to: Lake, length_km: 4.4, from_switch: fuse}
switches:
  - {id: T1, kind: disconnector, from: Dale, to: Pine, normally_open: true}
loads:
  - {id: Ash, type: village, bus: Ash, customers: 320, average_mw: 0.35}
  - {id: Birch, type: village, bus: Birch, customers: 140, average_mw: 0.15}
  - {id: Cedar, type: village, bus: Cedar, customers: 90, average_mw: 0.1}
  - {id: Dale, type: village, bus: Dale, customers: 260, average_mw: 0.3}
  - {id: Forest, type: village, bus: Forest, customers: 25, average_mw: 0.03}
  - {id: Quarry, type: business, bus: Quarry, customers: 1, average_mw: 0.25}
  - {id: Mill, type: business, bus: Mill, customers: 4, average_mw: 0.4}
  - {id: Oak, type: village, bus: Oak, customers: 210, average_mw: 0.22}
  - {id: Pine, type: village, bus: Pine, customers: 120, average_mw: 0.13}
  - {id: Lake, type: village, bus: Lake, customers: 40, average_mw: 0.05}
