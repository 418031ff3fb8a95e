"""The calculator on a plant's page: its form, and its answer as tables and hill charts."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from django import forms
from django.http import HttpRequest, QueryDict

from frontend.blocks import Block, Custom, Item, Table
from frontend.dispatch_blocks import VARIANT_NOTE, VARIANT_TITLES, flows_alike, releases_table
from frontend.figures.curves import Plot
from frontend.figures.unit_charts import OperatingPoints, chart_plot
from frontend.wording import number
from hydrology.engine.faults import InputError
from hydrology.engine.reservoirs import PoolBelow
from plants.engine.spec import Unit
from simulation.addresses import Address
from simulation.at_once import EngineNotReadyError
from simulation.dispatching import StoredPlant
from simulation.engine.dispatch.calculator import Answer, UnitLoad, VariantLoad
from simulation.engine.dispatch.charts import usual_below_m
from simulation.engine.model import Model
from simulation.models import System

MOST_HILL_CHARTS = 4
_UNIT_FIGURES = {
    "power_mw": "Power, MW",
    "discharge_m3s": "Discharge, m³/s",
    "net_head_m": "Net head, m",
    "turbine_efficiency": "Turbine efficiency",
    "reserve_mw": "Reserve, MW",
    "reactive_reserve_mvar": "To supply, Mvar",
    "absorbing_reserve_mvar": "To absorb, Mvar",
}


class CalculatorForm(forms.Form):
    """It only gathers keys; the question's spec judges them."""

    def __init__(self, plant: StoredPlant, data: QueryDict) -> None:
        super().__init__(data if "level_m" in data else None, label_suffix="", auto_id="calculator-%s")
        self.plant, spec = plant, plant.model.plants[plant.name]
        pool, tailwater = plant.model.reservoirs[spec.reservoir], plant.model.tailwater(spec)
        self._add("power_mw", "Load, MW")
        self._add("volume_hm3", "or volume, hm³/day")
        self._add("level_m", f"Level of {spec.reservoir}, m", round((pool.min_level_m + pool.max_level_m) / 2, 2))
        if isinstance(tailwater, PoolBelow):
            self._add("level_below_m", f"Level of {tailwater.reservoir}, m", usual_below_m(plant.model, plant.name))
        if tailwater is None:
            self._add("tailwater_m", "Tailwater, m", usual_below_m(plant.model, plant.name))
        elif spec.tailwater is None:
            self._add("spill_m3s", "Spill, m³/s")
        self._add("reserve_mw", "Reserve, MW")
        units = [(key, key) for key in spec.turbines]
        for key, label, initial in (("available", "In service", list(spec.turbines)), ("must_run", "Must run", [])):
            self.fields[key] = forms.MultipleChoiceField(
                label=label, choices=units, initial=initial, required=False, widget=forms.CheckboxSelectMultiple
            )

    def _add(self, key: str, label: str, initial: float | None = None) -> None:
        self.fields[key] = forms.FloatField(label=label, initial=initial, required=False)

    def outcome(self) -> dict[str, Any]:
        """For the template: an answer, or why there is none."""
        if not self.is_valid():
            return {"faults": [f"{self.fields[key].label}: {own[0]}" for key, own in self.errors.items()]}
        keys = {key: value for key, value in self.cleaned_data.items() if value is not None}
        if not keys.keys() & {"power_mw", "volume_hm3"}:
            return {}
        try:
            found = self.plant.answer(keys)
        except InputError as error:
            labels = {key: f"{field.label}: " for key, field in self.fields.items()}
            faults = [f"{labels.get(str(own.path[0]), '') if own.path else ''}{own.reason}" for own in error.faults]
            return {"faults": faults, "waits": isinstance(error, EngineNotReadyError)}
        return {"answer": found, "items": _items(self.plant, found, keys.get("volume_hm3"))}


