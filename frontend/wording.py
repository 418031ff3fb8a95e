"""Numbers, times and names in the words that people see, on pages, in reports and in the terminal."""

import math
import re
from collections.abc import Sequence
from datetime import datetime

from hydrology.engine.measures import measure_of
from plants.engine.operation import MODES
from simulation.engine.breaches import CheckedBound
from simulation.engine.columns import LABELS
from simulation.engine.finding_groups import Group, count_of
from simulation.engine.scores import Scores

_MODE_WORDS = {
    "daily_energy": "daily energy, at the optimum",
    "daily_energy_at_power": "daily energy, at a given power",
    "uniform_power": "power, shared equally",
    "shared_power": "power, shared by a table",
    "run_of_river": "run of river",
    "run_of_river_optimum": "run of river, at the optimum",
    "unit_power": "each unit's power",
    "unit_discharge": "each unit's discharge",
    "target_level": "Target level",
    "optimal_power": "Optimal power: a load with the least water",
    "fixed_volume": "Fixed volume: the most energy from it",
}
TASK_TITLES = {
    "simulate": "Simulate",
    "check_plan": "Check and repair a plan",
    "optimise": "Find the best plan",
    "calibrate": "Calibrate",
    "ensemble": "Run an ensemble",
}
OBJECTIVE_TITLES = {
    "revenue": "the most revenue",
    "energy": "the most energy",
    "priorities": "energy in the hours of highest priority",
    "system_load": "covering a load with the least water",
}
_WINDOW_WORDS = {"mean": "mean", "total": "total", "min": "lowest", "max": "highest"}


def number(value: float | None, unit: str = "", digits: int = 4) -> str:
    """To so many significant digits, but never rounded left of the decimal point."""
    if value is None:
        return "–"
    rounded = abs(float(f"{value:.{digits}g}"))
    decimals = min(max(digits - 1 - math.floor(math.log10(rounded)), 0), 6) if rounded else 0
    text = f"{value:,.{decimals}f}" if round(value, decimals) else "0"
    return f"{text.replace('-', '−')} {unit}".strip()


def fixed(value: float, decimals: int) -> str:
    """For a column whose decimal points stand under one another."""
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def alike(values: Sequence[float], digits: int = 6) -> list[str]:
    """The terms of a sum, with the same decimals: as many as give the largest so many digits."""
    largest = max(map(abs, values), default=0)
    decimals = min(max(digits - 1 - math.floor(math.log10(largest)), 0), 6) if largest else 0
    return [f"{value:,.{decimals}f}".replace("-", "−") if round(value, decimals) else "0" for value in values]


def share(value: float | None) -> str:
    """Rounded down, so that 100 % always means all."""
    return "–" if value is None else f"{math.floor(value * 1e4 + 1e-7) / 100:g} %"


def skill(value: float | None) -> str:
    """A score whose best is 1."""
    return number(value) if value is None or value <= -1 else f"{value:.4f}".replace("-", "−")


def moment(time: str | datetime) -> str:
    """With its offset from UTC."""
    text = (datetime.fromisoformat(time) if isinstance(time, str) else time).isoformat(sep=" ", timespec="minutes")
    return f"{text[:16]} {text[16:]}".strip()


def zone_title(zone: str) -> str:
    """The names of the fixed zones have their sign reversed: Etc/GMT+8 is eight hours behind UTC."""
    if fixed := re.fullmatch(r"Etc/GMT([+-])([1-9]\d?)", zone):
        return f"UTC{'−' if fixed[1] == '+' else '+'}{int(fixed[2]):02}:00"
    return zone


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def mode_title(mode: str) -> str:
    return (
        f"Mode {MODES[mode].value}: {_MODE_WORDS[mode]}" if mode in MODES else _MODE_WORDS.get(mode, mode.capitalize())
    )


def task_title(task: str) -> str:
    return TASK_TITLES[task]


def column_title(column: str) -> str:
    element, _, quantity = column.rpartition(".")
    return f"{LABELS[quantity]}, {element}"


def bound_title(bound: CheckedBound) -> str:
    """What a limit on changes or on windows is held against."""
    how = [f"{_WINDOW_WORDS[bound['of']]} over {bound['over']}"] if bound["of"] else []
    if bound["rule"] == "max_change":
        how.append("change" if how else f"change in {bound['over'] or 'a step'}")
    return f"{column_title(bound['quantity'])}: {', '.join(how)}"


def score_line(column: str, scores: Scores) -> str:
    if scores["n"] == 0:
        return "nothing measured in this period"
    rmse, bias = (number(value, measure_of(column).unit, 3) for value in (scores["rmse"], scores["bias"]))
    return f"RMSE {rmse} · bias {bias} · NSE {skill(scores['nse'])}"


def verdict(groups: list[Group]) -> str:
    """The run in one line."""
    shortfalls, violations = count_of("shortfalls", groups), count_of("violations", groups)
    if not groups:
        return "Every demand was met and no limit was broken."
    missing = [
        number(total, unit)
        for unit in ("MWh", "hm³")
        if (total := sum(group["total"] or 0 for group in groups if group["worst"]["unit"] == unit))
    ]
    demands = "Every demand was met"
    if shortfalls:
        demands = counted(shortfalls, "shortfall") + (f", {' and '.join(missing)} in all" if missing else "")
    return f"{demands}; {counted(violations, 'violation') if violations else 'no limit was broken'}."
