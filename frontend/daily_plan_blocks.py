"""The daily plan as tables, a sheet for each day."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from frontend.blocks import Block, Custom, Table
from frontend.wording import counted, fixed, moment
from hydrology.engine.clock import DAY_S, HOUR_S
from simulation.engine.daily_plan import QUANTITIES, DailyPlan, Entry, Subject, has_daily_plan
from simulation.engine.results import Readable

_DAYS_IN_BLOCK = 14
_TITLES: dict[Subject, tuple[str, list[str]]] = {
    "levels": ("Levels and discharges", ["Dam or control profile"]),
    "evacuation": ("Evacuation of water", ["Dam", "Through"]),
    "energy": ("Energy and power", ["Dam", "Owner"]),
}
_FIGURES = {
    "mean_level_m": ("Mean level, m", 2),
    "lowest_level_m": ("Lowest, m", 2),
    "highest_level_m": ("Highest, m", 2),
    "end_level_m": ("At the end, m", 2),
    "least_margin_m": ("Least margin, m", 3),
    "mean_inflow_m3s": ("Mean inflow, m³/s", 1),
    "mean_discharge_m3s": ("Mean discharge, m³/s", 1),
    "highest_discharge_m3s": ("Highest, m³/s", 1),
    "volume_hm3": ("Volume, hm³", 3),
    "flowing_h": ("Flowing, h", 2),
    "widest_opening_m": ("Widest opening, m", 2),
    "energy_mwh": ("Energy, MWh", 1),
    "spill_mwh": ("Spill, MWh", 1),
    "available_mwh": ("Available, MWh", 1),
    "highest_power_mw": ("Highest power, MW", 1),
    "lowest_power_mw": ("Lowest power, MW", 1),
    "turbines_hm3": ("Turbines, hm³", 3),
}


@dataclass(frozen=True)
class Part:
    table: Table
    sums: list[bool]  # of each row, whether it adds up others


@dataclass(frozen=True)
class Sheet:
    title: str
    span: str  # unless it is a whole day of 24 hours
    parts: list[Part]


def daily_plan_blocks(results: Readable) -> Iterator[Block]:
    if has_daily_plan(results.summary):
        own = sheets_context(DailyPlan(results), _DAYS_IN_BLOCK)
        yield Block("Daily plan", "daily-plan", [Custom("daily_plan_block.html", own)], styles=["river.css"])


def sheets_context(plan: DailyPlan, most_days: int) -> dict[str, Any]:
    count = len(plan.days.seconds)
    rest = f"These are the first {counted(most_days, 'day')}; daily_plan.csv has all {count:,}." * (count > most_days)
    return {"sheets": [_sheet(plan, day) for day in range(min(count, most_days))], "rest": rest}


def _sheet(plan: DailyPlan, day: int) -> Sheet:
    start, end = plan.times[day : day + 2]
    seconds = plan.days.seconds[day]
    span = f"{moment(start)} to {moment(end)}, {seconds / HOUR_S:.4g} h" * bool(seconds != DAY_S)
    by_subject = {subject: [own for own in plan.entries if own.subject == subject] for subject in QUANTITIES}
    parts = [_part(subject, entries, day) for subject, entries in by_subject.items() if entries]
    return Sheet(f"{date.fromisoformat(start[:10]):%A} {start[:10]}", span, parts)


def _part(subject: Subject, entries: list[Entry], day: int) -> Part:
    title, words = _TITLES[subject]
    names = [name for name in QUANTITIES[subject] if any(name in entry.figures for entry in entries)]
    rows = []
    for before, entry in zip([None, *entries], entries, strict=False):
        place = "" if before and before.place == entry.place else entry.place or "All dams"
        rows.append([*[place, entry.part or "In all"][: len(words)], *(_cell(entry, name, day) for name in names)])
    table = Table([*words, *(_FIGURES[name][0] for name in names)], rows, title, words=len(words))
    return Part(table, [len(words) > 1 and not entry.part for entry in entries])


def _cell(entry: Entry, name: str, day: int) -> str:
    if name not in entry.figures or not np.isfinite(value := entry.figures[name][day]):
        return "–"
    text = fixed(value, _FIGURES[name][1])
    return f"▲ {text}" if name == "least_margin_m" and text.startswith("−") else text
