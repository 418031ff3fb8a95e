"""The calculator and the operating charts of a stored plant, with the curves that are valid now."""

import time
from dataclasses import dataclass
from functools import lru_cache

from django.http import Http404

from hydrology.engine.faults import suggest
from hydrology.engine.schema import validate
from hydrology.rows import Keys
from simulation.at_once import Tell, model_of, require_compiled, system_stamp
from simulation.engine.dispatch.calculator import Answer, Question, answer
from simulation.engine.dispatch.charts import CHARTS, Charts, Columns
from simulation.engine.dispatch.packing import load_dispatcher
from simulation.engine.model import Model
from simulation.engine.simulate import load_engine
from simulation.engine.validity import with_curves_in_force
from simulation.models import System

_CURVES_HOLD_S = 3600


@dataclass(frozen=True)
class StoredPlant:
    system: System
    name: str
    model: Model
    warnings: list[str]  # about its curves

    @classmethod
    def of(cls, system: System, name: str) -> "StoredPlant":
        return _stored_plant(system, name, system_stamp(system), int(time.time()) // _CURVES_HOLD_S * _CURVES_HOLD_S)

    def __hash__(self) -> int:
        return id(self)

    def answer(self, keys: Keys) -> Answer:
        question = validate(Question, keys)
        require_compiled(_load)
        found = answer(self.model, self.name, question)
        found["warnings"] += self.warnings
        return found

    def chart(self, key: str, below_m: float | None = None) -> Columns:
        if key not in CHARTS:
            raise Http404(f"There is no chart {key}; {suggest(key, CHARTS)}")
        require_compiled(_load)
        return _chart(self, key, below_m)

    def chart_warnings(self, below_m: float | None = None) -> list[str]:
        return self.warnings + _charts(self, below_m).warnings


def _load(tell: Tell) -> None:
    load_engine(tell)
    load_dispatcher(tell)


@lru_cache(maxsize=32)
def _stored_plant(system: System, name: str, _stamp: object, now: int) -> StoredPlant:
    if name not in (model := model_of(system)).plants:
        raise Http404(f"There is no plant {name}; {suggest(name, model.plants)}")
    model, faults = with_curves_in_force(model, "", now, now + 1)
    own = {("plants", name), ("reservoirs", model.plants[name].reservoir)}
    return StoredPlant(system, name, model, [str(fault) for fault in faults if fault.path[:2] in own])


@lru_cache(maxsize=8)
def _charts(plant: StoredPlant, below_m: float | None) -> Charts:
    return Charts(plant.model, plant.name, below_m)


@lru_cache(maxsize=128)
def _chart(plant: StoredPlant, key: str, below_m: float | None) -> Columns:
    return CHARTS[key](_charts(plant, below_m))
