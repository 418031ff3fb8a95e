# After Nikolova Poceva et al., "Hydro power plants operating modes in a cascade system depending on the needs of the
# power system". A comment that starts with "Published" lists the figures that are theirs. The rest are assumed.
format: 1
name: Crn Drim
description: >-
  Lake Ohrid, Globočica and Špilje, scheduled for revenue: a dry, an average and a wet year with and without the
  planned units, and days with the planned pumped storage of Tašmaruništa. The inflows are synthetic.
synthetic: true
timezone: Europe/Skopje

reservoirs:
  ohrid_lake:                    # Published: 693.10 to 693.75 m, 228 hm³ between them
    level_volume: {level_m: [693.1, 693.75], volume_hm3: [0, 228]}
    min_level_m: 693.1
    max_level_m: 693.75
    to: globocica_lake

  globocica_lake:                # Published: 682 to 687.5 m, 13.2 hm³
    level_volume: {level_m: [682, 685, 687.5], volume_hm3: [0, 6.9, 13.2]}
    min_level_m: 682
    max_level_m: 687.5
    tailwater: 582
    to: debar_lake

  debar_lake:                    # Published: 560 to 580 m, 212 hm³
    level_volume: {level_m: [560, 565, 570, 575, 580], volume_hm3: [0, 44, 94, 150, 212]}
    min_level_m: 560
    max_level_m: 580
    tailwater: 485

plants:
  globocica:                     # Published: two units, 42 MW, 50 m³/s, a head of 102 to 105 m
    reservoir: globocica_lake
    units:
      A: {count: 2, efficiency: 0.83, max_discharge_m3s: 25, max_power_mw: 21.2}

  spilje:                        # Published: three units, 84 MW, 108 m³/s, a head of 75 to 95 m
    reservoir: debar_lake
    units:
      A: {count: 3, efficiency: 0.85, max_discharge_m3s: 36, max_power_mw: 28.3}

scenarios:
  wet_year: &wet_year
    description: A wet year in months, with the plants as they are. The snowmelt is more than they can take.
    task: optimise
    objective: revenue
    start: 2013-01-01
    end: 2014-01-01
    step: 1mo
    initial_level_m: &new_year {ohrid_lake: 693.3, globocica_lake: 686, debar_lake: 563}   # Published: 693.3 and 563 m
    final_level_m: *new_year
    inflow_m3s:
      ohrid_lake: {file: wet_year.csv, column: ohrid_m3s}
      globocica_lake: {file: wet_year.csv, column: ohrid_m3s, scale: 0.1}
      debar_lake: {file: wet_year.csv, column: radika_m3s}
    price_eur_mwh: [33, 36, 40.5, 32, 42, 51, 33, 40, 43, 56, 59, 57]   # Published: March to June, from table 4
    peak:
      hours_a_day: 12
      price_eur_mwh: [54, 59, 65, 46, 90, 87, 54, 65, 70, 92, 97, 94]   # Published: table 4's income over its energy

  wet_year_new_units:
    <<: *wet_year
    description: The wet year with Globočica 2 and a fourth unit at Špilje. Compare it with wet_year.
    what_if: &new_units
      add:
        plants.spilje.units.B: {efficiency: 0.85, max_discharge_m3s: 36, max_power_mw: 28.3}   # Published: as the others
        plants.globocica_2: &globocica_2   # Published: 12 MW, 20 m³/s, a head of 70 m
          reservoir: globocica_lake
          tailwater: 616
          units:
            A1: {efficiency: 0.88, max_discharge_m3s: 20, max_power_mw: 12.1}

  average_year: &average_year
    <<: *wet_year
    description: An average year in months, with the plants as they are.
    start: 2006-01-01
    end: 2007-01-01
    inflow_m3s:
      ohrid_lake: {file: average_year.csv, column: ohrid_m3s}
      globocica_lake: {file: average_year.csv, column: ohrid_m3s, scale: 0.1}
      debar_lake: {file: average_year.csv, column: radika_m3s}

  average_year_new_units:
    <<: *average_year
    description: The average year with Globočica 2 and a fourth unit at Špilje.
    what_if: *new_units

  dry_year: &dry_year
    <<: *wet_year
    description: A dry year in months, with the plants as they are. All its water fits into the peak hours.
    start: 2001-01-01
    end: 2002-01-01
    inflow_m3s:
      ohrid_lake: {file: dry_year.csv, column: ohrid_m3s}
      globocica_lake: {file: dry_year.csv, column: ohrid_m3s, scale: 0.1}
      debar_lake: {file: dry_year.csv, column: radika_m3s}

  dry_year_new_units:
    <<: *dry_year
    description: The dry year with Globočica 2 and a fourth unit at Špilje.
    what_if: *new_units

  pumped_day: &pumped_day
    description: >-
      A day of Tašmaruništa and both Globočica plants, with night, peak and rush tariffs. The upper pool ends 0.71 hm³
      lower, so that it pumps 0.55 of what it lets down.
    task: optimise
    objective: revenue
    start: 2018-04-16
    end: 2018-04-17
    step: 1h
    what_if:
      switch_off: [reservoirs.ohrid_lake, reservoirs.debar_lake, plants.spilje]
      add:
        plants.globocica_2: *globocica_2
        reservoirs.tasmarunista_lake:      # Published: 992 to 1022 m, 6 hm³
          level_volume: {level_m: [992, 1007, 1022], volume_hm3: [0, 2.4, 6]}
          min_level_m: 992
          max_level_m: 1022
          to: globocica_lake
          tailwater: {reservoir: globocica_lake}
        plants.tasmarunista:               # Published: 150 MW, 50 and 40 m³/s, 8.35 and 11.58 kW for each m³/s and metre
          reservoir: tasmarunista_lake
          transformer_efficiency: 1
          units:
            R:
              count: 2
              efficiency: 0.851172
              min_discharge_m3s: 8
              max_discharge_m3s: 25
              pump: {efficiency: 0.847150, min_discharge_m3s: 20, max_discharge_m3s: 20}
      change:
        reservoirs.globocica_lake: {to: null}
    initial_level_m: {tasmarunista_lake: 1015, globocica_lake: 685}
    final_level_m: {tasmarunista_lake: 1012.055, globocica_lake: 685}
    inflow_m3s: {globocica_lake: 32}       # Published
    price_eur_mwh: {file: tariffs.csv}

  pumped_three_days:
    <<: *pumped_day
    description: >-
      Three days of low inflow. The upper pool starts nearly full and ends 4.1 hm³ lower, so that it pumps 0.32 of what
      it lets down.
    end: 2018-04-19
    initial_level_m: {tasmarunista_lake: 1021, globocica_lake: 685}
    final_level_m: {tasmarunista_lake: 1002.18, globocica_lake: 685}
    inflow_m3s: {globocica_lake: 12}       # Published
