# Published by Divac et al.: the dams' river kilometres, their units, fields, heads, discharges and powers. The mouths of
# the tributaries are placed roughly. All else is assumed: every section, roughness, curve, level limit and series.
# x_m counts from the start of each reach.
format: 1
name: Djerdap
description: >-
  The Danube from Novi Sad to the Timok in unsteady flow, with the Tisa, the Sava and the Velika Morava, both Djerdap
  dams and the Gogoš arm. Serbia and Romania own half of the units each. The geometry, the curves, the limits and all
  series are synthetic.
synthetic: true
timezone: Europe/Belgrade

# The storage is in the river. Each reservoir is only the forebay of a dam, and its tailwater is the river below.
reservoirs:
  djerdap_1:                     # km 943
    level_volume: {level_m: [38, 72], volume_hm3: [0, 68]}
    min_level_m: 63
    max_level_m: 69.5
    to: kladovo
    spillways:
      serbian_fields: {file: djerdap_1_gates.csv, fields: 7}
      romanian_fields: {file: djerdap_1_gates.csv, fields: 7}
  djerdap_2:                     # km 862.8
    level_volume: {level_m: [29, 43], volume_hm3: [0, 21]}
    min_level_m: 39.4
    max_level_m: 41
    to: kusjak
    spillways:
      fields: {file: djerdap_2_gates.csv, fields: 7}
  gogos:                         # km 875, on the arm
    level_volume: {level_m: [29, 43], volume_hm3: [0, 7]}
    min_level_m: 39.4
    max_level_m: 41
    to: below_gogos
    spillways:
      fields: {file: djerdap_2_gates.csv, fields: 7}

nodes:
  novi_sad: {}                   # km 1255
  becej: {}
  sabac: {}
  ljubicevo: {}
  tisa_mouth: {}                 # km 1214.5
  sava_mouth: {}                 # km 1170
  morava_mouth: {}               # km 1104.5
  nera_mouth: {}                 # km 1075, the control profile
  golubac: {}                    # km 1042
  kladovo: {}
  gogos_fork: {}                 # km 877
  kusjak: {}
  below_gogos: {}
  gogos_mouth: {}                # km 858
  timok_mouth:                   # km 846
    rating: {slope: 0.00005, manning_n: 0.028, section: {bed_m: 23.7, width_m: 700, side_slope: 4}}

