"""The form that computes a reservoir's inflow back from its record."""

from typing import Any

from django import forms
from django.db.models import Q

from frontend.forms.controls import ModelPartForm
from frontend.wording import zone_title
from hydrology.engine.faults import InputError
from hydrology.rows import Keys
from hydrology.series_models import Series
from simulation.models import System
from simulation.recorded_inflows import store_inflow
from simulation.systems import system_keys

OUTFLOWS = [f"outflow-{number}" for number in range(1, 5)]
_PERIOD = ("step", "start", "end", "smooth")


class InflowForm(ModelPartForm):
    def __init__(self, data: Any, system: System, reservoir: str | None) -> None:
        super().__init__(data)
        self.system, self.notes = system, tuple[str, ...]()
        stored = [
            ("", "none"),
            *((row.key, str(row)) for row in Series.objects.filter(Q(basin=system) | Q(basin=None))),
        ]
        self.choice("reservoir", "Reservoir", reservoir, [(name, name) for name in system_keys(system)["reservoirs"]])
        self.choice("level_m", "Level", "", stored)
        for at, name in enumerate(OUTFLOWS):
            self.choice(
                name,
                f"Outflow {at + 1}" if at else "Outflow",
                "",
                stored,
                "" if at else "turbines, spill and withdrawals",
            )
        self.text("step", "Step", "1d", "15min, 1h, 1d, 1mo, ...")
        self.text("start", "Start", "", f"in {zone_title(system.timezone)}; empty: the first level")
        self.text("end", "End", "", "empty: the last level")
        self.text("smooth", "Smooth over", "", "such as 6h; empty: as little as will do")
        self.paths |= {(key,): key for key in ("reservoir", "level_m", *_PERIOD)} | {("outflow_m3s",): OUTFLOWS[0]}

    def clean(self) -> None:
        for name in ("reservoir", "level_m", OUTFLOWS[0]):
            if not self.typed(name) and name not in self.errors:
                self.add_error(name, forms.Field.default_error_messages["required"])

    def store(self) -> Series | None:
        """None, with the faults on their fields, if the record does not give an inflow."""
        outflows = list(filter(self.typed, OUTFLOWS))
        self.paths |= {("outflow_m3s", at): name for at, name in enumerate(outflows)}
        keys: Keys = {key: text for key in _PERIOD if (text := self.typed(key))}
        keys |= {
            "level_m": {"series": self.typed("level_m")},
            "outflow_m3s": [{"series": self.typed(name)} for name in outflows],
        }
        try:
            series, self.notes = store_inflow(self.system, self.typed("reservoir"), keys)
        except InputError as error:
            for fault in error.faults:
                self.report(fault)
            return None
        return series
