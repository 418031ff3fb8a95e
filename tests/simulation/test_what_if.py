import pytest

from tests.models import POND, VAST, near, plant_model, refused, run

UNIT = {"efficiency": 1, "max_discharge_m3s": 10}
"""9.81 MW at full load."""


def two_units(what_if, **keys):
    """Run of river, with more inflow than the units can take."""
    units = {"A": UNIT | {"count": 2}}
    return plant_model(units, {"mode": "run_of_river"}, inflow_m3s={"lake": 100}, what_if=what_if, **keys)


def with_a_pond_below(what_if):
    data = two_units(what_if, initial_level_m={"lake": 200, "pond": 200})
    data["reservoirs"]["pond"] = {"level_volume": POND, "min_level_m": 150, "max_level_m": 250}
    return data | {"reaches": {"gorge": {"from": "lake", "to": "pond", "routing": {"method": "lag", "lag_h": 1}}}}


CHANGES = {
    "a unit more": ({"add": {"plants.hpp.units.B": UNIT}}, 29.43),
    "a higher count": ({"change": {"plants.hpp.units.A": {"count": 4}}}, 39.24),
    "one of the like units off": ({"switch_off": ["plants.hpp.units.A1"]}, 9.81),
    "one of the like units changed": ({"change": {"plants.hpp.units.A2": {"efficiency": 0.5}}}, 14.715),
    "a key back at its default": ({"change": {"plants.hpp": {"transformer_efficiency": None}}}, 19.4238),
    "a lower tailwater": ({"change": {"reservoirs.lake": {"tailwater": 50}}}, 29.43),
    "units replaced": ({"switch_off": ["plants.hpp.units.A"], "add": {"plants.hpp.units.A": UNIT}}, 9.81),
    "a conduit that loses 4 m": (
        {"add": {"plants.hpp.conduits.c": {"k_s2m5": 0.01}}, "change": {"plants.hpp.units.A": {"conduit": "c"}}},
        18.8352,
    ),
}


@pytest.mark.parametrize(("what_if", "power_mw"), CHANGES.values(), ids=CHANGES)
def test_a_what_if_changes_its_own_scenario_and_no_other(what_if, power_mw):
    data = two_units(what_if)
    data["scenarios"]["as built"] = data["scenarios"]["test"] | {"what_if": None}
    assert run(data).summary["energy_mwh"] == near(power_mw)
    assert run(data, scenario="as built").summary["energy_mwh"] == near(19.62)


def test_a_run_says_what_its_what_if_did():
    what_if = {"switch_off": ["plants.hpp.units.A1"], "change": {"reservoirs.lake": {"tailwater": 50}}}
    told = "what_if: in this run the unit hpp.A1 is switched off; the reservoir lake is changed (tailwater)."
    assert told in run(two_units(what_if)).summary["warnings"]


def test_an_added_plant_and_reservoir_take_the_keys_of_the_scenario():
    upper = {"level_volume": VAST, "min_level_m": 150, "max_level_m": 290, "tailwater": {"reservoir": "lake"}}
    plant = {"reservoir": "upper", "transformer_efficiency": 1, "units": {"A": UNIT}}
    data = two_units({"add": {"plants.new": plant, "reservoirs.upper": upper | {"to": "lake"}}})
    data["scenarios"]["test"]["initial_level_m"]["upper"] = 250
    data["scenarios"]["test"]["operation"]["new"] = {"mode": "unit_discharge", "discharge_m3s": {"A": 10}}
    assert run(data).columns["new.power_mw"] == near([4.905])


def test_the_water_of_a_reach_that_is_switched_off_goes_straight_on():
    results = run(with_a_pond_below({"switch_off": ["reaches.gorge"]}))
    assert results.columns["pond.inflow_m3s"] == near(results.columns["lake.outflow_m3s"])
    assert results.columns["pond.inflow_m3s"][0] >= 20


def test_a_table_of_a_what_if_may_come_from_a_file():
    what_if = {"change": {"plants.hpp.units.A": {"efficiency": {"file": "runner.csv"}}}}
    results = run(two_units(what_if), {"runner.csv": "discharge_m3s,efficiency\n1,0.5\n10,0.8\n"})
    assert results.summary["energy_mwh"] == near(0.8 * 19.62)


def test_a_spillway_may_get_another_table_from_a_file():
    crest = {"level_m": [190, 210], "discharge_m3s": [0, 20]}
    data = two_units({"change": {"reservoirs.lake.spillways.crest": {"file": "crest.csv"}}})
    data["reservoirs"]["lake"]["spillways"] = {"crest": crest}
    results = run(data, {"crest.csv": "level_m,discharge_m3s\n190,0\n200,30\n210,90\n"})
    assert results.columns["lake.crest.discharge_m3s"] == near([30])


FAULTS = [
    ({"add": {"hpp.B": UNIT}}, "what_if.add.hpp.B: hpp is no kind of element or part here"),
    ({"add": {"plants.hpp.units.A": UNIT}}, "what_if.add.plants.hpp.units.A: the system has the unit hpp.A already"),
    ({"add": {"plants.hpp.units.A2": UNIT}}, "what_if.add.plants.hpp.units.A2: the plant has a unit A2 already"),
    ({"add": {"plants.hpp.units.B": {"efficiency": 2}}}, "what_if.add.plants.hpp.units.B.efficiency: must be at most"),
    ({"add": {"plants.hpp.units.B": {"efficiency": {"file": "no.csv"}}}}, "what_if.add.plants.hpp.units.B.efficiency"),
    ({"change": {"plants.hp": {"owner": "x"}}}, "what_if.change.plants.hp: there is no plant hp; did you mean hpp?"),
    ({"change": {"plants.hpp": {"ownr": None}}}, "what_if.change.plants.hpp.ownr: unknown key; did you mean owner?"),
    ({"change": {"plants.hpp": {"units": {}}}}, "what_if.change.plants.hpp.units: each part is added or changed"),
    ({"switch_off": ["plants.hpp.units.A3"]}, "what_if.switch_off[1]: there is no unit A3"),
    ({"switch_off": ["plants.hpp"]}, "operation.hpp: the plant hpp is switched off under what_if"),
    ({"switch_off": ["reservoirs.lake"]}, "what_if: leaves the system at fault: plants.hpp.reservoir: there is no"),
    ({"change": {"reservoirs.lake": {"max_level_m": 190}}}, "initial_level_m.lake: "),
]


@pytest.mark.parametrize(("what_if", "message"), FAULTS)
def test_a_fault_points_at_the_key_in_the_scenario(what_if, message):
    assert f"scenarios.test.{message}" in refused(two_units(what_if))
