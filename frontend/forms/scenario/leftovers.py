"""What a scenario says of elements that its system no longer has. None of it is dropped unasked."""

from collections.abc import Iterator

from frontend.forms.controls import Group
from frontend.forms.scenario.fields import ScenarioFields, Section
from hydrology.engine.faults import KeyPath
from hydrology.engine.schema import validate
from hydrology.rows import Keys
from simulation.engine.scenario import Scenario
from simulation.scenario_names import names_gone

_CHOICES = [("", "undecided"), ("drop", "drop them")]


class Leftovers:
    """Made last, when the form knows which paths it has a control for."""

    def __init__(self, form: ScenarioFields) -> None:
        self.form = form
        self.gone = names_gone(form.model, form.keys)
        self.entries = [".".join(map(str, path)) for path in self._paths()] if "start" in form.keys else []
        self.section = None
        if self.entries:
            note = f"These entries are for what the system no longer has: {', '.join(self.entries)}."
            choice = form.choice("leftovers", "These entries", "", _CHOICES)
            self.section = Section("Left over", Group([choice], note=note), "leftovers")

    def _paths(self) -> Iterator[KeyPath]:
        """Limits and measured series have rows of their own, whatever they name."""
        form, scenario = self.form, validate(Scenario, self.form.keys)
        paths: list[KeyPath] = [("initial_level_m", name) for name in scenario.initial_level_m]
        paths += [("operation", name) for name in scenario.operation]
        paths += [
            path
            for path, _, _ in scenario.series()
            if path[0] not in ("limits", "measured") and (path[0] != "operation" or path[:2] in form.offered)
        ]
        yield from (path for path in paths if path not in form.offered)
        places = scenario.sub_basin.elements if scenario.sub_basin else []
        yield from (("sub_basin", "elements", name) for name in places if name not in form.model.topology.places)

    def read(self, keys: Keys) -> None:
        if self.entries and not self.form.typed("leftovers"):
            self.form.add_error("leftovers", f"The system has no place for {', '.join(self.entries)}.")
