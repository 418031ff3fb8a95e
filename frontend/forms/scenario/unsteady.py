"""The sections of the scenario form for rivers in unsteady flow. A system without any has neither."""

from frontend.forms.controls import Group
from frontend.forms.scenario.fields import ScenarioFields, Section
from hydrology.rows import Keys

_OPTIMISERS = [("", "successive linearisation"), ("genetic", "genetic algorithm")]


class RiverStepSection:
    tasks: tuple[str, ...] = ()

    def __init__(self, form: ScenarioFields) -> None:
        self.form, self.section = form, Section("Unsteady flow", Group(), "unsteady-flow")
        if form.model.topology.unsteady_reaches:
            hint = "5min, 1h, ...; chosen for you if empty"
            form.paths["river_step",] = form.text("river_step", "Longest river step", form.keys.get("river_step"), hint)
            self.section.group.items.append("river_step")

    def read(self, keys: Keys) -> None:
        if step := self.form.typed("river_step"):
            keys["river_step"] = step


class OptimiserSection:
    tasks: tuple[str, ...] = ("check_plan", "optimise")

    def __init__(self, form: ScenarioFields) -> None:
        self.form, self.section = form, Section("Optimiser", Group(), "optimiser")
        if form.model.topology.unsteady_reaches:
            given = "genetic" * (form.keys.get("optimiser") == "genetic")
            form.paths["optimiser",] = form.choice("optimiser", "Search by", given, _OPTIMISERS)
            self.section.group = Group([Group(["optimiser"], size="wide")])

    def read(self, keys: Keys) -> None:
        if optimiser := self.form.typed("optimiser"):
            keys["optimiser"] = optimiser
