"""What a scenario says of elements that its system no longer has. None of it is dropped unasked."""

from collections.abc import Iterator

from frontend.forms.controls import Group
from frontend.forms.scenario.fields import ScenarioFields, Section
from hydrology.engine.faults import KeyPath
from hydrology.rows import Keys
from simulation.scenario_names import names_gone
from simulation.scenario_series import series_in

_CHOICES = [("", "undecided"), ("drop", "drop them")]
_WITHOUT_PATHS = ("limits", "measured", "outages", "must_run", "sub_basin", "what_if")
_BY_NAME = ("initial_level_m", "operation", "final_level_m", "water_value_eur_m3", "units_at_start")


class Leftovers:
    """Made last, when the form knows which paths it has a control for."""

    def __init__(self, form: ScenarioFields) -> None:
        self.form = form
        self.gone = names_gone(form.model, form.keys)
        self.entries = [".".join(map(str, path)) for path in self._paths()]
        self.section = None
        if self.entries:
            note = f"The system has no place any more for {', '.join(self.entries)}."
            choice = form.choice("leftovers", "These entries", "", _CHOICES)
            self.section = Section("Left over", Group([choice], note=note), "leftovers")

    def _paths(self) -> Iterator[KeyPath]:
        """Limits and measured series have rows of their own, whatever they name."""
        form = self.form
        paths: list[KeyPath] = [(key, name) for key in _BY_NAME for name in form.keys.get(key, {})]
        paths += [
            path
            for path in series_in(form.keys)
            if path[0] not in ("limits", "measured") and (path[0] != "operation" or path[:2] in form.offered)
        ]
        yield from (path for path in paths if path not in form.offered)
        edited = {*_WITHOUT_PATHS, *(path[0] for path in (*form.offered, *form.paths, *paths))}
        yield from ((key,) for key, given in form.keys.items() if given and key not in edited)
        places = form.given(("sub_basin", "elements")) or []
        yield from (("sub_basin", "elements", name) for name in places if name not in form.model.topology.places)

    def read(self, keys: Keys) -> None:
        if self.entries and not self.form.typed("leftovers"):
            self.form.add_error("leftovers", "Drop them, or put back what they are for.")
