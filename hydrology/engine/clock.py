"""Times, durations and a scenario's steps. Inside the engine a time is whole seconds since 1970 in UTC."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import cache
from typing import Annotated, Any, Literal, TypeAlias
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator

from hydrology.engine.faults import refusal
from hydrology.formats.dates import YEARS, parse_time

Times: TypeAlias = NDArray[np.int64]

HOUR_S = 3600
DAY_S = 86400
MOST_STEPS = 5_000_000

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Duration:
    """Days and months follow the local calendar, so a day may have 23 or 25 hours; `24h` never does."""

    count: int
    of: Literal["s", "d", "mo"]

    @classmethod
    def parse(cls, text: str) -> "Duration":
        match = re.fullmatch(r"(\d{1,6}) ?(min|h|d|w|mo|y)", text.strip())
        if not match or int(match[1]) == 0:
            raise refusal(f"{text!r} is not a length of time; write it like 15min, 1h, 1d, 1w, 1mo or 1y.")
        count = int(match[1])
        return {
            "min": cls(60 * count, "s"),
            "h": cls(HOUR_S * count, "s"),
            "d": cls(count, "d"),
            "w": cls(7 * count, "d"),
            "mo": cls(count, "mo"),
            "y": cls(12 * count, "mo"),
        }[match[2]]

    @property
    def shortest_s(self) -> int:
        return self.count * {"s": 1, "d": DAY_S, "mo": 28 * DAY_S}[self.of] - (0 if self.of == "s" else HOUR_S)

    @property
    def longest_s(self) -> int:
        return self.count * {"s": 1, "d": DAY_S, "mo": 31 * DAY_S}[self.of] + (0 if self.of == "s" else HOUR_S)

    def shift(self, times: Times, repeats: Times | int, zone: str) -> Times:
        """`times` moved on by this duration `repeats` times."""
        if self.of == "s":
            return times + repeats * self.count
        wall, count = to_wall(times, zone), repeats * self.count
        wall = wall + count * DAY_S if self.of == "d" else _add_months(wall, count)
        moved: Times = np.where(np.equal(repeats, 0), times, from_wall(wall, zone))
        return moved


def _add_months(wall: Times, months: Times | int) -> Times:
    """A day that the month lacks becomes its last."""
    month = wall.astype("datetime64[s]").astype("datetime64[M]")
    into_month_s = wall - _seconds(month)
    first_s, next_s = _seconds(month + months), _seconds(month + months + 1)
    moved: Times = np.minimum(first_s + into_month_s // DAY_S * DAY_S, next_s - DAY_S) + into_month_s % DAY_S
    return moved


def _seconds(moments: NDArray[Any]) -> Times:
    return moments.astype("datetime64[s]").astype(np.int64)


def to_wall(times: Times, zone: str) -> Times:
    """What a wall clock in `zone` shows, as seconds since 1970."""
    index = pd.DatetimeIndex(times.astype("datetime64[s]"), tz="UTC")
    return _seconds(index.tz_convert(zone).tz_localize(None).to_numpy())


def from_wall(wall: Times, zone: str, second: NDArray[np.bool_] | None = None) -> Times:
    """A wall time that comes twice is the first, unless `second`; one that is skipped moves on to the next."""
    index = pd.DatetimeIndex(wall.astype("datetime64[s]"))
    one, other = (
        _seconds(index.tz_localize(zone, ambiguous=flags, nonexistent="shift_forward").tz_convert(None).to_numpy())
        for flags in (np.ones(len(wall), bool), np.zeros(len(wall), bool))
    )
    return np.where(False if second is None else second, np.maximum(one, other), np.minimum(one, other))


def local(time: int, zone: str) -> datetime:
    return (_EPOCH + timedelta(seconds=int(time))).astimezone(ZoneInfo(zone))


def say(time: int, zone: str) -> str:
    """A time for a message."""
    return local(time, zone).isoformat(sep=" ", timespec="minutes")


def iso_texts(times: Times, zone: str) -> list[str]:
    """Times in ISO 8601 with their offsets."""
    wall = to_wall(times, zone)
    offsets = (wall - times).tolist()
    suffixes = {offset: local(times[offsets.index(offset)], zone).isoformat()[19:] for offset in set(offsets)}
    stamps = np.datetime_as_string(wall.astype("datetime64[s]")).tolist()
    return [stamp + suffixes[offset] for stamp, offset in zip(stamps, offsets, strict=True)]


def instant(text: str, zone: str) -> int:
    """The time that a model file's date or date and time stands for."""
    moment = datetime.fromisoformat(text)
    if moment.tzinfo is None:
        first, second = (moment.replace(tzinfo=ZoneInfo(zone), fold=fold) for fold in (0, 1))
        if first.utcoffset() != second.utcoffset() and len(text) > len("2000-01-01"):
            if first.timestamp() > second.timestamp():
                raise refusal(f"{text} does not exist in {zone}, where the clocks go forward then.")
            raise refusal(f"{text} comes twice in {zone}; write {first.isoformat()} or {second.isoformat()}.")
        moment = first
    return int(moment.timestamp())


@dataclass(frozen=True)
class Clock:
    """A scenario's steps: step `i` lasts from `edges[i]` to `edges[i + 1]`."""

    edges: Times
    step: Duration
    zone: str
    ends_early: bool = False  # the last step is cut short by the end

    @classmethod
    def over(cls, start: int, end: int, step: Duration, zone: str) -> "Clock":
        count = (end - start) // step.shortest_s + 1
        if count > MOST_STEPS:
            raise refusal(f"makes about {count:,} steps; at most {MOST_STEPS:,} can be run.", "step")
        if step.shortest_s > 400 * 366 * DAY_S:
            raise refusal("is longer than any period can be.", "step")
        edges = step.shift(np.full(count + 1, start), np.arange(count + 1), zone)
        inner = np.unique(edges[edges < end])
        return cls(np.append(inner, end), step, zone, ends_early=end not in edges)

    def __len__(self) -> int:
        return len(self.edges) - 1


def _moment(value: Any) -> Any:
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return _in_iso_form(text)
    if moment.year not in YEARS or moment.microsecond:
        raise refusal(f"{text} must be a whole second in the years {YEARS[0]} to {YEARS[-1]}.")
    return text


def _in_iso_form(text: str) -> str:
    """A time in another spelling, if that can be read in only one way."""
    has_year = re.search(r"(?<!\d)\d{4}(?!\d)", text)
    found = {parse_time(text, day_first) for day_first in (True, False) if has_year} - {None}
    if len(found) != 1 or (moment := found.pop()) is None:
        what = "could have the day or the month first" if found else "is not a time"
        raise refusal(f"{text[:60]!r} {what}; write it like 2026-07-23 or 2026-07-23 06:00.")
    return moment.isoformat().removesuffix("T00:00:00")


def _duration(text: str) -> str:
    Duration.parse(text)
    return text.strip()


@cache
def _zones() -> frozenset[str]:
    return frozenset(available_timezones())


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        city = name.rsplit("/", 1)[-1].lower()
        like = sorted(zone for zone in _zones() if zone.lower().endswith(city))[:1] or ["Europe/Belgrade"]
        raise refusal(f"{name!r} is not a time zone; give an IANA name such as {like[0]} or Etc/GMT-1.") from None
    return name


MomentText = Annotated[str, BeforeValidator(_moment)]
DurationText = Annotated[str, AfterValidator(_duration)]
ZoneName = Annotated[str, AfterValidator(_zone)]
