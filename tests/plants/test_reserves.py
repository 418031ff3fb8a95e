"""Operating reserve and reactive power to spare, in every mode."""

import numpy as np

from tests.models import by_unit, near, run_plant, shortfalls

RATED = {"efficiency": 0.9, "max_power_mw": 90, "rated_mva": 100, "count": 3}


def test_running_units_hold_what_is_left_to_their_maximum_and_the_plant_that_at_its_threshold():
    results = run_plant(
        {"A": RATED}, {"mode": 7, "power_mw": {"A1": 60, "A2": 80}}, plant={"transformer_efficiency": 0.98}
    )
    assert by_unit(results, "reserve_mw") == near([30, 10, 0])
    assert results.columns["hpp.reserve_mw"][0] == near(40 * 0.98)
    assert by_unit(results, "reactive_reserve_mvar") == near([80, 60, 0])
    assert results.columns["hpp.absorbing_reserve_mvar"][0] == near(140)


def test_the_maximum_is_that_of_the_present_head():
    unit = {"efficiency": 0.9, "max_discharge_m3s": 100, "max_power_mw": 90}
    results = run_plant({"A1": unit}, {"mode": 3, "power_mw": 40}, initial_level_m={"lake": 170})
    assert by_unit(results, "reserve_mw") == near([9.81e-3 * 70 * 100 * 0.9 - 40])


def test_the_generators_own_limits_cut_the_reactive_power():
    limits = {"max_supplied_mvar": {"power_mw": [0, 80], "reactive_mvar": [90, 50]}, "max_absorbed_mvar": 65}
    results = run_plant({"A": RATED | limits}, {"mode": 7, "power_mw": {"A1": 60, "A2": 80}})
    assert by_unit(results, "reactive_reserve_mvar") == near([60, 50, 0])
    assert by_unit(results, "absorbing_reserve_mvar") == near([65, 60, 0])


def test_a_unit_that_idles_holds_all_that_it_has():
    results = run_plant(
        {"A": RATED | {"idle_discharge_m3s": 5}}, {"mode": 7, "power_mw": {"A1": 60}, "idle": {"A3": 1}}
    )
    assert by_unit(results, "reserve_mw") == near([30, 0, 90])
    assert by_unit(results, "reactive_reserve_mvar") == near([80, 0, 100])


def test_a_unit_that_runs_for_half_a_step_holds_half():
    results = run_plant({"A": RATED}, {"mode": 2, "energy_mwh": [30], "power_mw": 60})
    assert by_unit(results, "reserve_mw") == near([15, 0, 0])
    assert by_unit(results, "reactive_reserve_mvar") == near([40, 0, 0])


def test_a_unit_without_a_maximum_has_no_figure_while_it_runs():
    results = run_plant({"A1": {"efficiency": 0.9}}, {"mode": 3, "power_mw": [0, 50]}, hours=2)
    assert results.columns["hpp.reserve_mw"] == near([0, np.nan])
    assert "hpp.reactive_reserve_mvar" not in results.columns


def test_a_reserve_that_a_mode_does_not_hold_is_a_shortfall():
    assert shortfalls(run_plant({"A": RATED}, {"mode": 3, "power_mw": 80}, reserve_mw={"hpp": 25})) == [("reserve", 15)]
