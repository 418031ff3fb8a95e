"""A day as planned, measured and simulated, with the deviations."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
from django.urls import reverse

from frontend.desk.levels import LEAST_RANGE_M, limit_lines, measured_line
from frontend.desk.report_tables import Heading, Report, Table, known_sum, largest
from frontend.desk.words import fixed, span
from frontend.figures.day_charts import Chart, Line, day_chart
from frontend.wording import moment, zone_title
from hydrology.engine.clock import HOUR_S, local
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from hydrology.point_table import seconds
from simulation.desk.days import edge_names
from simulation.desk.feeds import outages_in
from simulation.desk.models import Desk
from simulation.desk.review import Review, reviews

ENERGY_HEADINGS = [
    Heading("Planned", "MWh", 1),
    Heading("Measured", "MWh", 1),
    Heading("Deviation", "MWh", 1, True),
    Heading("Not measured", "h", 1),
    Heading("Planned revenue", "EUR", 0),
    Heading("Measured revenue", "EUR", 0),
]
ENERGY_NOTE = (
    "A deviation is measured less planned, over the steps that have both. Revenue is energy at the day's prices, "
    "less pumping and before the cost of starts."
)


class Figures:
    """A review's arrays, with NaN for what it lacks."""

    def __init__(self, review: Review, now: int) -> None:
        self.review, self.step_s = review, np.diff(review.clock.edges)
        self.hours, self.is_over = self.step_s / HOUR_S, review.clock.edges[1:] <= now

    def three(self, column: str) -> tuple[Floats, Floats, Floats]:
        review, unknown = self.review, np.full(len(self.step_s), np.nan)
        planned, measured, simulated = (
            own.get(column, unknown) for own in (review.planned, review.measured, review.simulated)
        )
        return planned, measured, simulated

    def energy(self, plant: str) -> list[float]:
        """Under `ENERGY_HEADINGS`."""
        planned_mwh, measured_mwh, _ = (own * self.hours for own in self.three(f"{plant}.power_mw"))
        price, gaps_h = self.review.price_eur_mwh[plant], self.hours[np.isnan(measured_mwh) & self.is_over].sum()
        revenues_eur = [
            known_sum(own * price) if np.isfinite(price).all() else np.nan for own in (planned_mwh, measured_mwh)
        ]
        return [*map(known_sum, (planned_mwh, measured_mwh, measured_mwh - planned_mwh)), float(gaps_h), *revenues_eur]

    def volume_hm3(self, flow_m3s: Floats) -> float:
        return known_sum(flow_m3s * self.step_s) / HM3

    def mean(self, values: Floats) -> float:
        return known_sum(values * self.hours) / (self.hours[np.isfinite(values)].sum() or np.nan)


def with_total(rows: list[list[Any]], summed: int) -> list[list[Any]]:
    """Of the first so many numbers in each row."""
    totals = [
        known_sum(np.array([row[at] for row in rows])) if at <= summed else np.nan for at in range(1, len(rows[0]))
    ]
    return [*rows, ["All", *totals]]


def daily_report(desk: Desk, day: date, now: int) -> Report:
    [review] = reviews(desk, [day], now, simulates=True)
    figures = Figures(review, now)
    title, zone = f"Daily report for {day:%A} {day.day} {day:%B %Y}", zone_title(review.clock.zone)
    report = Report(title, desk.system.name, zone, review.is_synthetic, notes=review.notes)
    report.tables = [_reservoirs(figures), _plants(figures), _water(figures), _record(desk, review)]
    report.tables += [_by_step(figures, "power_mw", "Power by step"), _by_step(figures, "level_m", "Levels by step")]
    report.charts = {"Levels": list(_level_charts(desk, figures)), "Energy": list(_power_charts(figures))}
    planned, measured, deviation = report.tables[1].rows[-1][1:4]
    said = [f"Planned {fixed(planned)} MWh" if review.versions else "No plan was approved for this day"]
    said.append(
        "nothing is measured" + " yet" * (not figures.is_over.all())
        if np.isnan(measured)
        else f"measured {fixed(measured)} MWh"
    )
    said[-1] += " so far" * bool(np.isfinite(measured) and not figures.is_over.all())
    report.verdict = "; ".join(said) + (
        f", a deviation of {fixed(deviation, signed=True)} MWh." if np.isfinite(deviation) else "."
    )
    return report


def _plants(figures: Figures) -> Table:
    rows = []
    for plant in figures.review.layout.model.plants:
        planned_mw, measured_mw, _ = figures.three(f"{plant}.power_mw")
        extremes = [float(pick.reduce(planned_mw)) for pick in (np.fmin, np.fmax)]
        rows.append([plant, *figures.energy(plant), *extremes, largest(measured_mw - planned_mw)])
    more = [
        Heading("Least planned", "MW", 1),
        Heading("Most planned", "MW", 1),
        Heading("Largest deviation", "MW", 1, True),
    ]
    rows = with_total(rows, len(ENERGY_HEADINGS))
    return Table("Energy", [Heading("Plant"), *ENERGY_HEADINGS, *more], rows, ENERGY_NOTE, has_total=True)


