"""Base, peak and spilled energy and their income, as in tables 4 to 6 of Nikolova Poceva et al."""

from collections.abc import Iterator
from typing import Any

from frontend.blocks import Block, Chart, Item, Table
from frontend.wording import zone_title
from simulation.engine.results import Readable

_KINDS = {"base": ("Base", "simulated", ""), "peak": ("Peak", "demanded", "/"), "spill": ("Spilled", "spill", "x")}
_HEADINGS = [f"{title}, {unit}" for unit in ("MWh", "EUR") for title in ("Base", "Peak", "Both", "Spilled")]
_NOTE = "Spilled energy is what the spill would have made. It is valued at the base price, and is no income."


def tariff_blocks(results: Readable) -> Iterator[Block]:
    if not (blocks := results.summary.get("tariff_blocks")):
        return
    total = [["In all", *_cells(blocks["total"])]]
    years = Table(
        ["Year", *_HEADINGS], [[row["start"][:4], *_cells(row)] for row in blocks["years"]], "By year", totals=total
    )
    steps = [[row["start"][:10], *_cells(row)] for row in blocks["steps"]]
    items: list[Item] = [Chart(_bars(results, blocks["steps"])), *[years] * (len(blocks["years"]) > 1)]
    items.append(Table(["From", *_HEADINGS], steps, "By step", _NOTE, totals=total))
    whole = _cells(blocks["total"])
    brief = Table(["", "Base", "Peak", "Both", "Spilled"], [["Energy, MWh", *whole[:4]], ["Income, EUR", *whole[4:]]])
    yield Block("Base and peak", "tariffs", items, "energy and income", brief=[brief])


def _cells(row: Any) -> list[str]:
    cells = []
    for unit in ("mwh", "eur"):
        base, peak, spill = (row[f"{kind}_{unit}"] for kind in _KINDS)
        cells += [f"{round(value):,}".replace("-", "−") for value in (base, peak, base + peak, spill)]
    return cells


def _bars(results: Readable, rows: list[Any]) -> dict[str, Any]:
    bars = [
        {"type": "bar", "name": title, "meta": {"role": role}, "marker": {"pattern": {"shape": hatching}}}
        | {"x": [row["start"][:10] for row in rows], "y": [row[f"{kind}_mwh"] for row in rows]}
        | {"hovertemplate": "%{y:,.0f} MWh"}
        for kind, (title, role, hatching) in _KINDS.items()
    ]
    notes = [f"Start of the step, in {zone_title(results.summary['timezone'])}"]
    notes += ["synthetic data"] * results.summary["synthetic"]
    layout = {
        "barmode": "relative",
        "hovermode": "x",
        "margin": {"l": 10, "r": 10, "t": 24, "b": 10},
        "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "xaxis": {"type": "date", "title": {"text": " · ".join(notes)}, "automargin": True},
        "yaxis": {"title": {"text": "MWh"}, "automargin": True, "exponentformat": "none"},
    }
    return {"data": bars, "layout": layout}
