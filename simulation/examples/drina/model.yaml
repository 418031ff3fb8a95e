# A comment that starts with "Published" lists the figures that have a source, chiefly stojanovic-hydro.com, eps.rs,
# ers.ba and the JRC hydro-power database. Every other figure is assumed, as are all curves, rules, users and limits.
# The river from Bajina Bašta to Zvornik is parted as in section 5 of Arsić et al.
format: 1
name: Drina
description: >-
  Eight plants on the Uvac, the Lim and the Drina, from Uvac to Zvornik, with a diversion and pumped storage. The
  plants' main figures are mostly published ones. The curves, rules, users and limits are assumed, and all series are
  synthetic.
synthetic: true
timezone: Europe/Belgrade

reservoirs:
  uvac_lake:                     # Published: 213 hm³
    level_volume:
      level_m: [930, 940, 950, 960, 970, 980, 985, 990]
      volume_hm3: [35, 53, 77, 107, 144, 188, 213, 240]
    level_area: {level_m: [930, 960, 990], area_km2: [1.5, 3.35, 5.6]}
    min_level_m: 940
    max_level_m: 985
    to: zlatar_lake
    tailwater:
      reservoir: zlatar_lake
      rating: {outflow_m3s: [0, 43, 300, 1000], tailwater_m: [885.0, 885.9, 888.0, 891.0]}
    spillways:
      gates: {file: uvac_gates.csv, fields: 3}

  zlatar_lake:                   # Published: 845 to 885 m, 250 hm³ of which 209 are useful, spillway 1400 m³/s
    level_volume:
      level_m: [835, 845, 855, 865, 875, 885, 888]
      volume_hm3: [18, 41, 75, 121, 180, 250, 273]
    level_area: {level_m: [835, 860, 888], area_km2: [1.8, 4.6, 7.8]}
    min_level_m: 845
    max_level_m: 885
    to: radoinja_lake
    tailwater: {reservoir: radoinja_lake}
    spillways:
      gates: {file: kokin_brod_gates.csv, fields: 3}
    outlets:
      bottom: {opening_m: [2, 2, 2, 2], level_m: [835, 845, 865, 888], discharge_m3s: [0, 26, 45, 60]}
    leakage: {level_m: [845, 888], discharge_m3s: [0, 0.3]}

  radoinja_lake:                 # Published: 805 to 812 m, 7.6 hm³ of which 4.1 are useful, spillway 1400 m³/s
    level_volume: {level_m: [800, 805, 809, 812, 816], volume_hm3: [1.6, 3.5, 5.6, 7.6, 10.7]}
    min_level_m: 805
    max_level_m: 815             # the flood level, 3 m above the free crest
    spillways:
      crest: {level_m: [812, 812.5, 813, 814, 815], discharge_m3s: [0, 95, 270, 760, 1400]}
    outlets:
      bottom: {opening_m: [1, 1, 1], level_m: [800, 805, 816], discharge_m3s: [0, 6, 11]}

  potpec_lake:                   # Published: 423.6 to 435.6 m, 27.5 hm³ of which 19.8 are useful, spillway 3000 m³/s
    level_volume: {level_m: [415, 423.6, 428, 432, 435.6, 438], volume_hm3: [2, 7.7, 13.2, 20, 27.5, 33.2]}
    min_level_m: 423.6
    max_level_m: 435.6
    tailwater: {outflow_m3s: [0, 165, 800, 3000], tailwater_m: [397.2, 398.0, 400.2, 404.5]}
    spillways:
      gates: {file: potpec_gates.csv, fields: 3}

  visegrad_lake:                 # Published: 319 to 336 m, 161 hm³ of which 105 are useful, spillway 6000 m³/s
    level_volume:
      level_m: [315, 319, 324, 328, 332, 336, 338]
      volume_hm3: [41, 56, 79, 102, 129, 161, 179]
    level_area: {level_m: [315, 326, 338], area_km2: [3.4, 5.75, 9.2]}
    min_level_m: 319
    max_level_m: 336
    to: perucac_lake
    tailwater:
      reservoir: perucac_lake
      rating: {outflow_m3s: [0, 250, 800, 2000, 6000], tailwater_m: [289.0, 290.0, 291.4, 293.7, 298.5]}
    spillways:
      gates: {file: visegrad_gates.csv, fields: 3}
    leakage: {level_m: [315, 338], discharge_m3s: [0, 6]}

  zaovine_lake:                  # Published: 815 to 880 m, 170 hm³ of which 153 are useful. Held by the Lazići dam.
    level_volume: {level_m: [805, 815, 835, 850, 865, 880, 883], volume_hm3: [9, 17, 45, 77, 118, 170, 182]}
    min_level_m: 815
    max_level_m: 880
    to: perucac_lake
    tailwater: {reservoir: perucac_lake}
    leakage: {level_m: [815, 883], discharge_m3s: [0, 0.6]}

  perucac_lake:                  # Published: 290 m, 345 hm³ of which 218 are useful, spillway 10600 m³/s
    level_volume: {level_m: [260, 267, 275, 283, 290, 293], volume_hm3: [82, 127, 190, 266, 345, 383]}
    level_area: {level_m: [260, 279, 293], area_km2: [5.8, 9.5, 13]}
    min_level_m: 267
    max_level_m: 290
    tailwater: {outflow_m3s: [0, 350, 700, 2000, 5000, 10600], tailwater_m: [221, 222.3, 223, 225, 228.2, 232.5]}
    spillways:
      gates: {file: bajina_basta_gates.csv, fields: 5}
    outlets:
      bottom: {opening_m: [3, 3, 3], level_m: [260, 267, 293], discharge_m3s: [0, 60, 130], fields: 2}

  zvornik_lake:                  # Published: 155 to 157.3 m, 47.4 hm³ of which 21.3 are useful, spillway 9000 m³/s
    level_volume: {level_m: [148, 152, 155, 156, 157.3, 159], volume_hm3: [1, 9, 26.1, 34.4, 47.4, 67]}
    level_area: {level_m: [148, 155, 159], area_km2: [0.6, 7.6, 12.4]}
    min_level_m: 155
    max_level_m: 157.3
    tailwater: {outflow_m3s: [0, 300, 620, 2000, 4000, 9000], tailwater_m: [134.6, 136, 136.8, 139, 141.2, 145]}
    spillways:
      gates: {file: zvornik_gates.csv, fields: 8}

