"""A series as its file has it: in the file's order, on the file's clock, with its gap markers."""

import math
from array import array
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hydrology.engine.clock import Times
from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.schema import LARGEST
from hydrology.engine.series import Flag, Flags
from hydrology.formats.limits import MOST_ROWS, require_within
from hydrology.formats.numbers import GAP_NUMBERS, GAP_WORDS
from hydrology.formats.time_column import TimeColumn


@dataclass(frozen=True)
class Entries:
    wall: Times
    offsets: Floats  # from UTC, NaN where a row gives none
    values: Floats
    spot: Callable[[int], str]  # a row's place, by its index
    flags: Flags | None = None
    markers: frozenset[float] = GAP_NUMBERS
    notes: tuple[str, ...] = ()
    hours: Times | None = None  # with these, `wall` is a midnight and each row one of that day's hours, from 1

    @property
    def needs_zone(self) -> bool:
        return bool(np.isnan(self.offsets).any())


class EntryList:
    """Gathers the entries of a format that programs write, one at a time. `counted` is what its places number."""

    def __init__(self, name: str, counted: str) -> None:
        self._name, self._counted = name, counted
        self._places, self._values, self._flags = array("i"), array("d"), bytearray()
        self._times = TimeColumn(self.spot)

    def __len__(self) -> int:
        return len(self._places)

    def spot(self, at: int) -> str:
        return f"{self._name}, {self._counted} {self._places[at]}"

    def add(self, place: int, time: str, value: str, flag: int = Flag.GOOD) -> None:
        if place > MOST_ROWS:
            require_within(self._name, place, MOST_ROWS, f"{self._counted}s")
        self._places.append(place)
        self._times.add(time)
        if (number := plain_number(value)) is None:
            raise refusal(f"{value[:40]!r} is not a number.", spot=self.spot(-1))
        self._values.append(number)
        self._flags.append(flag)

    def entries(self, date_order: str | None, marker: str = "", notes: tuple[str, ...] = ()) -> Entries:
        """`marker` is the value that the file declares for a gap."""
        markers = GAP_NUMBERS | ({declared} if (declared := plain_number(marker)) is not None else set())
        flags = np.array(self._flags, np.uint8)
        return Entries(*self._times.resolve(date_order), np.array(self._values), self.spot, flags, markers, notes)


def plain_number(text: str) -> float | None:
    """NaN for a gap, and None for what is no number."""
    try:
        number = float(text)
    except ValueError:
        return math.nan if text.strip().lower() in GAP_WORDS else None
    return None if abs(number) > LARGEST or "_" in text else number
