"""A unit's plots: its hill chart with limits and operating points, and its other curves."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from frontend.figures.curves import Plot
from frontend.figures.river_curves import FLOW
from hydrology.engine.kernel.records import Floats
from hydrology.engine.tables import Curve
from plants.engine.grid import ANY_DISCHARGE_M3S, ANY_HEAD_M
from plants.engine.kernel.layout import Surface
from plants.engine.kernel.turbine import HIGHEST, LOWEST, MOST_EFFICIENT, WATER_WEIGHT_MN_M3
from plants.engine.spec import ForbiddenZone, Plant, Unit

_MESH = 90
_BOUNDS = {
    "min_discharge_m3s": ("least discharge", "dot"),
    "max_discharge_m3s": ("most discharge", "solid"),
    "min_power_mw": ("least power", "dashdot"),
    "max_power_mw": ("most power", "dash"),
}


@dataclass(frozen=True)
class OperatingPoints:
    """Heads are of the kind that the unit's chart is over."""

    title: str
    discharge_m3s: Floats
    head_m: Floats


def chart_plot(unit: Unit, points: OperatingPoints | None) -> Plot | None:
    """None where nothing tells at what heads to draw it."""
    heads_m = _heads_m(unit, points) if unit.has_turbine else None
    return None if heads_m is None else _Chart(unit, heads_m).plot(points)


def unit_plots(unit: Unit, points: OperatingPoints | None = None) -> list[Plot]:
    plots = [chart] if (chart := chart_plot(unit, points)) else []
    if not isinstance(curve := unit.efficiency, float | None) and curve.head_m is None:
        plots.append(Plot("Turbine efficiency", FLOW, "Efficiency").table(curve.discharge_m3s, curve.efficiency))
    if table := unit.specific_consumption:
        plot = Plot("Specific consumption", "Gross head, m", "Water used, m³/kWh")
        plots.append(plot.table(table.gross_head_m, table.specific_consumption_m3_kwh))
    if regimes := unit.optimum_and_maximum:
        plot = Plot("Optimum and maximum power", f"{regimes.head.capitalize()} head, m", "Power, MW")
        plot.table(regimes.head_m, regimes.optimum_power_mw, "optimum")
        plots.append(plot.table(regimes.head_m, regimes.max_power_mw, "maximum", "demanded", line={"dash": "dash"}))
    if isinstance(generator := unit.generator_efficiency, Curve):
        plots.append(Plot("Generator efficiency", "Power, MW", "Efficiency").table(generator.xs, generator.ys))
    for key, value in unit:
        if isinstance(value, Curve) and value.x_name == "head_m":
            title = _BOUNDS[key][0].capitalize() if key in _BOUNDS else "Idle discharge"
            axis = "Power, MW" if key.endswith("_mw") else FLOW
            plots.append(Plot(f"{title} by head", "Net head, m", axis).table(value.xs, value.ys))
    return plots


def conduit_plots(names: list[str], plant: Plant) -> list[Plot]:
    """One for each group of conduits that are alike."""
    alike: dict[tuple[float, float], list[str]] = {}
    for name in names:
        fed = [unit for unit in plant.turbines.values() if name in plant.path_to_intake(unit.conduit)]
        alike.setdefault((plant.conduits[name].k_s2m5, sum(unit.load_bounds[3] for unit in fed)), []).append(name)
    plots = []
    for (k_s2m5, most_m3s), own in alike.items():
        flows_m3s = np.linspace(0, most_m3s if 0 < most_m3s < ANY_DISCHARGE_M3S else 100.0, 50)
        plots.append(Plot(f"Head lost in {', '.join(own)}", FLOW, "Loss, m").line(flows_m3s, k_s2m5 * flows_m3s**2))
    return plots


def _heads_m(unit: Unit, points: OperatingPoints | None) -> Floats | None:
    """Those of its chart. A turbine that is alike at every head is drawn over its limits and where it ran."""
    heads_m = unit.grid.heads_m
    if heads_m is not ANY_HEAD_M:
        return np.linspace(heads_m[0], heads_m[-1], _MESH)
    known = [head for head in (unit.min_head_m, unit.max_head_m) if head]
    known += [head for _, curve in unit.curves() if curve.x_name == "head_m" for head in curve.xs if head > 0]
    known += points.head_m.tolist() if points else []
    return np.linspace(0.97 * min(known), 1.03 * max(known), _MESH) if known else None