nodes:
  uvac_mouth: {}
  ljubovida: {}
  mihaljevici:
    rating:
      slope: 0.0008
      manning_n: 0.034
      section:
        station_m: [0, 40, 150, 165, 215, 270, 285, 360, 400]
        elevation_m: [181, 174, 173, 168.4, 167.6, 168.4, 173, 174, 181]
        banks_m: [150, 285]
  mala_dubravica:                # Published: 118.7 km from the mouth, and so 25.7 km above the Zvornik dam
    rating:
      level_m: [158.6, 159.4, 160.5, 162, 164, 166, 169]
      discharge_m3s: [0, 75, 330, 880, 1950, 3400, 6400]

reaches:
  lower_uvac: {from: radoinja_lake, to: uvac_mouth, routing: {method: lag, lag_h: 7}}
  lim_at_priboj: {from: potpec_lake, to: uvac_mouth, routing: {method: lag, lag_h: 1.5}}
  lower_lim: {from: uvac_mouth, to: visegrad_lake, routing: {method: muskingum, k_h: 3, x: 0.15}}
  lower_ljubovida: {from: ljubovida, to: mihaljevici, routing: {method: muskingum, k_h: 2, x: 0.2}}
  drina_to_mihaljevici:
    from: perucac_lake
    to: mihaljevici
    routing: {method: muskingum_cunge, length_m: 60000, dx_m: 3000, slope: 0.00085, manning_n: 0.034, width_m: 110, side_slope: 3}
  drina_to_dubravica:
    from: mihaljevici
    to: mala_dubravica
    routing:
      method: muskingum_cunge
      length_m: 11300
      slope: 0.0008
      width_m: 140
      celerity: {discharge_m3s: [0, 100, 400, 1500, 6000], celerity_m_s: [0.7, 1.3, 2.1, 3.1, 3.6]}
  drina_to_zvornik:
    from: mala_dubravica
    to: zvornik_lake
    routing:
      method: muskingum_cunge
      length_m: 4000
      slope: 0.0006
      chezy_c: 36
      section: {station_m: [0, 30, 60, 160, 190, 230], elevation_m: [170, 160, 157.5, 157.3, 160, 170]}

