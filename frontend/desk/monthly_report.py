"""A month's days, as planned and as measured."""

from calendar import monthrange
from datetime import date

import numpy as np
from django.urls import reverse

from frontend.desk.daily_report import ENERGY_HEADINGS, ENERGY_NOTE, Figures, with_total
from frontend.desk.report_tables import Heading, Report, Table, known_sum
from frontend.desk.words import fixed
from frontend.wording import counted, zone_title
from simulation.desk.models import Desk
from simulation.desk.review import reviews


def monthly_report(desk: Desk, first: date, now: int) -> Report:
    days = [first.replace(day=number + 1) for number in range(monthrange(first.year, first.month)[1])]
    month = [Figures(review, now) for review in reviews(desk, days, now, simulates=False)]
    title, zone = f"Monthly report for {first:%B %Y}", zone_title(desk.system.timezone)
    report = Report(title, desk.system.name, zone, month[0].review.is_synthetic)
    plants = list(month[0].review.layout.model.plants)
    energies = np.array([[figures.energy(plant) for plant in plants] for figures in month])  # by day, plant and heading
    by_plant = [[plant, *map(known_sum, energies[:, at].T)] for at, plant in enumerate(plants)]
    report.tables = [
        Table(
            "Plants",
            [Heading("Plant"), *ENERGY_HEADINGS],
            with_total(by_plant, len(ENERGY_HEADINGS)),
            ENERGY_NOTE,
            True,
        ),
        _by_day(desk, month, energies),
        _by_plant_and_day(month, plants, energies),
        _levels(month),
    ]
    deviation = report.tables[0].rows[-1][3]
    report.verdict = f"{counted(sum(bool(figures.review.versions) for figures in month), 'day')} with an approved plan."
    if np.isfinite(deviation):
        report.verdict += f" Where it was measured, the energy deviates by {fixed(deviation, signed=True)} MWh."
    return report


def _by_day(desk: Desk, month: list[Figures], energies: np.typing.NDArray[np.float64]) -> Table:
    rows, links = [], {}
    for figures, own in zip(month, energies, strict=True):
        review = figures.review
        spills = [figures.volume_hm3(figures.three(f"{name}.spill_m3s")[0]) for name in review.layout.model.reservoirs]
        counts = [len(review.versions), sum(plan.alerts.count() for plan in review.versions)]
        rows.append([str(review.day), *map(known_sum, own.T), known_sum(np.array(spills)), *counts])
        links[str(review.day)] = reverse("desk-report", args=[desk.system_id, review.day])
    more = [Heading("Planned spill", "hm³", 2), Heading("Versions approved", "", 0), Heading("Alerts", "", 0)]
    headings = [Heading("Day"), *ENERGY_HEADINGS, *more]
    return Table(
        "Days", headings, with_total(rows, len(headings)), "Hours not measured are summed over the plants.", True, links
    )


def _by_plant_and_day(month: list[Figures], plants: list[str], energies: np.typing.NDArray[np.float64]) -> Table:
    headings = [Heading(f"{plant} {source}", "MWh", 1) for plant in plants for source in ("planned", "measured")]
    rows = [
        [str(figures.review.day), *own[:, :2].ravel().tolist()] for figures, own in zip(month, energies, strict=True)
    ]
    return Table(
        "Energy by plant and day", [Heading("Day"), *headings], with_total(rows, len(headings)), has_total=True
    )


def _levels(month: list[Figures]) -> Table:
    places = list(month[0].review.gauges)
    headings = [Heading(f"{place} {source}", "m", 2) for place in places for source in ("planned", "measured")]
    rows = [
        [
            str(figures.review.day),
            *(float(own[-1]) for place in places for own in figures.three(f"{place}.level_m")[:2]),
        ]
        for figures in month
    ]
    return Table("Levels at the end of each day", [Heading("Day"), *headings], rows)
