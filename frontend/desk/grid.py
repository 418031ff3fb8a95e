"""The plan as the page's script draws it."""

from collections import defaultdict
from typing import Any

import numpy as np

from frontend.desk.sitting import Sitting
from frontend.desk.words import span
from hydrology.engine.clock import HOUR_S
from hydrology.engine.reservoirs import HM3
from simulation.desk.columns import POWER, Column, as_array, as_cells, differences
from simulation.desk.days import edge_names
from simulation.desk.feeds import PRICE


def grid_of(sitting: Sitting) -> dict[str, Any]:
    layout, cells, previous = sitting.layout, sitting.cells, sitting.previous
    columns = [column for key, column in layout.columns.items() if _is_shown(sitting, key, column)]
    powers_mw = np.array([cells[f"{plant}.{POWER}"] for plant in layout.plants], np.float64)
    prices = sitting.situation.prices.get((PRICE,))
    changed = differences(previous.cells, cells) if previous else ()
    return {
        "steps": edge_names(sitting.clock)[:-1],
        "first": sitting.first,
        "columns": [_heading(sitting, column) for column in columns],
        "cells": {column.key: cells[column.key] for column in columns},
        "totals": {column.key: _total(sitting, column) for column in columns},
        "sum": as_cells(powers_mw.sum(axis=0)) if len(layout.plants) > 1 else None,
        "price": None if prices is None or np.isnan(prices).all() else as_cells(prices),
        "marks": _marks(sitting),
        "proposed": _by_cell((key, step, new) for key, step, _, new in sitting.proposed_changes if new is not None),
        "before": _by_cell((key, step, old) for key, step, old, new in changed if None not in (old, new)),
        "editors": sitting.plan.editors if sitting.plan else {},
        "is_blank": sitting.plan is None,
    }


def _is_shown(sitting: Sitting, key: str, column: Column) -> bool:
    return key in sitting.cells and (not column.unit or sitting.layout.is_by_unit(sitting.cells, column.element))


def _heading(sitting: Sitting, column: Column) -> dict[str, Any]:
    layout, is_power = sitting.layout, column.quantity == POWER
    is_sum = is_power and not column.unit and layout.is_by_unit(sitting.cells, column.name)
    may_edit = sitting.may_edit(column)
    return {
        "key": column.key,
        "name": column.name if is_power else f"{column.name} spill",
        "element": column.element,
        "part": column.unit,
        "kind": "spill" if not is_power else "unit" if column.unit else "sum" if is_sum else "plant",
        "owner": " and ".join(sorted(column.owners)) if len(layout.owners) > 1 else "",
        "editable": may_edit and not is_sum,
        "switchable": may_edit and is_power and not column.unit and len(layout.unit_keys(column.name)) > 1,
    }


def _total(sitting: Sitting, column: Column) -> float:
    """MWh of a power, and hm³ of a flow."""
    amount = np.nansum(as_array(sitting.cells[column.key]) * np.diff(sitting.clock.edges))
    return float(amount / (HOUR_S if column.quantity == POWER else HM3))


def _marks(sitting: Sitting) -> dict[str, dict[int, str]]:
    marks: dict[str, dict[int, str]] = defaultdict(dict)
    for problem, causes in sitting.problems:
        when = span(sitting.clock, problem["start"], problem["end"])
        for cause in causes:
            sentence, own = f"{cause.why} {when}: {problem['message']}".strip(), marks[cause.column]
            own |= {step: own.get(step, sentence) for step in cause.steps}
    return marks


def _by_cell(entries: Any) -> dict[str, dict[int, float]]:
    found: dict[str, dict[int, float]] = defaultdict(dict)
    for key, step, value in entries:
        found[key][step] = value
    return found