reaches:
  upper_danube:
    from: novi_sad
    to: tisa_mouth
    routing:
      method: saint_venant
      manning_n: 0.028
      dx_m: 4000
      sections:
      - {x_m: 0, bed_m: 66.0, width_m: 480, side_slope: 5}
      - {x_m: 40500, bed_m: 63.8, width_m: 520, side_slope: 5}
  tisa:
    from: becej
    to: tisa_mouth
    routing:
      method: saint_venant
      manning_n: 0.027
      dx_m: 5000
      sections:
      - {x_m: 0, bed_m: 65.8, width_m: 150, side_slope: 4}
      - {x_m: 63000, bed_m: 64.0, width_m: 170, side_slope: 4}
  srem:
    from: tisa_mouth
    to: sava_mouth
    routing:
      method: saint_venant
      manning_n: 0.028
      dx_m: 4000
      sections:
      - {x_m: 0, bed_m: 63.8, width_m: 600, side_slope: 5}
      - {x_m: 44500, bed_m: 61.5, width_m: 650, side_slope: 5}
  sava:
    from: sabac
    to: sava_mouth
    routing:
      method: saint_venant
      manning_n: 0.029
      dx_m: 5000
      sections:
      - {x_m: 0, bed_m: 66.5, width_m: 280, side_slope: 4}
      - {x_m: 100000, bed_m: 61.8, width_m: 330, side_slope: 4}
  banat:
    from: sava_mouth
    to: morava_mouth
    routing:
      method: saint_venant
      manning_n: {discharge_m3s: [2500, 6000, 10000], manning_n: [0.029, 0.027, 0.026]}
      floodplain_n: 0.07
      dx_m: 4000
      sections:
      - x_m: 0
        station_m: [0, 20, 350, 400, 750, 1150, 1200, 1600, 1620]
        elevation_m: [78, 72.4, 72, 62.5, 61, 62.5, 72, 72.4, 78]
        banks_m: [350, 1200]
      - x_m: 65500
        station_m: [0, 20, 500, 550, 950, 1450, 1500, 1800, 1820]
        elevation_m: [76, 71, 70.6, 59.5, 58, 59.5, 70.6, 71, 76]
        banks_m: [500, 1500]
  velika_morava:
    from: ljubicevo
    to: morava_mouth
    routing:
      method: saint_venant
      manning_n: 0.032
      dx_m: 2500
      sections:
      - {x_m: 0, bed_m: 67.5, width_m: 110, side_slope: 3}
      - {x_m: 22000, bed_m: 63.0, width_m: 130, side_slope: 3}
  ram:
    from: morava_mouth
    to: nera_mouth
    routing:
      method: saint_venant
      manning_n: {discharge_m3s: [2500, 6000, 10000], manning_n: [0.029, 0.027, 0.026]}
      floodplain_n: 0.07
      dx_m: 4000
      sections:
      - x_m: 0
        station_m: [0, 20, 500, 550, 950, 1450, 1500, 1800, 1820]
        elevation_m: [76, 71, 70.6, 59.5, 58, 59.5, 70.6, 71, 76]
        banks_m: [500, 1500]
      - x_m: 29500
        station_m: [0, 20, 300, 360, 900, 1500, 1560, 2100, 2120]
        elevation_m: [75, 70.4, 70, 59, 57, 59, 70, 70.4, 75]
        banks_m: [300, 1560]
  moldova:
    from: nera_mouth
    to: golubac
    routing:
      method: saint_venant
      manning_n: 0.028
      dx_m: 4000
      sections:
      - {x_m: 0, bed_m: 58, width_m: 1150, side_slope: 5}
      - {x_m: 25000, bed_m: 58, width_m: 1700, side_slope: 5}
      - {x_m: 33000, bed_m: 52, width_m: 700, side_slope: 2}
  gorge:
    from: golubac
    to: djerdap_1
    routing:
      method: saint_venant
      manning_n: 0.036
      stretches: [{x_m: 68000, manning_n: 0.045}, {x_m: 78000, manning_n: 0.033}]
      dx_m: 4000
      sections:
      - {x_m: 0, bed_m: 52, width_m: 700, side_slope: 2}
      - {x_m: 28000, bed_m: 47, width_m: 450, side_slope: 1}
      - {x_m: 50000, bed_m: 46, width_m: 1100, side_slope: 2}
      - {x_m: 68000, bed_m: 30, width_m: 260, side_slope: 0.5}
      - {x_m: 78000, bed_m: 30, width_m: 260, side_slope: 0.5}
      - {x_m: 88000, bed_m: 40, width_m: 1100, side_slope: 2}
      - {x_m: 99000, bed_m: 38, width_m: 1000, side_slope: 2}
  kljuc:
    from: kladovo
    to: gogos_fork
    routing:
      method: saint_venant
      manning_n: 0.028
      dx_m: 4000
      sections:
      - {x_m: 0, bed_m: 32, width_m: 850, side_slope: 4}
      - {x_m: 66000, bed_m: 29.6, width_m: 1000, side_slope: 4}
  main_arm:
    from: gogos_fork
    to: djerdap_2
    routing:
      method: saint_venant
      manning_n: 0.028
      dx_m: 3000
      sections:
      - {x_m: 0, bed_m: 29.6, width_m: 850, side_slope: 4}
      - {x_m: 14200, bed_m: 29, width_m: 900, side_slope: 4}
  gogos_inlet:
    from: gogos_fork
    to: gogos
    routing:
      method: saint_venant
      manning_n: 0.035
      dx_m: 2000
      sections:
      - {x_m: 0, bed_m: 33, width_m: 130, side_slope: 4}
      - {x_m: 2000, bed_m: 33, width_m: 130, side_slope: 4}
  lower_main_arm:
    from: kusjak
    to: gogos_mouth
    routing:
      method: saint_venant
      manning_n: 0.028
      dx_m: 2500
      sections:
      - {x_m: 0, bed_m: 24.5, width_m: 620, side_slope: 4}
      - {x_m: 4800, bed_m: 24.3, width_m: 620, side_slope: 4}
  gogos_arm:
    from: below_gogos
    to: gogos_mouth
    routing:
      method: saint_venant
      manning_n: 0.03
      dx_m: 3000
      sections:
      - {x_m: 0, bed_m: 25.5, width_m: 180, side_slope: 4}
      - {x_m: 15000, bed_m: 24.5, width_m: 180, side_slope: 4}
  lower_danube:
    from: gogos_mouth
    to: timok_mouth
    routing:
      method: saint_venant
      manning_n: 0.028
      dx_m: 3000
      sections:
      - {x_m: 0, bed_m: 24.3, width_m: 700, side_slope: 4}
      - {x_m: 12000, bed_m: 23.7, width_m: 700, side_slope: 4}

