# Published: 36 MW and 213 hm³ (JRC hydro-power database). The other figures are assumed.
format: 1
name: Uvac
description: >-
  A large storage plant with one Francis unit, on the Uvac in Serbia. The scenarios follow figures 15 to 19 of
  Vukosavić et al. The curves and all series, the measured ones too, are synthetic.
synthetic: true
timezone: Europe/Belgrade

reservoirs:
  lake:
    level_volume:
      level_m: [930, 940, 950, 960, 970, 980, 985, 990]
      volume_hm3: [35, 53, 77, 107, 144, 188, 213, 240]
    min_level_m: 940
    max_level_m: 985
    tailwater: {outflow_m3s: [0, 43, 300, 1000], tailwater_m: [885.0, 885.9, 888.0, 891.0]}

plants:
  uvac:
    reservoir: lake
    own_consumption: 0.004
    conduits:
      tunnel: {k_s2m5: 0.0011}
    units:
      A1:
        conduit: tunnel
        efficiency: {file: hill_chart.csv}
        generator_efficiency: {power_mw: [5, 18, 27, 36], efficiency: [0.94, 0.972, 0.978, 0.98]}
        min_head_m: 55
        max_head_m: 100
        max_power_mw: 36

scenarios:
  year_mode_1:
    description: A year of daily energy orders, met at the turbine's optimum.
    start: 1982-07-01
    end: 1983-07-01
    step: 1d
    initial_level_m: {lake: 979.5}
    inflow_m3s: {lake: {file: daily.csv, column: inflow_m3s}}
    operation:
      uvac: {mode: daily_energy, energy_mwh: {file: daily.csv, column: energy_mwh}}
    measured:
      uvac.energy_mwh: {file: daily.csv, column: energy_mwh}
      lake.level_m: {file: daily.csv, column: level_m}
      uvac.discharge_m3s: {file: daily.csv, column: discharge_m3s}

  five_days_mode_3:
    description: Five days of hourly power orders, 28 September to 2 October.
    start: 1982-09-28
    end: 1982-10-03
    step: 1h
    initial_level_m: {lake: 976.4}
    inflow_m3s: {lake: {file: hourly.csv, column: inflow_m3s}}
    operation:
      uvac: {mode: uniform_power, power_mw: {file: hourly.csv, column: power_mw}}
    measured:
      uvac.power_mw: {file: hourly.csv, column: power_mw}
      lake.level_m: {file: hourly.csv, column: level_m}
      uvac.discharge_m3s: {file: hourly.csv, column: discharge_m3s}

  calibration:
    description: >-
      The plant's efficiency and a factor on the inflow, fitted to nine months of the synthetic record and scored on
      the last three. The record was made by a plant that is 1 % less efficient.
    task: calibrate
    start: 1982-07-01
    end: 1983-07-01
    step: 1d
    initial_level_m: {lake: 979.5}
    inflow_m3s: {lake: {file: daily.csv, column: inflow_m3s}}
    operation:
      uvac: {mode: daily_energy, energy_mwh: {file: daily.csv, column: energy_mwh}}
    measured:
      lake.level_m: {file: daily.csv, column: level_m}
      uvac.discharge_m3s: {file: daily.csv, column: discharge_m3s}
    fit:
      - {path: uvac.efficiency, points: 1}
      - inflow_m3s.lake.scale
    validation: {start: 1983-04-01}
