"""A table is fitted by a smooth curve through a few points: a factor on its values, or a shift of its levels."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hydrology.engine.faults import KeyPath, refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import measure_of
from hydrology.engine.tables import Curve, Table
from plants.engine.characteristics import Turbine
from plants.engine.kernel.turbine import WATER_WEIGHT_MN_M3
from simulation.engine.calibrate.bounds import LEVEL_KEYS, SHIFT_M
from simulation.engine.calibrate.catalogue import Target, corrected_columns
from simulation.engine.calibrate.flat_tables import flat_table
from simulation.engine.calibrate.keys import Fit
from simulation.engine.findings import figure
from simulation.engine.topology import Elements

_BY_ROW = ("tailwater_m", "rise_m", "celerity_m_s", "manning_n")
"""Short tables of these have a point at each row."""
_IN_OWN_UNITS = {"celerity_m_s": "m/s", "manning_n": "s/m^⅓"}
"""A curve of these is sought, bounded and shown by its values at the points, and not by factors."""
_MOST_ROWS_AS_POINTS, _USUAL_POINTS = 6, 3
_MOST_TILT = 0.3


@dataclass(frozen=True)
class Term:
    name: str
    unit: str
    start: float
    low: float
    high: float
    usual_step: float = 0.0  # from the term before it, or for a tilt from none; 0 where it is free
    is_tilt: bool = False
    corrects_by: str = ""  # if it is no value of the model itself


class Correction:
    """With `bounds`, the target is a number whose values at the points are the terms themselves."""

    def __init__(
        self, fit: Fit, target: Target, elements: Elements, bounds: tuple[float, float] | None, *, is_shared: bool
    ) -> None:
        self._is_new = not isinstance(target.value, Table)
        self._is_lone_number = self._is_new and not fit.asks_for_curve
        if self._is_new:
            self._table = flat_table(fit, target, elements)
            self._over, *self._changed = list(self._table)[-2:]
        else:
            self._over, self._changed = corrected_columns(target.value)
            self._table = {name: np.array(values) for name, values in target.value.columns.items()}
        self._is_turbine = isinstance(target.value, Turbine) or self._changed == ["efficiency"]
        self._way = "value" if bounds else "shift" if self._changed[0] in LEVEL_KEYS else "factor"
        points = self._points(fit)
        if isinstance(target.value, Curve | Turbine) and len(self._table) == 2 and (fit.at or fit.points):
            self._add_rows(points)
        self._sizes = np.ones(len(points))  # what a term is at a factor of 1
        if self._way == "factor" and self._changed[0] in _IN_OWN_UNITS and len(points) > 1:
            self._way, self._sizes = "size", np.interp(points, self._table[self._over], self._table[self._changed[0]])
        self._basis, self._tilt = _spline_basis(points, self._places(fit)), self._tilts(fit, is_shared)
        unit = measure_of(fit.over if fit.over == "power_mw" else self._over).unit
        names = [f"at {figure(point)} {unit}" for point in points]
        if is_shared and not fit.at:
            names = [f"at point {at + 1} of {len(points)}" for at in range(len(points))]
        self.terms = [self._term(at, name * (len(points) > 1), bounds) for at, name in enumerate(names)]
        if self._tilt is not None:
            self.terms.append(Term("tilt with head", "", 0.0, -_MOST_TILT, _MOST_TILT, 0.05, is_tilt=True))

    def _places(self, fit: Fit) -> Floats:
        """Of the rows, along the correction."""
        table = self._table
        if fit.over != "power_mw":
            return table[self._over]
        if not table.keys() >= {"head_m", "discharge_m3s", "efficiency"}:
            raise refusal("power_mw applies only to a hill chart, or to one efficiency with head_m.", "over")
        return WATER_WEIGHT_MN_M3 * table["head_m"] * table["discharge_m3s"] * table["efficiency"]

    def _points(self, fit: Fit) -> Floats:
        rows = np.unique(self._places(fit))
        if fit.at:
            return np.array(fit.at)
        if not fit.points and self._changed[0] in _BY_ROW and len(rows) <= _MOST_ROWS_AS_POINTS:
            return rows
        usual = min(_USUAL_POINTS, len(rows)) if self._is_turbine or self._changed[0] in _BY_ROW else 1
        return np.linspace(rows[0], rows[-1], fit.points or usual)

    def _add_rows(self, points: Floats) -> None:
        old = self._table[self._over]
        rows = np.union1d(old, points[(points > old[0]) & (points < old[-1])])
        self._table = {name: np.interp(rows, old, values) for name, values in self._table.items()}

    def _tilts(self, fit: Fit, is_shared: bool) -> Floats | None:
        """For each row, from -1/2 at the lowest head to 1/2 at the highest."""
        heads_m = self._table.get("head_m") if self._is_turbine and self._over != "head_m" else None
        if heads_m is None and fit.head_m:
            raise refusal(
                "applies only to an efficiency that is a number or a chart over head and discharge.", "head_m"
            )
        if heads_m is None or not (fit.head_m or (fit.points != 1 and not is_shared)):
            return None
        low_m, high_m = fit.head_m or (heads_m.min(), heads_m.max())
        return np.asarray((heads_m - low_m) / (high_m - low_m) - 0.5)

    def _term(self, at: int, name: str, bounds: tuple[float, float] | None) -> Term:
        column, values = self._changed[0], self._table[self._changed[0]]
        step = (at > 0) * (1.0 if column in LEVEL_KEYS else 0.05 if self._is_turbine else 0.3)
        if bounds:
            start = float(values[0])
            unit = _IN_OWN_UNITS.get(column, measure_of(column).unit)
            return Term(name, unit, start, *bounds, step * (1.0 if column in LEVEL_KEYS else start))
        if self._way == "size":
            start = float(self._sizes[at])
            return Term(name, _IN_OWN_UNITS[column], start, start / 5, start * 5, step * start)
        if self._way == "shift":
            return Term(f"shift {name}".strip(), "m", 0.0, -SHIFT_M, SHIFT_M, step, corrects_by="shift")
        low, high = (0.5, 1.5) if self._is_turbine else (0.1, 10.0)
        if column == "efficiency":
            high = min(high, 1 / values[self._basis.argmax(axis=1) == at].max(initial=0.1))
        return Term(f"factor {name}".strip(), "", 1.0, low, high, step, corrects_by="factor")

    def changes(self, values: Floats) -> dict[KeyPath, Any]:
        """The keys within the target."""
        curve, table = np.sum(self._basis * (values[: len(self._sizes)] / self._sizes), axis=1), dict(self._table)
        if self._tilt is not None:
            curve = curve * (1 + values[-1] * self._tilt)
        for name in self._changed:
            new = {"value": curve, "shift": table[name] + curve}.get(self._way, table[name] * curve)
            table[name] = np.minimum(new, 1.0) if name == "efficiency" else new
        columns = {name: [float(f"{value:.12g}") for value in own] for name, own in table.items()}
        if self._is_lone_number:
            return {(): columns[self._changed[0]][0]}
        return {(): columns} if self._is_new else {(name,): own for name, own in columns.items()}


def _spline_basis(points: Floats, rows: Floats) -> Floats:
    """For each row the share that each point has in it: a natural cubic spline, held beyond the outer points."""
    if len(points) == 1:
        return np.ones((len(rows), 1))
    from scipy.interpolate import CubicSpline

    return np.asarray(CubicSpline(points, np.eye(len(points)), bc_type="natural")(np.clip(rows, *points[[0, -1]])))
