from functools import cache

import pytest

from benchmarks.drina import write_long_model
from simulation.engine.model_file import ModelFile
from simulation.engine.simulate import simulate
from simulation.examples import FOLDER

# Potpeć is published with 300 GWh, which its published flow and head cannot give: they give about 220.
YEARLY_GWH = {
    "kokin_brod": 60,
    "bistrica": 370,
    "potpec": 220,
    "visegrad": 1010,
    "bajina_basta": 1620,
    "zvornik": 500,
}


@cache
def example(name):
    return ModelFile.open(FOLDER / name / "model.yaml")


@cache
def drina(scenario):
    return simulate(example("drina").inputs(scenario))


def causes(results):
    return {
        (entry["element"], entry["rule"]) for entry in results.summary["shortfalls"] + results.summary["violations"]
    }


@pytest.mark.parametrize(
    ("scenario", "described"),
    [("flood_week", {("mihaljevici", "max")}), ("thirty_years", {("mihaljevici", "max"), ("kokin_brod", "water")})],
)
def test_a_scenario_warns_only_that_it_is_synthetic_and_finds_what_it_describes(scenario, described):
    [warning] = drina(scenario).summary["warnings"]
    assert warning.startswith("Synthetic data")
    assert causes(drina(scenario)) == described


@pytest.mark.parametrize(("plant", "gwh"), YEARLY_GWH.items())
def test_thirty_years_give_about_the_published_yearly_energy(plant, gwh):
    assert drina("thirty_years").columns[f"{plant}.energy_mwh"].sum() / 30_000 == pytest.approx(gwh, rel=0.15)


@pytest.mark.parametrize(("lake", "m3s"), [("zlatar", 13.9), ("potpec", 77.6), ("visegrad", 342), ("zvornik", 369)])
def test_thirty_years_bring_the_published_mean_flow(lake, m3s):
    assert drina("thirty_years").columns[f"{lake}_lake.inflow_m3s"].mean() == pytest.approx(m3s, rel=0.02)


def test_the_flood_reaches_zvornik_hours_after_it_leaves_bajina_basta():
    columns = drina("flood_week").columns
    # 75 km at the 2 to 5 m/s of a flood wave in such a river.
    assert 4 <= columns["drina_to_zvornik.outflow_m3s"].argmax() - columns["perucac_lake.outflow_m3s"].argmax() <= 11


@pytest.mark.parametrize("name", ["uvac", "visegrad"])
def test_a_plant_is_the_same_as_in_its_own_example(name):
    alone, cascade = example(name).model.dump(), example("drina").model.dump()
    assert cascade["plants"][name] == alone["plants"][name] | {"reservoir": f"{name}_lake"}
    for key in ("level_volume", "min_level_m", "max_level_m"):
        assert cascade["reservoirs"][f"{name}_lake"][key] == alone["reservoirs"]["lake"][key]


def test_the_long_benchmark_model_runs_in_hours(tmp_path):
    assert simulate(ModelFile.open(write_long_model(tmp_path, years=1)).inputs()).summary["steps"] == 8760
