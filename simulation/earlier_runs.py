"""What a new scenario takes from a finished run: its final state, or a column as a stored series."""

from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from hydrology.engine.clock import DAY_S, HOUR_S, Duration, from_wall, local, to_wall
from hydrology.engine.faults import KeyPath, refusal
from hydrology.engine.measures import measure_of
from hydrology.engine.series import Readings
from hydrology.engine.spacing import row_length
from hydrology.rows import Keys
from hydrology.series_store import save_series
from simulation.models import Run, System
from simulation.result_store import stored_results
from simulation.scenario_series import series_in
from simulation.systems import put

_RUNS_SEARCHED = 40


@dataclass(frozen=True)
class Sequel:
    keys: Keys
    lists_left_out: list[KeyPath]


class EarlierRun:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.results = stored_results(run.pk)
        self.summary, self.edges = self.results.summary, self.results.edges

    def repeated(self) -> Keys:
        """Its scenario as that is now, or nothing if it was deleted, over the run's own period."""
        keys = deepcopy(self.run.scenario.keys) if self.run.scenario else {}
        return keys | {
            "start": self._text(self.edges[0]),
            "end": self._text(self.edges[-1]),
            "step": self.summary["step"],
        }

    def sequel(self) -> Sequel:
        """As many steps again, from the final state. A list was for the old period, and would fit the new by chance."""
        keys, summary = self.repeated(), self.summary
        lists = {path: series for path, series in series_in(keys).items() if "values" in series}
        for path, series in lists.items():
            if path[0] == "measured":
                del keys["measured"][path[1]]
            else:
                put(keys, path, series | {"values": []})
        end = Duration.parse(summary["step"]).shift(self.edges[-1:], len(self.edges) - 1, self.run.system.timezone)
        keys |= {
            "description": f"Goes on from run {self.run.pk}{', which is synthetic' * summary['synthetic']}.",
            "start": keys["end"],
            "end": self._text(end[0]),
            "initial_state": summary["state"],
            "initial_level_m": {},
            "units_at_start": self._units_at_end(),
        }
        return Sequel(keys, list(lists))

    def _units_at_end(self) -> Keys:
        """A step of a day or more does not tell which units ran at its end."""
        found: Keys = {}
        if Duration.parse(self.summary["step"]).longest_s >= DAY_S:
            return found
        for unit in (f"{name}.{own}" for name, plant in self.summary["plants"].items() for own in plant["units"]):
            doing = np.sign(self.results.columns[f"{unit}.power_mw"][:])
            last_m3s = float(self.results.columns[f"{unit}.discharge_m3s"][-1:][0])
            state = {"discharge_m3s": last_m3s} if doing[-1] else {}
            for change in np.flatnonzero(doing != doing[-1])[-1:]:
                state["for_h"] = float(self.edges[-1] - self.edges[change + 1]) / HOUR_S
            found |= {unit: state} if state else {}
        return found

    def _text(self, time: int) -> str:
        """With an offset only where the wall time comes twice."""
        zone = self.run.system.timezone
        wall, moment = to_wall(np.array([time]), zone), local(time, zone)
        is_plain = from_wall(wall, zone) == from_wall(wall, zone, np.array([True]))
        shown = moment.replace(tzinfo=None) if is_plain else moment
        return shown.isoformat(" ", "seconds" if moment.second else "minutes")

    def stored_column(self, column: str) -> Keys:
        """A flow or a reservoir's level, as the keys of a series. It is stored the first time that it is asked for."""
        if column not in self.results.columns:
            raise refusal(f"run {self.run.pk} has no column {column}; take a run of the whole system as it is now.")
        zone, step = self.summary["timezone"], Duration.parse(self.summary["step"])
        times, values, stamp = self.edges, self.results.columns[column][:], ""
        if measure_of(column).over_step == "state":
            first_m = self.summary["reservoirs"][column.partition(".")[0]]["initial_level_m"]
            values, stamp = np.append(first_m, values), "instant"
        elif step.shift(times[-2:-1], 1, zone) > times[-1]:
            values = np.append(values, np.nan)  # so that a last step which was cut short ends where it did
        else:
            times, stamp = times[:-1], "start"
        system, file = self.run.system, f"run {self.run.pk}/results.csv"
        row = system.series.filter(file=file, column=column).first() or save_series(
            system,
            file,
            column,
            Readings(times, values, zone, "", file),
            stamp or "start",
            synthetic=self.summary["synthetic"],
        )
        tells_its_step = stamp == "instant" or (len(times) > 1 and row_length(times, zone) == step)
        return {"series": row.key} | ({} if tells_its_step else {"step": self.summary["step"]})


def outlooks(system: System) -> dict[Run, Keys]:
    """The levels and water values of a system's latest long-term runs."""
    runs = system.runs.filter(status=Run.Status.DONE, task="optimise", infeasible=False)[:_RUNS_SEARCHED]
    return {run: own for run in runs if (own := stored_results(run.pk).summary.get("outlook"))}
