"""What the parts of the scenario form share: the system, the keys that are edited, and the long lists of choices."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol, cast

from django import forms
from django.db.models import Q
from django.http import QueryDict

from frontend.forms.controls import Choices, Group, ModelPartForm, When
from frontend.wording import column_title
from hydrology.engine.faults import InputError, KeyPath
from hydrology.engine.measures import measure_of
from hydrology.rows import Keys
from hydrology.series_models import Series
from simulation.engine.columns import BY_SCENARIO
from simulation.engine.drives import field_names
from simulation.engine.model import Model
from simulation.models import System
from simulation.scenario_series import stored_in
from simulation.systems import system_model
from simulation.what_if_edits import what_if_of

_SPARE_ROWS = 4


@dataclass
class Section:
    title: str
    group: Group
    anchor: str
    element: str = ""  # its name, if the section is about one
    remark: str = ""
    folded: bool = False
    when: When | None = None


class Part(Protocol):
    def read(self, keys: Keys) -> None:
        """Put what was typed into a scenario's keys."""


class SharedChoice(forms.ChoiceField):
    """Its own choices, and those of a list that the page holds once for all such fields."""

    def __init__(self, list_name: str, shared: dict[str, str], **options: Any) -> None:
        super().__init__(required=False, **options)
        self.list_name, self.shared = list_name, shared

    def valid_value(self, value: str) -> bool:
        return value in self.shared or super().valid_value(value)


def field_name(path: KeyPath) -> str:
    """By name, not by number: an element that is added while the form is open must not get its neighbour's values."""
    return ":".join(re.sub(r"[^\w.]", lambda sign: f"~{ord(sign[0]):x}~", str(key)) for key in path)


def column_choice(column: str) -> str:
    return f"{column_title(column)} [{measure_of(column).unit or '1'}]"


class ScenarioFields(ModelPartForm):
    def __init__(self, data: Any, system: System, keys: Keys) -> None:
        super().__init__(None if data is None else data.copy())
        self.system, self.keys = system, keys
        self.model, self.what_if = system_model(system, {}), what_if_of(keys)
        with suppress(InputError):  # it is told when the form is checked
            self.model = self.model.changed_by(self.what_if)
        self.offered: set[KeyPath] = set()  # the paths that have a control
        used = stored_in(keys)
        stored = Series.objects.filter(Q(basin=system) | Q(basin=None) | Q(key__in=used))
        self.lists = {
            "Stored series": {f"series:{series.key}": str(series) for series in stored},
            "Results": {column: column_choice(column) for column in _possible_columns(self.model)},
        }

    def given(self, path: KeyPath) -> Any:
        """What the scenario has at a path, or None."""
        found: Any = self.keys
        for key in path:
            found = found.get(key) if isinstance(found, dict) else None
        return found

    def send_as_shown(self, group: Group) -> None:
        """Fill in what a browser would send for these fields, had they been left alone."""
        for name in group.field_names():
            initial = self.fields[name].initial
            cast(QueryDict, self.data).setlist(name, initial if isinstance(initial, list) else [initial or ""])

    def shared_choice(self, name: str, label: str, initial: Any, own: Choices, list_name: str) -> str:
        self.fields[name] = SharedChoice(list_name, self.lists[list_name], label=label, initial=initial, choices=own)
        return name

    def result_choice(self, name: str, label: str, column: str | None) -> str:
        own = [("", "none")]
        if column and column not in self.lists["Results"]:
            own.append((column, f"{column} (gone)"))
        return self.shared_choice(name, label, column, own, "Results")

    def rows(self, prefix: str, given: list[Any]) -> list[tuple[str, Any, When | None]]:
        """Rows for what is there or was sent, and spare ones that each appear when the one before is used."""
        sent = [
            int(match[1]) + 1
            for key in self.data
            if (match := re.fullmatch(rf"{prefix}-(\d{{1,3}})", key)) and self.data[key]
        ]
        filled = max([len(given), *sent])
        return [
            (
                f"{prefix}-{number}",
                given[number] if number < len(given) else None,
                When(f"{prefix}-{number - 1}", is_next_row=True) if number > filled else None,
            )
            for number in range(filled + _SPARE_ROWS)
        ]


def section_of_rows(title: str, remark: str, rows: list[Group], last: str) -> Section:
    """Folded while it has only spare rows."""
    anchor = title.lower().replace(" ", "-")
    group = Group([*rows, Group(when=When(last), button=("More rows", anchor))])
    return Section(title, group, anchor, remark=remark, folded=len(rows) <= _SPARE_ROWS)


def _possible_columns(model: Model) -> list[str]:
    """Those of every run, and those that a scenario can add."""
    columns = [*model.result_columns, *(f"{name}.guaranteed_flow_m3s" for name in model.nodes)]
    for name, reservoir in model.reservoirs.items():
        keys = (key for key in BY_SCENARIO if reservoir.level_area or not key.endswith("_mm"))
        columns += [f"{name}.{BY_SCENARIO[key]}" for key in keys]
        for key, structure in reservoir.structures.items():
            quantities = ["discharge_m3s", *["opening_m"] * structure.has_gates]
            columns += [f"{part}.{own}" for part in field_names(f"{name}.{key}", structure) for own in quantities]
    owners = {owner: rank for rank, owner in enumerate(dict.fromkeys(column.split(".")[0] for column in columns))}
    return sorted(columns, key=lambda column: owners[column.split(".")[0]])
