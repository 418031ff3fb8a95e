format: 1
name: Every key
reservoirs:
  pond:
    level_volume:
      level_m: [100, 150, 200]
      volume_hm3: [0, 180, 360]
    min_level_m: 110
    max_level_m: 190
    tailwater:
      reservoir: low
      rating:
        outflow_m3s: [0, 900]
        tailwater_m: [50, 53]
        beyond: extend
      rise:
        outflow_m3s: [0, 900]
        rise_m: [0, 0.5]
    spillways:
      weir:
        level_m: [188, 192]
        discharge_m3s: [0, 400]
        beyond: hold
      gate:
        level_m: [120, 190, 120, 190]
        opening_m: [1, 1, 3, 3]
        discharge_m3s: [0, 30, 0, 90]
        fields: 3
    outlets:
      sluice:
        level_m: [120, 190, 120, 190]
        opening_m: [1, 1, 3, 3]
        discharge_m3s: [0, 30, 0, 90]
        fields: 1
    leakage:
      level_m: [100, 200]
      discharge_m3s: [0.1, 0.4]
    level_area:
      level_m: [100, 200]
      area_km2: [3, 4]
      beyond: error
  low:
    level_volume:
      level_m: [30, 60]
      volume_hm3: [0, 9]
      beyond: hold
    min_level_m: 35
    max_level_m: 55
    to: fork
    tailwater: 0
  side:
    level_volume:
      level_m: [100, 150, 200]
      volume_hm3: [0, 180, 360]
    min_level_m: 110
    max_level_m: 190
    tailwater:
      outflow_m3s: [0, 900]
      tailwater_m: [50, 53]
      beyond: extend
    to: low
plants:
  mill:
    reservoir: pond
    owner: Миљковић & Sons
    transformer_efficiency: 0.98
    own_consumption: 0.01
    conduits:
      left: {k_s2m5: 0.0002, fed_by: tunnel}
      tunnel: {k_s2m5: 0.0001}
    units:
      A:
        count: 2
        conduit: left
        efficiency:
          head_m: [60, 60, 60, 100, 100, 100, 140, 140, 140]
          discharge_m3s: [10, 30, 50, 10, 30, 50, 10, 30, 50]
          efficiency: [0.7, 0.86, 0.82, 0.74, 0.92, 0.88, 0.72, 0.89, 0.87]
        generator_efficiency:
          power_mw: [1, 60]
          efficiency: [0.95, 0.98]
        idle_discharge_m3s: 2
        min_head_m: 65
        max_head_m: 135
        min_discharge_m3s: 12
        max_discharge_m3s:
          head_m: [60, 140]
          discharge_m3s: [40, 48]
          beyond: error
        min_power_mw: 8
        max_power_mw:
          head_m: [60, 140]
          power_mw: [30, 50]
        forbidden_zones:
        - min_power_mw: 15
          max_power_mw:
            head_m: [60, 140]
            power_mw: [17, 19]
        - {min_discharge_m3s: 35, max_discharge_m3s: 37}
        start_cost_eur: 120
        max_ramp_m3s_per_h: 500
        pump: {efficiency: 0.88, min_discharge_m3s: 5, max_discharge_m3s: 30, max_power_mw: 45}
      B:
        efficiency:
          discharge_m3s: [5, 30, 50]
          efficiency: [0.7, 0.9, 0.86]
      C:
        power_chart:
          head_m: [60, 60, 140, 140]
          discharge_m3s: [9, 40, 9, 40]
          power_mw: [4, 20, 10, 48]
          head: gross
        generator_efficiency: 0.97
      D:
        specific_consumption:
          gross_head_m: [50, 150]
          specific_consumption_m3_kwh: [8.5, 2.9]
      E:
        optimum_and_maximum:
          optimum_discharge_m3s: [20, 22]
          optimum_power_mw: [10, 26]
          max_discharge_m3s: [30, 32]
          head_m: [60, 140]
          max_power_mw: [14, 37]
          head: gross
      P:
        pump: {efficiency: 0.8, max_discharge_m3s: 10}
  canal:
    reservoir: side
    to: n2
    tailwater:
      reservoir: low
      rise:
        outflow_m3s: [0, 900]
        rise_m: [0, 0.5]
    units:
      G: {efficiency: 0.9, max_discharge_m3s: 5}
scenarios:
  morning:
    start: '2026-03-01'
    end: 2026-03-01 04:00
    step: 1h
    head_at: start
    initial_level_m: {pond: 150, low: 45, side: 150}
    inflow_m3s:
      pond: {file: log.csv, column: inflow}
    operation:
      mill:
        mode: 8
        discharge_m3s:
          A1: 30
          B: {file: log.csv, column: inflow}
        idle: {A2: 0}
      canal: {mode: 5}
    demand_m3s:
      town: 1
      farm: {file: log.csv, column: inflow}
    opening_m: {pond.gate.2: 1}
    release_m3s: {pond.sluice: 2}
    outages:
    - {unit: mill.C, start: '2026-03-01 02:00'}
    measured:
      pond.level_m: {file: log.csv, column: level}
    limits:
    - quantity: n1.discharge_m3s
      max: {file: log.csv, column: inflow}
      min: 0
    - quantity: pond.level_m
      max:
        by: fork.discharge_m3s
        at: [0, 9]
        limit: [180, 170]
nodes:
  fork:
    split:
      discharge_m3s: [0, 10, 100]
      r0: [0, 10, 40]
      delta: [0, 0, 60]
  n1:
    rating:
      level_m: [1, 5]
      discharge_m3s: [0, 300]
      beyond: hold
  n2:
    rating:
      slope: 0.001
      manning_n: 0.03
      section:
        station_m: [0, 10, 30, 50, 60]
        elevation_m: [9, 4, 1, 4, 9]
        banks_m: [10, 50]
        x_m: 120
  n3:
    rating:
      slope: 0.002
      chezy_c: 35
      section: {width_m: 20, side_slope: 1.5, bed_m: 3, x_m: 7}
  n4: {}
  n5: {to: sea}
  delta:
    split: {sea: 0.25, n5: 0, away: 0.75}
  sea: {}
reaches:
  r0:
    from: fork
    to: n1
    routing: {method: muskingum, k_h: 1, x: 0, plain: true}
  r1:
    from: n1
    to: n2
    routing: {method: muskingum_cunge, length_m: 4000, slope: 0.001, manning_n: 0.03, width_m: 0, side_slope: 2, dx_m: 1000}
  r2:
    from: n2
    to: n3
    routing:
      method: muskingum_cunge
      length_m: 4000
      slope: 0.001
      chezy_c: 40
      section:
        station_m: [0, 10, 30, 50, 60]
        elevation_m: [9, 4, 1, 4, 9]
        banks_m: [10, 50]
        x_m: 120
  r3:
    from: n3
    to: n4
    routing:
      method: muskingum_cunge
      length_m: 4000
      slope: 0.001
      manning_n: 0.03
      section: {width_m: 20, side_slope: 1.5, bed_m: 3, x_m: 7}
  r4:
    from: n4
    to: n5
    routing:
      method: muskingum_cunge
      length_m: 4000
      slope: 0.001
      celerity:
        discharge_m3s: [0, 100]
        celerity_m_s: [1, 2]
        beyond: error
      width_m: 30
  race:
    from: pond
    to: low
    routing: {method: lag, lag_h: 0}
  away:
    from: delta
    routing: {method: lag, lag_h: 1.5}
users:
  town: {from: low, priority: 2, return_share: 0.6, return_to: n3, supplied_by: pond}
  farm: {from: n1}
synthetic: true
timezone: Europe/Belgrade
