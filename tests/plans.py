"""Checks and optimises small models whose answers can be worked out on paper."""

import copy

import numpy as np

from hydrology.engine.schema import validate
from hydrology.formats.files import UploadedFiles
from simulation.engine.gathering import gather
from simulation.engine.model import Model
from simulation.engine.tasks import perform
from simulation.engine.watch import Watch
from tests.models import lake_model

HEAD_M = 1000 / 9.81
"""At which a perfect turbine makes 1 MW of each m³/s."""

UNIT = {"efficiency": 1, "max_discharge_m3s": 100}


def inputs_of(data, files=None):
    source = UploadedFiles({name: text.encode() for name, text in (files or {}).items()})
    model = validate(Model, data, source)
    return gather(model, next(iter(model.scenarios)), source)


def solve(data, watch=None, files=None):
    return perform(inputs_of(data, files), watch or Watch())


def pond(below_m=0.0):
    """100 m³/s moves its level by a metre in an hour. It may stand from 190 to 210 m, less `below_m`."""
    levels_m = [100 - below_m, 300 - below_m]
    limits = {"min_level_m": 190 - below_m, "max_level_m": 210 - below_m}
    return {"level_volume": {"level_m": levels_m, "volume_hm3": [0, 72]}} | limits


def flat(stored_m3s_h, level_m=200.0):
    """A pool of so many m³/s for an hour, whose head stays at `HEAD_M` to a part in ten million."""
    levels_m = [level_m, level_m + 1e-5]
    table = {"level_m": levels_m, "volume_hm3": [0, stored_m3s_h * 0.0036]}
    return {
        "level_volume": table,
        "min_level_m": levels_m[0],
        "max_level_m": levels_m[1],
        "tailwater": level_m - HEAD_M,
    }


def filled(share, level_m=200.0):
    return level_m + share * 1e-5


def one_plant(lake, hours, units=None, **scenario):
    """`hpp` on `lake`, with a lossless transformer."""
    plant = {"reservoir": "lake", "transformer_efficiency": 1, "units": units or {"A1": UNIT}}
    return lake_model(lake, hours, **scenario) | {"plants": {"hpp": plant}}


def for_revenue(prices, stored, units=None, **scenario):
    """A flat pool that is half full, and is to lose `stored` m³/s for an hour."""
    ends = {"initial_level_m": {"lake": filled(0.5)}, "final_level_m": {"lake": filled(0.5 - stored / 10_000)}}
    keys = {"task": "optimise", "price_eur_mwh": prices} | ends | scenario
    return one_plant(flat(10_000), len(prices), units, **{key: own for key, own in keys.items() if own is not None})


def to_check(plan_mw, units=None, lake=None, **scenario):
    """The pond at 200 m, with the head of each step's start: 1 MW for each m³/s at first."""
    lake = pond() | {"tailwater": 200 - HEAD_M} | (lake or {})
    plans = plan_mw if isinstance(plan_mw, dict) else {"hpp": plan_mw}
    hours = len(next(iter(plans.values())))
    return one_plant(lake, hours, units, task="check_plan", head_at="start", plan_mw=plans, **scenario)


def given_again(data, results):
    """The same scenario, with the powers and the ordered spill of the results as its plan."""
    again = copy.deepcopy(data)
    [scenario] = again["scenarios"].values()
    scenario["plan_mw"] = {name: results.columns[f"{name}.power_mw"].tolist() for name in scenario["plan_mw"]}
    for change in results.summary["changes"]:
        if change["unit"] != "MW":
            scenario.setdefault("release_m3s", {})[change["element"]] = results.guides[
                f"ordered.{change['element']}.spill_m3s"
            ].tolist()
    return again


def close(actual, expected, within=1e-3):
    np.testing.assert_allclose(actual, expected, rtol=1e-6, atol=within)
