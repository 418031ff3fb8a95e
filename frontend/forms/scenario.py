"""The scenario form: all that a scenario can hold, with no YAML."""

import re
from typing import Any

from django.db.models import Q

from frontend.forms.controls import Choices, Group, ModelPartForm, SeriesControl, When, shown_number, typed_number
from frontend.forms.operation import OperationControl
from frontend.wording import column_title, zone_title
from hydrology.engine.faults import Fault, InputError, KeyPath
from hydrology.engine.measures import FLOW, PRICE, measure_of
from hydrology.formats.files import UploadedFiles
from hydrology.models import Series
from hydrology.rows import Keys
from hydrology.series_store import StoredSeries
from simulation.engine.gathering import gather
from simulation.models import Scenario, System
from simulation.systems import put, save_scenario, stored_keys, system_model

_SPARE_ROWS = 5
_HEADS = [("mean", "mean levels"), ("start", "start levels"), ("end", "end levels")]
_PERIOD_KEYS = ("description", "start", "end", "step", "head_at", "restart_every")
_EDITED_KEYS = (*_PERIOD_KEYS, "initial_level_m", "inflow_m3s", "release_m3s", "price_eur_mwh")
"""Beside the operation, outages and measured series. A key that the form has no control for is kept as it is."""


class ScenarioForm(ModelPartForm):
    def __init__(self, data: Any, system: System, row: Scenario | None, name: str, keys: Keys) -> None:
        super().__init__(data)
        self.system, self.row, self.keys = system, row, keys
        self.model = system_model(system, {})
        self.source = StoredSeries()
        offered = Series.objects.filter(Q(basin=system) | Q(key__in=stored_keys(keys) if keys else []))
        self.stored: Choices = [(f"series:{series.key}", str(series)) for series in offered]
        self.series: dict[KeyPath, SeriesControl] = {}
        self.operations: dict[str, OperationControl] = {}
        self.measured: list[tuple[str, SeriesControl]] = []
        self.outages: list[str] = []
        self.sections = [
            self._period(name),
            *(self._reservoir(number, name) for number, name in enumerate(self.model.reservoirs)),
            *(self._plant(number, name) for number, name in enumerate(self.model.plants)),
            self._outages(),
            self._measured(),
            Group(
                [self._series(("price_eur_mwh",), "price", "Price, for the revenue", keys.get("price_eur_mwh"))],
                "Market",
            ),
        ]

    def _period(self, name: str) -> Group:
        keys, zone = self.keys, zone_title(self.system.timezone)
        self.paths |= {(key,): key for key in _PERIOD_KEYS}
        about = [
            Group([self.text("name", "Name", name)], size="wide"),
            Group([self.text("description", "Description", keys.get("description"), rows=2)], size="broad"),
        ]
        period: list[str | Group] = [
            self.text("start", "Start", keys.get("start"), f"in {zone}", placeholder="YYYY-MM-DD hh:mm"),
            self.text("end", "End", keys.get("end"), "not included", placeholder="YYYY-MM-DD hh:mm"),
            self.text("step", "Step", keys.get("step", "1h"), "15min, 1h, 1d, 1w, 1mo, ..."),
            self.choice("head_at", "A step's head from", keys.get("head_at", "mean"), _HEADS),
            self.text("restart_every", "Restart every", keys.get("restart_every"), "1d, 7d, ..., as measured"),
        ]
        return Group([Group(list(about)), Group(period)], "Name and period")

    def _series(self, path: KeyPath, name: str, label: str, keys: Any) -> Group:
        self.series[path] = SeriesControl(self, name, label, keys, self.stored, FLOW if len(path) > 1 else PRICE)
        return self.series[path].group

    def _reservoir(self, number: int, name: str) -> Group:
        reservoir, prefix = self.model.reservoirs[name], f"reservoir-{number}"
        level = shown_number(self.keys.get("initial_level_m", {}).get(name))
        limits = f"{reservoir.min_level_m:g} to {reservoir.max_level_m:g}, or measured"
        self.paths["initial_level_m", name] = self.text(f"{prefix}-level", "Start level, m", level, limits)
        flows = [
            self._series((key, name), f"{prefix}-{key}", label, self.keys.get(key, {}).get(name))
            for key, label in (("inflow_m3s", "Local inflow"), ("release_m3s", "Release past the turbines"))
        ]
        return Group([f"{prefix}-level", *flows], f"Reservoir {name}")

    def _plant(self, number: int, name: str) -> Group:
        keys = self.keys.get("operation", {}).get(name, {})
        self.operations[name] = OperationControl(self, f"plant-{number}", self.model.plants[name], keys, self.stored)
        return Group(self.operations[name].group.items, f"Plant {name}")

    def _row_names(self, prefix: str, filled: int) -> list[tuple[str, When | None]]:
        """Rows for what is there or was sent, and spare ones that each appear when the one before is used."""
        sent = [
            int(match[1]) + 1
            for key in self.data
            if (match := re.fullmatch(rf"{prefix}-(\d{{1,4}})", key)) and self.data[key]
        ]
        filled = max([filled, *sent])
        return [
            (f"{prefix}-{number}", When(f"{prefix}-{number - 1}", is_next_row=True) if number > filled else None)
            for number in range(filled + _SPARE_ROWS)
        ]

    def _outages(self) -> Group:
        given, units = self.keys.get("outages", []), [("", "none"), *((unit, unit) for unit in self.model.unit_names)]
        rows: list[str | Group] = []
        for number, (name, when) in enumerate(self._row_names("outage", len(given))):
            outage = given[number] if number < len(given) else {}
            times: list[str | Group] = [
                self.text(f"{name}-start", "Out from", outage.get("start"), "empty: from the start"),
                self.text(f"{name}-end", "Back at", outage.get("end"), "empty: not in this period"),
            ]
            unit = self.choice(name, "Unit out of service", outage.get("unit"), units)
            rows.append(Group([unit, Group(times, when=When(name), size="wide")], when=when))
            self.outages.append(name)
        return Group(rows, "Outages")

    def _measured(self) -> Group:
        columns = dict.fromkeys([*self.model.result_columns, *self.keys.get("measured", {})])
        given = [column for column in columns if column in self.keys.get("measured", {})]
        choices = [
            ("", "none"),
            *((column, f"{column_title(column)} [{measure_of(column).unit or '1'}]") for column in columns),
        ]
        rows: list[str | Group] = []
        for number, (name, when) in enumerate(self._row_names("measured", len(given))):
            column = given[number] if number < len(given) else None
            result = Group([self.choice(name, "Compare the result", column, choices)], size="wide")
            keys = self.keys["measured"][column] if column else None
            control = SeriesControl(self, f"{name}-series", "with the measured series", keys, self.stored, None)
            rows.append(Group([result, *control.group.items], when=when))
            self.measured.append((name, control))
        return Group(rows, "Measured")

    def clean(self) -> None:
        name, keys = self.typed("name"), self._typed_keys()
        if self.system.scenarios.filter(name=name).exclude(pk=self.row.pk if self.row else 0).exists():
            self.add_error("name", "Another scenario has this name.")
        try:
            model = system_model(self.system, {name: keys}, UploadedFiles(self.files_typed))
            gather(model, name, self.source)
        except InputError as error:
            for fault in error.faults:
                self._show(fault)
        else:
            self.scenario = model.scenarios[name]

    def _show(self, fault: Fault) -> None:
        """Its path starts with `scenarios` and the name."""
        if fault.path[2:]:
            self.report(Fault(fault.path[2:], fault.reason, fault.spot))
        else:
            self.add_error("name", fault.reason)

    def _typed_keys(self) -> Keys:
        keys: Keys = {key: value for key, value in self.keys.items() if key not in _EDITED_KEYS}
        keys |= {key: text for key in _PERIOD_KEYS if (text := self.typed(key))}
        for name in self.model.reservoirs:
            if level := self.typed(self.paths["initial_level_m", name]):
                put(keys, ("initial_level_m", name), typed_number(level.lower()))
        for path, control in self.series.items():
            if series := control.read(path):
                put(keys, path, series)
        keys["operation"] = {name: control.read(("operation", name)) for name, control in self.operations.items()}
        return keys | {"outages": self._typed_outages(), "measured": self._typed_measured()}

    def _typed_outages(self) -> list[Keys]:
        outages: list[Keys] = []
        for name in filter(self.typed, self.outages):
            fields = {"unit": name, "start": f"{name}-start", "end": f"{name}-end"}
            self.paths["outages", len(outages)] = name
            self.paths |= {("outages", len(outages), key): field for key, field in fields.items()}
            outages.append({key: self.typed(field) or None for key, field in fields.items()})
        return outages

    def _typed_measured(self) -> Keys:
        measured: Keys = {}
        for name, control in self.measured:
            if not (column := self.typed(name)):
                continue
            if column in measured:
                self.add_error(name, "This result is compared above already.")
            elif series := control.read(("measured", column)):
                measured[column] = series
            else:
                self.add_error(control.name, "Choose the series to compare it with.")
        return measured

    def save(self) -> Scenario:
        return save_scenario(self.system, self.row, self.typed("name"), self.scenario)
