"""The figures of compared runs as tables: each run's own, and its difference from the first."""

from collections.abc import Iterator
from typing import Literal

from frontend.blocks import Table
from frontend.wording import number
from simulation.comparing import ComparedRun
from simulation.engine.compare.sides import Figures

_FIGURES = {
    "energy_mwh": ("Energy, net of pumping", "MWh"),
    "revenue_eur": ("Revenue", "EUR"),
    "pumping_mwh": ("Energy for pumping", "MWh"),
    "turbines_hm3": ("Water through the turbines", "hm³"),
    "spill_hm3": ("Spilled or released", "hm³"),
    "end_hm3": ("In reservoirs at the end", "hm³"),
    "rivers_end_hm3": ("In rivers at the end", "hm³"),
    "end_level_m": ("Level at the end", "m"),
}


def totals_table(compared: list[ComparedRun]) -> Table:
    figures = [(own.outcome["total"], own.difference["total"] if own.difference else None) for own in compared]
    keys = [key for key in compared[0].outcome["total"] if any(own[key] for own, _ in figures) or key == "energy_mwh"]
    note = "Water is counted at every plant or dam that it passes." * (len(compared[0].outcome["reservoirs"]) > 1)
    return Table(_headings("", compared), [[_FIGURES[key][0], *_cells(figures, key)] for key in keys], note=note)


def element_tables(compared: list[ComparedRun], kind: Literal["plants", "reservoirs"]) -> Iterator[Table]:
    """One for each figure that any of the runs has."""
    names = list(dict.fromkeys(name for own in compared for name in own.outcome[kind]))
    for key, (title, _) in _FIGURES.items():
        if any(figures.get(key) for own in compared for figures in own.outcome[kind].values()):
            rows = [[name, *_cells(_of_element(compared, kind, name), key)] for name in names]
            yield Table(_headings(kind[:-1].title(), compared), rows, title)


def _of_element(
    compared: list[ComparedRun], kind: Literal["plants", "reservoirs"], name: str
) -> list[tuple[Figures, Figures | None]]:
    return [
        (own.outcome[kind].get(name, {}), own.difference[kind].get(name, {}) if own.difference else None)
        for own in compared
    ]


def _headings(first: str, compared: list[ComparedRun]) -> list[str]:
    base, *others = (f"Run {own.run.pk}" for own in compared)
    return [first, base, *(heading for name in others for heading in (name, "Difference"))]


def _cells(figures: list[tuple[Figures, Figures | None]], key: str) -> Iterator[str]:
    unit, base = _FIGURES[key][1], figures[0][0].get(key)
    for own, difference in figures:
        value = own.get(key)
        yield f"{value:,.3f} m".replace("-", "−") if unit == "m" and value is not None else number(value, unit, 5)
        if difference is not None:
            yield signed(difference.get(key), unit, base)


def signed(change: float | None, unit: str, base: float | None) -> str:
    """What lies beyond the digits that are shown counts as no change."""
    if change is None:
        return "–"
    if abs(change) <= (5e-4 if unit == "m" else max(1e-6 * abs(base or 0), 5e-7)):
        return "0"
    sign = "+" if change > 0 else "−"
    share = f" ({sign}{number(100 * abs(change) / base, '%', 3)})" if base and base > 0 and unit != "m" else ""
    return f"{sign}{number(abs(change), unit)}{share}"