class _Chart:
    """The unit's own grid, read at evenly spaced heads."""

    def __init__(self, unit: Unit, heads_m: Floats) -> None:
        self.unit, self.heads_m, grid = unit, heads_m, unit.grid
        self.edges_m3s, values = (
            np.column_stack([np.interp(heads_m, grid.heads_m, column) for column in table.T])
            for table in (grid.edges_m3s, grid.values)
        )
        lowest, highest = self.edges_m3s[:, LOWEST, None], self.edges_m3s[:, HIGHEST, None]
        self.is_bounded = bool(highest.max() < ANY_DISCHARGE_M3S)
        positions = np.union1d(grid.positions, np.linspace(0, 1, _MESH))  # power is not straight between two columns
        values = np.array([np.interp(positions, grid.positions, row) for row in values])
        self.flows_m3s, self.values = lowest + (highest - lowest) * positions, values
        if grid.surface == Surface.EFFICIENCY:
            self.shaft_mw = WATER_WEIGHT_MN_M3 * heads_m[:, None] * self.flows_m3s * values
        else:
            self.shaft_mw = values if grid.surface == Surface.POWER else 3.6 * self.flows_m3s / values

    def plot(self, points: OperatingPoints | None) -> Plot:
        grid = self.unit.grid
        title = "Operating range" if grid.heads_m is ANY_HEAD_M or not self.is_bounded else "Hill chart"
        plot = Plot(title, FLOW, "Gross head, m" if grid.over_gross_head else "Net head, m", is_wide=True)
        if self.is_bounded:
            self._add_contours(plot)
        if grid.has_optimum:
            plot.line(self.edges_m3s[:, MOST_EFFICIENT], self.heads_m, "best efficiency", "good", line={"width": 3})
        self._add_limits(plot)
        if points and len(points.head_m):
            marker = {"size": 6 if len(points.head_m) > 60 else 11, "opacity": 0.75}
            plot.line(points.discharge_m3s, points.head_m, points.title, mode="markers", marker=marker)
        return plot

    def _add_contours(self, plot: Plot) -> None:
        flows_m3s = np.linspace(self.flows_m3s.min(), self.flows_m3s.max(), 2 * _MESH)
        is_power = self.unit.grid.surface == Surface.POWER
        rows = zip(self.flows_m3s, self.values * (1 if is_power else 100), strict=True)
        mesh = np.array([np.interp(flows_m3s, own, values, np.nan, np.nan) for own, values in rows])
        if np.isnan(mesh).all():
            return
        what, unit = ("Turbine power", "MW") if is_power else ("Turbine efficiency", "%")
        plot.note = f"Contours: {what.lower()}, {unit}. "
        plot.contours(flows_m3s, self.heads_m, mesh.round(3), unit, "quiet")
        outline = self._ring(self.edges_m3s[:, LOWEST], self.edges_m3s[:, HIGHEST])
        plot.line(*outline, role="quiet", line={"width": 1}, hoverinfo="skip")

    def _ring(self, left_m3s: Floats, right_m3s: Floats) -> tuple[Floats, Floats]:
        heads_m = self.heads_m
        return np.r_[left_m3s, right_m3s[::-1], left_m3s[0]], np.r_[heads_m, heads_m[::-1], heads_m[0]]

    def _add_limits(self, plot: Plot) -> None:
        unit = self.unit
        for key, flows_m3s in self._bounds(unit, np.nan):
            if not np.isnan(flows_m3s).all():
                plot.line(flows_m3s, self.heads_m, _BOUNDS[key][0], "bad", line={"dash": _BOUNDS[key][1], "width": 2})
        for number, zone in enumerate(unit.forbidden_zones):
            if len(sides := [flows_m3s for _, flows_m3s in self._bounds(zone, None)]) == 2:
                name = "forbidden zone" * (number == 0)
                plot.line(*self._ring(*sides), name, "warn", fill="toself", line={"width": 1})
        if not unit.grid.over_gross_head:
            for head_m, name in ((unit.min_head_m, "lowest head"), (unit.max_head_m, "highest head")):
                if head_m:
                    plot.level(head_m, name)
        elif unit.min_head_m or unit.max_head_m or any(curve.x_name == "head_m" for _, curve in unit.curves()):
            plot.note += "Limits that go by net head are not drawn over gross head. "

    def _bounds(self, load: Unit | ForbiddenZone, beyond: float | None) -> Iterator[tuple[str, Floats]]:
        """Each as a discharge for each head. A power that the chart does not reach is `beyond`, or else its edge."""
        for key in _BOUNDS:
            bound = getattr(load, key)
            if bound is None or (isinstance(bound, Curve) and self.unit.grid.over_gross_head):
                continue
            values = _at(bound, self.heads_m)
            if key.endswith("_mw"):
                shaft_mw = values / _at(self.unit.generator_efficiency, values)
                rows = zip(shaft_mw, self.shaft_mw, self.flows_m3s, strict=True)
                values = np.array([_flow_for(*row, beyond) for row in rows])
            yield key, values


def _at(given: Curve | float, xs: Floats) -> Floats:
    return np.interp(xs, given.xs, given.ys) if isinstance(given, Curve) else np.full(len(xs), given)


def _flow_for(shaft_mw: float, powers_mw: Floats, flows_m3s: Floats, beyond: float | None) -> float:
    end = int(np.argmax(powers_mw)) + 1
    return float(np.interp(shaft_mw, powers_mw[:end], flows_m3s[:end], beyond, beyond))