def _reservoirs(figures: Figures) -> Table:
    review, rows = figures.review, []
    last = max(int(figures.is_over.sum()), 1) - 1 if figures.is_over.any() else -1
    for name, gauge in review.gauges.items():
        planned, measured, simulated = figures.three(f"{name}.level_m")
        ends = [float(own[last]) for own in (planned, measured, simulated)]
        misses = [largest(measured - own) for own in (planned, simulated)]
        rows.append(
            [
                name,
                float(gauge.at(review.clock.edges[:1], review.stale_h)[0]),
                *ends,
                *misses,
                figures.mean(planned),
                figures.mean(measured),
            ]
        )
    when = edge_names(review.clock)[1:][last]
    titles = ["Measured at the start", *(f"{own} at {when}" for own in ("Planned", "Measured", "Simulated"))]
    headings = [Heading("Place"), *(Heading(title, "m", 2) for title in titles)]
    headings += [Heading(f"Furthest from {own}", "m", 2, True) for own in ("the plan", "the simulation")]
    headings += [Heading(f"{own} mean", "m", 2) for own in ("Planned", "Measured")]
    note = (
        "The simulation starts from the measured levels and follows the measured power. Where it agrees with the "
        "measurements and the plan does not, the plants were run otherwise. Where it does not, the inflow or the "
        "model is off."
    )
    return Table("Levels", headings, rows, note)


def _water(figures: Figures) -> Table:
    model, rows = figures.review.layout.model, []
    for name in model.reservoirs:
        turbines = [figures.three(f"{plant}.discharge_m3s") for plant in model.topology.plants_on[name]]
        row: list[Any] = [name]
        for source in (0, 2):
            inflow, outflow, spill, lost = (
                figures.three(f"{name}.{own}")[source]
                for own in ("inflow_m3s", "outflow_m3s", "spill_m3s", "spill_mwh")
            )
            through_m3s = sum((own[source] for own in turbines), spill * 0.0)
            row += [
                figures.mean(inflow),
                figures.mean(outflow),
                *map(figures.volume_hm3, (through_m3s, spill)),
                known_sum(lost),
            ]
        rows.append(row)
    parts = [
        ("inflow", "m³/s", 1),
        ("outflow", "m³/s", 1),
        ("turbines", "hm³", 2),
        ("spill", "hm³", 2),
        ("spill", "MWh", 1),
    ]
    headings = [Heading(f"{source} {title}", *rest) for source in ("Planned", "Simulated") for title, *rest in parts]  # type: ignore[arg-type]
    return Table(
        "Water",
        [Heading("Reservoir"), *headings],
        rows,
        "Flows are means. Water through the turbines is net of pumping.",
    )


def _record(desk: Desk, review: Review) -> Table:
    clock, events, links = review.clock, list[tuple[int, str, str]](), {}
    for plan in review.versions:
        links[f"Version {plan.version}"] = (
            f"{reverse('desk-day', args=[desk.system_id, plan.day])}?version={plan.version}"
        )
        for approval in plan.approvals.all():
            why = f" Reason: {approval.reason}" * bool(approval.reason)
            over = "".join(f" Over a violation: {problem['message']}" for problem in plan.problems)
            events.append(
                (
                    seconds(approval.time),
                    f"Version {plan.version}",
                    f"Approved by {approval}, on run {approval.run_id}.{over}{why}",
                )
            )
        for alert in plan.alerts.all():
            told = " ".join(f"{span(clock, own['start'], own['end'])}: {own['message']}" for own in alert.problems)
            events.append((seconds(alert.raised), "Alert", told))
    for outage in outages_in(desk, *map(int, clock.edges[[0, -1]])):
        until = moment(local(seconds(outage.end), clock.zone)) if outage.end else "further notice"
        events.append((seconds(outage.start), "Outage", f"{outage.unit}, until {until}. {outage.note}".strip()))
    rows = [[moment(local(time, clock.zone)), *rest] for time, *rest in sorted(events)]
    return Table("Approvals, alerts and outages", [Heading("Time"), Heading("Of"), Heading("What")], rows, links=links)


def _by_step(figures: Figures, quantity: str, title: str) -> Table:
    review, is_power = figures.review, quantity == "power_mw"
    sources = ("planned", "measured") if is_power else ("planned", "measured", "simulated")
    names = list(review.layout.model.plants if is_power else review.gauges)
    columns = [own.tolist() for name in names for own in figures.three(f"{name}.{quantity}")[: len(sources)]]
    headings = [Heading(f"{name} {own}", *(("MW", 1) if is_power else ("m", 2))) for name in names for own in sources]
    times = edge_names(review.clock)[:-1] if is_power else edge_names(review.clock)[1:]
    rows = [list(row) for row in zip(times, *columns, strict=True)]
    return Table(title, [Heading("From" if is_power else "At"), *headings], rows, is_on_page=is_power)


def _level_charts(desk: Desk, figures: Figures) -> Iterator[tuple[str, Chart]]:
    review, ends = figures.review, figures.review.clock.edges[1:]
    for name, gauge in review.gauges.items():
        planned, _, simulated = figures.three(column := f"{name}.level_m")
        lines = [Line("planned", ends, planned), Line("simulated", ends, simulated), measured_line(gauge, review.clock)]
        limits = list(limit_lines(review.layout.model, desk.keys, column, review.clock, None))
        yield f"{name}, m", day_chart(review.clock, lines, limits, LEAST_RANGE_M)


def _power_charts(figures: Figures) -> Iterator[tuple[str, Chart]]:
    clock = figures.review.clock
    for plant in figures.review.layout.model.plants:
        planned, measured, _ = figures.three(f"{plant}.power_mw")
        lines = [Line("planned", clock.edges, planned), Line("measured", clock.edges, measured)]
        yield f"{plant}, MW", day_chart(clock, lines, [], 1.0)
