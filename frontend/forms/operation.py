"""The controls for one plant's mode, and for all that any mode takes."""

from frontend.forms.controls import Choices, Group, ModelPartForm, SeriesControl, TableControl, When
from frontend.wording import mode_title
from hydrology.engine.faults import KeyPath
from hydrology.engine.measures import ENERGY, FLOW, PLAIN, POWER, Measure, measure_of
from hydrology.rows import Keys
from plants.engine.operation import MODE_NAMES
from plants.engine.rules import Shares, UnitChart
from plants.engine.spec import Plant
from simulation.systems import put

_BY_ENERGY = ("daily_energy", "daily_energy_at_power")
_BY_POWER = ("daily_energy_at_power", "uniform_power", "shared_power")
_CHOOSING = ("daily_energy_at_power", "uniform_power", "run_of_river", "run_of_river_optimum", "target_level")
_AIMS = [("least_water", "for least water"), ("most_reserve", "for most spinning reserve"), ("chart", "by a chart")]
_CHART_HELP = (
    "A row says: at this level, so many units run up to this power. For Modes 5 and 6, head that column max_inflow_m3s."
)
_SHARES_HELP = "A row for each range of power, with each unit's share of it. The two level columns may be left out."


class OperationControl:
    def __init__(self, form: ModelPartForm, name: str, plant: Plant, keys: Keys, stored: Choices) -> None:
        self.form, self.name, self.keys, self.stored = form, name, keys, stored
        self.series: list[tuple[KeyPath, tuple[str, ...], SeriesControl]] = []
        modes = [(mode, mode_title(mode)) for mode in MODE_NAMES]
        self.group = Group([Group([form.choice(name, "Mode", keys.get("mode", "uniform_power"), modes)], size="wide")])

        self._add_series(("energy_mwh",), "Energy", ENERGY, _BY_ENERGY)
        self._add_series(("power_mw",), "Power", POWER, _BY_POWER)
        for unit in plant.each_unit:
            self._add_series(("power_mw", unit), f"Power of {unit}", POWER, ("unit_power",))
            self._add_series(("discharge_m3s", unit), f"Discharge of {unit}", FLOW, ("unit_discharge",))
        self._add_series(("level_m",), "Target level", measure_of("level_m"), ("target_level",))

        columns = [*Shares.column_names(), *plant.each_unit]
        self.shares = TableControl(
            form, f"{name}-shares", "Load coefficients", keys.get("shares", {}), columns, _SHARES_HELP
        )
        self.shares.group.when = When(name, ("shared_power",))
        choice = keys.get("unit_choice", "least_water")
        chart = choice if isinstance(choice, dict) else {}
        columns = UnitChart.column_names()[: None if chart else -1]
        self.chart = TableControl(form, f"{name}-chart", "Chart of units", chart, columns, _CHART_HELP)
        self.aim = form.choice(f"{name}-aim", "Choose the units", "chart" if chart else choice, _AIMS)
        self.chart.group.when = When(self.aim, ("chart",))
        aim = Group([Group([self.aim], size="wide"), self.chart.group], when=When(name, _CHOOSING))
        idling = Group(title="Idling", folded="idle" not in keys)
        self.group.items += [self.shares.group, aim, idling]
        for unit_name, facts in plant.each_unit.items():
            if facts.idle_discharge_m3s is not None:
                label = f"{unit_name} spins without load while this is 1"
                self._add_series(("idle", unit_name), label, PLAIN, MODE_NAMES, idling)

    def _add_series(
        self, path: tuple[str, ...], label: str, measure: Measure, modes: tuple[str, ...], into: Group | None = None
    ) -> None:
        given = self.keys if self.keys.get("mode") in modes else {}
        shown = given.get(path[0]) if len(path) == 1 else given.get(path[0], {}).get(path[1])
        control = SeriesControl(self.form, f"{self.name}-{len(self.series)}", label, shown, self.stored, measure)
        control.group.when = When(self.name, modes)
        self.series.append((path, modes, control))
        (into or self.group).items.append(control.group)

    def read(self, path: KeyPath) -> Keys:
        mode = self.form.typed(self.name)
        self.form.paths[path] = self.name
        keys: Keys = {"mode": mode}
        for own_path, modes, control in self.series:
            if mode in modes and (series := control.read(path + own_path)):
                put(keys, own_path, series)
        if mode == "shared_power":
            keys["shares"] = self.shares.read((*path, "shares"))
        if mode in _CHOOSING:
            aim = self.form.typed(self.aim) or "least_water"
            keys["unit_choice"] = self.chart.read((*path, "unit_choice")) if aim == "chart" else aim
        return keys
