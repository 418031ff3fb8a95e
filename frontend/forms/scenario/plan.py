"""The sections of the scenario form for the plan that is checked or started from, and for how a plan must end."""

from frontend.forms.controls import Group, When
from frontend.forms.scenario.fields import ScenarioFields, Section
from frontend.forms.scenario.numbers import NumberAt
from frontend.forms.scenario.series import SeriesAt
from hydrology.rows import Keys
from simulation.earlier_runs import outlooks

_CHECKING, _OPTIMISING = When("task", ("check_plan",)), When("task", ("optimise",))
_MODES = [("", "keep it"), ("drop", "lose it, and are planned too")]
_TAKES = [("water_values", "its water values"), ("levels", "its levels")]


class PlanSection:
    tasks: tuple[str, ...] = ("check_plan", "optimise")

    def __init__(self, form: ScenarioFields) -> None:
        self.form = form
        self.plans = [SeriesAt(form, ("plan_mw", plant), f"Plan of {plant}") for plant in form.model.plants]
        units = (f"{name}.{unit}" for name, plant in form.model.plants.items() for unit in plant.each_unit)
        given = form.keys.get("plan_mw", {})
        by_unit = {name.partition(".")[0] for name in given if "." in name}  # only these get fields for their units
        self.plans += [
            SeriesAt(form, ("plan_mw", unit), f"Plan of {unit}") for unit in units if unit.partition(".")[0] in by_unit
        ]
        self.limit = NumberAt(form, ("time_limit_s",), "Time limit, s", "then the best plan so far counts")
        form.paths["plan_mw",] = self.plans[0].name if self.plans else "task"
        modes = form.choice("modes", "Plants that have a mode below", "", _MODES, "A plant without a mode is planned.")
        items: list[str | Group] = [
            Group([Group([modes], size="wide"), self.limit.name]),
            Group(note="The power that each plant is to give, to be checked. Pumping is negative.", when=_CHECKING),
            Group(note="A plan to start from, if you have one. The result is no worse.", when=_OPTIMISING),
            Group([control.group for control in self.plans]),
        ]
        self.section = Section("Plan", Group(items), "plan")

    def read(self, keys: Keys) -> None:
        """After the elements, whose modes it may drop."""
        self.limit.read(keys)
        for control in self.plans:
            control.read(keys)
        if self.form.typed("modes"):
            named = {name.partition(".")[0] for name in keys.get("plan_mw", {})}
            planned = named if keys["task"] == "check_plan" else self.form.model.plants
            keys["operation"] = {name: own for name, own in keys.get("operation", {}).items() if name not in planned}


class EndSection:
    tasks: tuple[str, ...] = ("check_plan", "optimise")

    def __init__(self, form: ScenarioFields) -> None:
        self.form, self.levels, self.values = form, list[NumberAt](), list[NumberAt]()
        for name, pool in form.model.reservoirs.items():
            limits = f"{pool.min_level_m:.10g} to {pool.max_level_m:.10g}"
            self.levels.append(NumberAt(form, ("final_level_m", name), f"End level of {name}, m", limits))
            self.values.append(NumberAt(form, ("water_value_eur_m3", name), f"Water in {name}, EUR/m³"))
        values = Group([number.name for number in self.values], "Water values, in place of levels", _OPTIMISING)
        values.folded = not form.keys.get("water_value_eur_m3")
        items: list[str | Group] = [
            Group(note="The repaired plan ends at these levels or above. Empty is free.", when=_CHECKING),
            Group(note="With no level and no value, a plan may empty a reservoir by its end.", when=_OPTIMISING),
            Group([number.name for number in self.levels]),
            self._from_a_run(),
            Group([values]),
        ]
        self.section = Section("At the end", Group(items), "end")

    def _from_a_run(self) -> Group:
        form, kept = self.form, self.form.keys.get("end_from")
        found = outlooks(form.system)
        self.outlooks = {f"run:{run.pk}": own for run, own in found.items()}
        choices = [("", "none"), *((f"run:{run.pk}", f"run {run.pk}, {run.scenario_name}") for run in found)]
        if kept:
            self.outlooks["kept"], times = kept, kept.get("times") or [kept.get("file", "")]
            choices.insert(1, ("kept", f"the one taken before, {times[0][:10]} to {times[-1][:10]}"))
        hint = "A run that was optimised in steps of a day or more. It is copied into the scenario."
        form.paths["end_from",] = form.choice("end_from", "From a long-term run", "kept" * bool(kept), choices, hint)
        take = form.choice("end_from-take", "Take", form.given(("end_from", "take")) or "water_values", _TAKES)
        return Group(
            [Group(["end_from"], size="wide"), Group([take], when=When("end_from"), size="slim")], when=_OPTIMISING
        )

    def read(self, keys: Keys) -> None:
        for number in [*self.levels, *self.values * (keys["task"] == "optimise")]:
            number.read(keys)
        if keys["task"] == "optimise" and (outlook := self.outlooks.get(self.form.typed("end_from"))):
            keys["end_from"] = outlook | {"take": self.form.typed("end_from-take") or "water_values"}
