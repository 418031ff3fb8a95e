"""A run's short summary for the terminal."""

from rich.console import Console
from rich.table import Table
from rich.text import Text

from frontend.wording import counted, moment, number, share, skill, verdict
from hydrology.engine.measures import measure_of
from simulation.engine.results import Summary

_MOST_FINDINGS = 5


def print_summary(summary: Summary) -> None:
    console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
    console.print(f"{summary['model']}, {summary['scenario']}", style="bold")
    steps = f"{counted(summary['steps'], 'step')} of {summary['step']}"
    console.print(f"{moment(summary['start'])} to {moment(summary['end'])}, {steps}")
    console.print(verdict(summary), style="yellow" if summary["shortfalls"] or summary["violations"] else "green")
    plants = [
        (
            name,
            number(plant["energy_mwh"], "MWh"),
            number(plant["water_hm3"], "hm³"),
            number(plant["specific_consumption_m3_kwh"], "m³/kWh"),
            share(plant["fulfilment"]),
        )
        for name, plant in summary["plants"].items()
    ]
    _print_table(console, ("Plant", "Energy", "Water", "Consumption", "Fulfilment"), plants)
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
    findings = summary["violations"] + summary["shortfalls"]
    for finding in findings[:_MOST_FINDINGS]:
        console.print(f"{moment(finding['start'])}: {finding['message']}")
    if len(findings) > _MOST_FINDINGS:
        console.print(f"... and {len(findings) - _MOST_FINDINGS:,} more in summary.json.")
    for warning in summary["warnings"]:
        console.print(f"Warning: {warning}", style="yellow")
    console.print(f"Solved in {summary['solve_seconds']:.3f} s; water balance error {summary['balance_error']:.1e}.")


def _print_table(console: Console, headings: tuple[str, ...], rows: list[tuple[str, str, str, str, str]]) -> None:
    table = Table(box=None, pad_edge=False, padding=(0, 1))
    for place, heading in enumerate(headings):
        table.add_column(heading, justify="right" if place else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    if rows:
        console.print(table, soft_wrap=False)
