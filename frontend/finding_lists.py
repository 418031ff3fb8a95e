"""Violations and shortfalls as they are listed, each with its place in a figure."""

from typing import Any

import numpy as np

from frontend.figures.panel_choice import Panels
from frontend.figures.time_axis import axis_places
from hydrology.engine.clock import instant
from simulation.engine.finding_groups import PAGE, Kind, count_of, page_count
from simulation.engine.findings import Finding

Row = dict[str, Any]

_MOST_UNGROUPED = 20


class FindingLists:
    def __init__(self, panels: Panels) -> None:
        self.panels, self.results, self.groups = panels, panels.results, panels.results.groups

    def of_kind(self, kind: Kind, carried: int = 0) -> dict[str, Any]:
        """A few are one list in order of time. More are grouped in river order, with the first `carried` of each."""
        numbers = [number for number, group in enumerate(self.groups) if group["kind"] == kind]
        if (count := count_of(kind, self.groups)) <= _MOST_UNGROUPED:
            rows = [row for number in numbers for row in self.page(number, 0)]
            return {"count": count, "rows": sorted(rows, key=lambda row: row["span"]), "groups": []}
        order = {subject: at for at, subject in enumerate(self.panels.subjects)}
        groups = [self._group(number, carried) for number in numbers]
        return {
            "count": count,
            "rows": [],
            "groups": sorted(groups, key=lambda group: order[group["worst"]["subject"]]),
        }

    def _group(self, number: int, carried: int) -> Row:
        group = self.groups[number]
        pages = range(min(-(-carried // PAGE), page_count(group)))
        first = [finding for page in pages for finding in self.results.page(number, page)][:carried]
        worst, *rows = self._placed(number, [group["worst"], *first])
        return {**group, "number": number, "worst": worst, "rows": rows}

    def page(self, group: int, number: int) -> list[Row]:
        return self._placed(group, self.results.page(group, number))

    def _placed(self, group: int, findings: list[Finding]) -> list[Row]:
        zone = self.results.summary["timezone"]
        times = [instant(text, zone) for finding in findings for text in (finding["start"], finding["end"])]
        places = axis_places(np.array(times, np.int64), zone)
        subject, panel = self.panels.place_of(self.groups[group])
        return [
            {**finding, "subject": subject, "panel": panel, "span": span}
            for finding, span in zip(findings, zip(places[::2], places[1::2], strict=True), strict=True)
        ]
