"""Each owner's energy, given and adjusted (Divac et al., figures 5 and 6), and the accounts of water and energy."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from frontend.blocks import Block, Chart, Table
from frontend.figures.panel_choice import PART_STYLES, Line, Panel
from frontend.figures.run_panels import lay_out
from frontend.figures.totals import total
from frontend.figures.traces import Tracer
from frontend.wording import fixed
from hydrology.engine.clock import HOUR_S, Duration
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import PLAIN, measure_of
from simulation.engine.hydraulics.facts import Account
from simulation.engine.periods import Periods
from simulation.engine.results import Readable

_MOST_POINTS = 2000
_ENERGY = measure_of("energy_mwh")
_OF_ACCOUNT = ["Energy, MWh", "Share", "Turbines, hm³", "Share", "Spill, hm³", "Spill, MWh"]
_SHARES = "A share is of all the plants at that dam, or at all dams. A dam's owners share its spill evenly."


def owner_blocks(results: Readable) -> Iterator[Block]:
    if results.summary.get("owners"):
        remark = "means of the members" if "ensemble" in results.summary else "energy and water"
        yield Block("Owners", "owners", [_accounts(results), _chart(results)], remark)


def _given_mwh(results: Readable, plants: list[str]) -> Floats | None:
    """In each step. A plant with no plan counts with what it made, so that the difference is what was changed."""
    planned = [name for name in plants if f"{name}.plan_mw" in results.columns]
    if not planned:
        return None
    others_mwh = total(results, (name for name in plants if name not in planned), "energy_mwh")
    return total(results, planned, "plan_mw") * np.diff(results.edges) / HOUR_S + others_mwh


def _accounts(results: Readable) -> Table:
    owners = results.summary["owners"]
    has_plans = any(f"{name}.plan_mw" in results.columns for own in owners.values() for name in own["plants"])

    def cells(account: Account) -> list[str]:
        given = ["–", "–"] * has_plans
        if (given_mwh := _given_mwh(results, account["plants"])) is not None:
            given = [fixed(given_mwh.sum(), 1), fixed(account["energy_mwh"] - given_mwh.sum(), 1)]
        energy, water = (_share(share) for share in (account["energy_share"], account["water_share"]))
        spill = [fixed(account["spill_hm3"], 3), fixed(account["spill_mwh"], 1)]
        return [*given, fixed(account["energy_mwh"], 1), energy, fixed(account["turbines_hm3"], 3), water, *spill]

    rows = [[owner, dam, *cells(own)] for owner, account in owners.items() for dam, own in account["dams"].items()]
    totals = [[owner, "All dams", *cells(own)] for owner, own in owners.items()] * (len({row[1] for row in rows}) > 1)
    headings = ["Owner", "Dam", *["Given, MWh", "Change, MWh"] * has_plans, *_OF_ACCOUNT]
    return Table(headings, rows, "Accounts", _SHARES, words=2, totals=totals)


def _share(share: float | None) -> str:
    return "–" if share is None else f"{fixed(100 * share, 2)} %"


def _chart(results: Readable) -> Chart:
    summary, edges = results.summary, results.edges
    step_s = Duration.parse(summary["step"]).longest_s
    periods = Periods.hours(edges, summary["timezone"]) if step_s < HOUR_S else Periods(edges, edges)
    tracer = Tracer(results, slice(0, len(periods.seconds)), _MOST_POINTS, periods.edges)
    panels = []
    for owner, account in summary["owners"].items():
        panels += _priorities(results, owner, account["plants"], periods)
        lines = [Line("simulated", "Simulated", "", periods.total(total(results, account["plants"], "energy_mwh")))]
        if (given_mwh := _given_mwh(results, account["plants"])) is not None:
            lines = [Line("given", "Given", "", periods.total(given_mwh)), replace(lines[0], name="Adjusted")]
        panels.append(Panel("", f"Energy, {owner}", _ENERGY, lines))
    title = "Energy by hour" if step_s <= HOUR_S else f"Energy by step of {summary['step']}"
    return Chart(lay_out(tracer, panels, edges[[0, -1]]), title)


def _priorities(results: Readable, owner: str, plants: list[str], periods: Periods) -> list[Panel]:
    """One line for the plants that have the same."""
    alike: dict[bytes, tuple[Floats, list[str]]] = {}
    for name in plants:
        if (column := f"{name}.priority") in results.columns:
            values = results.columns[column][:]
            alike.setdefault(values.tobytes(), (values, []))[1].append(name)
    lines = [
        Line("price" if len(alike) == 1 else f"part-{at % PART_STYLES}", ", ".join(names), "", periods.mean(values))
        for at, (values, names) in enumerate(alike.values())
    ]
    return [Panel("", f"Priorities, {owner}", PLAIN, lines)] * bool(lines)
