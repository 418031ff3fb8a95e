"""The spec of a plant's mode of operation (Vukosavić et al., section 3)."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Tag, field_validator

from hydrology.engine.faults import FaultList, KeyPath, refusal, suggest
from hydrology.engine.schema import Name, Positive, Spec, either, is_mapping, keys_of
from hydrology.engine.series import Series
from plants.engine.kernel.layout import Mode
from plants.engine.rules import Shares, UnitChart
from plants.engine.spec import Plant

MODES = {mode.name.lower(): mode for mode in Mode}
"""Those that have a number too."""
MODE_NAMES = (*MODES, "target_level", "optimal_power", "fixed_volume")
PUMPING_MODES = ("uniform_power", "optimal_power", "unit_power", "unit_discharge")

UnitChoice = Annotated[
    Annotated[Literal["least_water", "most_reserve"], Tag("<aim>")] | Annotated[UnitChart, Tag("<chart>")],
    either(lambda value: "chart" if is_mapping(value) else "aim"),
]


def _mode_name(given: Any) -> str:
    """A mode goes by its name or its number."""
    names = {str(mode.value): name for name, mode in MODES.items()} | {name: name for name in MODE_NAMES}
    return names.get(str(given), "unknown")


class Operation(Spec):
    mode: str
    idle: dict[Name, Series] = {}  # 1 while a unit is to keep spinning without load

    @field_validator("mode", mode="before")
    @classmethod
    def _by_name(cls, given: Any) -> str:
        return _mode_name(given)

    @property
    def code(self) -> Mode:
        return MODES[self.mode]

    @property
    def rule(self) -> tuple[str, Shares | UnitChart] | None:
        """The user's table of which units run, with its key."""
        return next(((key, value) for key, value in self if isinstance(value, Shares | UnitChart)), None)

    def series(self) -> Iterator[tuple[KeyPath, Series]]:
        for key, value in self:
            if isinstance(value, Series):
                yield (key,), value
            elif isinstance(value, dict):
                yield from (((key, unit), series) for unit, series in value.items())

    def check_against(self, plant: Plant) -> None:
        faults, units = FaultList(), plant.each_unit
        named = [path for path, _ in self.series() if len(path) == 2]
        if isinstance(self, SharedPower):
            named += [("shares", unit) for unit in self.shares.coefficients]
        for key, unit in named:
            if unit not in units:
                faults.add(f"the plant has no unit {unit}; {suggest(str(unit), units)}", key, unit)
            elif key == "idle" and units[str(unit)].idle_discharge_m3s is None:
                faults.add("the unit has no idle_discharge_m3s.", key, unit)
            elif key == "shares" and unit not in plant.turbines:
                faults.add("the unit has no turbine.", key, unit)
        if self.rule and isinstance(chart := self.rule[1], UnitChart) and max(chart.units) > len(plant.turbines):
            faults.add(f"calls for {max(chart.units):g} units, and the plant has {len(plant.turbines)}.", "unit_choice")
        if not plant.turbines and self.mode not in PUMPING_MODES:
            faults.add(f"the plant has only pumps, which follow the modes {', '.join(PUMPING_MODES)}.", "mode")
        faults.raise_any()


class ChoosesUnits(Operation):
    chart_column: ClassVar[str] = "max_power_mw"

    unit_choice: UnitChoice = "least_water"

    def check(self) -> None:
        if isinstance(self.unit_choice, UnitChart) and self.unit_choice.load_column != self.chart_column:
            raise refusal(f"in this mode the chart needs the column {self.chart_column}.", "unit_choice")


class DailyEnergy(Operation):
    energy_mwh: Series


class DailyEnergyAtPower(ChoosesUnits):
    energy_mwh: Series
    power_mw: Series


class UniformPower(ChoosesUnits):
    power_mw: Series


class SharedPower(Operation):
    power_mw: Series
    shares: Shares


class RunOfRiver(ChoosesUnits):
    chart_column: ClassVar[str] = "max_inflow_m3s"


class TargetLevel(RunOfRiver):
    """Mode 5, on the flow that brings the pool to a level by the step's end (Arsić et al., section 3.3)."""

    level_m: Series

    @property
    def code(self) -> Mode:
        return Mode.RUN_OF_RIVER


class UnitPower(Operation):
    power_mw: dict[Name, Series]


class UnitDischarge(Operation):
    discharge_m3s: dict[Name, Series]


class Dispatched(Operation):
    """The dispatcher of Awasthi et al. betters what Mode 3 does."""

    energy_value_eur_mwh: Positive | None = None  # weighs the cost of starts against water

    @property
    def code(self) -> Mode:
        return Mode.UNIFORM_POWER


class OptimalPower(Dispatched):
    power_mw: Series


class FixedVolume(Dispatched):
    volume_hm3: Series  # a day

    def check(self) -> None:
        if self.idle:
            raise refusal("cannot be kept in this mode, which puts all of its volume to use.", "idle")


class _UnknownMode(Operation):
    @classmethod
    def prepare(cls, data: Any, context: Any) -> Any:
        if "mode" not in keys_of(data):
            raise refusal("needs a mode, as in {mode: uniform_power, power_mw: 20}.")
        raise refusal(f"there is no mode {data['mode']}; {suggest(str(data['mode']), MODE_NAMES)}", "mode")


AnyOperation = Annotated[
    Annotated[DailyEnergy, Tag("<daily_energy>")]
    | Annotated[DailyEnergyAtPower, Tag("<daily_energy_at_power>")]
    | Annotated[UniformPower, Tag("<uniform_power>")]
    | Annotated[SharedPower, Tag("<shared_power>")]
    | Annotated[RunOfRiver, Tag("<run_of_river>")]
    | Annotated[RunOfRiver, Tag("<run_of_river_optimum>")]
    | Annotated[UnitPower, Tag("<unit_power>")]
    | Annotated[UnitDischarge, Tag("<unit_discharge>")]
    | Annotated[TargetLevel, Tag("<target_level>")]
    | Annotated[OptimalPower, Tag("<optimal_power>")]
    | Annotated[FixedVolume, Tag("<fixed_volume>")]
    | Annotated[_UnknownMode, Tag("<unknown>")],
    either(lambda value: _mode_name(keys_of(value).get("mode"))),
]
