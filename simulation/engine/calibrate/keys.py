"""A scenario's keys for calibrate."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from hydrology.engine.clock import MomentText
from hydrology.engine.faults import refusal
from hydrology.engine.schema import Amount, Count, Number, Positive, Spec, Text
from simulation.engine.scenario_part import ScenarioPart

MOST_POINTS = 30


class Fit(Spec):
    """One parameter. A table is corrected by a smooth curve through a few points, and the bounds are on those."""

    path: Text
    min: Number | None = None
    max: Number | None = None
    points: Annotated[Count, Field(le=MOST_POINTS)] | None = None  # evenly spread
    at: Annotated[list[Number], Field(min_length=2, max_length=MOST_POINTS)] | None = None
    over: Literal["discharge_m3s", "power_mw"] = "discharge_m3s"  # along which an efficiency's points lie
    head_m: Annotated[list[Positive], Field(min_length=2, max_length=2)] | None = None  # an efficiency tilts over these

    @classmethod
    def prepare(cls, data: Any, context: Any) -> Any:
        return data if isinstance(data, Mapping | Fit) else {"path": data}

    def check(self) -> None:
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise refusal(f"{self.min:g} must be below max, {self.max:g}.", "min")
        if self.points and self.at:
            raise refusal("has no use beside at; leave one of them out.", "points")
        for key in ("at", "head_m"):
            if any(after <= before for before, after in pairwise(getattr(self, key) or ())):
                raise refusal("must rise from one value to the next.", key)

    @property
    def asks_for_curve(self) -> bool:
        return bool(self.at or (self.points or 1) > 1 or self.head_m or self.over == "power_mw")

    @model_serializer(mode="wrap")
    def _shortest_form(self, handler: SerializerFunctionWrapHandler) -> Any:
        keys = handler(self)
        return keys["path"] if set(keys) == {"path"} else keys


class Validation(Spec):
    """The part of the period that the fit does not see. Without a start or an end it is open on that side."""

    start: MomentText | None = None
    end: MomentText | None = None

    def check(self) -> None:
        if self.start is None and self.end is None:
            raise refusal("needs a start, an end or both.")


class CalibrationKeys(ScenarioPart):
    fit: list[Fit] = []
    weights: dict[Text, Amount] = {}  # by measured column; 1 for the others
    misfit: dict[Text, Literal["squares", "percent"]] = {}
    validation: Validation | None = None
    search: Literal["local", "global"] = "local"


CALIBRATION_KEYS = ("fit", "weights", "misfit", "validation", "search")
