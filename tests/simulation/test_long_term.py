"""Tariff blocks, water values, and the Crn Drim example."""

import json
from functools import cache

import numpy as np
import pytest

from hydrology.engine.faults import InputError
from simulation.engine.model_file import ModelFile
from simulation.engine.tasks import perform
from simulation.engine.watch import Watch
from simulation.engine.yaml_text import Document
from simulation.examples import FOLDER
from tests.plans import UNIT, close, filled, flat, for_revenue, one_plant, solve


def two_days(stored_h, **scenario):
    """100 MW for so many hours. The peak block has 8 hours, at 60 and then 90 EUR/MWh; the base is at 30, then 40."""
    ends = {"initial_level_m": {"lake": filled(0.9)}, "final_level_m": {"lake": filled(0.9 - stored_h / 100)}}
    prices = {"price_eur_mwh": [30, 40], "peak": {"hours_a_day": 8, "price_eur_mwh": [60, 90]}}
    return one_plant(flat(10_000), 48, task="optimise", step="1d", **ends | prices | scenario)


@pytest.mark.parametrize(
    ("stored_h", "peak_mwh", "base_mwh", "spill_mwh", "marginal_eur_mwh"),
    [(10, [200, 800], [0, 0], 0, 60), (20, [800, 800], [0, 400], 0, 40), (50, [800, 800], [1600, 1600], 200, 0)],
)
def test_the_blocks_fill_from_the_dearest_down(stored_h, peak_mwh, base_mwh, spill_mwh, marginal_eur_mwh):
    results = solve(two_days(stored_h))
    blocks, income_eur = results.summary["tariff_blocks"], 60 * peak_mwh[0] + 90 * peak_mwh[1]
    close([[row[key] for row in blocks["steps"]] for key in ("peak_mwh", "base_mwh")], [peak_mwh, base_mwh], 0.01)
    close([blocks["total"]["peak_eur"], blocks["total"]["spill_mwh"]], [income_eur, spill_mwh], 0.1)
    close(results.summary["revenue_eur"], income_eur + 30 * base_mwh[0] + 40 * base_mwh[1], 0.1)
    close(results.columns["lake.water_value_eur_m3"] * 3600, marginal_eur_mwh, 0.01)
    assert results.summary["shortfalls"] == []


def test_the_guaranteed_flow_is_spilled_while_the_plant_rests():
    """Of 16 hours' water, 10 m³/s in the 48 - h idle hours leaves h = 12.44 for the turbines."""
    results = solve(two_days(16, guaranteed_flow_m3s={"lake": 10}))
    close(results.columns["hpp.hours_running"], [1120 / 90 - 8, 8])
    assert results.summary["violations"] == []


def test_pumps_that_rest_in_tariff_blocks_are_told_of():
    data = two_days(10)
    data["plants"]["hpp"]["units"]["A1"] = UNIT | {"pump": {"efficiency": 0.8, "max_discharge_m3s": 100}}
    [warning] = solve(data).summary["warnings"]
    assert warning.startswith("The pumps of hpp rest")


@pytest.mark.parametrize(("take", "expected_m3s"), [("water_values", [0, 100]), ("levels", [0, 2 * 200 / 24])])
def test_a_short_scenario_takes_its_end_from_a_long_run(take, expected_m3s):
    """In the long run water is worth 60 EUR/MWh, and the first day takes 200 m³/s·h evenly."""
    files = {"year.json": json.dumps({"outlook": solve(two_days(10)).summary["outlook"]})}
    keys = {"initial_level_m": {"lake": filled(0.9)}, "end_from": {"file": "year.json", "take": take}}
    results = solve(for_revenue([55, 65], 0, final_level_m=None, **keys), files=files)
    close(results.columns["hpp.discharge_m3s"], expected_m3s, 0.01)


def test_an_outlook_that_ends_too_soon_is_refused():
    outlook = {"times": ["2025-01-01", "2025-02-01"], "water_value_eur_m3": {"lake": [0.01]}}
    with pytest.raises(InputError, match="and the scenario ends at 2026-01-01 01:00"):
        solve(for_revenue([10], 0, final_level_m=None, end_from=outlook))


def test_five_years_of_weeks_end_on_their_levels_although_heads_swing():
    data, weeks = Document((FOLDER / "crn_drim" / "model.yaml").read_text(encoding="utf-8")).data, np.arange(261)
    winter, spring = np.cos(weeks / 8.3), np.sin(weeks / 8.3)
    inflows_m3s = {"ohrid_lake": 26 + 20 * spring, "debar_lake": 35 + 30 * spring * np.cos(weeks / 50)}
    scenario = data["scenarios"]["average_year"] | {"start": "2001-01-01", "end": "2006-01-02", "step": "1w"}
    scenario["inflow_m3s"] = {name: flows.tolist() for name, flows in inflows_m3s.items()}
    scenario["price_eur_mwh"] = (45 + 12 * winter).tolist()
    scenario["peak"] = {"hours_a_day": 12, "price_eur_mwh": (75 + 20 * winter).tolist()}
    summary = solve(data | {"scenarios": {"weeks": scenario}}).summary
    assert (summary["status"], summary["violations"], summary["shortfalls"]) == ("ok", [], [])
    assert summary["state"]["level_m"] == pytest.approx(scenario["final_level_m"], abs=1e-4)


@cache
def crn_drim(scenario):
    summary = perform(ModelFile.open(FOLDER / "crn_drim" / "model.yaml").inputs(scenario), Watch()).summary
    assert (summary["status"], summary["violations"], summary["shortfalls"]) == ("ok", [], [])
    assert summary["warnings"][0].startswith("Synthetic data")
    return summary


@pytest.mark.parametrize("year", ["dry_year", "average_year", "wet_year"])
def test_the_new_units_move_energy_into_the_peak_and_never_earn_less(year):
    before, after = (crn_drim(name) for name in (year, f"{year}_new_units"))
    assert after["revenue_eur"] > before["revenue_eur"]
    assert after["tariff_blocks"]["total"]["base_mwh"] <= before["tariff_blocks"]["total"]["base_mwh"] + 1


def test_a_dry_year_is_all_peak_and_only_a_wet_one_spills():
    totals = [crn_drim(name)["tariff_blocks"]["total"] for name in ("dry_year", "average_year", "wet_year")]
    assert [total["base_mwh"] > 1 for total in totals] == [False, True, True]
    assert [total["spill_mwh"] > 1 for total in totals] == [False, False, True]


@pytest.mark.parametrize(
    ("scenario", "volumes", "energies"), [("pumped_day", 0.55, 0.76), ("pumped_three_days", 0.32, 0.45)]
)
def test_tasmarunista_has_the_published_ratios_of_pumping_to_generating(scenario, volumes, energies):
    totals = crn_drim(scenario)["plants"]["tasmarunista"]
    by_volume = totals["pumped_hm3"] / (totals["water_hm3"] + totals["pumped_hm3"])
    by_energy = totals["pumping_mwh"] / (totals["energy_mwh"] + totals["pumping_mwh"])
    assert (by_volume, by_energy) == pytest.approx((volumes, energies), abs=0.007)
