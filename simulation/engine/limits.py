"""The spec of a limit on a result."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Tag

from hydrology.engine.clock import DurationText
from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import measure_of
from hydrology.engine.schema import Amount, Number, Spec, Text, either, keys_of
from hydrology.engine.series import Series
from hydrology.engine.tables import Curve, extended

BOUNDS = ("max", "min", "max_change")


class DependentBound(Curve):
    """The `limit` that holds `at` each value of another result, such as a discharge."""

    by: Text
    at: list[Number]
    limit: list[Number]

    def at_value(self, by: Floats) -> Floats:
        return np.asarray((extended if self.beyond == "extend" else np.interp)(by, self.at, self.limit))


def _bound_form(value: Any) -> str:
    return "table" if keys_of(value).keys() & {"by", "at", "limit"} else "series"


Bound = Annotated[Annotated[Series, Tag("<series>")] | Annotated[DependentBound, Tag("<table>")], either(_bound_form)]


class Limit(Spec):
    quantity: Text
    max: Bound | None = None
    min: Bound | None = None
    max_change: Bound | None = None
    over: DurationText | None = None
    of: Literal["mean", "total", "min", "max"] | None = None
    penalty: Amount | None = None

    @property
    def bounds(self) -> dict[str, Series | DependentBound]:
        return {key: bound for key in BOUNDS if (bound := getattr(self, key)) is not None}

    def check(self) -> None:
        if not self.bounds:
            raise refusal("needs one of max, min and max_change.")
        if self.of and not self.over:
            raise refusal(f"is required beside of, as in over: 1d with of: {self.of}.", "over")
        if self.over and not self.of and not self.max_change:
            raise refusal(f"is required: say what is limited over {self.over}, as in of: mean.", "of")
        if self.of == "total" and measure_of(self.quantity.rpartition(".")[2]).over_step != "total":
            raise refusal(f"{self.quantity} is not an amount that adds up, as energy does; take of: mean.", "of")
        low, high = (getattr(bound, "value", None) for bound in (self.min, self.max))
        if low is not None and high is not None and low > high:
            raise refusal(f"{low:g} is above max, {high:g}.", "min")