plants:
  uvac:                          # Published: 36 MW
    reservoir: uvac_lake
    own_consumption: 0.004
    conduits:
      tunnel: {k_s2m5: 0.0011}
    units:
      A1:
        conduit: tunnel
        efficiency: {file: uvac_hill_chart.csv}
        generator_efficiency: {power_mw: [5, 18, 27, 36], efficiency: [0.94, 0.972, 0.978, 0.98]}
        min_head_m: 55
        max_head_m: 100
        max_power_mw: 36

  kokin_brod:                    # Published: two Francis units, 21.4 MW, 37.4 m³/s
    reservoir: zlatar_lake
    units:
      A: {count: 2, efficiency: 0.87, generator_efficiency: 0.97, max_discharge_m3s: 18.7, max_power_mw: 10.7}

  bistrica:                      # Published: two Francis units, 103 MW, 36 m³/s, a head of 345 to 378 m
    reservoir: radoinja_lake
    to: potpec_lake
    tailwater: {reservoir: potpec_lake}
    conduits:
      tunnel: {k_s2m5: 0.011}
      penstock_1: {k_s2m5: 0.012, fed_by: tunnel}
      penstock_2: {k_s2m5: 0.012, fed_by: tunnel}
    units:
      A1: &francis {conduit: penstock_1, efficiency: 0.88, generator_efficiency: 0.975, max_discharge_m3s: 18, max_power_mw: 51.5}
      A2: {<<: *francis, conduit: penstock_2}

  potpec:                        # Published: three Francis units, 51 MW, 165 m³/s
    reservoir: potpec_lake
    units:
      A:
        count: 3
        efficiency: {discharge_m3s: [12, 25, 35, 45, 55], efficiency: [0.66, 0.83, 0.885, 0.905, 0.89]}
        generator_efficiency: 0.97
        max_power_mw: 17

  visegrad:                      # Published: three Kaplan units, 315 MW, 800 m³/s
    reservoir: visegrad_lake
    own_consumption: 0.003
    conduits:
      penstock_1: {k_s2m5: 0.000008}
      penstock_2: {k_s2m5: 0.000008}
      penstock_3: {k_s2m5: 0.000008}
    units:
      A1: &kaplan
        conduit: penstock_1
        efficiency: {file: visegrad_hill_chart.csv}
        generator_efficiency: {power_mw: [15, 50, 80, 105], efficiency: [0.95, 0.977, 0.982, 0.984]}
        idle_discharge_m3s: {head_m: [26, 48], discharge_m3s: [27, 20]}
        min_power_mw: 35
        max_power_mw: 105
      A2: {<<: *kaplan, conduit: penstock_2}
      A3: {<<: *kaplan, conduit: penstock_3}

  bajina_basta:                  # Published: four units, 420 MW
    reservoir: perucac_lake
    units:
      A:
        count: 4
        efficiency: {discharge_m3s: [45, 80, 115, 150, 175], efficiency: [0.7, 0.85, 0.91, 0.93, 0.915]}
        generator_efficiency: 0.98
        max_power_mw: 105

  bajina_basta_storage:          # Published: two reversible units, 614 MW and 129 m³/s, 616 MW pumping
    reservoir: zaovine_lake
    conduits:
      tunnel: {k_s2m5: 0.0012}
    units:
      R:
        count: 2
        conduit: tunnel
        efficiency: 0.89
        generator_efficiency: 0.98
        max_discharge_m3s: 64.5
        max_power_mw: 307
        pump: {efficiency: 0.89, max_discharge_m3s: 50, max_power_mw: 308}

  zvornik:                       # Published: four Kaplan units, 96 MW and 620 m³/s, before the refit of 2020
    reservoir: zvornik_lake
    units:
      A:
        count: 4
        efficiency: {discharge_m3s: [35, 70, 110, 155], efficiency: [0.8, 0.88, 0.9, 0.87]}
        generator_efficiency: 0.97
        max_power_mw: 24

