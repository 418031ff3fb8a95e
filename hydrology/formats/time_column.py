"""A long run of times. Days and times of day recur, so each is parsed once."""

import math
import re
from array import array
from collections.abc import Callable
from datetime import datetime, time, timedelta
from functools import lru_cache

import numpy as np

from hydrology.engine.clock import DAY_S, Times
from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.formats.dates import SERIALS, join, parse_time
from hydrology.formats.numbers import GAP_WORDS
from hydrology.formats.questions import Question
from hydrology.formats.sheet import Cell

_EPOCH = datetime(1970, 1, 1)
_SERIAL = re.compile(r"\d{5}[.,]\d+", re.ASCII)
_ORDERS = {"dmy": "the day first", "mdy": "the month first"}
_NEVER = (math.nan, math.nan)


class TimeColumn:
    """`spot` names the place of a row, by its index."""

    def __init__(self, spot: Callable[[int], str]) -> None:
        self._spot = spot
        self._days: dict[Cell, int] = {}
        self._clocks = [(0, math.nan)]  # seconds since midnight, and the offset
        self._day_codes: dict[Cell, int] = {}
        self._clock_codes: dict[Cell, int] = {}
        self._day, self._clock = array("i"), array("i")

    def __len__(self) -> int:
        return len(self._day)

    def add(self, cell: Cell) -> None:
        if isinstance(cell, str):
            if (colon := cell.find(":")) > 7:
                if self._add_parts(cell[: colon - 2], cell[colon - 2 :]):
                    return
            elif len(cell) in (12, 14) and cell.isdigit():
                if self._add_parts(cell[:8], f"{cell[8:10]}:{cell[10:12]}:{cell[12:] or '00'}"):
                    return
            elif _SERIAL.fullmatch(cell):
                cell = float(cell.replace(",", "."))
        if isinstance(cell, float) and SERIALS[0] <= cell <= SERIALS[1]:
            self._add_parts(int(cell), timedelta(seconds=round(cell % 1 * DAY_S)))
        elif not (isinstance(cell, datetime) and self._add_parts(cell.date(), cell.time())):
            self._add_whole(cell)

    def add_apart(self, day: Cell, clock: Cell) -> None:
        if not self._add_parts(day, clock):
            self._add_whole(join(day, clock))

    def _add_parts(self, day: Cell, clock: Cell) -> bool:
        if (clock_code := self._clock_codes.get(clock)) is None:
            if (since_midnight := _time_of_day(clock)) is None:
                return False
            clock_code = self._clock_codes[clock] = len(self._clocks)
            self._clocks.append(since_midnight)
        if (day_code := self._day_codes.get(day)) is None:
            if (alone := _day_alone(day)) is None:
                return False
            day_code = self._day_codes[day] = self._days.setdefault(alone, len(self._days))
        self._day.append(day_code)
        self._clock.append(clock_code)
        return True

    def _add_whole(self, cell: Cell) -> None:
        if cell not in self._days and _moment(cell, True) is _NEVER and _moment(cell, False) is _NEVER:
            what = "the time is missing" if str(cell).lower() in GAP_WORDS else f"{str(cell)[:40]!r} is not a time"
            raise refusal(f"{what}.", spot=self._spot(len(self)))
        self._day.append(self._days.setdefault(cell, len(self._days)))
        self._clock.append(0)

    def resolve(self, date_order: str | None) -> tuple[Times, Floats]:
        """What the clock showed, as seconds since 1970, and its offset from UTC: NaN where the row gives none."""
        day, cells = np.array(self._day, np.intp), list(self._days)
        either = {
            order: np.array([_moment(cell, order == "dmy") for cell in cells]).reshape(-1, 2) for order in _ORDERS
        }
        failures = {order: int(np.isnan(found[:, 0]).sum()) for order, found in either.items()}
        order = date_order or min(failures, key=failures.__getitem__)
        wall, offsets = either[order][day].T
        for at in np.flatnonzero(np.isnan(wall))[:1]:
            reason = f"{str(cells[day[at]])[:40]!r} is not a time with {_ORDERS[order]}."
            raise refusal(reason, spot=self._spot(int(at)))
        if date_order is None and not any(failures.values()):
            for at in np.flatnonzero(either["mdy"][day, 0] != wall)[:1]:
                reason = (
                    f"{cells[day[at]]} could have the day or the month first; say which with date_order: dmy or mdy."
                )
                raise Question(reason, self._spot(int(at)), "date_order", _ORDERS)
        seconds, clock_offsets = np.array(self._clocks)[np.array(self._clock, np.intp)].T
        return (wall + seconds).astype(np.int64), np.fmax(offsets, clock_offsets)


@lru_cache(2**14)
def _moment(cell: Cell, day_first: bool) -> tuple[float, float]:
    if (moment := parse_time(cell, day_first)) is None:
        return _NEVER
    offset = moment.utcoffset()
    return (
        moment.replace(tzinfo=None) - _EPOCH
    ).total_seconds(), math.nan if offset is None else offset.total_seconds()


@lru_cache(2**12)
def _day_alone(cell: Cell) -> Cell | None:
    if isinstance(cell, str):
        cell = re.sub(r"(?<=\d)T$", "", cell.rstrip(" ,_"))
    found = [_moment(cell, day_first) for day_first in (True, False)]
    return cell if any(wall % DAY_S == 0 and math.isnan(offset) for wall, offset in found) else None


@lru_cache(2**12)
def _time_of_day(cell: Cell) -> tuple[int, float] | None:
    if isinstance(cell, timedelta):
        return (round(cell.total_seconds()), math.nan) if timedelta() <= cell <= timedelta(days=1) else None
    if not isinstance(cell, str | time):
        return None
    wall, offset = _moment(f"1970-01-01 {str(cell).lstrip('T _')}".strip(), True)
    return None if math.isnan(wall) else (int(wall), offset)
