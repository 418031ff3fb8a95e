"""Values by the day of the year, which come round again every year."""

from datetime import datetime
from typing import Annotated

import numpy as np
from pydantic import AfterValidator

from hydrology.engine.clock import DAY_S, Clock, Times, from_wall, local
from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats


def _day(text: str) -> str:
    try:
        return datetime.strptime(f"2001-{text.strip()}", "%Y-%m-%d").strftime("%m-%d")
    except ValueError:
        raise refusal(f"{text!r} is not a day of every year; write the month and the day, like 04-15.") from None


DayOfYear = Annotated[str, AfterValidator(_day)]


def over_the_years(by_day: dict[str, float], clock: Clock) -> tuple[Times, Floats]:
    """The midnights of those days with their values, from the year before the clock's first to that after its last."""
    first, last = (local(edge, clock.zone).year for edge in clock.edges[[0, -1]])
    days = sorted(by_day)
    dates = np.array([f"{year}-{day}" for year in range(first - 1, last + 2) for day in days], "datetime64[D]")
    return from_wall(dates.astype(np.int64) * DAY_S, clock.zone), np.resize([by_day[day] for day in days], len(dates))
