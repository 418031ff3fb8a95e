"""The scenario form: all that a scenario can hold, with no YAML."""

from contextlib import nullcontext
from typing import Any

from django.db import transaction
from django.http import QueryDict

from frontend.forms.controls import Group
from frontend.forms.scenario.elements import ElementSections
from frontend.forms.scenario.fields import Part, ScenarioFields, Section
from frontend.forms.scenario.leftovers import Leftovers
from frontend.forms.scenario.limits import LimitRows
from frontend.forms.scenario.measured import MeasuredRows
from frontend.forms.scenario.series_file import series_file_section
from frontend.forms.scenario.sub_basin import SubBasinSection
from frontend.forms.scenario.tasks import TaskSections
from frontend.forms.scenario.unit_rows import MUST_RUN, OUTAGES, UnitRows
from frontend.wording import moment, zone_title
from hydrology.engine.faults import Fault, InputError
from hydrology.formats.files import UploadedFiles
from hydrology.rows import Keys
from hydrology.series_store import StoredSeries
from simulation.engine.gathering import gather
from simulation.models import Run, Scenario, System
from simulation.systems import save_scenario, system_model

_HEADS = [("mean", "mean levels"), ("start", "start levels"), ("end", "end levels")]
_PERIOD_KEYS = ("description", "start", "end", "step", "head_at", "restart_every")


class ScenarioForm(ScenarioFields):
    """A draft is shown again as it was typed, and neither checked nor saved."""

    def __init__(
        self, data: Any, system: System, row: Scenario | None, name: str, keys: Keys, feeder: Run | None = None
    ) -> None:
        super().__init__(data, system, keys)
        self.row, self.source = row, StoredSeries()
        self.is_draft, self.reads_series = "draft" in self.data, True
        self.tasks = TaskSections(self)
        period, self.sub_basin = self._period(name), SubBasinSection(self, feeder)
        elements = ElementSections(self, self.sub_basin.inside)
        rows = UnitRows(self, OUTAGES), UnitRows(self, MUST_RUN), LimitRows(self), MeasuredRows(self)
        self.leftovers = Leftovers(self)
        self.parts: list[Part] = [self.leftovers, self.sub_basin, elements, *rows, self.tasks]
        is_divisible = len(self.model.topology.places) > 1 or "sub_basin" in keys
        self.sections = [
            *filter(None, [self.leftovers.section]),
            period,
            *self.tasks.sections,
            *[self.sub_basin.section] * is_divisible,
            series_file_section(self),
            *elements.sections,
            *(part.section for part in rows),
        ]

    def _period(self, name: str) -> Section:
        keys, zone = self.keys, zone_title(self.system.timezone)
        self.paths |= {(key,): key for key in _PERIOD_KEYS}
        description = keys.get("description", "")
        about: list[str | Group] = [
            Group([self.text("name", "Name", name)], size="wide"),
            Group(
                [self.text("description", "Description", description, rows=min(len(description) // 90 + 2, 6))],
                size="rest",
            ),
        ]
        period: list[str | Group] = [
            self.text("start", "Start", keys.get("start"), f"in {zone}", placeholder="YYYY-MM-DD hh:mm"),
            self.text("end", "End", keys.get("end"), "not included", placeholder="YYYY-MM-DD hh:mm"),
            self.text("step", "Step", keys.get("step", "1h"), "15min, 1h, 1d, 1w, 1mo, ..."),
        ]
        method: list[str | Group] = [
            self.choice("head_at", "A step's head from", keys.get("head_at", "mean"), _HEADS),
            self.text("restart_every", "Restart every", keys.get("restart_every"), "1d, 7d, ..., as measured"),
        ]
        is_usual = keys.get("head_at", "mean") == "mean" and not keys.get("restart_every")
        rows = [
            about,
            [self.tasks.choice, *period],
            [*self._state(), Group(method, "Heads and restarts", folded=is_usual)],
        ]
        return Section("Name and period", Group([Group(row) for row in rows]), "period")

    def _state(self) -> list[str | Group]:
        if (state := self.keys.get("initial_state")) is None:
            return []
        which = f"of {moment(state['time'])}" if "time" in state else f"in {state.get('file', 'the model file')}"
        choices = [("kept", f"the state {which}"), ("", "the start levels alone, with steady rivers")]
        hint = "A state holds the levels and the water in the rivers. A start level that is typed below comes first."
        self.paths["initial_state",] = self.choice("initial_state", "Begin with", "kept", choices, hint)
        return [Group(["initial_state"], size="wide")]

    def check_as_shown(self, *, reads_series: bool) -> None:
        """Mark in an unsent form what would be refused if it were sent untouched."""
        self.data, self.is_bound, self.reads_series = QueryDict(mutable=True), True, reads_series
        self.send_as_shown(Group([section.group for section in self.sections]))
        self.full_clean()

    def clean(self) -> None:
        if self.is_draft:
            return
        name = self.typed("name")
        if self.system.scenarios.filter(name=name).exclude(pk=self.row.pk if self.row else 0).exists():
            self.add_error("name", "Another scenario has this name.")
        takes_from_runs = self.sub_basin.takes_from_runs
        with transaction.atomic() if takes_from_runs else nullcontext():
            self._check(name, self._typed_keys())
            if takes_from_runs and self.errors:
                transaction.set_rollback(True)

    def _typed_keys(self) -> Keys:
        keys: Keys = {key: text for key in _PERIOD_KEYS if (text := self.typed(key))}
        if self.keys.get("description", "").replace("\r\n", "\n").strip() == self.typed("description"):
            keys["description"] = self.keys.get("description", "")
        if self.typed("initial_state"):
            keys["initial_state"] = self.keys["initial_state"]
        if self.what_if:
            keys["what_if"] = self.keys["what_if"]
        for part in self.parts:
            part.read(keys)
        return keys

    def _check(self, name: str, keys: Keys) -> None:
        try:
            model = system_model(self.system, {name: keys}, UploadedFiles(self.files_typed))
            if self.reads_series:
                gather(model, name, self.source)
        except InputError as error:
            for fault in error.faults:
                self._show(fault)
        else:
            self.scenario = model.scenarios[name]

    def _show(self, fault: Fault) -> None:
        if fault.path[:1] != ("scenarios",):
            self.add_error(None, str(fault))
        elif fault.path[2:]:
            self.report(Fault(fault.path[2:], fault.reason, fault.spot))
        else:
            self.add_error("name", fault.reason)

    def save(self) -> Scenario:
        return save_scenario(self.system, self.row, self.typed("name"), self.scenario)
