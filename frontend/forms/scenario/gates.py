"""The controls for how a dam's structure is driven: as a whole, or field by field."""

from frontend.forms.controls import Group, When
from frontend.forms.scenario.fields import ScenarioFields, field_name
from frontend.forms.scenario.series import SeriesAt
from hydrology.engine.structures import Structure
from hydrology.rows import Keys
from simulation.engine.drives import field_names

_DRIVES = {"release_m3s": ("by discharge", "Discharge"), "opening_m": ("by opening", "Opening")}


class GateControl:
    """`name` is that of a structure, or of one of its fields."""

    def __init__(self, form: ScenarioFields, name: str, label: str, structure: Structure, fields: list[str]) -> None:
        self.form, self.name = form, field_name(("drive", name))
        keys = list(_DRIVES) if structure.has_gates else ["release_m3s"]
        self.orders = {key: SeriesAt(form, (key, name), _DRIVES[key][1]) for key in keys}
        self.fields = [GateControl(form, own, f"Field {own.rpartition('.')[2]}", structure, []) for own in fields]
        choices = [("", "automatic" if structure.has_gates else "open"), *((key, _DRIVES[key][0]) for key in keys)]
        self.drive = next((key for key, order in self.orders.items() if order.is_given), "")
        if self.fields:
            choices.append(("fields", "field by field"))
            self.drive = "fields" if any(field.drive for field in self.fields) else self.drive
        for key, order in self.orders.items():
            order.group.when = When(self.name, (key,))
        self.group: Group = Group(
            [
                form.choice(self.name, label, self.drive, choices),
                *(order.group for order in self.orders.values()),
                Group([field.group for field in self.fields], when=When(self.name, ("fields",)), size="inner"),
            ],
            size="gate",
        )

    @classmethod
    def of_structure(cls, form: ScenarioFields, name: str, label: str, structure: Structure) -> "GateControl":
        fields = field_names(name, structure)
        is_named = any(form.given((key, fields[0])) is not None for key in _DRIVES)
        return cls(form, name, label, structure, fields if len(fields) > 1 or is_named else [])

    def read(self, keys: Keys) -> None:
        drive = self.form.typed(self.name)
        for field in self.fields if drive == "fields" else ():
            field.read(keys)
        if order := self.orders.get(drive):
            order.read(keys)
            if not self.form.typed(order.name):
                self.form.refuse(order.name, f"is required to drive it {_DRIVES[drive][0]}.")