plants:
  serbia_1:
    reservoir: djerdap_1
    owner: Serbia
    conduits:
      intakes: {k_s2m5: 1.7e-08}
    units:
      A:
        count: 6
        conduit: intakes
        efficiency: {file: kaplan_hill_chart.csv}
        generator_efficiency: 0.98
        max_power_mw: 180.4
  romania_1:
    reservoir: djerdap_1
    owner: Romania
    conduits:
      intakes: {k_s2m5: 1.7e-08}
    units:
      A:
        count: 6
        conduit: intakes
        efficiency: {file: kaplan_hill_chart.csv}
        generator_efficiency: 0.98
        max_power_mw: 180.4
  serbia_2:
    reservoir: djerdap_2
    owner: Serbia
    conduits:
      intakes: {k_s2m5: 8.3e-09}
    units:
      A:
        count: 10
        conduit: intakes
        efficiency: {file: bulb_hill_chart.csv}
        generator_efficiency: 0.97
        max_power_mw: 27
  romania_2:
    reservoir: djerdap_2
    owner: Romania
    conduits:
      intakes: {k_s2m5: 1.3e-08}
    units:
      A:
        count: 8
        conduit: intakes
        efficiency: {file: bulb_hill_chart.csv}
        generator_efficiency: 0.97
        max_power_mw: 27
  romania_gogos:
    reservoir: gogos
    owner: Romania
    conduits:
      intakes: {k_s2m5: 2.1e-07}
    units:
      A:
        count: 2
        conduit: intakes
        efficiency: {file: bulb_hill_chart.csv}
        generator_efficiency: 0.97
        max_power_mw: 27

