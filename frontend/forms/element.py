"""The form of any element or part. The spec does all the checking; its faults are put at their fields."""

import re
from collections.abc import Callable
from dataclasses import replace

from django import forms
from django.http import HttpRequest

from frontend.forms import plant_controls, river_controls
from frontend.forms.controls import Group, ModelPartForm
from frontend.forms.key_controls import Control, Site, read_all, show_all
from frontend.forms.typed_tables import TYPED
from hydrology.engine.faults import Fault, FaultList, InputError, KeyPath
from hydrology.engine.schema import Name, Spec, validate
from hydrology.row_keys import Keys
from simulation.addresses import Address
from simulation.editing import fingerprint, gone, save_element
from simulation.models import Scenario, System

_CONTROLS: dict[str, Callable[[Keys, str], list[Control]]] = {
    "reservoirs": river_controls.reservoir,
    "spillways": river_controls.structure,
    "outlets": river_controls.structure,
    "nodes": river_controls.node,
    "reaches": river_controls.reach,
    "users": river_controls.user,
    "plants": plant_controls.plant,
    "conduits": plant_controls.conduit,
    "units": plant_controls.unit,
}
_ORDERS = {
    "plants": "on one reservoir, the first gets water first",
    "units": "of like units, the first starts first",
    "spillways": "automatic gates open in this order",
    "outlets": "automatic gates open in this order",
}
_BLANK = ("expected a number, found ''.", "a name has 1 to")


class _Naming(Spec):
    name: Name


class ElementForm(ModelPartForm):
    def __init__(
        self, request: HttpRequest, system: System, keys: Keys, address: Address, within: Scenario | None = None
    ) -> None:
        """`keys` are the system's, `within` a scenario as its what-if has them. The query may fill in a new element."""
        is_sent = request.method == "POST"
        super().__init__(request.POST.dict() if is_sent else None)
        self.files = request.FILES
        self.system, self.address, self.within = system, address, within
        self.notes: list[str] = []
        self._spoilt: set[KeyPath] = set()
        owner = address.owner.keys_in(keys) if address.owner else keys
        self._controls = _CONTROLS[address.section](owner, address.name)
        self._site = Site(self, address.keys_in(keys))
        self._is_gone = not address.exists(keys)
        self._now = fingerprint(keys, address)
        self.fields["seen"] = forms.CharField(initial=self._now, widget=forms.HiddenInput, required=False)
        help_text = "scenarios follow a new name" * bool(address.name)
        items = [self.text("name", "Name", address.name, help_text), *show_all(self._controls, self._site)]
        others = [name for name in owner.get(address.section, ()) if name != address.name]
        if others and address.section in _ORDERS and not within:
            places = [("", "as it is" if address.name else "last"), *((name, f"ahead of {name}") for name in others)]
            items.append(self.choice("ahead_of", "Place in the order", "", places, _ORDERS[address.section]))
        titled = [item for item in items if isinstance(item, Group) and item.title]
        self.sections = [Group([item for item in items if item not in titled]), *titled]
        if not address.name:
            self.initial = {key: request.GET[key] for key in ("from", "reservoir") if key in request.GET}

    def save(self) -> Address | None:
        """Where the element now stands, unless the form has errors."""
        if self.is_valid() and self._is_gone:
            self.add_error(None, gone(self.address))
        if not self.is_valid():
            return None
        name, seen, faults = self.typed("name"), self.typed("seen"), FaultList()
        keys = read_all(self._controls, self._site)
        self.paths["name",] = "name"
        self._spoilt = {path for path, field in self.paths.items() if field in self.errors}
        with faults.at():
            validate(_Naming, {"name": name})
        with faults.at():
            element = validate(self.address.kind.spec, keys).model_dump(exclude_defaults=True)
        for fault in faults.faults:
            self.report(fault)
        if self.errors:
            return None
        try:
            ahead_of = self.typed("ahead_of")
            self.notes = save_element(self.system, self.address, name, element, seen, ahead_of, within=self.within)
        except InputError as error:
            self.data = {**self.data, "seen": self._now}  # they have been told of any change by now
            for fault in error.faults:
                self._report_of_system(fault, self.address.named(name).path)
            return None
        return self.address.named(name)

    def report(self, fault: Fault) -> None:
        """A table that could not be read has its error already."""
        nearest = next(
            (fault.path[:end] for end in range(len(fault.path), -1, -1) if fault.path[:end] in self.paths), None
        )
        if nearest in self._spoilt:
            return
        fault = replace(fault, spot=re.sub(rf" \({TYPED}, line \d+\)|^{TYPED}(, |$)", "", fault.spot))
        reason = re.sub(rf" \({TYPED}, line \d+\)", "", fault.reason)
        reason = re.sub(r"with the option decimal: .*", "under Decimal mark.", reason)
        if nearest is not None and reason.startswith(_BLANK) and not self.typed(self.paths[nearest]):
            reason = "is required."
        fault = replace(fault, reason=reason)
        if nearest == ():
            self.add_error(self.paths[()], str(fault))
        else:
            super().report(fault)

    def _report_of_system(self, fault: Fault, own: KeyPath) -> None:
        path = fault.path
        if path == own and self.address.section == "units":  # its names clash with another's
            self.add_error("name", fault.reason)
        elif path[: len(own)] == own:
            self.report(replace(fault, path=path[len(own) :]))
        elif self.address.section == "plants" and path[::2] == ("reservoirs", "tailwater"):
            self.add_error("tailwater", f"is required, as the reservoir {path[1]} has none.")
        elif self.address.section == "reaches" and path[1:2] == (self.typed("from"),):
            self.add_error("from", f"{path[1]}: {fault.reason}")
        else:
            self.add_error(None, str(fault))
