# A usual day at each example's desk. All of it is synthetic. The plans about balance the inflows, so that the levels
# come back to where they were by midnight.
uvac:
  level_m: {lake: 976.4}
  rivers_m3s: {uvac: 12}
  inflows: {lake: [uvac, 1]}
  plan_mw:
    uvac: {0: 0, 7: 26, 10: 0, 16: 28, 21: 0}
  rules:
    limits: [{quantity: lake.level_m, max_change: 0.5, over: 1d}]

visegrad:
  level_m: {lake: 335}
  rivers_m3s: {drina: 340}
  inflows: {lake: [drina, 1]}
  members: 10
  plan_mw:
    visegrad: {0: 50, 6: 160, 7: 200, 11: 90, 16: 180, 17: 270, 21: 160, 22: 50}
  rules:
    guaranteed_flow_m3s: {lake: 50}
    limits: [{quantity: lake.level_m, min: 333.5, max: 335.8}]

vrla:
  level_m: {vlasina: 1210.6}
  rivers_m3s: {vlasina: 4.5}
  inflows: {vlasina: [vlasina, 1]}
  plan_mw:
    vrla: {0: 0, 7: 24, 10: 0, 16: 24, 17: 44, 21: 0}
  rules: {}

narmada:
  level_m: {lake: 258.4}
  rivers_m3s: {narmada: 500}
  inflows: {lake: [narmada, 1]}
  plan_mw:
    narmada: {0: 105, 6: 315, 10: 210, 17: 630, 22: 105}
  rules:
    guaranteed_flow_m3s: {lake: 100}

crn_drim:
  level_m: {ohrid_lake: 693.4, globocica_lake: 686, debar_lake: 572}
  rivers_m3s: {ohrid: 22, radika: 20}
  inflows: {ohrid_lake: [ohrid, 1], globocica_lake: [ohrid, 0.1], debar_lake: [radika, 1]}
  plan_mw:
    globocica: {0: 0, 7: 38, 12: 18, 16: 38, 22: 0}
    spilje: {0: 0, 7: 66, 11: 44, 16: 66, 21: 0}
  release_m3s: {ohrid_lake: 22}
  rules: {}

drina:
  level_m:
    uvac_lake: 980
    zlatar_lake: 880
    radoinja_lake: 810
    potpec_lake: 434
    visegrad_lake: 335
    zaovine_lake: 865
    perucac_lake: 288
    zvornik_lake: 156.4
  rivers_m3s: {uvac: 12, lim: 62, drina: 215}
  inflows:
    uvac_lake: [uvac, 1]
    zlatar_lake: [uvac, 0.21]
    radoinja_lake: [uvac, 0.04]
    potpec_lake: [lim, 1]
    lower_lim: [lim, 0.54]
    visegrad_lake: [drina, 1]
    perucac_lake: [lim, 0.11]
    ljubovida: [uvac, 0.27]
    drina_to_mihaljevici: [uvac, 0.7]
    mala_dubravica: [uvac, 0.27]
    zvornik_lake: [uvac, 0.52]
  plan_mw:
    uvac: {0: 0, 7: 26, 10: 0, 16: 28, 21: 0}
    kokin_brod: {0: 0, 7: 18, 11: 0, 15: 18, 21: 0}
    bistrica: {0: 0, 7: 90, 12: 0, 15: 92, 21: 0}
    potpec: {0: 13, 7: 28, 12: 14, 16: 45, 21: 15}
    visegrad: {0: 50, 6: 130, 7: 180, 11: 85, 16: 160, 17: 230, 21: 130, 22: 50}
    bajina_basta: {0: 90, 6: 170, 7: 250, 11: 160, 16: 250, 17: 320, 21: 170, 22: 90}
    bajina_basta_storage: {0: 0, 1: -280, 6: 0, 17: 255, 21: 0}
    zvornik: {0: 56, 7: 62, 11: 52, 16: 68, 22: 56}
  rules:
    guaranteed_flow_m3s: {radoinja_lake: 0.5, potpec_lake: 10, perucac_lake: 50, zvornik_lake: 50}
    demand_m3s: {priboj_town: 0.2, valley_farms: 0}
    limits:
      - {quantity: visegrad_lake.level_m, min: 333.5, max: 335.8}
      - {quantity: zvornik_lake.level_m, min: 155.6, max: 157.1}
      - {quantity: mihaljevici.level_m, max: 174.5}

djerdap:
  level_m: {djerdap_1: 68.6, djerdap_2: 40.9, gogos: 40.9}  # nearly full: on a fixed power, a low pool runs away
  rivers_m3s: {danube: 2950, tisa: 800, sava: 1540, morava: 240}
  inflows:
    novi_sad: [danube, 1]
    becej: [tisa, 1]
    sabac: [sava, 1]
    ljubicevo: [morava, 1]
    nera_mouth: [morava, 0.06]
    moldova: [morava, 0.08]
  plan_mw:
    serbia_1: {0: 620, 7: 710, 11: 660, 16: 740, 22: 620}
    romania_1: {0: 620, 7: 710, 11: 660, 16: 740, 22: 620}
    serbia_2: {0: 190, 7: 206, 22: 190}
    romania_2: {0: 152, 7: 163, 22: 152}
    romania_gogos: {0: 37}
  rules:
    lock_m3s: {djerdap_1: 25, djerdap_2: 12}
    limits:
      - quantity: nera_mouth.level_m
        max: {by: nera_mouth.discharge_m3s, at: [6000, 11500], limit: [69.5, 70.3]}
      - {quantity: kladovo.level_m, max: 43.5}
      - {quantity: kusjak.level_m, min: 30}
