# A plant's 6 kV switchboard as a Markov chain. Solve it with: gridrel markov FILE
#
# Two incomers back each other up through automatic transfer, and so do two auxiliary transformers.
# Outgoing feeders and furnaces have no reserve: an outage of one is a partial failure.
# Only outages within a pair overlap; the graph leaves out all other overlaps.
#
# The rates below are FITTED to the published results for one foundry. They are not field data:
# put in your own before you decide anything.
format: 1
name: Plant switchboard with automatic transfer at 6 kV and 0.4 kV

# All are per year. l is a rate of failure, lp a rate of planned repair, and m and mp are the rates at
# which those end: 8760 divided by the mean time in hours, which may be written as 8760/12.
parameters:
  l_cable: 0.114791  # an incomer or an outgoing feeder, with its breakers
  m_cable: 744.275
  l_transfer: 0.119192  # the 6 kV transfer device, while it carries load
  m_transfer: 744.275
  l_aux: 0.111982  # an auxiliary transformer
  m_aux: 744.275
  lp_aux: 0.804483
  mp_aux: 1155.23
  l_aux_transfer: 0.0114697  # the 0.4 kV transfer device, while it carries load
  m_aux_transfer: 744.275
  l_ind: 0.1  # an induction furnace, with its transformer and cable
  m_ind: 744.275
  lp_ind: 0.229901
  mp_ind: 876.0
  l_arc: 0.1  # an arc furnace, with its transformer and cable
  m_arc: 744.275
  lp_arc: 0.229901
  mp_arc: 876.0
  crews: 2  # 1 or 2: no state has work for a third

states:  # the first is the start
  - {id: all_up, works: true, group: all_up}
  - {id: feeder1_failed, works: false, group: feeder_lost}
  - {id: feeder2_failed, works: false, group: feeder_lost}
  - {id: feeder3_failed, works: false, group: feeder_lost}
  - {id: feeder4_failed, works: false, group: feeder_lost}
  - {id: feeder5_failed, works: false, group: feeder_lost}
  - {id: feeder6_failed, works: false, group: feeder_lost}
  - {id: feeder7_failed, works: false, group: feeder_lost}
  - {id: feeder8_failed, works: false, group: feeder_lost}
  - {id: induction1_failed, works: false, group: furnace_failed}
  - {id: induction1_planned, works: false, group: furnace_planned}
  - {id: induction2_failed, works: false, group: furnace_failed}
  - {id: induction2_planned, works: false, group: furnace_planned}
  - {id: arc1_failed, works: false, group: furnace_failed}
  - {id: arc1_planned, works: false, group: furnace_planned}
  - {id: arc2_failed, works: false, group: furnace_failed}
  - {id: arc2_planned, works: false, group: furnace_planned}
  - {id: aux_failed, works: true, group: on_reserve}
  - {id: aux_planned, works: true, group: on_reserve}
  - {id: aux_planned_and_failed, works: false, group: auxiliaries_lost}
  - {id: aux_both_failed, works: false, group: auxiliaries_lost}
  - {id: aux_transfer_failed, works: false, group: auxiliaries_lost}
  - {id: incomer_failed, works: true, group: on_reserve}
  - {id: transfer_failed, works: false, group: supply_lost}
  - {id: both_incomers_failed, works: false, group: supply_lost}

transitions:
  # Outgoing feeders and furnaces
  - {from: all_up, to: feeder1_failed, rate: l_cable}
  - {from: feeder1_failed, to: all_up, rate: m_cable}
  - {from: all_up, to: feeder2_failed, rate: l_cable}
  - {from: feeder2_failed, to: all_up, rate: m_cable}
  - {from: all_up, to: feeder3_failed, rate: l_cable}
  - {from: feeder3_failed, to: all_up, rate: m_cable}
  - {from: all_up, to: feeder4_failed, rate: l_cable}
  - {from: feeder4_failed, to: all_up, rate: m_cable}
  - {from: all_up, to: feeder5_failed, rate: l_cable}
  - {from: feeder5_failed, to: all_up, rate: m_cable}
  - {from: all_up, to: feeder6_failed, rate: l_cable}
  - {from: feeder6_failed, to: all_up, rate: m_cable}
  - {from: all_up, to: feeder7_failed, rate: l_cable}
  - {from: feeder7_failed, to: all_up, rate: m_cable}
  - {from: all_up, to: feeder8_failed, rate: l_cable}
  - {from: feeder8_failed, to: all_up, rate: m_cable}
  - {from: all_up, to: induction1_failed, rate: l_ind}
  - {from: induction1_failed, to: all_up, rate: m_ind}
  - {from: all_up, to: induction1_planned, rate: lp_ind}
  - {from: induction1_planned, to: all_up, rate: mp_ind}
  - {from: all_up, to: induction2_failed, rate: l_ind}
  - {from: induction2_failed, to: all_up, rate: m_ind}
  - {from: all_up, to: induction2_planned, rate: lp_ind}
  - {from: induction2_planned, to: all_up, rate: mp_ind}
  - {from: all_up, to: arc1_failed, rate: l_arc}
  - {from: arc1_failed, to: all_up, rate: m_arc}
  - {from: all_up, to: arc1_planned, rate: lp_arc}
  - {from: arc1_planned, to: all_up, rate: mp_arc}
  - {from: all_up, to: arc2_failed, rate: l_arc}
  - {from: arc2_failed, to: all_up, rate: m_arc}
  - {from: all_up, to: arc2_planned, rate: lp_arc}
  - {from: arc2_planned, to: all_up, rate: mp_arc}
  # Auxiliary transformers. A single crew leaves the planned repair for the failure.
  - {from: all_up, to: aux_failed, rate: 2*l_aux}
  - {from: aux_failed, to: all_up, rate: m_aux}
  - {from: all_up, to: aux_planned, rate: 2*lp_aux}
  - {from: aux_planned, to: all_up, rate: mp_aux}
  - {from: aux_planned, to: aux_planned_and_failed, rate: l_aux}
  - {from: aux_planned_and_failed, to: aux_planned, rate: m_aux}
  - {from: aux_planned_and_failed, to: aux_failed, rate: '(min(crews, 2) - 1)*mp_aux'}
  - {from: aux_failed, to: aux_both_failed, rate: l_aux}
  - {from: aux_both_failed, to: aux_failed, rate: 'min(crews, 2)*m_aux'}
  # Their transfer device. As published, its repair leads back to either state at the full rate.
  - {from: aux_failed, to: aux_transfer_failed, rate: l_aux_transfer}
  - {from: aux_planned, to: aux_transfer_failed, rate: l_aux_transfer}
  - {from: aux_transfer_failed, to: aux_failed, rate: m_aux_transfer}
  - {from: aux_transfer_failed, to: aux_planned, rate: m_aux_transfer}
  # Incomers and their transfer device
  - {from: all_up, to: incomer_failed, rate: 2*l_cable}
  - {from: incomer_failed, to: all_up, rate: m_cable}
  - {from: incomer_failed, to: transfer_failed, rate: l_transfer}
  - {from: transfer_failed, to: incomer_failed, rate: m_transfer}
  - {from: incomer_failed, to: both_incomers_failed, rate: l_cable}
  - {from: both_incomers_failed, to: incomer_failed, rate: 'min(crews, 2)*m_cable'}
