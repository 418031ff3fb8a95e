"""Runs calibrations and ensembles that are written as plain data, and makes twins: records of a known model."""

from copy import deepcopy

import numpy as np
import pytest

from hydrology.engine.faults import InputError
from hydrology.engine.schema import validate
from hydrology.formats.files import UploadedFiles
from simulation.engine.crew import Crew
from simulation.engine.gathering import gather
from simulation.engine.model import Model
from simulation.engine.tasks import perform
from simulation.engine.watch import Watch
from tests.models import POND, plant_model, run


class OnThreads(Watch):
    def __init__(self, threads):
        self.threads = threads

    def crew(self):
        return Crew(self.threads)


def study(data, files=None, watch=None):
    source = UploadedFiles({name: text.encode() for name, text in (files or {}).items()})
    model = validate(Model, data, source)
    return perform(gather(model, next(iter(model.scenarios)), source), watch or OnThreads(1))


def study_refused(data, files=None):
    with pytest.raises(InputError) as caught:
        study(data, files)
    return str(caught.value)


def with_keys(data, **keys):
    data = deepcopy(data)
    next(iter(data["scenarios"].values())).update(keys)
    return data


def twin(truth, guess, noise, seed=1, **keys):
    """`guess` as a calibration against what `truth` gives, with so much white noise on each column."""
    columns, random = run(truth).columns, np.random.default_rng(seed)
    measured = {name: random.normal(columns[name], size).tolist() for name, size in noise.items()}
    return with_keys(guess, task="calibrate", measured=measured, **keys)


def river(routing, hours=120):
    flood_m3s = 100 + 400 * np.exp(-(((np.arange(hours) - 30) / 8) ** 2))
    end = f"2026-01-{1 + hours // 24:02}"
    return {
        "nodes": {"head": {}, "gauge": {}},
        "reaches": {"gorge": {"from": "head", "to": "gauge", "routing": routing}},
        "scenarios": {
            "test": {"start": "2026-01-01", "end": end, "step": "1h", "inflow_m3s": {"head": flood_m3s.tolist()}}
        },
    }


def mill(units, k_s2m5=0.0, lake=None, **keys):
    """Two units behind one tunnel, each on a discharge of its own that sweeps its range, for four days."""
    sweeps = {name: (30 + 19 * np.sin(np.arange(96) / beat)).tolist() for name, beat in (("A1", 3), ("A2", 5))}
    units = {name: {"conduit": "tunnel", "max_discharge_m3s": 50} | unit for name, unit in units.items()}
    return plant_model(
        units,
        {"mode": "unit_discharge", "discharge_m3s": sweeps},
        {"conduits": {"tunnel": {"k_s2m5": k_s2m5}}},
        **{"lake": {"level_volume": POND} | (lake or {}), "hours": 96, "inflow_m3s": {"lake": 60}} | keys,
    )
