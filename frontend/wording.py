"""Numbers, times and names in the words that people see, on pages, in reports and in the terminal."""

import math
from datetime import datetime

from hydrology.engine.measures import measure_of
from plants.engine.operation import MODES
from simulation.engine.columns import LABELS
from simulation.engine.results import Summary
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
}


def number(value: float | None, unit: str = "", digits: int = 4) -> str:
    """To so many significant digits, but never rounded left of the decimal point."""
    if value is None:
        return "–"
    decimals = min(max(digits - 1 - math.floor(math.log10(abs(value))), 0), 6) if value else 0
    text = f"{value:,.{decimals}f}" if round(value, decimals) else "0"
    return f"{text.replace('-', '−')} {unit}".strip()


def share(value: float | None) -> str:
    """Rounded down, so that 100 % always means all."""
    return "–" if value is None else f"{math.floor(value * 1e4 + 1e-7) / 100:g} %"


def skill(value: float | None) -> str:
    """A score whose best is 1."""
    return "–" if value is None else f"{value:.4f}".replace("-", "−")


def moment(time: str | datetime) -> str:
    """With its offset from UTC."""
    text = (datetime.fromisoformat(time) if isinstance(time, str) else time).isoformat(sep=" ", timespec="minutes")
    return f"{text[:16]} {text[16:]}".strip()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def mode_title(mode: str) -> str:
    return f"Mode {MODES[mode].value}: {_MODE_WORDS[mode]}"


def column_title(column: str) -> str:
    element, _, quantity = column.rpartition(".")
    return f"{LABELS[quantity]}, {element}"


def score_line(column: str, scores: Scores) -> str:
    if scores["n"] == 0:
        return "nothing measured in this period"
    rmse, bias = (number(value, measure_of(column).unit, 3) for value in (scores["rmse"], scores["bias"]))
    return f"RMSE {rmse} · bias {bias} · NSE {skill(scores['nse'])}"


def verdict(summary: Summary) -> str:
    """The run in one line."""
    shortfalls, violations = summary["shortfalls"], summary["violations"]
    if not shortfalls and not violations:
        return "Every demand was met and no limit was broken."
    missing = [
        number(total, unit)
        for unit in ("MWh", "hm³")
        if (total := sum(finding["amount"] for finding in shortfalls if finding["unit"] == unit))
    ]
    demands = "Every demand was met"
    if shortfalls:
        demands = counted(len(shortfalls), "shortfall") + (f", {' and '.join(missing)} in all" if missing else "")
    return f"{demands}; {counted(len(violations), 'violation') if violations else 'no limit was broken'}."
