"""The form of a system's own keys: its name, description and time zone."""

from typing import Any

from frontend.forms.controls import Group, ModelPartForm
from hydrology.engine.faults import InputError
from hydrology.engine.schema import validate
from simulation.engine.model import Model
from simulation.models import System

_KEYS = ("name", "description", "timezone", "synthetic")


class SystemForm(ModelPartForm):
    def __init__(self, data: Any, system: System) -> None:
        super().__init__(data)
        self.system = system
        zone = "such as Europe/Belgrade; the scenarios' times are read in it"
        origins = [("False", "real"), ("True", "synthetic, and labelled so")]
        name = self.text("name", "Name", system.name)
        items: list[str | Group] = [
            Group([name], size="wide"),
            Group([self.text("timezone", "Time zone", system.timezone, zone)], size="wide"),
            self.choice("synthetic", "Its data is", system.synthetic, origins),
            Group([self.text("description", "Description", system.description, rows=3)], size="broad"),
        ]
        self.sections = [Group(items)]
        self.paths = {(key,): key for key in _KEYS}

    def save(self) -> bool:
        if not self.is_valid():
            return False
        try:
            model = validate(Model, {key: self.typed(key) for key in _KEYS})
        except InputError as error:
            for fault in error.faults:
                self.report(fault)
            return False
        for key in _KEYS:
            setattr(self.system, key, getattr(model, key))
        self.system.save(update_fields=_KEYS if self.system.pk else None)
        return True
