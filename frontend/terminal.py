"""A run's short summary for the terminal."""

from collections.abc import Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from frontend import blocks
from frontend.figures.subjects import subjects_of
from frontend.run_blocks import run_blocks, run_verdict
from frontend.run_overview import supply, totals
from frontend.wording import counted, moment, number, share, skill
from hydrology.engine.measures import measure_of
from simulation.engine.finding_groups import Group
from simulation.engine.results import Readable

_MOST_GROUPS, _MOST_ROWS, _MOST_WARNINGS = 8, 20, 20
_COLOURS = {"good": "green", "warn": "yellow", "bad": "red"}


def print_summary(results: Readable) -> None:
    summary, groups = results.summary, results.groups
    console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
    console.print(f"{summary['model']}, {summary['scenario']}", style="bold")
    steps = f"{counted(summary['steps'], 'step')} of {summary['step']}"
    console.print(f"{moment(summary['start'])} to {moment(summary['end'])}, {steps}")
    own_blocks = run_blocks(results)
    verdict = run_verdict(results, own_blocks)
    console.print(verdict.text, style=_COLOURS[verdict.tone])
    order = list(subjects_of(summary))
    for title, (text, note) in totals(summary).items() if len(order) > 2 or not summary["plants"] else ():
        console.print(f"{title}: {text}" + f" ({note})" * bool(note))
    plants = [
        (
            name,
            number(plant["energy_mwh"], "MWh"),
            number(plant["water_hm3"], "hm³"),
            number(plant["specific_consumption_m3_kwh"], "m³/kWh"),
            share(plant["fulfilment"]),
        )
        for name in order
        if (plant := summary["plants"].get(name))
    ]
    _print_table(console, ("Plant", "Energy", "Water", "Consumption", "Fulfilment"), plants)
    users = [
        (
            name,
            number(user["demand_hm3"], "hm³"),
            number(user["withdrawal_hm3"], "hm³"),
            share(supply(user["withdrawal_hm3"], user["demand_hm3"])),
        )
        for name in order
        if (user := summary["users"].get(name))
    ]
    _print_table(console, ("User", "Demanded", "Withdrawn", "Supplied"), users)
    scores = [
        (
            name,
            f"{score['n']:,}",
            number(score["rmse"], measure_of(name).unit, 3),
            skill(score["nse"]),
            number(score["mape_percent"], "%", 3),
        )
        for name, score in summary["scores"].items()
    ]
    _print_table(console, ("Measured", "Values", "RMSE", "NSE", "MAPE"), scores)
    for block in own_blocks:
        _print_brief(console, block)
    for group in groups[:_MOST_GROUPS]:
        console.print(_worst_of(group))
    _print_rest(console, sum(group["count"] for group in groups[_MOST_GROUPS:]))
    for warning in summary["warnings"][:_MOST_WARNINGS]:
        console.print(f"Warning: {warning}", style="yellow")
    _print_rest(console, len(summary["warnings"]) - _MOST_WARNINGS)
    console.print(f"Solved in {summary['solve_seconds']:.3f} s; water balance error {summary['balance_error']:.1e}.")


def _print_brief(console: Console, block: blocks.Block) -> None:
    for item in block.brief:
        if isinstance(item, str):
            console.print(item)
        else:
            _print_table(console, item.headings, [*item.rows, *item.totals], item.words)


def _print_table(console: Console, headings: Sequence[str], rows: Sequence[Sequence[str]], words: int = 1) -> None:
    table = Table(box=None, pad_edge=False, padding=(0, 1))
    for place, heading in enumerate(headings):
        table.add_column(Text(heading), justify="left" if place < words else "right", overflow="fold")
    for row in rows[:_MOST_ROWS]:
        table.add_row(*map(Text, row))
    if rows:
        console.print(table, soft_wrap=False)
    _print_rest(console, len(rows) - _MOST_ROWS)


def _print_rest(console: Console, count: int) -> None:
    if count > 0:
        console.print(f"... and {count:,} more in summary.json.")


def _worst_of(group: Group) -> str:
    among = f" This is the worst of {group['count']:,}." if group["count"] > 1 else ""
    return f"{moment(group['worst']['start'])}: {group['worst']['message']}{among}"
