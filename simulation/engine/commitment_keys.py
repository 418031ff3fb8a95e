"""A scenario's keys for which units may run, which must, and what they are to hold back."""

from collections.abc import Iterator

from hydrology.engine.clock import MomentText
from hydrology.engine.faults import FaultList, refusal, suggest
from hydrology.engine.measures import POWER
from hydrology.engine.schema import LARGEST, Amount, Name, Number, Spec, Text
from hydrology.engine.series import Series
from plants.engine.spec import Plant
from simulation.engine.scenario_part import PlacedSeries, ScenarioPart, period_between


class UnitPeriod(Spec):
    """Without a start or an end it is open on that side."""

    unit: Text
    start: MomentText | None = None
    end: MomentText | None = None

    def period(self, zone: str) -> tuple[int, int]:
        return period_between(self.start, self.end, zone)


class UnitState(Spec):
    """What a unit did just before the start, and for how long it had been running or at rest."""

    discharge_m3s: Number = 0.0
    for_h: Amount = LARGEST


class CommitmentKeys(ScenarioPart):
    outages: list[UnitPeriod] = []
    must_run: list[UnitPeriod] = []
    reserve_mw: dict[Name, Series] = {}
    units_at_start: dict[Text, UnitState] = {}

    def series(self) -> Iterator[PlacedSeries]:
        yield from super().series()
        yield from ((("reserve_mw", name), series, POWER) for name, series in self.reserve_mw.items())

    def state_at_start(self, unit: str) -> UnitState:
        """A unit that is not listed has long been at rest."""
        return self.units_at_start.get(unit) or UnitState()

    def check_commitments(self, plants: dict[str, Plant], zone: str, faults: FaultList) -> None:
        units = {f"{name}.{key}": unit for name, plant in plants.items() for key, unit in plant.each_unit.items()}
        for key in ("outages", "must_run"):
            for index, entry in enumerate(getattr(self, key)):
                with faults.at(key, index):
                    if entry.unit not in units:
                        raise refusal(f"there is no unit {entry.unit}; {suggest(entry.unit, units)}", "unit")
                    if key == "must_run" and not units[entry.unit].has_turbine:
                        raise refusal("the unit has no turbine.", "unit")
                    entry.period(zone)
        for name in self.reserve_mw.keys() - plants.keys():
            faults.add(f"there is no plant {name}; {suggest(name, plants)}", "reserve_mw", name)
        for name, state in self.units_at_start.items():
            if name not in units:
                faults.add(f"there is no unit {name}; {suggest(name, units)}", "units_at_start", name)
            elif state.discharge_m3s and not (units[name].has_turbine if state.discharge_m3s > 0 else units[name].pump):
                machine = "turbine" if state.discharge_m3s > 0 else "pump"
                faults.add(f"the unit has no {machine}; pumping is negative.", "units_at_start", name, "discharge_m3s")
