# Fitted on 2014 and scored on 2015. Run it beside the plant's records; see docs/accuracy.md.
format: 1
name: Dworshak
timezone: Etc/GMT+8

reservoirs:
  pool:
    level_volume: {file: level_volume.csv}
    min_level_m: 440.44
    max_level_m: 489.0
    tailwater: {file: tailwater.csv}

plants:
  plant:
    reservoir: pool
    transformer_efficiency: 1.0
    units:   # The record does not say which units ran, so one stands for all three.
      all: {efficiency: 0.9, max_discharge_m3s: 330}

scenarios:
  hours:
    task: calibrate
    start: 2014-01-02
    end: 2015-12-31
    step: 1h
    validation: {start: 2015-01-01}
    restart_every: 7d
    initial_level_m: {pool: measured}
    inflow_m3s: {pool: {file: hourly.csv, column: inflow_reported_m3s, stamp: end, fill_gaps: 14d}}
    release_m3s: {pool: {file: hourly.csv, column: bypass_m3s, stamp: end, fill_gaps: 14d}}
    operation:
      plant: {mode: uniform_power, power_mw: {file: hourly.csv, column: power_mw, stamp: end, fill_gaps: 14d}}
    measured:
      pool.level_m: {file: hourly.csv, column: level_m, stamp: end}
      plant.discharge_m3s: {file: hourly.csv, column: turbine_m3s, stamp: end}
    misfit: {plant.discharge_m3s: percent}
    fit:
      - {path: plant.efficiency, points: 12, over: power_mw, head_m: [130, 200]}
