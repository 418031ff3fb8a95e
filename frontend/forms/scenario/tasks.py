"""The choice of a scenario's task, and the sections that only some tasks have."""

from collections.abc import Callable
from typing import Protocol

from frontend.forms.controls import Group, When
from frontend.forms.scenario.calibration import CalibrationSection
from frontend.forms.scenario.ensemble import EnsembleSection
from frontend.forms.scenario.fields import ScenarioFields, Section
from frontend.forms.scenario.objective import MarketSection, ObjectiveSection
from frontend.forms.scenario.plan import EndSection, PlanSection
from frontend.forms.scenario.unsteady import OptimiserSection, RiverStepSection
from frontend.wording import TASK_TITLES
from hydrology.rows import Keys


class TaskPart(Protocol):
    """It is shown and read only while one of its `tasks` is chosen; with none named, always."""

    tasks: tuple[str, ...]
    section: Section

    def read(self, keys: Keys) -> None: ...


_PARTS: list[Callable[[ScenarioFields], TaskPart]] = [
    # In the order of the form. Each puts the paths that it edits into `form.offered`.
    ObjectiveSection,
    MarketSection,
    PlanSection,
    EndSection,
    OptimiserSection,
    RiverStepSection,
    CalibrationSection,
    EnsembleSection,
]


class TaskSections:
    def __init__(self, form: ScenarioFields) -> None:
        self.form, self.parts = form, [make(form) for make in _PARTS]
        form.paths["task",] = form.choice("task", "Task", form.keys.get("task", "simulate"), [*TASK_TITLES.items()])
        self.choice = Group(["task"], size="wide")
        self.sections = [part.section for part in self.parts if part.section.group.items]
        for part in self.parts:
            part.section.when = When("task", part.tasks) if part.tasks else None

    def read(self, keys: Keys) -> None:
        keys["task"] = task = self.form.typed("task") or "simulate"
        for part in self.parts:
            if task in part.tasks or not part.tasks:
                part.read(keys)