scenarios:
  replay:
    description: >-
      Three days as they were logged: each unit's power at Djerdap 1, each unit's discharge at Djerdap 2, and the
      openings of the Serbian fields. The log is synthetic, and comes from a twin of the river that is a little rougher.
    start: 2026-03-16
    end: 2026-03-19
    step: 1h
    initial_level_m: {djerdap_1: 68.6, djerdap_2: 40.3, gogos: 40.33}
    inflow_m3s:
      novi_sad: {file: hourly.csv, column: danube_m3s}
      becej: {file: hourly.csv, column: tisa_m3s}
      sabac: {file: hourly.csv, column: sava_m3s}
      ljubicevo: {file: hourly.csv, column: morava_m3s}
      nera_mouth: 15
      moldova: 20
    lock_m3s: {djerdap_1: 25, djerdap_2: 12}
    loss_factor:                 # the trash racks clog, and are cleaned on the third morning
      serbia_1: {file: hourly.csv, column: loss_factor}
    limits:
    - quantity: nera_mouth.level_m
      max: {by: nera_mouth.discharge_m3s, at: [6000, 11500], limit: [69.5, 70.3]}
    - {quantity: kladovo.level_m, max: 43.5}
    - {quantity: kusjak.level_m, min: 30}
    opening_m:
      djerdap_1.serbian_fields: {file: log.csv, column: opening_m}
    operation:
      serbia_1:
        mode: unit_power
        power_mw:
          A1: {file: log.csv, column: serbia_1_A1_mw}
          A2: {file: log.csv, column: serbia_1_A2_mw}
          A3: {file: log.csv, column: serbia_1_A3_mw}
          A4: {file: log.csv, column: serbia_1_A4_mw}
          A5: {file: log.csv, column: serbia_1_A5_mw}
          A6: {file: log.csv, column: serbia_1_A6_mw}
      romania_1:
        mode: unit_power
        power_mw:
          A1: {file: log.csv, column: romania_1_A1_mw}
          A2: {file: log.csv, column: romania_1_A2_mw}
          A3: {file: log.csv, column: romania_1_A3_mw}
          A4: {file: log.csv, column: romania_1_A4_mw}
          A5: {file: log.csv, column: romania_1_A5_mw}
          A6: {file: log.csv, column: romania_1_A6_mw}
      serbia_2:
        mode: unit_discharge
        discharge_m3s:
          A1: {file: log.csv, column: serbia_2_A1_m3s}
          A2: {file: log.csv, column: serbia_2_A2_m3s}
          A3: {file: log.csv, column: serbia_2_A3_m3s}
          A4: {file: log.csv, column: serbia_2_A4_m3s}
          A5: {file: log.csv, column: serbia_2_A5_m3s}
          A6: {file: log.csv, column: serbia_2_A6_m3s}
          A7: {file: log.csv, column: serbia_2_A7_m3s}
          A8: {file: log.csv, column: serbia_2_A8_m3s}
          A9: {file: log.csv, column: serbia_2_A9_m3s}
          A10: {file: log.csv, column: serbia_2_A10_m3s}
      romania_2:
        mode: unit_discharge
        discharge_m3s:
          A1: {file: log.csv, column: romania_2_A1_m3s}
          A2: {file: log.csv, column: romania_2_A2_m3s}
          A3: {file: log.csv, column: romania_2_A3_m3s}
          A4: {file: log.csv, column: romania_2_A4_m3s}
          A5: {file: log.csv, column: romania_2_A5_m3s}
          A6: {file: log.csv, column: romania_2_A6_m3s}
          A7: {file: log.csv, column: romania_2_A7_m3s}
          A8: {file: log.csv, column: romania_2_A8_m3s}
      romania_gogos:
        mode: unit_discharge
        discharge_m3s:
          A1: {file: log.csv, column: romania_gogos_A1_m3s}
          A2: {file: log.csv, column: romania_gogos_A2_m3s}
    measured:
      djerdap_1.level_m: {file: log.csv, column: djerdap_1_m}
      nera_mouth.level_m: {file: log.csv, column: nera_mouth_m}
      kladovo.level_m: {file: log.csv, column: kladovo_m}
      djerdap_2.level_m: {file: log.csv, column: djerdap_2_m}

  owners_plans:
    description: The same three days, with each owner's plan for its plants. The units are chosen for the least water.
    start: 2026-03-16
    end: 2026-03-19
    step: 1h
    initial_level_m: {djerdap_1: 68.6, djerdap_2: 40.3, gogos: 40.33}
    inflow_m3s:
      novi_sad: {file: hourly.csv, column: danube_m3s}
      becej: {file: hourly.csv, column: tisa_m3s}
      sabac: {file: hourly.csv, column: sava_m3s}
      ljubicevo: {file: hourly.csv, column: morava_m3s}
      nera_mouth: 15
      moldova: 20
    lock_m3s: {djerdap_1: 25, djerdap_2: 12}
    loss_factor:                 # the trash racks clog, and are cleaned on the third morning
      serbia_1: {file: hourly.csv, column: loss_factor}
    limits:
    - quantity: nera_mouth.level_m
      max: {by: nera_mouth.discharge_m3s, at: [6000, 11500], limit: [69.5, 70.3]}
    - {quantity: kladovo.level_m, max: 43.5}
    - {quantity: kusjak.level_m, min: 30}
    operation:
      serbia_1: {mode: uniform_power, power_mw: {file: hourly.csv, column: serbia_1_mw}}
      romania_1: {mode: uniform_power, power_mw: {file: hourly.csv, column: romania_1_mw}}
      serbia_2: {mode: uniform_power, power_mw: {file: hourly.csv, column: serbia_2_mw}}
      romania_2: {mode: uniform_power, power_mw: {file: hourly.csv, column: romania_2_mw}}
      romania_gogos: {mode: uniform_power, power_mw: {file: hourly.csv, column: romania_gogos_mw}}

  check_plan:
    description: Those plans raise the Nera mouth above its limit. This finds the nearest that do not.
    task: check_plan
    start: 2026-03-16
    end: 2026-03-19
    step: 1h
    initial_level_m: {djerdap_1: 68.6, djerdap_2: 40.3, gogos: 40.33}
    inflow_m3s:
      novi_sad: {file: hourly.csv, column: danube_m3s}
      becej: {file: hourly.csv, column: tisa_m3s}
      sabac: {file: hourly.csv, column: sava_m3s}
      ljubicevo: {file: hourly.csv, column: morava_m3s}
      nera_mouth: 15
      moldova: 20
    lock_m3s: {djerdap_1: 25, djerdap_2: 12}
    loss_factor:
      serbia_1: {file: hourly.csv, column: loss_factor}
    limits:
    - quantity: nera_mouth.level_m
      max: {by: nera_mouth.discharge_m3s, at: [6000, 11500], limit: [69.5, 70.3]}
    - {quantity: kladovo.level_m, max: 43.5}
    - {quantity: kusjak.level_m, min: 30}
    plan_mw:
      serbia_1: {file: hourly.csv, column: serbia_1_mw}
      romania_1: {file: hourly.csv, column: romania_1_mw}
      serbia_2: {file: hourly.csv, column: serbia_2_mw}
      romania_2: {file: hourly.csv, column: romania_2_mw}
      romania_gogos: {file: hourly.csv, column: romania_gogos_mw}

  priorities:
    description: No plan is given. Each owner ranks the hours of its day from 1 to 24, and a higher number is preferred.
    task: optimise
    objective: priorities
    start: 2026-03-16
    end: 2026-03-19
    step: 1h
    initial_level_m: {djerdap_1: 68.6, djerdap_2: 40.3, gogos: 40.33}
    inflow_m3s:
      novi_sad: {file: hourly.csv, column: danube_m3s}
      becej: {file: hourly.csv, column: tisa_m3s}
      sabac: {file: hourly.csv, column: sava_m3s}
      ljubicevo: {file: hourly.csv, column: morava_m3s}
      nera_mouth: 15
      moldova: 20
    lock_m3s: {djerdap_1: 25, djerdap_2: 12}
    loss_factor:
      serbia_1: {file: hourly.csv, column: loss_factor}
    limits:
    - quantity: nera_mouth.level_m
      max: {by: nera_mouth.discharge_m3s, at: [6000, 11500], limit: [69.5, 70.3]}
    - {quantity: kladovo.level_m, max: 43.5}
    - {quantity: kusjak.level_m, min: 30}
    final_level_m: {djerdap_1: 68.6, djerdap_2: 40.3}
    priorities:
      serbia_1: {file: hourly.csv, column: serbia_priority}
      romania_1: {file: hourly.csv, column: romania_priority}
      serbia_2: {file: hourly.csv, column: serbia_priority}
      romania_2: {file: hourly.csv, column: romania_priority}
      romania_gogos: {file: hourly.csv, column: romania_priority}

  revenue:
    description: The most revenue at hourly prices, leaving the river with as much water as it began with.
    task: optimise
    objective: revenue
    start: 2026-03-16
    end: 2026-03-19
    step: 1h
    initial_level_m: {djerdap_1: 68.6, djerdap_2: 40.3, gogos: 40.33}
    inflow_m3s:
      novi_sad: {file: hourly.csv, column: danube_m3s}
      becej: {file: hourly.csv, column: tisa_m3s}
      sabac: {file: hourly.csv, column: sava_m3s}
      ljubicevo: {file: hourly.csv, column: morava_m3s}
      nera_mouth: 15
      moldova: 20
    lock_m3s: {djerdap_1: 25, djerdap_2: 12}
    loss_factor:
      serbia_1: {file: hourly.csv, column: loss_factor}
    limits:
    - quantity: nera_mouth.level_m
      max: {by: nera_mouth.discharge_m3s, at: [6000, 11500], limit: [69.5, 70.3]}
    - {quantity: kladovo.level_m, max: 43.5}
    - {quantity: kusjak.level_m, min: 30}
    final_level_m: {djerdap_1: 68.6, djerdap_2: 40.3}
    price_eur_mwh: {file: hourly.csv, column: price_eur_mwh}
