"""A plant's operating charts as plots, from their tables."""

from collections.abc import Callable

import numpy as np

from frontend.figures.curves import Plot
from frontend.figures.river_curves import FLOW
from simulation.engine.dispatch.charts import Columns

_HEAD, _POWER = "Gross head, m", "Power, MW"
_REGIMES = {
    "least": ("the least at any flow", "good", "dot"),
    "optimum": ("all units at their optimum", "simulated", "solid"),
    "max": ("all units at their maximum", "demanded", "dash"),
}
_DASHES = ("solid", "dash", "dot", "dashdot")


def _unit_chart(title: str, column: str, axis: str, table: Columns) -> Plot:
    """The number of units stands in the band between its line and the one before."""
    plot = Plot(title, axis, "Level, m", "Each band is marked with the number of equally loaded units that is best.")
    before = np.zeros(1)
    for count in np.unique(table["units"]):
        loads, levels_m = (table[key][table["units"] == count] for key in (column, "level_m"))
        plot.line(loads, levels_m, hovertemplate=f"{count:g} units up to %{{x:.5g}} at %{{y}} m<extra></extra>")
        middle = len(loads) // 2
        if count > 0 and loads[middle] > (start := np.broadcast_to(before, loads.shape)[middle]):
            plot.line(
                [(start + loads[middle]) / 2], [levels_m[middle]], mode="text", text=[f"{count:g}"], hoverinfo="skip"
            )
        before = loads
    return plot


def units_by_power(table: Columns) -> list[Plot]:
    return [_unit_chart("Units to run, by power and level", "max_power_mw", _POWER, table)]


def units_by_inflow(table: Columns) -> list[Plot]:
    return [_unit_chart("Units to run, by inflow and level", "max_inflow_m3s", "Inflow, m³/s", table)]


def _by_regime(title: str, axis: str, ending: str, table: Columns) -> Plot:
    plot = Plot(title, _HEAD, axis)
    for regime, (name, role, dash) in _REGIMES.items():
        if (values := table.get(f"{regime}_{ending}")) is not None:
            plot.line(table["gross_head_m"], values, name, role, line={"dash": dash, "width": 2})
    return plot


def optimum_and_maximum(table: Columns) -> list[Plot]:
    return [
        _by_regime("Optimum and maximum power", _POWER, "power_mw", table),
        _by_regime("Optimum and maximum discharge", FLOW, "discharge_m3s", table),
    ]


def specific_consumption(table: Columns) -> list[Plot]:
    return [_by_regime("Specific consumption by head", "Water used, m³/kWh", "m3_kwh", table)]


def best_efficiency(table: Columns) -> list[Plot]:
    plot = Plot(
        "Best efficiency by head", "Head, m", "Turbine efficiency", "At the head that the turbine's data go by."
    )
    for at, (name, values) in enumerate(list(table.items())[1:]):
        style = {"dash": _DASHES[at % len(_DASHES)], "width": 2}
        plot.line(table["head_m"], values, name.removeprefix("efficiency of "), f"part-{at % 6}", line=style)
    return [plot]


def power_surface(table: Columns) -> list[Plot]:
    heads_m, flows_m3s = np.unique(table["gross_head_m"]), np.unique(table["discharge_m3s"])
    plot = Plot(
        "Power over discharge and head", FLOW, _HEAD, "Contours: the most power that the flow can give, MW.", True
    )
    return [plot.contours(flows_m3s, heads_m, table["power_mw"].reshape(len(heads_m), -1), "MW", "simulated")]


PLOTS: dict[str, Callable[[Columns], list[Plot]]] = {
    "units-by-power": units_by_power,
    "units-by-inflow": units_by_inflow,
    "optimum-and-maximum": optimum_and_maximum,
    "specific-consumption": specific_consumption,
    "best-efficiency": best_efficiency,
    "power-surface": power_surface,
}
