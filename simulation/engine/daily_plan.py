"""The daily plan of a run: what the owners of a river's plants agree on for each day (Divac et al., section 3)."""

import csv
import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hydrology.engine.clock import DAY_S, HOUR_S, Duration, iso_texts
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from hydrology.formats.writing import as_text
from simulation.engine.control_profiles import control_profiles, level_limits_m, margin_m, river_places, start_level_m
from simulation.engine.periods import Periods
from simulation.engine.results import Outline, Readable

Subject = Literal["levels", "evacuation", "energy"]
Figures = dict[str, Floats]

_TRACE_M3S = 1e-6
_LEVELS = ("mean_level_m", "lowest_level_m", "highest_level_m", "end_level_m")
QUANTITIES: dict[Subject, tuple[str, ...]] = {
    "levels": (*_LEVELS, "least_margin_m", "mean_inflow_m3s", "mean_discharge_m3s"),
    "evacuation": ("mean_discharge_m3s", "highest_discharge_m3s", "volume_hm3", "flowing_h", "widest_opening_m"),
    "energy": ("energy_mwh", "spill_mwh", "available_mwh", "highest_power_mw", "lowest_power_mw", "turbines_hm3"),
}


@dataclass(frozen=True)
class Entry:
    """A line of the plan, with a value of each figure for each day. An empty `place` or `part` stands for all."""

    subject: Subject
    place: str
    part: str  # a way past the dam, or an owner
    figures: Figures


def has_daily_plan(summary: Outline) -> bool:
    """The mean of an ensemble is nobody's plan, and steps of a day have no highest and lowest power."""
    has_dams = "owners" in summary or any(name in summary["reservoirs"] for name in river_places(summary))
    return has_dams and "ensemble" not in summary and Duration.parse(summary["step"]).longest_s < DAY_S


