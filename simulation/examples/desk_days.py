"""A usual day at each example's desk, and the synthetic weather and prices that make one day unlike the next."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any
from zlib import crc32

import numpy as np

from hydrology.engine.clock import DAY_S, HOUR_S, Times, to_wall
from hydrology.engine.kernel.records import Floats
from simulation.engine.yaml_text import Document
from simulation.examples import FOLDER

_PRICE_EUR_MWH = [
    72,
    66,
    62,
    60,
    62,
    71,
    92,
    118,
    126,
    112,
    98,
    90,
    86,
    84,
    88,
    99,
    117,
    141,
    158,
    149,
    128,
    108,
    94,
    80,
]


@dataclass(frozen=True)
class ExampleDay:
    level_m: dict[str, float]  # at every midnight
    rivers_m3s: dict[str, float]  # the mean flow of each river that has a forecast
    inflows: dict[str, tuple[str, float]]  # by place: its river, and its share of it
    plan_mw: dict[str, dict[str, float]]  # by plant: from each of some hours on
    rules: dict[str, Any]  # as in a scenario
    release_m3s: dict[str, float] = field(default_factory=dict)  # all day
    members: int = 0

    def power_mw(self, plant: str, times: Times, zone: str) -> Floats:
        hours, powers_mw = np.array(
            [(int(hour), mw) for hour, mw in self.plan_mw.get(plant, {"0": 0}).items()], float
        ).T
        return np.asarray(powers_mw[np.searchsorted(hours, _hours(times, zone), "right") - 1])

    def flow_m3s(self, river: str, times: Times) -> Floats:
        return (self.rivers_m3s[river] * (1 + 0.03 * sway(river, times))).round(2)

    def member_m3s(self, river: str, member: int, times: Times, issued: int) -> Floats:
        """The members part further the further they look ahead."""
        spread = 0.3 * np.sqrt(np.clip((times - issued) / (2 * DAY_S), 0, 1))
        side = 2 * (member + 0.5) / self.members - 1 + 0.3 * sway(f"{river}{member}", times)
        return np.asarray(self.flow_m3s(river, times) * np.exp(spread * side)).round(2)


@cache
def example_day(name: str) -> ExampleDay | None:
    keys = Document((FOLDER / "desk_days.yaml").read_text(encoding="utf-8")).data.get(name)
    return keys and ExampleDay(**keys)


def sway(seed: str, times: Times) -> Floats:
    """Between -1 and 1. It depends on the time alone, so any stretch can be made without those before it."""
    phases = np.random.default_rng(crc32(seed.encode())).uniform(0, 2 * np.pi, 3)
    return np.asarray(np.sin(2 * np.pi * times[:, None] / HOUR_S / np.array([7.3, 31, 113]) + phases) @ [0.2, 0.3, 0.5])


def price_eur_mwh(times: Times, zone: str) -> Floats:
    return np.asarray(np.array(_PRICE_EUR_MWH)[_hours(times, zone)] * (1 + 0.1 * sway("price", times))).round(2)


def _hours(times: Times, zone: str) -> Times:
    return to_wall(times, zone) % DAY_S // HOUR_S
