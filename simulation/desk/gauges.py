"""The good readings of each reservoir's level: those of its gauge, and those typed in."""

from dataclasses import dataclass

import numpy as np

from hydrology.engine.clock import DAY_S, HOUR_S, Clock, Times
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import Reservoir
from hydrology.point_table import moment, seconds
from simulation.desk.feeds import Feeds

_CLOCKS_DIFFER_S = 300


@dataclass(frozen=True)
class Gauge:
    times: Times
    levels_m: Floats
    typed_by: str = ""  # who gave the latest reading, if a person did
    absurd_m: float | None = None  # a later reading that the reservoir cannot have, and that was left out

    def __bool__(self) -> bool:
        return bool(len(self.times))

    @property
    def time(self) -> int:
        return int(self.times[-1])

    @property
    def level_m(self) -> float:
        return float(self.levels_m[-1])

    def at(self, times: Times, within_h: float) -> Floats:
        """Joined by straight lines; NaN before the first, after the last, and far from any reading."""
        if not self:
            return np.full(len(times), np.nan)
        after = np.minimum(np.searchsorted(self.times, times), len(self.times) - 1)
        off_s = np.minimum(np.abs(self.times[after] - times), np.abs(times - self.times[np.maximum(after - 1, 0)]))
        levels_m = np.interp(times, self.times, self.levels_m, left=np.nan, right=np.nan)
        return np.where(off_s <= within_h * HOUR_S, levels_m, np.nan)


def plausible_m(pool: Reservoir) -> tuple[float, float]:
    """A reading outside these levels is of a broken gauge, or in another unit or datum."""
    room_m = max(pool.max_level_m - pool.min_level_m, 5.0)
    return max(pool.min_level_m - room_m, pool.level_volume.empty_level_m), pool.max_level_m + room_m


def read_gauges(feeds: Feeds, clock: Clock, now: int) -> dict[str, Gauge]:
    """Of every reservoir, and of the nodes whose levels are measured. What is dated after `now` is left out."""
    nodes = [name for name in feeds.model.nodes if f"{name}.level_m" in feeds.desk.keys.get("measured", {})]
    return {name: _read(feeds, name, clock, now + _CLOCKS_DIFFER_S) for name in (*feeds.model.reservoirs, *nodes)}


def _read(feeds: Feeds, name: str, clock: Clock, until: int) -> Gauge:
    readings: dict[int, tuple[float, str]] = {}
    if record := feeds.record(f"{name}.level_m", clock):
        known = ~np.isnan(record.values) & (record.times <= until)
        pairs = zip(record.times[known].tolist(), record.values[known].tolist(), strict=True)
        readings = {time: (level_m, "") for time, level_m in pairs}
    typed = feeds.desk.readings.filter(reservoir=name, time__lte=moment(until)).order_by("time", "pk")
    recent = list(typed.filter(time__gte=moment(min(until, int(clock.edges[0])) - 3 * DAY_S)))
    for row in recent or filter(None, [typed.last()]):
        readings[seconds(row.time)] = row.level_m, row.entered_by
    pool = feeds.model.reservoirs.get(name)
    low_m, high_m = plausible_m(pool) if pool else (-np.inf, np.inf)
    times = sorted(time for time, (level_m, _) in readings.items() if low_m <= level_m <= high_m)
    absurd_m = readings[max(readings)][0] if readings and max(readings) not in times[-1:] else None
    levels_m = np.array([readings[time][0] for time in times])
    return Gauge(np.array(times, np.int64), levels_m, readings[times[-1]][1] if times else "", absurd_m)