class DailyPlan:
    def __init__(self, results: Readable) -> None:
        self._results, self._summary = results, results.summary
        self.days = Periods.days(results.edges, results.summary["timezone"])
        self.times = iso_texts(self.days.edges, results.summary["timezone"])
        dams = list(self._summary["reservoirs"])
        ranks = {name: rank for rank, name in enumerate(river_places(self._summary))}
        places = sorted([*dams, *control_profiles(results)], key=lambda name: ranks.get(name, -1))
        dams = [name for name in places if name in dams]
        self.entries = [
            *map(self._levels, places),
            *(entry for dam in dams for entry in self._evacuation(dam)),
            *self._energies([dam for dam in dams if self._plants_on(dam)]),
        ]

    def _column(self, name: str) -> Floats:
        return self._results.columns[name][:]

    def _sum(self, names: Iterable[str], quantity: str) -> Floats:
        columns = (column for name in names if (column := f"{name}.{quantity}") in self._results.columns)
        return sum(map(self._column, columns), np.zeros(self._summary["steps"]))

    def _plants_on(self, *dams: str) -> list[str]:
        return [name for name, plant in self._summary["plants"].items() if plant["reservoir"] in dams]

    def _levels(self, place: str) -> Entry:
        level_m, is_dam = self._column(f"{place}.level_m"), place in self._summary["reservoirs"]
        at_edges_m = np.append(start_level_m(self._summary, place), level_m)
        figures: Figures = dict(zip(_LEVELS, self.days.of_state(at_edges_m), strict=True))
        margins_m = margin_m(level_m, level_limits_m(self._results, place))
        figures["least_margin_m"] = self.days.lowest(np.where(np.isnan(margins_m), np.inf, margins_m))
        figures["mean_discharge_m3s"] = self.days.mean(
            self._column(f"{place}.{'outflow' if is_dam else 'discharge'}_m3s")
        )
        if is_dam:
            figures["mean_inflow_m3s"] = self.days.mean(self._column(f"{place}.inflow_m3s"))
        return Entry("levels", place, "", figures)

    def _evacuation(self, dam: str) -> Iterator[Entry]:
        """A structure may be named as a plant is, so a plant's line says that it is of turbines."""
        ways = [(f"turbines of {name}", self._turbines_m3s([name]), "") for name in self._plants_on(dam)]
        spill_m3s = self._column(f"{dam}.spill_m3s")
        rest_m3s = spill_m3s.copy()
        for column in self._summary["reservoirs"][dam]["spill_hm3"]:
            name = column.removeprefix(f"{dam}.").removesuffix(".discharge_m3s")
            title = name if column.endswith(".discharge_m3s") else name.removesuffix("_m3s")
            ways.append((title, self._column(column), f"{dam}.{name}.opening_m"))
            rest_m3s -= ways[-1][1]
        if np.any(rest_m3s > _TRACE_M3S * np.maximum(spill_m3s, 1.0)):
            ways.append(("other spill", np.maximum(rest_m3s, 0.0), ""))
        ways.append(("", self._turbines_m3s(self._plants_on(dam)) + spill_m3s, ""))
        for title, flow_m3s, opening in ways:
            figures = {
                "mean_discharge_m3s": self.days.mean(flow_m3s),
                "highest_discharge_m3s": self.days.highest(flow_m3s),
                "volume_hm3": self._volume_hm3(flow_m3s),
                "flowing_h": self.days.mean(np.where(flow_m3s > _TRACE_M3S, 1.0, 0.0)) * self.days.seconds / HOUR_S,
            }
            if opening in self._results.columns:
                figures["widest_opening_m"] = self.days.highest(self._column(opening))
            yield Entry("evacuation", dam, title, figures)

    def _turbines_m3s(self, plants: list[str]) -> Floats:
        """A plant's discharge is net of its pumps."""
        pumping = [name for name in plants if f"{name}.turbine_m3s" in self._results.columns]
        return self._sum(pumping, "turbine_m3s") + self._sum((n for n in plants if n not in pumping), "discharge_m3s")

    def _volume_hm3(self, flow_m3s: Floats) -> Floats:
        return self.days.mean(flow_m3s) * self.days.seconds / HM3

    def _energies(self, dams: list[str]) -> Iterator[Entry]:
        owners = self._summary.get("owners", {})
        for place, own in [*((dam, [dam]) for dam in dams), *[("", dams)] * (len(dams) > 1)]:
            for owner, account in owners.items():
                if plants := [name for name in self._plants_on(*own) if name in account["plants"]]:
                    shares = {dam: self._spill_share(owner, dam) for dam in own if dam in account["dams"]}
                    yield Entry("energy", place, owner, self._energy(plants, shares))
            yield Entry("energy", place, "", self._energy(self._plants_on(*own), dict.fromkeys(own, 1.0)))

    def _spill_share(self, owner: str, dam: str) -> float:
        """As in the owner's account of the whole run."""
        whole_mwh = self._summary["reservoirs"][dam]["spill_mwh"]
        return self._summary["owners"][owner]["dams"][dam]["spill_mwh"] / whole_mwh if whole_mwh else 0.0

    def _energy(self, plants: list[str], spill_shares: dict[str, float]) -> Figures:
        power_mw, energy_mwh = self._sum(plants, "power_mw"), self.days.total(self._sum(plants, "energy_mwh"))
        spill_mwh = np.zeros(len(energy_mwh))
        for dam, share in spill_shares.items():
            spill_mwh += share * self.days.total(self._sum([dam], "spill_mwh"))
        return {
            "energy_mwh": energy_mwh,
            "spill_mwh": spill_mwh,
            "available_mwh": energy_mwh + spill_mwh,
            "highest_power_mw": self.days.highest(power_mw),
            "lowest_power_mw": self.days.lowest(power_mw),
            "turbines_hm3": self._volume_hm3(self._turbines_m3s(plants)),
        }

    def csv_text(self) -> str:
        """A row for each line of each day. A figure that a line does not have is left empty."""
        names = list(dict.fromkeys(name for own in QUANTITIES.values() for name in own))
        text = io.StringIO()
        text.write("# Synthetic data\n" * self._summary["synthetic"])
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["start", "end", "subject", "place", "part", *names])
        for day in range(len(self.times) - 1):
            for entry in self.entries:
                values = (entry.figures[name][day] if name in entry.figures else np.nan for name in names)
                cells = [f"{round(value, 6) + 0.0:.12g}" if np.isfinite(value) else "" for value in values]
                writer.writerow(
                    [*self.times[day : day + 2], entry.subject, *map(as_text, (entry.place, entry.part)), *cells]
                )
        return text.getvalue()
