# Fitted on 2014 and scored on 2015. Run it beside the plant's records; see docs/accuracy.md.
format: 1
name: Little Goose
timezone: Etc/GMT+8

reservoirs:
  pool:
    level_volume: {file: level_volume.csv}
    min_level_m: 191.0   # wider than the real limits, so that they hide no error
    max_level_m: 196.0
    tailwater: {file: tailwater.csv}

plants:
  plant:
    reservoir: pool
    transformer_efficiency: 1.0
    units:   # The record does not say which units ran, so one stands for all six.
      all: {efficiency: 0.9, max_discharge_m3s: 3720}

scenarios:
  days:   # Daily restarts keep the errors of the inflow out of the head, and so out of the efficiency.
    <<: &record
      end: 2015-12-31
      step: 1h
      initial_level_m: {pool: measured}
      inflow_m3s:   # the outflow of the dam above
        pool: {file: hourly.csv, column: upstream_outflow_m3s, stamp: end, fill_gaps: 14d}
      release_m3s: {pool: {file: hourly.csv, column: bypass_m3s, stamp: end, fill_gaps: 14d}}
      operation:
        plant: {mode: uniform_power, power_mw: {file: hourly.csv, column: power_mw, stamp: end, fill_gaps: 14d}}
      measured:
        pool.level_m: {file: hourly.csv, column: level_m, stamp: end}
        plant.discharge_m3s: {file: hourly.csv, column: turbine_m3s, stamp: end}
    task: calibrate
    start: 2014-01-02
    restart_every: 1d
    validation: {start: 2015-01-01}
    misfit: {plant.discharge_m3s: percent}
    fit:
      - {path: plant.efficiency, points: 12, over: power_mw, head_m: [24, 34]}
      - pool.level_volume
      - inflow_m3s.pool.scale
  weeks_2015:   # Run it from fitted.yaml.
    <<: *record
    start: 2015-01-01
    restart_every: 7d
