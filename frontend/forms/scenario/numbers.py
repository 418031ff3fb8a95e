"""The control for a single number."""

from frontend.forms.controls import shown_number, typed_number
from frontend.forms.scenario.fields import ScenarioFields, field_name
from hydrology.engine.faults import KeyPath
from hydrology.rows import Keys
from simulation.systems import put


class NumberAt:
    """The number at one path of the scenario. Left empty, it leaves its key out."""

    def __init__(self, form: ScenarioFields, path: KeyPath, label: str, hint: str = "") -> None:
        self.form, self.path = form, path
        self.name = form.text(field_name(path), label, shown_number(form.given(path)), hint, inputmode="decimal")
        form.paths[path] = self.name
        form.offered.add(path)

    def read(self, keys: Keys) -> None:
        if text := self.form.typed(self.name):
            put(keys, self.path, typed_number(text))