users:
  priboj_town: {from: potpec_lake, priority: 1, return_share: 0.8, return_to: uvac_mouth}
  valley_farms: {from: mihaljevici, priority: 2, return_share: 0.25, supplied_by: perucac_lake}

scenarios:
  flood_week:
    description: >-
      An autumn flood, in hours. Višegrad is drawn down ahead of it and fills on the peak, Zvornik is held low, and the
      pumped storage keeps its daily round. The river passes the warning level at Mihaljevići.
    start: 2021-11-29
    end: 2021-12-06
    step: 1h
    initial_level_m:
      uvac_lake: 982
      zlatar_lake: 881.5
      radoinja_lake: 811
      potpec_lake: 434.5
      visegrad_lake: 335
      zaovine_lake: 865
      perucac_lake: 287.5
      zvornik_lake: 156.5
    inflow_m3s:
      uvac_lake: {file: hourly.csv, column: uvac_m3s}
      zlatar_lake: {file: hourly.csv, column: uvac_m3s, scale: 0.21}
      radoinja_lake: {file: hourly.csv, column: uvac_m3s, scale: 0.04}
      potpec_lake: {file: hourly.csv, column: lim_m3s}
      lower_lim: {file: hourly.csv, column: lim_m3s, scale: 0.54}
      visegrad_lake: {file: hourly.csv, column: drina_m3s}
      perucac_lake: {file: hourly.csv, column: lim_m3s, scale: 0.11}
      ljubovida: {file: hourly.csv, column: ljubovida_m3s}
      drina_to_mihaljevici: {file: hourly.csv, column: ljubovida_m3s, scale: 2.5}
      mala_dubravica: {file: hourly.csv, column: ljubovida_m3s}
      zvornik_lake: {file: hourly.csv, column: ljubovida_m3s, scale: 2}
    guaranteed_flow_m3s: &guaranteed {radoinja_lake: 0.5, potpec_lake: 10, perucac_lake: 50, zvornik_lake: 50}
    demand_m3s: {priboj_town: 0.2, valley_farms: 0}
    release_m3s: {zlatar_lake.bottom: 10}
    operation:
      uvac: {mode: uniform_power, power_mw: {file: hourly.csv, column: uvac_mw}}
      kokin_brod: {mode: uniform_power, power_mw: 20}
      bistrica: {mode: run_of_river}
      potpec: {mode: target_level, level_m: 434.5}
      visegrad:
        mode: target_level
        level_m: {yearly: {11-29: 335, 12-01: 331.5, 12-02: 332.5, 12-03: 335.5, 12-06: 335.5}}
      bajina_basta: {mode: uniform_power, power_mw: 360}
      bajina_basta_storage: {mode: uniform_power, power_mw: {file: hourly.csv, column: storage_mw}}
      zvornik: {mode: target_level, level_m: 156.5}
    limits:
      - {quantity: mihaljevici.level_m, max: 174.5}
      - {quantity: visegrad_lake.level_m, max_change: 4.5, over: 1d}
      - {quantity: zvornik_lake.level_m, max: {by: mala_dubravica.discharge_m3s, at: [1000, 3000], limit: [157.3, 156.6]}}

  thirty_years: &thirty_years
    description: >-
      Thirty synthetic years, in days. Uvac and Kokin Brod store the spring for the winter's orders, and in one long
      drought Kokin Brod falls short. The pumped storage fills at weekends.
    start: 1991-01-01
    end: 2021-01-01
    step: 1d
    initial_level_m:
      uvac_lake: 975
      zlatar_lake: 875
      radoinja_lake: 811
      potpec_lake: 435
      visegrad_lake: 335
      zaovine_lake: 865
      perucac_lake: 289
      zvornik_lake: 157
    inflow_m3s:                  # Means: 13.9 m³/s at Kokin Brod, 77.6 at Potpeć, 342 at Višegrad, 369 at Zvornik
      uvac_lake: {file: daily.csv, column: uvac_m3s}
      zlatar_lake: {file: daily.csv, column: uvac_m3s, scale: 0.21}
      radoinja_lake: {file: daily.csv, column: uvac_m3s, scale: 0.04}
      potpec_lake: {file: daily.csv, column: lim_m3s}
      lower_lim: {file: daily.csv, column: lim_m3s, scale: 0.54}
      visegrad_lake: {file: daily.csv, column: drina_m3s}
      perucac_lake: {file: daily.csv, column: lim_m3s, scale: 0.11}
      ljubovida: {file: daily.csv, column: uvac_m3s, scale: 0.27}
      drina_to_mihaljevici: {file: daily.csv, column: uvac_m3s, scale: 0.7}
      mala_dubravica: {file: daily.csv, column: uvac_m3s, scale: 0.27}
      zvornik_lake: {file: daily.csv, column: uvac_m3s, scale: 0.52}
    evaporation_mm:
      uvac_lake: &evaporation {yearly: {01-01: 0.4, 03-01: 1.5, 05-01: 3.2, 07-01: 4, 09-01: 2, 11-01: 0.6}}
      zlatar_lake: *evaporation
      visegrad_lake: *evaporation
      perucac_lake: *evaporation
      zvornik_lake: *evaporation
    rain_mm:
      uvac_lake: &rain {yearly: {01-01: 1.7, 04-15: 2.8, 07-15: 2.1}}
      zlatar_lake: *rain
      visegrad_lake: *rain
      perucac_lake: *rain
      zvornik_lake: *rain
    max_level_m:                 # room for the snowmelt
      perucac_lake: {yearly: {02-01: 290, 03-15: 287, 04-30: 287, 06-01: 290}}
    guaranteed_flow_m3s: *guaranteed
    demand_m3s: {priboj_town: 0.2, valley_farms: {yearly: {05-15: 3, 09-15: 0}}}
    operation:
      uvac: {mode: daily_energy, energy_mwh: {yearly: {03-01: 230, 06-01: 130, 11-01: 230}}}
      kokin_brod: {mode: daily_energy, energy_mwh: {yearly: {03-01: 180, 06-01: 130, 11-01: 190}}}
      bistrica: {mode: run_of_river}
      potpec: {mode: target_level, level_m: {yearly: {02-01: 435, 04-01: 433.5, 06-01: 435}}}
      visegrad: {mode: run_of_river}
      bajina_basta: {mode: run_of_river}
      bajina_basta_storage: {mode: uniform_power, power_mw: {file: daily.csv, column: storage_mw}}
      zvornik: {mode: target_level, level_m: 157}
    limits:
      - {quantity: mihaljevici.level_m, max: 174.5}
      - {quantity: mala_dubravica.discharge_m3s, min: 50}

  any_year:
    <<: *thirty_years
    description: One year under the same rules, with the inflows of each of the thirty synthetic years as a member.
    task: ensemble
    years: all
    start: 2019-01-01
    end: 2020-01-01
