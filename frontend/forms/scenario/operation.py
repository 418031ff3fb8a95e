"""The controls for one plant's mode, and for all that any mode takes."""

from frontend.forms.controls import Group, TableControl, When, shown_number, typed_number
from frontend.forms.scenario.fields import ScenarioFields, field_name
from frontend.forms.scenario.series import SeriesAt
from frontend.wording import mode_title
from hydrology.rows import Keys
from plants.engine.operation import MODE_NAMES, PUMPING_MODES
from plants.engine.rules import Shares, UnitChart
from simulation.systems import put

_BY_ENERGY = ("daily_energy", "daily_energy_at_power")
_BY_POWER = ("daily_energy_at_power", "uniform_power", "shared_power", "optimal_power")
_DISPATCHED = ("optimal_power", "fixed_volume")
_CHOOSING = ("daily_energy_at_power", "uniform_power", "run_of_river", "run_of_river_optimum", "target_level")
_AIMS = [("least_water", "for least water"), ("most_reserve", "for most spinning reserve"), ("chart", "by a chart")]
_CHART_HELP = (
    "A row says: at this level, so many units run up to this power. "
    "For Modes 5 and 6 and a target level, head that column max_inflow_m3s."
)
_VALUE_HELP = "Weighs the cost of starts against water. By default the mean price, or 100."
_SHARES_HELP = "A row for each range of power, with each unit's share of it. The two level columns may be left out."


class OperationControl:
    def __init__(self, form: ScenarioFields, plant_name: str) -> None:
        plant, self.path = form.model.plants[plant_name], ("operation", plant_name)
        self.form, self.name = form, field_name(self.path)
        self.keys: Keys = form.given(self.path) or {}
        self.series: list[tuple[tuple[str, ...], SeriesAt]] = []
        form.offered.add(self.path)
        name, mode = self.name, self.keys.get("mode")
        modes = [(own, mode_title(own)) for own in MODE_NAMES if plant.turbines or own in (*PUMPING_MODES, mode)]
        pumping = "To pump, give a negative order in Mode 3, 7 or 8, or for optimal power." if plant.pumps else ""
        self.group = Group(
            [Group([form.choice(name, "Mode", mode, [("", "none: a plan decides"), *modes], pumping)], size="wide")]
        )

        self._add_series(("energy_mwh",), "Energy", _BY_ENERGY)
        self._add_series(("power_mw",), "Power", _BY_POWER)
        for unit in plant.each_unit:
            self._add_series(("power_mw", unit), f"Power of {unit}", ("unit_power",))
            self._add_series(("discharge_m3s", unit), f"Discharge of {unit}", ("unit_discharge",))
        self._add_series(("level_m",), "Target level", ("target_level",))
        self._add_series(("volume_hm3",), "Volume in each day", ("fixed_volume",))
        value = shown_number(self.keys.get("energy_value_eur_mwh"))
        self.energy_value = form.text(
            f"{name}-value", "Value of energy, EUR/MWh", value, _VALUE_HELP, inputmode="decimal"
        )
        self.group.items.append(Group([self.energy_value], when=When(name, _DISPATCHED), size="slim"))

        shares = self.keys.get("shares", {})
        columns = list(dict.fromkeys([*Shares.column_names(), *plant.turbines, *sorted(shares.keys() - {"beyond"})]))
        self.shares = TableControl(form, f"{name}-shares", "Load coefficients", shares, columns, _SHARES_HELP)
        self.shares.group.when = When(name, ("shared_power",))
        choice = self.keys.get("unit_choice", "least_water")
        chart = choice if isinstance(choice, dict) else {}
        columns = UnitChart.column_names()[: None if chart else -1]
        self.chart = TableControl(form, f"{name}-chart", "Chart of units", chart, columns, _CHART_HELP)
        self.aim = form.choice(f"{name}-aim", "Choose the units", "chart" if chart else choice, _AIMS)
        self.chart.group.when = When(self.aim, ("chart",))
        aim = Group([Group([self.aim], size="wide"), self.chart.group], "Choice of units", When(name, _CHOOSING))
        aim.folded = "unit_choice" not in self.keys
        idling = Group(title="Idling", folded="idle" not in self.keys)
        idling.when = When(name)
        self.seldom = Group([aim, idling])
        self.group.items += [self.shares.group, self.seldom]
        for unit, facts in plant.each_unit.items():
            if facts.idle_discharge_m3s is not None:
                self._add_series(("idle", unit), f"{unit} spins without load while this is 1", MODE_NAMES, idling)

    def _add_series(self, path: tuple[str, ...], label: str, modes: tuple[str, ...], into: Group | None = None) -> None:
        """The key power_mw holds a series in some modes, and one for each unit in another."""
        control = SeriesAt(self.form, self.path + path, label, path[0], is_given=self.keys.get("mode") in modes)
        control.group.when = When(self.name, modes)
        self.series.append((modes, control))
        (into or self.group).items.append(control.group)

    def read(self, keys: Keys) -> None:
        self.form.paths[self.path] = self.name
        if not (mode := self.form.typed(self.name)):
            return
        own: Keys = {"mode": mode}
        if mode == self.keys.get("mode"):
            own |= {key: {} for key, orders in self.keys.items() if orders == {}}
        put(keys, self.path, own)
        for modes, control in self.series:
            if mode in modes:
                control.read(keys)
        self.form.paths[(*self.path, "energy_value_eur_mwh")] = self.energy_value
        if mode in _DISPATCHED and (value := self.form.typed(self.energy_value)):
            own["energy_value_eur_mwh"] = typed_number(value)
        if mode == "shared_power":
            own["shares"] = self.shares.read((*self.path, "shares"))
        if mode in _CHOOSING:
            aim = self.form.typed(self.aim) or "least_water"
            own["unit_choice"] = self.chart.read((*self.path, "unit_choice")) if aim == "chart" else aim
