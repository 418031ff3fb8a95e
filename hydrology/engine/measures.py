"""The quantities that a series can hold, and the units in which files may give them."""

import re
from dataclasses import dataclass
from typing import Literal

from hydrology.engine.faults import refusal, suggest

_FOOT_M = 0.3048


@dataclass(frozen=True)
class Measure:
    """`over_step` says what a step's value is: the `mean` over it, its `total`, or the `state` at its end."""

    name: str
    unit: str
    over_step: Literal["mean", "total", "state"]
    factors: dict[str, float]

    def factor(self, unit: str) -> float:
        """What a value in `unit` is multiplied by."""
        for known, factor in self.factors.items():
            if _spelling(known) == _spelling(unit):
                return factor
        raise refusal(f"{unit} is not a unit of {self.name}; {suggest(unit, self.factors)}", "unit")


_LENGTHS = {"m": 1.0, "masl": 1.0, "mnm": 1.0, "cm": 0.01, "mm": 0.001, "ft": _FOOT_M}
_CUBIC_FOOT = _FOOT_M**3

LEVEL = Measure("level", "m", "state", _LENGTHS)
HEAD = Measure("head", "m", "mean", _LENGTHS)
FLOW = Measure(
    "flow",
    "m³/s",
    "mean",
    {
        "m3/s": 1.0,
        "m3s": 1.0,
        "cms": 1.0,
        "l/s": 1e-3,
        "m3/h": 1 / 3600,
        "m3/d": 1 / 86400,
        "cfs": _CUBIC_FOOT,
        "ft3/s": _CUBIC_FOOT,
        "kcfs": 1e3 * _CUBIC_FOOT,
    },
)
_VOLUMES = {"hm3": 1.0, "mcm": 1.0, "m3": 1e-6, "dam3": 1e-3, "km3": 1e3, "acre-ft": 43560 * _CUBIC_FOOT / 1e6}
VOLUME = Measure("volume", "hm³", "state", _VOLUMES)
WATER_USED = Measure("volume", "hm³", "total", _VOLUMES)
POWER = Measure("power", "MW", "mean", {"MW": 1.0, "kW": 1e-3, "W": 1e-6, "GW": 1e3})
REACTIVE = Measure("reactive power", "Mvar", "mean", {"Mvar": 1.0, "kvar": 1e-3})
APPARENT = Measure("apparent power", "MVA", "mean", {"MVA": 1.0, "kVA": 1e-3})
ENERGY = Measure("energy", "MWh", "total", {"MWh": 1.0, "kWh": 1e-3, "Wh": 1e-6, "GWh": 1e3})
PRICE = Measure("price", "EUR/MWh", "mean", {"EUR/MWh": 1.0, "EUR/kWh": 1e3})
CONSUMPTION = Measure("specific consumption", "m³/kWh", "mean", {"m3/kWh": 1.0, "m3/MWh": 1e-3})
DEPTH = Measure("depth", "mm", "total", {"mm": 1.0, "cm": 10.0, "m": 1e3, "in": 25.4})
OPENING = Measure("opening", "m", "mean", {unit: _LENGTHS[unit] for unit in ("m", "cm", "mm", "ft")})
HOURS = Measure("time", "h", "total", {"h": 1.0, "min": 1 / 60})
PLAIN = Measure("a plain number", "", "mean", {"1": 1.0, "%": 0.01})

_BY_ENDING = {
    "head_m": HEAD,
    "opening_m": OPENING,
    "_m": LEVEL,
    "_mm": DEPTH,
    "_m3s": FLOW,
    "water_hm3": WATER_USED,
    "pumped_hm3": WATER_USED,
    "_hm3": VOLUME,
    "_eur_mwh": PRICE,
    "_mw": POWER,
    "_mvar": REACTIVE,
    "_mva": APPARENT,
    "_mwh": ENERGY,
    "_m3_kwh": CONSUMPTION,
    "hours_running": HOURS,
}


def measure_of(key: str) -> Measure:
    """The measure of a key or result column, which its name ends with."""
    return next((measure for ending, measure in _BY_ENDING.items() if key.endswith(ending)), PLAIN)


def conversion(unit: str, into: str) -> float | None:
    """What a value in `unit` is multiplied by, if the two are units of one measure."""
    for measure in (*_BY_ENDING.values(), PLAIN):
        if {_spelling(unit), _spelling(into)} <= set(map(_spelling, measure.factors)):
            return measure.factor(unit) / measure.factor(into)
    return 1.0 if _spelling(unit) == _spelling(into) else None


def is_unit(text: str) -> bool:
    """Whether a file's label is a unit of any measure."""
    return text != "1" and _spelling(text) in _KNOWN


def _spelling(unit: str) -> str:
    return re.sub(r"[\s^.]", "", unit.replace("³", "3").replace("€", "eur").lower())


_KNOWN = {_spelling(unit) for measure in (*_BY_ENDING.values(), PLAIN) for unit in measure.factors}
