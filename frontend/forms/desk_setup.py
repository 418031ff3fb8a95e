"""The form of a desk's set-up, made of the scenario form's controls."""

from collections.abc import Iterator
from typing import Any

from django import forms

from frontend.forms.controls import Group, When, shown_number, typed_number
from frontend.forms.scenario.elements import SELDOM, places_in_order
from frontend.forms.scenario.fields import Part, ScenarioFields, Section, field_name
from frontend.forms.scenario.limits import LimitRows
from frontend.forms.scenario.series import SeriesAt
from hydrology.engine.faults import InputError, KeyPath
from hydrology.engine.schema import validate
from hydrology.formats.files import UploadedFiles
from hydrology.rows import Keys
from simulation.desk.columns import RELEASE
from simulation.desk.models import STEPS, Desk
from simulation.desk.setup import ANY_PERIOD, checked_setup, require_fitting_series
from simulation.engine.scenario import Scenario
from simulation.systems import put, scenario_keys

_RULES = [("", "the plan"), ("run_of_river", "its inflow"), ("target_level", "a target level")]
_NUMBERS = {
    "stale_level_h": ("Level stale after, h", "", 0.05, 10_000),
    "stale_forecast_h": ("Forecast stale after, h", "", 0.05, 10_000),
    "margin_m": ("Margin of proposals, m", "kept from every limit on a level", 0, 5),
}


class DeskForm(ScenarioFields):
    """A draft is shown again as it was typed, and neither checked nor saved."""

    def __init__(self, data: Any, desk: Desk) -> None:
        super().__init__(data, desk.system, desk.keys)
        self.desk, self.is_draft = desk, "draft" in self.data
        self.parts: list[Part] = []
        self.rules: dict[str, tuple[str, SeriesAt]] = {}
        self.sections = [self._general()]
        for name in places_in_order(self.model.topology):
            self.sections += [
                Section(kind, Group(list(items)), field_name(("at", own)), own) for kind, own, items in self._at(name)
            ]
        self.parts.append(limits := LimitRows(self))
        self.sections.append(limits.section)

    def _general(self) -> Section:
        step = self.choice("step", "Plan in", self.desk.step, list(STEPS.items()), "days that have a plan keep theirs")
        numbers = [
            self.text(key, label, shown_number(getattr(self.desk, key)), hint, inputmode="decimal")
            for key, (label, hint, *_) in _NUMBERS.items()
        ]
        price = self._series(("price_eur_mwh",), "Price").group
        return Section("The day", Group([Group([step, *numbers]), price]), "day")

    def _series(self, path: KeyPath, label: str) -> SeriesAt:
        self.parts.append(control := SeriesAt(self, path, label, str(path[-1]) if path[0] == "measured" else ""))
        return control

    def _seldom(self, name: str, labels: dict[str, str]) -> list[Group]:
        paths = {key: ("measured", f"{name}.level_m") if key == "measured" else (key, name) for key in labels}
        controls = [self._series(paths[key], label) for key, label in labels.items()]
        unused = Group([own.group for own in controls if not own.is_given], "More", folded=True)
        return [*(own.group for own in controls if own.is_given), Group([unused])]

    def _at(self, name: str) -> Iterator[tuple[str, str, list[Group]]]:
        model, inflow = self.model, self._series(("inflow_m3s", name), "Inflow forecast").group
        if pool := model.reservoirs.get(name):
            level = self._series(("measured", f"{name}.level_m"), "Measured level").group
            seldom = {key: text for key, text in SELDOM.items() if pool.level_area or not key.endswith("_mm")}
            del seldom[RELEASE]
            yield "Reservoir", name, [level, inflow, *self._seldom(name, seldom)]
            yield from (("Plant", plant, self._plant(plant)) for plant in model.topology.plants_on[name])
        elif name in model.nodes:
            seldom = {"guaranteed_flow_m3s": SELDOM["guaranteed_flow_m3s"]}
            seldom |= {"measured": "Measured level"} if f"{name}.level_m" in model.result_columns else {}
            seldom |= {"level_m": "Level held here"} if name in model.topology.river_nodes else {}
            yield "Node", name, [inflow, *self._seldom(name, seldom)]
        else:
            yield "Reach", name, [inflow]
        for user in model.topology.users_at[name]:
            yield "User", user, [self._series(("demand_m3s", user), "Demand").group]

    def _plant(self, name: str) -> list[Group]:
        path = ("operation", name)
        self.paths[path] = rule = self.choice(field_name(path), "Follows", self.given((*path, "mode")), _RULES)
        target = SeriesAt(self, (*path, "level_m"), "Target level", "level_m")
        target.group.when, self.rules[name] = When(rule, ("target_level",)), (rule, target)
        power = self._series(("measured", f"{name}.power_mw"), "Measured power").group
        seldom = {"reserve_mw": "Spinning reserve"}
        seldom |= {"loss_factor": "Factor on the conduits' losses"} if self.model.plants[name].conduits else {}
        return [power, Group([rule], size="slim"), target.group, *self._seldom(name, seldom)]

    def clean(self) -> None:
        if self.is_draft:
            return
        self.desk.step = self.typed("step") or "1h"
        for key, (_, _, least, most) in _NUMBERS.items():
            try:
                setattr(
                    self.desk,
                    key,
                    forms.FloatField(min_value=least, max_value=most).clean(typed_number(self.typed(key))),
                )
            except forms.ValidationError as error:
                self.add_error(key, error)
        try:
            typed = self._typed_keys()
            with_tables = scenario_keys(validate(Scenario, typed | ANY_PERIOD, UploadedFiles(self.files_typed)))
            keys = checked_setup(self.model, {key: own for key, own in with_tables.items() if key in typed})
            require_fitting_series(keys)
            self.desk.keys = keys
        except InputError as error:
            for fault in error.faults:
                self.report(fault)

    def _typed_keys(self) -> Keys:
        keys: Keys = {}
        for name, (rule, target) in self.rules.items():
            if mode := self.typed(rule):
                put(keys, ("operation", name), {"mode": mode})
            if mode == "target_level":
                target.read(keys)
        for part in self.parts:
            part.read(keys)
        return keys
