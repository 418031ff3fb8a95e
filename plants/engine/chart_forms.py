"""Hill charts over power, and a model turbine's over n11 and Q11, as points of head, discharge and efficiency."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from hydrology.engine.faults import refusal
from hydrology.engine.schema import Amount, Number, Positive, validate
from hydrology.engine.tables import Table
from plants.engine.kernel.turbine import WATER_WEIGHT_MN_M3

Keys = dict[str, Any]

_SAME_LOAD = 0.01
"""The weight of water differs by less than this from place to place."""
_MOST_Q11 = 10.0
"""No turbine comes near it, so a larger one is in litres."""


class OverPower(Table):
    """The power is at the turbine's shaft."""

    head_m: list[Number]
    power_mw: list[Number]
    efficiency: list[Number]

    def check(self) -> None:
        super().check()
        self.require_within("head_m", 0, open_low=True)
        self.require_within("power_mw", 0, open_low=True)
        self.require_within("efficiency", 0, 1, open_low=True)

    def points(self) -> Keys:
        flows_m3s = np.array(self.power_mw) / (WATER_WEIGHT_MN_M3 * np.array(self.head_m) * np.array(self.efficiency))
        points = {"head_m": self.head_m, "discharge_m3s": flows_m3s.tolist(), "efficiency": self.efficiency}
        return points | {"gridded_over": "power"}


class ModelTest(Table):
    """n11 = n D / √H in rpm, and Q11 = Q / (D² √H) in m³/s."""

    n11: list[Number]
    q11: list[Number]
    efficiency: list[Number]
    runner_diameter_m: Positive
    speed_rpm: Positive
    model_diameter_m: Positive | None = None
    step_up: Annotated[Amount, Field(le=0.15)] | None = None

    def check(self) -> None:
        super().check()
        self.require_within("n11", 0, open_low=True)
        self.require_within("q11", 0, _MOST_Q11)
        self.require_within("efficiency", 0, 1)
        if self.model_diameter_m and self.step_up is not None:
            raise refusal("has both model_diameter_m and step_up; give one or the other.")
        if (self.model_diameter_m or 0) > self.runner_diameter_m:
            raise refusal("is larger than runner_diameter_m; both are in metres.", "model_diameter_m")

    @property
    def gain(self) -> float:
        """Moody's formula at the best point: the losses shrink with the fifth root of the diameter."""
        if self.model_diameter_m is None:
            return self.step_up or 0.0
        return float((1 - max(self.efficiency)) * (1 - (self.model_diameter_m / self.runner_diameter_m) ** 0.2))

    def points(self) -> Keys:
        roots = self.speed_rpm * self.runner_diameter_m / np.array(self.n11)
        return {
            "head_m": (roots**2).tolist(),
            "discharge_m3s": (np.array(self.q11) * self.runner_diameter_m**2 * roots).tolist(),
            "efficiency": [value and value + self.gain for value in self.efficiency],
            "gridded_over": "q11",
        }


class _OverBoth(Table):
    head_m: list[Number]
    discharge_m3s: list[Number]
    power_mw: list[Number]
    efficiency: list[Number]


def _one_load(keys: Keys, notes: list[str]) -> Keys:
    """Makers draw a chart over power and work the discharges out, with a weight of water of their own."""
    both = validate(_OverBoth, {key: keys[key] for key in _OverBoth.model_fields if key in keys})
    heads_m, flows_m3s, powers_mw, efficiencies = map(np.array, both.columns.values())
    with np.errstate(all="ignore"):
        apart = np.abs(powers_mw / (WATER_WEIGHT_MN_M3 * heads_m * flows_m3s * efficiencies) - 1).max()
    if apart <= _SAME_LOAD:
        notes.append(f"Discharges are worked out from the powers; the file's differ by up to {100 * apart:.2f} %.")
    else:
        notes.append("The file's powers are not those of its discharges and efficiencies, so they are passed over.")
    unused = "discharge_m3s" if apart <= _SAME_LOAD else "power_mw"
    return {key: value for key, value in keys.items() if key != unused}


def over_discharge(keys: Keys, notes: list[str]) -> Keys:
    """The keys of an efficiency table in any of its forms, in the one form that is stored."""
    if keys.keys() >= {"head_m", "discharge_m3s", "power_mw"}:
        keys = _one_load(keys, notes)
    if not keys.keys() & {"n11", "q11", "power_mw"}:
        return keys
    form = OverPower if "power_mw" in keys else ModelTest
    chart: Any = validate(form, {key: value for key, value in keys.items() if key in form.model_fields})
    if isinstance(chart, ModelTest):
        notes.append(f"The model's efficiencies are stepped up by {100 * chart.gain:.2f} points.")
    rest = {key: value for key, value in keys.items() if key not in form.model_fields}
    for key in rest.keys() & {"head_m", "discharge_m3s"}:
        raise refusal("follows from n11 and q11; leave it out.", key)
    return {**chart.points(), "spots": chart.spots, **rest}
