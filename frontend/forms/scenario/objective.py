"""The sections of the scenario form for what a plan is to achieve, and for prices."""

from frontend.forms.controls import Group, When
from frontend.forms.scenario.fields import ScenarioFields, Section
from frontend.forms.scenario.numbers import NumberAt
from frontend.forms.scenario.series import SeriesAt, SeriesControl
from frontend.wording import OBJECTIVE_TITLES
from hydrology.engine.measures import measure_of
from hydrology.rows import Keys
from simulation.scenario_series import is_by_plant


class _OneOrByPlant:
    def __init__(self, form: ScenarioFields, key: str, label: str, noun: str) -> None:
        self.form, self.key, by_plant = form, key, is_by_plant(given := form.keys.get(key))
        others = [("plants", "one for each plant")] * (len(form.model.plants) > 1 or by_plant)
        self.one = SeriesControl(
            form, key, label, None if by_plant else given, measure_of(key), others, "plants" * by_plant
        )
        plants = form.model.plants if others else ()
        self.each = [SeriesAt(form, (key, plant), f"{noun} of {plant}", is_given=by_plant) for plant in plants]
        each = Group([control.group for control in self.each], when=When(key, ("plants",)), size="inner")
        self.group = Group([self.one.group, each])
        form.offered.add((key,))

    def read(self, keys: Keys) -> None:
        if self.form.typed(self.key) != "plants":
            if series := self.one.typed((self.key,)):
                keys[self.key] = series
            return
        self.form.paths[self.key,] = self.key
        for control in self.each:
            control.read(keys)
        if self.key not in keys:
            self.form.refuse(self.key, "Give each plant its series.")


class MarketSection:
    tasks: tuple[str, ...] = ()

    def __init__(self, form: ScenarioFields) -> None:
        self.price = _OneOrByPlant(form, "price_eur_mwh", "Price, for the revenue", "Price")
        self.section = Section("Market", self.price.group, "market")

    def read(self, keys: Keys) -> None:
        self.price.read(keys)


class ObjectiveSection:
    tasks: tuple[str, ...] = ("optimise",)

    def __init__(self, form: ScenarioFields) -> None:
        self.form = form
        form.paths["objective",] = form.choice(
            "objective", "Aim for", form.keys.get("objective", "revenue"), [*OBJECTIVE_TITLES.items()]
        )
        self.priorities = _OneOrByPlant(form, "priorities", "Priorities; higher is preferred", "Priorities")
        self.load = SeriesAt(form, ("load_mw",), "The system's load")
        self.hours = NumberAt(form, ("peak", "hours_a_day"), "Peak hours a day")
        self.peak = SeriesAt(form, ("peak", "price_eur_mwh"), "Peak price", "price_eur_mwh")
        blocks = Group([self.hours.name, self.peak.group], "Base and peak hours", folded="peak" not in form.keys)
        blocks.note = "For steps of a day or more. The price under Market is then that of the base hours."
        self.priorities.group.when = When("objective", ("priorities",))
        self.load.group.when, blocks.when = When("objective", ("system_load",)), When("objective", ("revenue",))
        groups = Group([Group(["objective"], size="wide"), self.priorities.group, self.load.group, blocks])
        self.section = Section("Objective", groups, "objective")

    def read(self, keys: Keys) -> None:
        aim = self.form.typed("objective") or "revenue"
        if aim != "revenue" or "objective" in self.form.keys:
            keys["objective"] = aim
        if aim == "revenue":
            self.hours.read(keys)
            self.peak.read(keys)
        elif aim != "energy":
            (self.priorities if aim == "priorities" else self.load).read(keys)
