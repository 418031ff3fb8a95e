"""Runs models that are written as plain data, and builds small ones whose answers can be worked out on paper."""

from datetime import datetime, timedelta

import pytest

from hydrology.engine.faults import InputError
from hydrology.engine.schema import validate
from hydrology.formats.files import UploadedFiles
from simulation.engine.gathering import gather
from simulation.engine.model import Model
from simulation.engine.simulate import simulate

VAST = {"level_m": [100, 300], "volume_hm3": [0, 2e10]}
"""A lake whose level no plant can move by a micrometre in a day."""

POND = {"level_m": [100, 300], "volume_hm3": [0, 72]}
"""100 m³/s moves its level by one metre in an hour."""


def run(data, files=None, scenario=None):
    contents = {name: text.encode() if isinstance(text, str) else text for name, text in (files or {}).items()}
    source = UploadedFiles(contents)
    model = validate(Model, data, source)
    return simulate(gather(model, scenario or next(iter(model.scenarios)), source))


def refused(data, files=None):
    """The message with which a model is refused."""
    with pytest.raises(InputError) as caught:
        run(data, files)
    return str(caught.value)


def lake_model(lake=None, hours=1, timezone="UTC", **scenario):
    """`lake` at 200 m above a tailwater at 100 m, for so many hourly steps from 1 January 2026."""
    limits = {"level_volume": VAST, "min_level_m": 150, "max_level_m": 250, "tailwater": 100}
    end = (datetime(2026, 1, 1) + timedelta(hours=hours)).isoformat()
    period = {"start": "2026-01-01", "end": end, "step": "1h", "initial_level_m": {"lake": 200}}
    return {
        "timezone": timezone,
        "reservoirs": {"lake": limits | (lake or {})},
        "scenarios": {"test": period | scenario},
    }


def plant_model(units, operation, plant=None, **keys):
    """`hpp` on that lake, with a lossless transformer: each m³/s gives 0.981 MW times the unit's efficiency."""
    data = lake_model(operation={"hpp": operation}, **keys)
    return data | {
        "plants": {"hpp": {"reservoir": "lake", "transformer_efficiency": 1, "units": units} | (plant or {})}
    }


def run_plant(units, operation, **keys):
    return run(plant_model(units, operation, **keys))


def near(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-7, nan_ok=True)


def by_unit(results, quantity, step=0):
    """A quantity of each of the units of `hpp`, in their order."""
    return [results.columns[f"hpp.{unit}.{quantity}"][step] for unit in results.summary["plants"]["hpp"]["units"]]


def shortfalls(results):
    return [(entry["rule"], near(entry["amount"])) for entry in results.summary["shortfalls"]]
