"""Times and amounts as the desk says them."""

from datetime import date

import numpy as np

from hydrology.engine.clock import HOUR_S, Clock, instant
from simulation.desk.days import edge_names


def fixed(value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    """Figures that stand in one column have the same decimals."""
    if value is None or np.isnan(value):
        return "–"
    rounded = round(float(value), decimals) + 0.0
    return f"{rounded:{'+' * bool(signed and rounded)},.{decimals}f}".replace("-", "−")


def flow(value_m3s: float) -> str:
    return "–" if np.isnan(value_m3s) else f"{fixed(value_m3s, int(value_m3s < 100))} m³/s"


def age(seconds: float) -> str:
    if seconds < 90 * 60:
        return f"{max(seconds, 0) // 60:.0f} min"
    return f"{seconds / HOUR_S:.0f} h" if seconds < 48 * HOUR_S else f"{seconds / HOUR_S // 24:.0f} days"


def day_title(day: date, today: date) -> str:
    near = {-1: "Yesterday, ", 0: "Today, ", 1: "Tomorrow, "}.get((day - today).days, "")
    return f"{near}{day:%A} {day.day} {day:%B %Y}"


def span(clock: Clock, start: str, end: str) -> str:
    first, last = np.searchsorted(clock.edges, [instant(time, clock.zone) for time in (start, end)]).clip(0, len(clock))
    return steps_span(clock, int(first), int(last))


def steps_span(clock: Clock, first: int, end: int) -> str:
    names = edge_names(clock)
    return f"{names[first]} to {names[end]}"