def plant_blocks(request: HttpRequest, system: System, model: Model, address: Address) -> Iterator[Block]:
    if address.section == "plants" and model.plants[address.name].turbines:
        form, files = (
            CalculatorForm(StoredPlant.of(system, address.name), request.GET),
            ["django_htmx/htmx-2.min.js", "calculator.js"],
        )
        calculator = Custom("calculator.html", {"form": form, "outcome": form.outcome()})
        yield Block(
            "Calculator",
            "calculator",
            [calculator],
            "the least water for a load",
            files,
            ["calculator.css"],
            leads=True,
        )
        yield Block(
            "Operating charts", "charts", [Custom("operating_charts_box.html")], "computed from the units' data"
        )


def _items(plant: StoredPlant, found: Answer, volume_hm3: float | None) -> list[Item]:
    items: list[Item] = [_units_table(found["units"])] if found["units"] else []
    if any(way["discharge_m3s"] for way in found["variants"]):
        items.append(_variants_table(found))
    if found["releases"]:
        items.append(releases_table(found["releases"], number(volume_hm3, "hm³ in a day")))
    return [*items, *_hill_charts(plant, found)]


def _units_table(units: list[UnitLoad]) -> Table:
    loads: list[dict[str, Any]] = [dict(unit) for unit in units]
    shown = [key for key in _UNIT_FIGURES if any(load[key] is not None for load in loads)]
    rows = [[load["name"], *(number(load[key]) for key in shown)] for load in loads]
    return Table(
        ["Unit", *map(_UNIT_FIGURES.__getitem__, shown)], rows, note="The units' powers are at their terminals."
    )


def _variants_table(found: Answer) -> Table:
    loads_mw = {unit["name"]: unit["power_mw"] for unit in found["units"]}
    least = VariantLoad(name="", discharge_m3s=found["discharge_m3s"], saved_m3s=found["saved_m3s"], power_mw=loads_mw)
    ways = [least, *found["variants"]]
    texts, rows = iter(flows_alike([own for way in ways for own in (way["discharge_m3s"], way["saved_m3s"])])), []
    for way in ways:
        loads = " · ".join(f"{key} {number(power_mw)}" for key, power_mw in way["power_mw"].items())
        rows.append([VARIANT_TITLES.get(way["name"], "The least water"), loads or "–", next(texts), next(texts)])
    headings = ["Way", "Loads, MW", "Discharge, m³/s", "Saved against L4, m³/s"]
    return Table(headings, rows, "Other ways", VARIANT_NOTE, words=2)


def _hill_charts(plant: StoredPlant, found: Answer) -> list[Plot]:
    """One for each design of the running units."""
    turbines, designs = plant.model.plants[plant.name].turbines, list[tuple[Unit, list[UnitLoad]]]()
    for load in found["units"]:
        unit = turbines[load["name"]]
        if (likes := next((own for other, own in designs if _is_drawn_alike(unit, other)), None)) is None:
            designs.append((unit, [load]))
        else:
            likes.append(load)
    plots = []
    for unit, loads in designs[:MOST_HILL_CHARTS]:
        heads_m = [found["gross_head_m"] if unit.grid.over_gross_head else load["net_head_m"] for load in loads]
        names = ", ".join(load["name"] for load in loads)
        points = OperatingPoints(names, np.array([load["discharge_m3s"] for load in loads]), np.array(heads_m))
        if plot := chart_plot(unit, points):
            plot.title, plot.is_wide = f"{plot.title} of {names}", len(designs) == 1
            plots.append(plot)
    if plots and len(designs) > MOST_HILL_CHARTS:
        plots[-1].note += f"The charts of {len(designs) - MOST_HILL_CHARTS} more designs are on their units' pages."
    return plots


def _is_drawn_alike(unit: Unit, other: Unit) -> bool:
    keys = Unit.model_fields.keys() - {"conduit", "count"}
    return unit is other or unit.model_dump(include=keys) == other.model_dump(include=keys)
