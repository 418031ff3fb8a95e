"""The panels of a plan: power against prices, units on and off, levels within their bands, and water values."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from frontend.figures.panel_choice import PART_STYLES, Bound, Line, Panel, Panels
from frontend.figures.totals import total_power
from hydrology.engine.clock import DAY_S, Duration
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import LEVEL, PLAIN, POWER, PRICE, Measure
from simulation.engine.optimise.facts import LOAD_KEY, PEAK_PRICE_KEY, SCHEDULE_LABELS, given_key

_WATER_VALUE = replace(PLAIN, name="water value", unit="EUR/m³")
_FILL = replace(LEVEL, unit="%")
_BAND = {"Lowest allowed": 0.0, "Highest allowed": 100.0}
_OF_OBJECTIVE = {"price_eur_mwh": PRICE, "priority": PLAIN}


def add_schedule(panels: Panels, subject: str, own: list[Panel]) -> None:
    """To an element's panels: the plan as it was given, its prices and its water values."""
    guides = panels.results.guides
    for panel in own:
        if given_key(panel.key) in guides:
            panel.lines.insert(0, Line("given", "As the plan was given", panel.key, guides[given_key(panel.key)]))
        if (plan := panel.key.replace(".power_mw", ".plan_mw")) != panel.key and plan in panels.columns:
            panel.lines = [line for line in panel.lines if line.role not in ("given", "demanded")]
            panel.lines.insert(0, panels.line("given", "Given plan", plan))
    for quantity, measure in (_OF_OBJECTIVE | {"water_value_eur_m3": _WATER_VALUE}).items():
        if (column := f"{subject}.{quantity}") in panels.columns:
            title = SCHEDULE_LABELS[quantity]
            own.append(Panel(column, f"{title}, {subject}", measure, [panels.line("price", title, column)]))


def schedule_panels(panels: Panels) -> Iterator[Panel]:
    if plants := [name for name, kind in panels.subjects.items() if kind == "plant"]:
        yield _power(panels, plants)
        for quantity, measure in _OF_OBJECTIVE.items():
            yield from _of_objective(panels, plants, quantity, measure)
        if Duration.parse(panels.summary["step"]).longest_s < DAY_S:
            yield _units(panels, plants)
    pools = [name for name, kind in panels.subjects.items() if kind == "reservoir"]
    band = [Line("limit", name, "", np.full(panels.summary["steps"], at), at) for name, at in _BAND.items()]
    fills = {name: _fill(panels, name) for name in pools}
    for panel in _by_element("Levels within their bands", _FILL, {name: own[1:] for name, own in fills.items()}):
        lines = [replace(line, at_start=float(fills[line.name][0])) for line in panel.lines]
        yield replace(panel, lines=lines, bounds=[Bound("min", band[0]), Bound("max", band[1])])
    columns = {name: panels.columns.get(f"{name}.water_value_eur_m3") for name in pools}
    yield from _by_element(
        "Marginal water values", _WATER_VALUE, {name: own[:] for name, own in columns.items() if own is not None}
    )


def repair_panels(panels: Panels) -> Iterator[Panel]:
    """Of each plant whose plan was changed."""
    changed = {change["element"] for change in panels.summary["changes"]}
    for name in panels.subjects:
        if name in changed and f"{name}.plan_mw" in panels.columns:
            lines = [
                panels.line("given", "Given", f"{name}.plan_mw"),
                panels.line("simulated", "Repaired", f"{name}.power_mw"),
            ]
            yield Panel("", f"Power, {name}", POWER, lines)


def _power(panels: Panels, plants: list[str]) -> Panel:
    results, lines = panels.results, []
    if LOAD_KEY in results.guides:
        lines.append(Line("demanded", "The system's load", "", results.guides[LOAD_KEY]))
    lines.append(Line("simulated", "All plants", "", total_power(results)))
    return Panel("", "Power of all plants" if len(plants) > 1 else f"Power, {plants[0]}", POWER, lines)


def _of_objective(panels: Panels, plants: list[str], quantity: str, measure: Measure) -> Iterator[Panel]:
    own = {name: panels.columns[column][:] for name in plants if (column := f"{name}.{quantity}") in panels.columns}
    title = SCHEDULE_LABELS[quantity]
    if len({values.tobytes() for values in own.values()}) == 1:
        peak = panels.results.guides.get(PEAK_PRICE_KEY)
        lines = [Line("price", title if peak is None else "Base", "", next(iter(own.values())))]
        yield Panel("", title, measure, lines if peak is None else [*lines, Line("demanded", "Peak", "", peak)])
    else:
        yield from _by_element(title, measure, own)


def _by_element(title: str, measure: Measure, series: dict[str, Floats]) -> Iterator[Panel]:
    """As many panels as it takes for every line to have a style of its own."""
    lines = [Line(f"part-{at % PART_STYLES}", name, "", values) for at, (name, values) in enumerate(series.items())]
    for first in range(0, len(lines), PART_STYLES):
        yield Panel("", title + ", continued" * (first > 0), measure, lines[first : first + PART_STYLES])


def _units(panels: Panels, plants: list[str]) -> Panel:
    units = [f"{name}.{unit}" for name in plants for unit in panels.summary["plants"][name]["units"]]
    lines = []
    for row, unit in enumerate(units):
        power_mw = panels.columns[f"{unit}.power_mw"][:]
        for role, is_so in (("generating", power_mw > 0), ("pumping", power_mw < 0)):
            lines += [Line(role, role.title(), unit, np.where(is_so, row, np.nan))] * bool(is_so.any())
    return Panel("", "Units on and off", PLAIN, lines, rows=units)


def _fill(panels: Panels, pool: str) -> Floats:
    """Where the level stands between the tightest bounds, in per cent: at the start, and at each step's end."""
    facts, column, steps = panels.summary["reservoirs"][pool], f"{pool}.level_m", panels.summary["steps"]
    low_m, high_m = np.full(steps, facts["min_level_m"]), np.full(steps, facts["max_level_m"])
    for bound in panels.single(column).bounds:
        if bound.side == "min":
            low_m = np.fmax(low_m, bound.line.values[:])
        else:
            high_m = np.fmin(high_m, bound.line.values[:])
    low_m, high_m = np.append(low_m[0], low_m), np.append(high_m[0], high_m)
    level_m = np.append(facts["initial_level_m"], panels.columns[column][:])
    fill: Floats = 100 * (level_m - low_m) / np.where(high_m > low_m, high_m - low_m, np.nan)
    return fill
