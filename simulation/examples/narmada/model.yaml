# Published: 8 × 125 MW Francis units on the Narmada (Awasthi et al.). The other figures are assumed.
format: 1
name: Narmada
description: >-
  A storage plant in India with eight Francis units, dispatched for the least water as by Awasthi et al. The curves and
  all series are synthetic.
synthetic: true
timezone: Asia/Kolkata

reservoirs:
  lake:
    level_volume:
      level_m: [238, 243, 248, 253, 258, 263]
      volume_hm3: [1500, 2500, 4100, 6300, 9200, 12900]
    min_level_m: 243
    max_level_m: 262
    tailwater: {outflow_m3s: [0, 250, 1000, 2000, 6000], tailwater_m: [193.5, 194.2, 195.5, 196.6, 199.5]}

plants:
  narmada:
    reservoir: lake
    own_consumption: 0.003
    conduits:
      P1: &penstock {k_s2m5: 0.000022}
      P2: *penstock
      P3: *penstock
      P4: *penstock
      P5: *penstock
      P6: *penstock
      P7: *penstock
      P8: *penstock
    units:
      A1: &francis
        conduit: P1
        efficiency: {file: hill_chart.csv}
        generator_efficiency: {power_mw: [30, 60, 95, 125], efficiency: [0.962, 0.977, 0.983, 0.985]}
        min_power_mw: 35
        max_power_mw: 125
        forbidden_zones: [{min_power_mw: 50, max_power_mw: 72}]
        rated_discharge_m3s: 230
        start_cost_eur: 150
        min_up_h: 2
        min_down_h: 1
        rated_mva: 139
        max_supplied_mvar: {power_mw: [0, 60, 125], reactive_mvar: [104, 95, 61]}
        max_absorbed_mvar: 70
      A2: {<<: *francis, conduit: P2}
      A3: {<<: *francis, conduit: P3}
      A4: {<<: *francis, conduit: P4}
      A5: {<<: *francis, conduit: P5}
      A6: {<<: *francis, conduit: P6}
      A7: {<<: *francis, conduit: P7}
      A8: {<<: *francis, conduit: P8}

scenarios:
  least_water:
    description: Two days of hourly loads, met with the least water and 20 MW in reserve. A8 is out on the second.
    start: 2026-01-12
    end: 2026-01-14
    step: 1h
    initial_level_m: {lake: 258.4}
    inflow_m3s: {lake: 260}
    reserve_mw: {narmada: 20}
    outages: [{unit: narmada.A8, start: 2026-01-13}]
    operation:
      narmada: {mode: optimal_power, power_mw: {file: loads.csv, column: power_mw}}

  obligatory_release:
    description: A week in which 45 hm³ must be released each day, turned into the most energy.
    start: 2026-04-13
    end: 2026-04-20
    step: 1h
    initial_level_m: {lake: 251.2}
    inflow_m3s: {lake: 120}
    operation:
      narmada: {mode: fixed_volume, volume_hm3: 45}
