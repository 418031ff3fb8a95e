"""Small charts of one day, as SVG paths in a box of 1000 by 100. They are redrawn on every edit, and they print."""

from dataclasses import dataclass, field

import numpy as np

from hydrology.engine.clock import HOUR_S, Clock, Times, to_wall
from hydrology.engine.kernel.records import Floats

_WIDTH, _HEIGHT = 1000, 100


@dataclass(frozen=True)
class Line:
    """With one time more than values, each value holds for its step."""

    role: str  # measured, simulated, planned or proposed; for a limit, min or max
    times: Times
    values: Floats

    @property
    def points(self) -> tuple[Times, Floats]:
        if len(self.times) == len(self.values):
            return self.times, self.values
        return np.repeat(self.times, 2)[1:-1], np.repeat(self.values, 2)


@dataclass
class Chart:
    paths: list[tuple[str, str]] = field(default_factory=list)  # each one's role and outline, the hindmost first
    y_ticks: list[tuple[float, str]] = field(default_factory=list)  # in percent from the top
    x_ticks: list[tuple[float, str]] = field(default_factory=list)


def day_chart(
    clock: Clock, lines: list[Line], limits: list[Line], least_range: float, spread: tuple[Line, Line] | None = None
) -> Chart:
    """A limit widens the scale only if the lines come near it."""
    known = np.concatenate([[], *(line.values for line in (*lines, *(spread or ())))])
    if not (known := known[np.isfinite(known)]).size:
        return Chart()
    low, high = _scale(known, limits, least_range)
    start, end = clock.edges[[0, -1]]

    def placed(line: Line) -> tuple[Floats, Floats]:
        times, values = line.points
        return (times - start) / (end - start) * _WIDTH, ((high - values) / (high - low) * _HEIGHT).clip(-5, 105)

    chart = Chart(y_ticks=_y_ticks(low, high), x_ticks=_x_ticks(clock))
    bands = ""  # in one path, so that those which overlap are no darker
    for limit in limits:
        xs, ys = placed(limit)
        edge = -5 if limit.role == "max" else 105
        if (np.abs(ys - edge) > 5).any():
            bands += f"{_outline(xs, np.nan_to_num(ys, nan=edge))}V{edge}H{xs[0]:.1f}Z"
    chart.paths += [("limit", bands)] * bool(bands)
    if spread:
        (xs, lower), (_, upper) = map(placed, spread)
        chart.paths.append(("spread", _outline(np.append(xs, xs[::-1]), np.append(lower, upper[::-1])) + "Z"))
    chart.paths += [(line.role, _outline(*placed(line))) for line in lines if len(line.values)]
    return chart


def _scale(known: Floats, limits: list[Line], least_range: float) -> tuple[float, float]:
    low, high = float(known.min()), float(known.max())
    near = 1.5 * max(high - low, least_range)
    bounds = np.concatenate([[], *(limit.values for limit in limits)])
    shown = np.append(known, bounds[(bounds > low - near) & (bounds < high + near)])
    middle, half = (shown.min() + shown.max()) / 2, 0.6 * max(np.ptp(shown), least_range)
    return float(middle - half), float(middle + half)


def _outline(xs: Floats, ys: Floats) -> str:
    """Broken at the gaps. A point alone is drawn as a dot."""
    starts = np.append(True, np.isnan(ys[:-1]))
    points = zip(xs.tolist(), ys.tolist(), starts.tolist(), strict=True)
    return "".join(f"M{x:.1f} {y:.1f}h0" if is_start else f"L{x:.1f} {y:.1f}" for x, y, is_start in points if y == y)


def _y_ticks(low: float, high: float) -> list[tuple[float, str]]:
    power = 10.0 ** np.floor(np.log10((high - low) / 4))
    gap = next(power * factor for factor in (1, 2, 5, 10) if (high - low) / (power * factor) <= 4)
    decimals = max(0, -int(np.floor(np.log10(gap) + 1e-9)))
    values = np.arange(np.ceil(low / gap), np.floor(high / gap) + 1) * gap + 0.0
    return [(round(100 * (high - own) / (high - low), 1), f"{own:.{decimals}f}".replace("-", "−")) for own in values]


def _x_ticks(clock: Clock) -> list[tuple[float, str]]:
    edges = clock.edges
    hours = to_wall(edges, clock.zone) % (24 * HOUR_S) / HOUR_S
    places = 100 * (edges - edges[0]) / (edges[-1] - edges[0])
    return [
        (round(float(at), 1), f"{hour:02.0f}") for at, hour in zip(places, hours, strict=True) if hour in (6, 12, 18)
    ]
