# Published: Pelton units of 2 × 11.2 and 2 × 14.13 MW, 18.32 m³/s, heads of 314 to 338 m, a top level of 1213 m,
# 165 hm³ of which 107 are useful (eps.rs). The other figures are assumed.
format: 1
name: Vrla 1
description: >-
  Four Pelton units below Vlasina lake in Serbia. They share a tunnel and, in pairs, two penstocks, as in figure 4
  of Vukosavić et al. The curves and all series, the measured ones too, are synthetic.
synthetic: true
timezone: Europe/Belgrade

reservoirs:
  vlasina:
    level_volume: {level_m: [1202, 1204, 1207, 1210, 1213, 1214], volume_hm3: [42, 58, 87, 123, 165, 181]}
    min_level_m: 1204
    max_level_m: 1213

plants:
  vrla:
    reservoir: vlasina
    tailwater: 874.0   # the axis of the Pelton jets
    conduits:
      tunnel: {k_s2m5: 0.016}
      manifold: {k_s2m5: 0.003, fed_by: tunnel}
      penstock_1: {k_s2m5: 0.06, fed_by: manifold}
      penstock_2: {k_s2m5: 0.04, fed_by: manifold}
      branch_1: {k_s2m5: 0.03, fed_by: penstock_1}
      branch_2: {k_s2m5: 0.03, fed_by: penstock_1}
      branch_3: {k_s2m5: 0.02, fed_by: penstock_2}
      branch_4: {k_s2m5: 0.02, fed_by: penstock_2}
    units:
      A1: &small
        conduit: branch_1
        efficiency: {discharge_m3s: [0.6, 1.2, 2.0, 3.1, 4.05], efficiency: [0.76, 0.85, 0.888, 0.9, 0.893]}
        generator_efficiency: 0.975
        max_power_mw: 11.2
      A2: {<<: *small, conduit: branch_2}
      A3: &large
        conduit: branch_3
        efficiency: {discharge_m3s: [0.8, 1.5, 2.6, 3.9, 5.11], efficiency: [0.77, 0.858, 0.895, 0.907, 0.9]}
        generator_efficiency: 0.978
        max_power_mw: 14.13
      A4: {<<: *large, conduit: branch_4}

scenarios:
  shared_mode_4:
    description: The plant's power is split among the units by a table of load coefficients.
    start: &start 2026-01-12
    end: &end 2026-01-15
    step: 1h
    initial_level_m: &level {vlasina: 1210.6}
    inflow_m3s: &inflow {vlasina: {file: hourly.csv, column: inflow_m3s}}
    operation:
      vrla:
        mode: shared_power
        power_mw: {file: hourly.csv, column: power_mw}
        shares:
          min_level_m: [1204, 1204, 1204, 1204, 1204, 1209, 1209, 1209, 1209, 1209]
          max_level_m: [1209, 1209, 1209, 1209, 1209, 1213, 1213, 1213, 1213, 1213]
          min_power_mw: [0, 3, 12, 24, 34, 0, 3, 13, 26, 36]
          max_power_mw: [3, 12, 24, 34, 46, 3, 13, 26, 36, 48]
          A1: [0, 0, 0, 0.28, 0.22, 0, 0, 0, 0.28, 0.22]
          A2: [0, 0, 0, 0, 0.22, 0, 0, 0, 0, 0.22]
          A3: [0, 1, 0.5, 0.36, 0.28, 0, 1, 0.5, 0.36, 0.28]
          A4: [0, 0, 0.5, 0.36, 0.28, 0, 0, 0.5, 0.36, 0.28]
    measured:
      vrla.power_mw: {file: hourly.csv, column: power_mw}
      vlasina.level_m: {file: hourly.csv, column: level_m}
      vrla.discharge_m3s: {file: hourly.csv, column: discharge_m3s}

  unit_powers_mode_7:
    description: Each unit's logged power is replayed, to check the discharge.
    start: *start
    end: *end
    step: 1h
    initial_level_m: *level
    inflow_m3s: *inflow
    operation:
      vrla:
        mode: unit_power
        power_mw:
          A1: {file: hourly.csv, column: A1_power_mw}
          A2: {file: hourly.csv, column: A2_power_mw}
          A3: {file: hourly.csv, column: A3_power_mw}
          A4: {file: hourly.csv, column: A4_power_mw}
    measured: &measured
      vrla.power_mw: {file: hourly.csv, column: power_mw}
      vlasina.level_m: {file: hourly.csv, column: level_m}
      vrla.discharge_m3s: {file: hourly.csv, column: discharge_m3s}

  unit_discharges_mode_8:
    description: Each unit's logged discharge is replayed, to check the power.
    start: *start
    end: *end
    step: 1h
    initial_level_m: *level
    inflow_m3s: *inflow
    operation:
      vrla:
        mode: unit_discharge
        discharge_m3s:
          A1: {file: hourly.csv, column: A1_discharge_m3s}
          A2: {file: hourly.csv, column: A2_discharge_m3s}
          A3: {file: hourly.csv, column: A3_discharge_m3s}
          A4: {file: hourly.csv, column: A4_discharge_m3s}
    measured: *measured
