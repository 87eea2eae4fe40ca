# Bus 2 of the Roy Billinton Test System: four 11 kV feeders and two ties.
# Data: Allan, Billinton et al., 1991.
format: 1
name: RBTS bus 2, case A lines
settings: {order: 1, switching_h: 1}
types:
  - {id: line, kind: line, failure_rate_per_km: 0.065, repair_h: 5}
  - {id: lv_transformer, kind: transformer, failure_rate: 0.015, repair_h: 200}
sources:
  - {id: grid, bus: SRC}
branches:
  - {id: S1, type: line, from: SRC, to: B3, length_km: 0.75, from_switch: breaker}
  - {id: S2, type: line, from: B3, to: n_LP1_hv, length_km: 0.6, from_switch: fuse}
  - {id: T_LP1, type: lv_transformer, from: n_LP1_hv, to: n_LP1}
  - {id: S3, type: line, from: B3, to: n_LP2_hv, length_km: 0.8, from_switch: fuse}
  - {id: T_LP2, type: lv_transformer, from: n_LP2_hv, to: n_LP2}
  - {id: S4, type: line, from: B3, to: B4, length_km: 0.75, from_switch: disconnector}
  - {id: S5, type: line, from: B4, to: n_LP3_hv, length_km: 0.8, from_switch: fuse}
  - {id: T_LP3, type: lv_transformer, from: n_LP3_hv, to: n_LP3}
  - {id: S6, type: line, from: B4, to: n_LP4_hv, length_km: 0.6, from_switch: fuse}
  - {id: T_LP4, type: lv_transformer, from: n_LP4_hv, to: n_LP4}
  - {id: S7, type: line, from: B4, to: B5, length_km: 0.75, from_switch: disconnector}
  - {id: S8, type: line, from: B5, to: n_LP5_hv, length_km: 0.8, from_switch: fuse}
  - {id: T_LP5, type: lv_transformer, from: n_LP5_hv, to: n_LP5}
  - {id: S9, type: line, from: B5, to: n_LP6_hv, length_km: 0.75, from_switch: fuse}
  - {id: T_LP6, type: lv_transformer, from: n_LP6_hv, to: n_LP6}
  - {id: S10, type: line, from: B5, to: B6, length_km: 0.6, from_switch: disconnector}
  - {id: S11, type: line, from: B6, to: n_LP7_hv, length_km: 0.8, from_switch: fuse}
  - {id: T_LP7, type: lv_transformer, from: n_LP7_hv, to: n_LP7}
  - {id: S12, type: line, from: SRC, to: B7, length_km: 0.75, from_switch: breaker}
  - {id: S13, type: line, from: B7, to: n_LP8, length_km: 0.8, from_switch: fuse}
  - {id: S14, type: line, from: B7, to: B8, length_km: 0.6, from_switch: disconnector}
  - {id: S15, type: line, from: B8, to: n_LP9, length_km: 0.8, from_switch: fuse}
  - {id: S16, type: line, from: SRC, to: B9, length_km: 0.75, from_switch: breaker}
  - {id: S17, type: line, from: B9, to: n_LP10_hv, length_km: 0.6, from_switch: fuse}
  - {id: T_LP10, type: lv_transformer, from: n_LP10_hv, to: n_LP10}
  - {id: S18, type: line, from: B9, to: B10, length_km: 0.8, from_switch: disconnector}
  - {id: S19, type: line, from: B10, to: n_LP11_hv, length_km: 0.75, from_switch: fuse}
  - {id: T_LP11, type: lv_transformer, from: n_LP11_hv, to: n_LP11}
  - {id: S20, type: line, from: B10, to: n_LP12_hv, length_km: 0.8, from_switch: fuse}
  - {id: T_LP12, type: lv_transformer, from: n_LP12_hv, to: n_LP12}
  - {id: S21, type: line, from: B10, to: B11, length_km: 0.6, from_switch: disconnector}
  - {id: S22, type: line, from: B11, to: n_LP13_hv, length_km: 0.75, from_switch: fuse}
  - {id: T_LP13, type: lv_transformer, from: n_LP13_hv, to: n_LP13}
  - {id: S23, type: line, from: B11, to: n_LP14_hv, length_km: 0.8, from_switch: fuse}
  - {id: T_LP14, type: lv_transformer, from: n_LP14_hv, to: n_LP14}
  - {id: S24, type: line, from: B11, to: B12, length_km: 0.75, from_switch: disconnector}
  - {id: S25, type: line, from: B12, to: n_LP15_hv, length_km: 0.6, from_switch: fuse}
  - {id: T_LP15, type: lv_transformer, from: n_LP15_hv, to: n_LP15}
  - {id: S26, type: line, from: SRC, to: B13, length_km: 0.8, from_switch: breaker}
  - {id: S27, type: line, from: B13, to: n_LP16_hv, length_km: 0.75, from_switch: fuse}
  - {id: T_LP16, type: lv_transformer, from: n_LP16_hv, to: n_LP16}
  - {id: S28, type: line, from: B13, to: n_LP17_hv, length_km: 0.6, from_switch: fuse}
  - {id: T_LP17, type: lv_transformer, from: n_LP17_hv, to: n_LP17}
  - {id: S29, type: line, from: B13, to: B14, length_km: 0.75, from_switch: disconnector}
  - {id: S30, type: line, from: B14, to: n_LP18_hv, length_km: 0.6, from_switch: fuse}
  - {id: T_LP18, type: lv_transformer, from: n_LP18_hv, to: n_LP18}
  - {id: S31, type: line, from: B14, to: n_LP19_hv, length_km: 0.8, from_switch: fuse}
  - {id: T_LP19, type: lv_transformer, from: n_LP19_hv, to: n_LP19}
  - {id: S32, type: line, from: B14, to: B15, length_km: 0.75, from_switch: disconnector}
  - {id: S33, type: line, from: B15, to: n_LP20_hv, length_km: 0.8, from_switch: fuse}
  - {id: T_LP20, type: lv_transformer, from: n_LP20_hv, to: n_LP20}
  - {id: S34, type: line, from: B15, to: B16, length_km: 0.6, from_switch: disconnector}
  - {id: S35, type: line, from: B16, to: n_LP21_hv, length_km: 0.75, from_switch: fuse}
  - {id: T_LP21, type: lv_transformer, from: n_LP21_hv, to: n_LP21}
  - {id: S36, type: line, from: B16, to: n_LP22_hv, length_km: 0.8, from_switch: fuse}
  - {id: T_LP22, type: lv_transformer, from: n_LP22_hv, to: n_LP22}
