"""Grids a chart's points over head and discharge. The surface passes through them and never rises above the best."""

from functools import lru_cache
from typing import Literal

import numpy as np

from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from plants.engine.grid import Grid
from plants.engine.kernel.layout import Surface

ROWS = 65
COLUMNS = 129
MOST_SCATTERED_POINTS = 5000

Point = tuple[float, float, float]
Plane = Literal["discharge", "power", "q11"]


@lru_cache(maxsize=128)
def grid_chart(points: frozenset[Point], surface: Surface, over_gross_head: bool, plane: Plane) -> Grid:
    """From points of head, discharge and value."""
    heads, flows, values = np.array(sorted(points)).T
    curves = [np.flatnonzero(heads == head) for head in np.unique(heads)]
    if len(curves) < 2:
        raise refusal(f"all its points are at a head of {heads[0]:g} m; a chart needs two heads or more.")
    sizes = {len(curve) for curve in curves}
    is_folded = plane == "power" and any((np.diff((flows * values)[curve]) <= 0).any() for curve in curves)
    if (min(sizes) >= 3 or sizes == {2}) and not is_folded:
        rows = _from_curves(np.unique(heads), [flows[curve] for curve in curves], [values[curve] for curve in curves])
        return Grid(surface, *rows, over_gross_head=over_gross_head)
    rows, folded_share = _from_scatter(heads, flows, values, surface, plane)
    return Grid(surface, *rows, over_gross_head=over_gross_head, folded_share=folded_share)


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
    heads: Floats, flows: Floats, values: Floats, surface: Surface, plane: Plane
) -> tuple[tuple[Floats, Floats, Floats, Floats, Floats], float]:
    """Contours or loose points: a thin-plate spline over their convex outline, in the plane that they were drawn in."""
    from scipy.interpolate import RBFInterpolator
    from scipy.spatial import ConvexHull, QhullError

    if len(heads) > MOST_SCATTERED_POINTS:
        raise refusal(f"has {len(heads)} scattered points; at most {MOST_SCATTERED_POINTS} can be gridded.")
    # Power is gridded as an efficiency, which is much the flatter surface.
    worth = values / (heads * flows) if surface == Surface.POWER else values
    across = {"discharge": flows, "power": heads * flows * values, "q11": flows / np.sqrt(heads)}[plane]
    points = np.column_stack([_upwards(heads, plane), across])
    origin, span = points.min(axis=0), np.maximum(np.ptp(points, axis=0), 1e-12)
    try:
        corners = ConvexHull((points - origin) / span).vertices
    except QhullError:
        raise refusal("its points lie on one line; a chart must cover an area of head and discharge.") from None
    try:
        scaled = (points - origin) / span
        spline = RBFInterpolator(scaled, worth, kernel="thin_plate_spline", degree=_trend_degree(scaled))
    except np.linalg.LinAlgError:
        raise refusal("two of its points at one place have different values.") from None

    regular = np.linspace(heads[0], heads[-1], ROWS)
    if plane == "q11":
        regular = np.r_[heads[0], np.linspace(heads[0] ** -0.5, heads[-1] ** -0.5, ROWS)[1:-1] ** -2, heads[-1]]
    rows = _merged(regular, np.append(heads[corners], heads[np.argmax(worth)]))
    lowest, highest = _outline_at(points[corners], _upwards(rows, plane))
    positions = np.linspace(0, 1, COLUMNS)
    along = lowest[:, None] + np.outer(highest - lowest, positions)
    nodes = np.stack(np.broadcast_arrays(_upwards(rows, plane)[:, None], along), -1)
    gridded = np.clip(spline((nodes.reshape(-1, 2) - origin) / span), worth.min(), worth.max()).reshape(len(rows), -1)
    if plane == "power":
        return _over_discharge(rows, along / (rows[:, None] * gridded), positions, gridded)
    if plane == "q11":
        lowest, highest = lowest * np.sqrt(rows), highest * np.sqrt(rows)
    return (rows, lowest, highest, positions, gridded * nodes.prod(-1) if surface == Surface.POWER else gridded), 0.0


def _trend_degree(points: Floats) -> int:
    """A hill is nearly a paraboloid, so the spline bends one rather than a plane, if the points settle it well."""
    x, y = points.T
    terms = np.column_stack([np.ones(len(x)), x, y, x * x, x * y, y * y])
    return 2 if len(x) >= 30 and np.linalg.cond(terms) < 1e3 else 1


def _upwards(heads: Floats, plane: Plane) -> Floats:
    """n11 is 1 / √H, but for a factor."""
    return -(heads**-0.5) if plane == "q11" else heads


def _over_discharge(
    heads: Floats, flows: Floats, positions: Floats, efficiencies: Floats
) -> tuple[tuple[Floats, Floats, Floats, Floats, Floats], float]:
    """From rows of rising power. A load is left out if a higher one takes no more water."""
    least_above = np.minimum.accumulate(flows[:, ::-1], axis=1)[:, ::-1]
    kept = flows <= least_above * (1 + 1e-9)
    lowest, highest = least_above[:, 0], flows[:, -1]
    rows = [
        np.interp(low + (high - low) * positions, own[keep], values[keep])
        for low, high, own, values, keep in zip(lowest, highest, flows, efficiencies, kept, strict=True)
    ]
    return (heads, lowest, highest, positions, np.array(rows)), float(1 - kept.mean())


def _outline_at(outline: Floats, heads: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest discharge of a convex polygon at each head."""
    starts, ends = outline, np.roll(outline, -1, axis=0)
    starts, ends = starts[starts[:, 0] != ends[:, 0]], ends[starts[:, 0] != ends[:, 0]]
    shares = (heads[:, None] - starts[:, 0]) / (ends[:, 0] - starts[:, 0])
    crossings = np.where(np.abs(shares - 0.5) <= 0.5 + 1e-9, starts[:, 1] + shares * (ends - starts)[:, 1], np.nan)
    return np.nanmin(crossings, axis=1), np.nanmax(crossings, axis=1)
