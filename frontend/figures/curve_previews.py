"""An uploaded curve against the present one, and an uploaded chart as contours over its points."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from frontend.figures.curves import Plot
from frontend.figures.river_curves import FLOW
from frontend.figures.unit_charts import unit_plots
from hydrology.engine.dated_tables import Dated
from hydrology.engine.kernel.records import Floats
from hydrology.engine.nodes import Rating
from hydrology.engine.power_laws import finely
from hydrology.engine.structures import Leakage
from hydrology.formats.curve_headings import QUANTITIES
from plants.engine.characteristics import EfficiencyTable, PowerChart
from plants.engine.spec import Unit


def preview_plots(table: Dated, present: Dated | None, gaugings: dict[str, Any] | None) -> list[Plot]:
    if _is_chart(table):
        plots = [_chart(table, "As it was understood")]
        return plots + ([_chart(present, "The present chart")] if present and _is_chart(present) else [])
    x, y = _axes(table)
    is_upright = x == "level_m"
    across, up = (y, x) if is_upright else (x, y)
    plot = Plot("As it was understood", _title(across), _title(up), is_wide=True)

    def draw(xs: Floats, ys: Floats, name: str, role: str, **style: Any) -> None:
        plot.line(ys if is_upright else xs, xs if is_upright else ys, name, role, **style)

    if present and not _is_chart(present):
        for number, line in enumerate(_lines(present)):
            draw(*line, "present" * (number == 0), "quiet", line={"dash": "dash", "width": 2})
        plot.note = _difference(table, present)
    for own in table.periods:
        for number, line in enumerate(_lines(own)):
            name = f"new, {own.validity}" if own.is_dated else "new"
            draw(*line, name * (number == 0), "simulated" if own is table else "inflow")
    points = gaugings or table.columns
    draw(np.array(points[x]), np.array(points[y]), "gaugings" if gaugings else "rows", "ink", mode="markers")
    return [plot]


def _is_chart(table: Dated) -> bool:
    return "head_m" in table.columns


def _axes(table: Dated) -> list[str]:
    return list(table.columns)[:2]


def _title(name: str) -> str:
    quantity = QUANTITIES[name]
    return ", ".join(filter(None, [quantity.noun.capitalize(), quantity.measure.unit]))


def _lines(table: Dated) -> Iterator[tuple[Floats, Floats]]:
    if isinstance(table, Leakage):
        yield from table.lines.values()
    elif isinstance(table, Rating) and table.offset_m:
        yield (levels_m := finely(table.level_m)), table.discharge_at(levels_m)
    else:
        x, y = _axes(table)
        yield np.array(table.columns[x]), np.array(table.columns[y])


def _difference(table: Dated, present: Dated) -> str:
    """Of gates, that of the widest openings."""
    (*_, (xs, ys)), (*_, (old_xs, old_ys)) = _lines(table), _lines(present)
    shared = np.union1d(xs, old_xs)
    shared = shared[(shared >= max(xs[0], old_xs[0])) & (shared <= min(xs[-1], old_xs[-1]))]
    if not shared.size:
        return "The new curve and the present one have no range in common. Check the units and the gauge zero."
    changes = np.interp(shared, xs, ys) - np.interp(shared, old_xs, old_ys)
    most = int(np.argmax(np.abs(changes)))
    x_unit, y_unit = (QUANTITIES[name].measure.unit for name in _axes(table))
    return (
        f"The largest change from the present curve is {changes[most]:+,.4g} {y_unit}, at {shared[most]:.6g} {x_unit}."
    )


def _chart(table: Dated, title: str) -> Plot:
    turbine: dict[str, Any] = {"power_chart" if isinstance(table, PowerChart) else "efficiency": table}
    plot = unit_plots(Unit.model_construct(**turbine))[0]
    heads_m, flows_m3s = table.columns["head_m"], table.columns["discharge_m3s"]
    plot.title, plot.x_title = title, FLOW
    plot.line(flows_m3s, heads_m, f"its {len(heads_m):,} points", mode="markers", marker={"size": 4, "opacity": 0.6})
    plot.traces.insert(0, plot.traces.pop())
    if isinstance(table, EfficiencyTable):
        best = int(np.argmax(table.efficiency))
        plot.note += (
            f"Best point: {100 * table.efficiency[best]:.2f} % at {heads_m[best]:.4g} m and {flows_m3s[best]:.4g} m³/s."
        )
    return plot
