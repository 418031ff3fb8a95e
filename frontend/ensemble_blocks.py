"""An ensemble's risks, firm yields and fans, for its page, its report and the terminal."""

from collections.abc import Iterator

import numpy as np

from frontend.blocks import Block, Item, Table, Verdict
from frontend.figures.curves import Plot
from frontend.figures.panel_choice import PART_STYLES
from frontend.wording import column_title, counted, moment, number, share
from hydrology.engine.measures import measure_of
from simulation.engine.ensemble.facts import EnsembleReport, Risk, Yield
from simulation.engine.results import Outline, Readable

_RULES = {
    "max": "above its maximum",
    "min": "below its minimum",
    "max_change": "changes too fast",
    "max_level_m": "above its highest level",
    "min_level_m": "below its lowest level",
    "guaranteed_flow_m3s": "below its guaranteed flow",
    "final_level_m": "ends below its final level",
    "spill": "spills",
}
_KINDS = ("violation", "shortfall", "spill")
_MOST_DURATIONS = 12


def ensemble_blocks(results: Readable) -> Iterator[Block]:
    if not (report := results.summary.get("ensemble")):
        return
    summary, titled = results.summary, {"Risks": report["risks"]}
    if (given := report.get("given_plan")) and summary["changes"]:
        titled = {"Risks of the plan as given": given["risks"], "Risks of the changed plan": report["risks"]}
    tables, brief = list[Item](), list[str | Table]()
    for title, risks in titled.items():
        tables.append(risk_table(summary, risks, title))
        if (met := risk_table(summary, [risk for risk in risks if risk["probability"]], title)).rows:
            brief += [f"{title}:", Table(met.headings[:5], [row[:5] for row in met.rows], words=2)]
    if report["plants"]:
        tables.append(yields := _yield_table(summary, report))
        brief.append(yields)
    remark = f"{counted(len(report['members']), 'member')}; totals and lines on this page are their means"
    yield Block("Ensemble", "ensemble", tables, remark, brief=brief, leads=True, verdict=_verdict(summary, report))
    if curves := list(_durations(results.summary, report)):
        yield Block("Duration curves", "durations", curves, "over all members")


def _verdict(summary: Outline, report: EnsembleReport) -> Verdict:
    def among(holds: float) -> str:
        return f"{round(holds * count)} of {counted(count, 'member')} ({share(holds)})"

    count, holds, asked = len(report["members"]), report["hold_probability"], report["reliability"]
    if not (given := report.get("given_plan")):
        text = f"Every demand is met and no hard limit is broken in {among(holds)}."
        return Verdict(text, "good" if holds >= asked else "warn")
    text = f"The plan as given holds in {among(given['hold_probability'])}"
    if summary["status"] == "infeasible":
        return Verdict(f"{text}. No plan was found that holds in {share(asked)}.", "bad")
    if summary["changes"]:
        return Verdict(f"{text}. With {counted(len(summary['changes']), 'change')} it holds in {among(holds)}.", "warn")
    return Verdict(f"{text}, and {share(asked)} is asked for.", "good")


def risk_table(summary: Outline, risks: list[Risk], title: str) -> Table:
    """Broken limits come first, and what no member meets comes last."""
    short = {(risk["element"], risk["rule"]) for risk in risks if risk["kind"] == "shortfall"}
    limited = {bound["limit"]: bound["quantity"] for bound in summary["limits"]}
    rows = [
        (
            risk["element"] if risk["limit"] is None else limited[risk["limit"]],
            _what_happens(risk),
            _chance(risk["probability"]),
            _chance(risk["share_of_time"]),
            number(risk["worst"], risk["unit"]) if risk["probability"] else "–",
            risk["worst_member"] or "–",
            moment(risk["likeliest_at"]) if risk["likeliest_at"] else "–",
        )
        for risk in sorted(risks, key=lambda own: (not own["probability"], _KINDS.index(own["kind"])))
        if risk["kind"] != "violation" or (risk["element"], risk["rule"]) not in short  # A plan's order is both.
    ]
    note = "The share of the members in which it happens at all, and the share of all their time."
    return Table(("Of", "Risk", "Members", "Time", "Worst", "in member", "Likeliest at"), rows, title, note, words=2)


def _what_happens(risk: Risk) -> str:
    rule = risk["rule"].replace("_", " ")
    return f"falls short: {rule}" if risk["kind"] == "shortfall" else _RULES.get(risk["rule"], rule)


def _chance(value: float) -> str:
    """Never rounded to none."""
    return "< 0.01 %" if 0 < value < 1e-4 else share(value)


def _yield_table(summary: Outline, report: EnsembleReport) -> Table:
    def row(name: str, own: Yield, *plants: str) -> tuple[str, ...]:
        energies = (number(float(np.mean(own["energy_mwh"])), "MWh"), number(own["firm_energy_mwh"], "MWh"))
        has_plan = any(summary["plants"][plant]["fulfilment"] is not None for plant in plants)
        fulfilled = own["fulfilment_probability"] if has_plan or own["fulfilment_probability"] < 1 else None
        return name, *energies, number(own["firm_power_mw"], "MW"), share(fulfilled)

    sure = share(report["reliability"])
    note = f"Firm energy is reached in {sure} of the members, and firm power in {sure} of their time."
    note += " Both are net of pumping." * (min(own["duration_mw"][-1] for own in report["plants"].values()) < 0)
    rows = [row(name, own, name) for name, own in report["plants"].items()]
    totals = [row("All together", report["system"], *report["plants"])] * (len(rows) > 1)
    headings = ("Plant", "Mean energy", "Firm energy", "Firm power", "Fulfilled in")
    return Table(headings, rows, f"What holds with {sure}", note, totals=totals)


def _durations(summary: Outline, report: EnsembleReport) -> Iterator[Item]:
    percents, across = 100 * np.array(report["duration_shares"]), "Reached or passed, % of the time"
    if report["plants"]:
        yield Plot("Power of all plants", across, "MW").line(percents, report["system"]["duration_mw"])
        ranked = np.sort(report["system"]["energy_mwh"])[::-1]
        plot = Plot("Energy of all plants", "Reached or passed, % of the members", "MWh")
        yield plot.table(100 * np.arange(1, len(ranked) + 1) / len(ranked), ranked).level(
            report["system"]["firm_energy_mwh"], "firm"
        )
    flows = [f"{name}.outflow_m3s" for name in summary["reservoirs"]]
    flows += [f"{name}.discharge_m3s" for name in summary["nodes"]]
    flows = [column for column in flows if column in report["durations"]]
    for first in range(0, len(flows), PART_STYLES):
        plot = Plot("Flows", across, "m³/s")
        for at, column in enumerate(flows[first : first + PART_STYLES]):
            plot.line(percents, report["durations"][column], column.partition(".")[0], f"part-{at}")
        yield plot
    for column in [own for own in report["durations"] if own.endswith(".level_m")][:_MOST_DURATIONS]:
        yield Plot(column_title(column), across, measure_of(column).unit).line(percents, report["durations"][column])
