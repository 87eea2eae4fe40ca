# Reliability data for a pandapower or OpenDSS model: gridrel assess MODEL --data data.yaml
# The figures are illustrative: replace them with your own.
settings: {switching_h: 0.75}
types:
  - {id: overhead, failure_rate_per_km: 0.08, repair_h: 4}
  - {id: xlpe, failure_rate_per_km: 0.015, repair_h: 20}
  - {id: power_transformer, failure_rate: 0.02, repair_h: 100}
  - {id: breaker, stuck_probability: 0.01}  # named after a kind, so it needs no rule
rules:  # the first that matches an element gives it its type
  - {type: xlpe, kind: cable, std_type: "NA2XS2Y*"}
  - {type: overhead, kind: line, max_kv: 35}
  - {type: power_transformer, kind: transformer, min_kv: 110}
