"""Grids a chart's points over head and discharge. The surface passes through them and never rises above the best."""

from functools import lru_cache

import numpy as np

from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from plants.engine.grid import Grid
from plants.engine.kernel.layout import Surface

ROWS = 65
COLUMNS = 129
MOST_SCATTERED_POINTS = 5000

Point = tuple[float, float, float]


@lru_cache(maxsize=128)
def grid_chart(points: frozenset[Point], surface: Surface, over_gross_head: bool) -> Grid:
    """From points of head, discharge and value."""
    heads, flows, values = np.array(sorted(points)).T
    curves = [np.flatnonzero(heads == head) for head in np.unique(heads)]
    if len(curves) < 2:
        raise refusal(f"all its points are at a head of {heads[0]:g} m; a chart needs two heads or more.")
    sizes = {len(curve) for curve in curves}
    if min(sizes) >= 3 or sizes == {2}:
        rows = _from_curves(np.unique(heads), [flows[curve] for curve in curves], [values[curve] for curve in curves])
    else:
        rows = _from_scatter(heads, flows, values, surface)
    return Grid(surface, *rows, over_gross_head=over_gross_head)


def _merged(regular: Floats, own: Floats) -> Floats:
    """Regular grid lines and the data's own, less any that nearly coincide."""
    span = regular[-1] - regular[0]
    own = np.unique(np.concatenate([own, regular[[0, -1]]]))
    own = own[np.diff(own, prepend=-np.inf) > 1e-9 * span]
    own[-1] = regular[-1]
    return np.union1d(own, regular[np.abs(regular[:, None] - own).min(axis=1) > 1e-6 * span])


def _from_curves(
    heads: Floats, flows: list[Floats], values: list[Floats]
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """A curve at each of several heads, as in a matrix. Shape-preserving cubics make no peak between the points."""
    from scipy.interpolate import PchipInterpolator

    lowest, highest = (np.array([curve[end] for curve in flows]) for end in (0, -1))
    places = [(curve - curve[0]) / (curve[-1] - curve[0]) for curve in flows]
    own = np.unique(np.concatenate(places).round(12))
    positions = _merged(np.linspace(0, 1, COLUMNS), own if len(own) <= 4 * COLUMNS else own[:1])
    rows = np.array([PchipInterpolator(place, value)(positions) for place, value in zip(places, values, strict=True)])
    if np.ptp(lowest) > 0 or np.ptp(highest) > 0:
        return heads, lowest, highest, positions, rows
    fine = _merged(np.linspace(heads[0], heads[-1], ROWS), heads)
    ends = np.full(len(fine), lowest[0]), np.full(len(fine), highest[0])
    return fine, *ends, positions, PchipInterpolator(heads, rows)(fine)


def _from_scatter(
    heads: Floats, flows: Floats, values: Floats, surface: Surface
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Contours or loose points: a thin-plate spline over their convex outline."""
    from scipy.interpolate import RBFInterpolator
    from scipy.spatial import ConvexHull, QhullError

    if len(heads) > MOST_SCATTERED_POINTS:
        raise refusal(f"has {len(heads)} scattered points; at most {MOST_SCATTERED_POINTS} can be gridded.")
    points = np.column_stack([heads, flows])
    origin, span = points.min(axis=0), np.maximum(np.ptp(points, axis=0), 1e-12)
    try:
        outline = points[ConvexHull((points - origin) / span).vertices]
    except QhullError:
        raise refusal("its points lie on one line; a chart must cover an area of head and discharge.") from None

    # Power is gridded as an efficiency, which is much the flatter surface.
    worth = values / (heads * flows) if surface == Surface.POWER else values
    rows = _merged(np.linspace(heads[0], heads[-1], ROWS), np.append(outline[:, 0], heads[np.argmax(worth)]))
    lowest, highest = _outline_at(outline, rows)
    positions = np.linspace(0, 1, COLUMNS)
    nodes = np.stack(np.broadcast_arrays(rows[:, None], lowest[:, None] + np.outer(highest - lowest, positions)), -1)
    spline = RBFInterpolator((points - origin) / span, worth, kernel="thin_plate_spline")
    gridded = np.clip(spline((nodes.reshape(-1, 2) - origin) / span), worth.min(), worth.max()).reshape(len(rows), -1)
    return rows, lowest, highest, positions, gridded * nodes.prod(axis=-1) if surface == Surface.POWER else gridded


def _outline_at(outline: Floats, heads: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest discharge of a convex polygon at each head."""
    starts, ends = outline, np.roll(outline, -1, axis=0)
    starts, ends = starts[starts[:, 0] != ends[:, 0]], ends[starts[:, 0] != ends[:, 0]]
    shares = (heads[:, None] - starts[:, 0]) / (ends[:, 0] - starts[:, 0])
    crossings = np.where(np.abs(shares - 0.5) <= 0.5 + 1e-9, starts[:, 1] + shares * (ends - starts)[:, 1], np.nan)
    return np.nanmin(crossings, axis=1), np.nanmax(crossings, axis=1)
