# Published: three Kaplan units, 315 MW, 800 m³/s, levels of 319 to 336 m, 161 hm³ of which 105 are useful
# (stojanovic-hydro.com, ers.ba). The other figures are assumed.
format: 1
name: Višegrad
description: >-
  A peaking plant with three Kaplan units and a small pool, on the Drina in Bosnia and Herzegovina. The scenario
  follows figures 20 to 22 of Vukosavić et al. The curves and all series, the measured ones too, are synthetic.
synthetic: true
timezone: Europe/Sarajevo

reservoirs:
  lake:
    level_volume:
      level_m: [315, 319, 324, 328, 332, 336, 338]
      volume_hm3: [41, 56, 79, 102, 129, 161, 179]
    min_level_m: 319
    max_level_m: 336
    tailwater:
      outflow_m3s: [0, 250, 800, 2000, 6000]
      tailwater_m: [289.0, 290.0, 291.4, 293.7, 298.5]

plants:
  visegrad:
    reservoir: lake
    own_consumption: 0.003
    conduits:
      penstock_1: {k_s2m5: 0.000008}
      penstock_2: {k_s2m5: 0.000008}
      penstock_3: {k_s2m5: 0.000008}
    units:
      A1: &kaplan
        conduit: penstock_1
        efficiency: {file: hill_chart.csv}
        generator_efficiency: {power_mw: [15, 50, 80, 105], efficiency: [0.95, 0.977, 0.982, 0.984]}
        idle_discharge_m3s: {head_m: [26, 48], discharge_m3s: [27, 20]}
        min_power_mw: 35
        max_power_mw: 105
      A2: {<<: *kaplan, conduit: penstock_2}
      A3: {<<: *kaplan, conduit: penstock_3}

scenarios:
  week_mode_3:
    description: A summer week of hourly power orders, shared equally among as many units as use least water.
    start: 2004-07-23
    end: 2004-07-30
    step: 1h
    initial_level_m: {lake: 334.2}
    inflow_m3s: {lake: {file: hourly.csv, column: inflow_m3s}}
    operation:
      visegrad: {mode: uniform_power, power_mw: {file: hourly.csv, column: power_mw}}
    measured:
      visegrad.power_mw: {file: hourly.csv, column: power_mw}
      lake.level_m: {file: hourly.csv, column: level_m}
      visegrad.discharge_m3s: {file: hourly.csv, column: discharge_m3s}
