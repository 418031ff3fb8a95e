"""The charts that are computed from a plant's units."""

import numpy as np
import pytest

from hydrology.engine.faults import InputError
from hydrology.engine.schema import validate
from simulation.engine.dispatch.charts import CHARTS, Charts
from simulation.engine.model import Model
from tests.models import near, plant_model, run
from tests.plants.random_plants import RandomPlant
from tests.plants.test_least_water import PEAKED, optimal

RIVER = {"mode": "run_of_river"}


def charts_of(data):
    return Charts(validate(Model, data), "hpp")


def listed(columns):
    return {name: values.tolist() for name, values in columns.items()}


def test_units_of_constant_efficiency_run_up_to_their_capacity_at_each_level():
    charts = charts_of(plant_model({"A": {"efficiency": 0.9, "max_discharge_m3s": 50, "count": 2}}, RIVER))
    by_power, by_inflow = charts.units_by_power(), charts.units_by_inflow()
    capacity_mw = by_power["units"] * 9.81e-3 * (by_power["level_m"] - 100) * 50 * 0.9
    assert by_power["max_power_mw"] == pytest.approx(capacity_mw, rel=1e-3)
    assert by_inflow["max_inflow_m3s"] == pytest.approx(50 * by_inflow["units"], rel=1e-3)
    assert "optimum_power_mw" not in charts.optimum_and_maximum()


def test_the_curves_by_head_are_those_of_the_efficiency_table():
    charts = charts_of(plant_model({"A": PEAKED | {"count": 2}}, RIVER))
    regimes, consumption, surface = charts.optimum_and_maximum(), charts.specific_consumption(), charts.power_surface()
    heads_m = regimes["gross_head_m"]
    assert (heads_m[0], heads_m[-1]) == (50, 150)
    assert regimes["optimum_power_mw"] == near(9.81e-3 * heads_m * 160 * 0.9)
    assert regimes["max_power_mw"] == near(9.81e-3 * heads_m * 200 * 0.85)
    assert consumption["least_m3_kwh"] == near(3.6 / (9.81e-3 * heads_m * 0.9))
    assert charts.best_efficiency()["efficiency of A"] == near(0.9)
    one = (surface["discharge_m3s"] >= 20) & (surface["discharge_m3s"] <= 80)
    efficiencies = 0.7 + (surface["discharge_m3s"][one] - 20) / 300
    assert surface["power_mw"][one] == near(
        9.81e-3 * (surface["gross_head_m"] * surface["discharge_m3s"])[one] * efficiencies
    )


@pytest.mark.parametrize("seed", range(4))
def test_modes_3_and_4_on_the_computed_tables_come_near_the_best(seed):
    plant = RandomPlant(seed, count=3)
    loads_mw = (np.linspace(0.25, 0.85, 60) * plant.most_mw.sum()).tolist()

    def water(operation):
        model = plant.model(operation | {"power_mw": loads_mw}, hours=60)
        model["reservoirs"]["lake"] |= {"min_level_m": 194, "max_level_m": 204}
        columns = run(model).columns
        return model, np.where(columns["hpp.fulfilment"] == 1, columns["hpp.discharge_m3s"], np.nan)

    (model, least_m3s), (_, equal_m3s) = water(optimal(0)), water({"mode": 3})
    charts = charts_of(model)
    by_shares = water({"mode": 4, "shares": listed(charts.shares())})[1] / least_m3s
    by_chart = water({"mode": 3, "unit_choice": listed(charts.units_by_power())})[1] / equal_m3s
    for ratios, of in ((by_shares, least_m3s), (by_chart, equal_m3s)):
        assert np.isfinite(ratios).sum() >= 0.95 * np.isfinite(of).sum()
        assert 1 - 1e-6 <= np.nanmean(ratios) <= 1.003


@pytest.mark.parametrize(
    ("unit", "words"),
    [({"efficiency": 0.9}, "give it a max_power_mw"), (PEAKED | {"min_head_m": 400}, "no unit can run at any")],
)
def test_a_plant_that_has_no_charts_says_why(unit, words):
    with pytest.raises(InputError, match=words):
        [make(charts_of(plant_model({"A1": unit}, RIVER))) for make in CHARTS.values()]