switches:
  - {id: NO1, kind: disconnector, from: B6, to: B8, normally_open: true}
  - {id: NO2, kind: disconnector, from: B12, to: B16, normally_open: true}
loads:
  - {id: LP1, bus: n_LP1, customers: 210, average_mw: 0.535, peak_mw: 0.8668}
  - {id: LP2, bus: n_LP2, customers: 210, average_mw: 0.535, peak_mw: 0.8668}
  - {id: LP3, bus: n_LP3, customers: 210, average_mw: 0.535, peak_mw: 0.8668}
  - {id: LP4, bus: n_LP4, customers: 1, average_mw: 0.566, peak_mw: 0.9167}
  - {id: LP5, bus: n_LP5, customers: 1, average_mw: 0.566, peak_mw: 0.9167}
  - {id: LP6, bus: n_LP6, customers: 10, average_mw: 0.454, peak_mw: 0.75}
  - {id: LP7, bus: n_LP7, customers: 10, average_mw: 0.454, peak_mw: 0.75}
  - {id: LP8, bus: n_LP8, customers: 1, average_mw: 1, peak_mw: 1.6279}
  - {id: LP9, bus: n_LP9, customers: 1, average_mw: 1.15, peak_mw: 1.8721}
  - {id: LP10, bus: n_LP10, customers: 210, average_mw: 0.535, peak_mw: 0.8668}
  - {id: LP11, bus: n_LP11, customers: 210, average_mw: 0.535, peak_mw: 0.8668}
  - {id: LP12, bus: n_LP12, customers: 200, average_mw: 0.45, peak_mw: 0.7291}
  - {id: LP13, bus: n_LP13, customers: 1, average_mw: 0.566, peak_mw: 0.9167}
  - {id: LP14, bus: n_LP14, customers: 1, average_mw: 0.566, peak_mw: 0.9167}
  - {id: LP15, bus: n_LP15, customers: 10, average_mw: 0.454, peak_mw: 0.75}
  - {id: LP16, bus: n_LP16, customers: 10, average_mw: 0.454, peak_mw: 0.75}
  - {id: LP17, bus: n_LP17, customers: 200, average_mw: 0.45, peak_mw: 0.7291}
  - {id: LP18, bus: n_LP18, customers: 200, average_mw: 0.45, peak_mw: 0.7291}
  - {id: LP19, bus: n_LP19, customers: 200, average_mw: 0.45, peak_mw: 0.7291}
  - {id: LP20, bus: n_LP20, customers: 1, average_mw: 0.566, peak_mw: 0.9167}
  - {id: LP21, bus: n_LP21, customers: 1, average_mw: 0.566, peak_mw: 0.9167}
  - {id: LP22, bus: n_LP22, customers: 10, average_mw: 0.454, peak_mw: 0.75}
