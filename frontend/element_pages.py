"""What the page of an element or part holds: its facts, its neighbours, its parts and its plots."""

from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from frontend import facts
from frontend.facts import Facts
from frontend.figures.curves import Plot
from frontend.figures.river_curves import node_plots, reach_plots, reservoir_plots, structure_plot, tailwater_plots
from frontend.figures.unit_charts import OperatingPoints, conduit_plots, unit_plots
from hydrology.engine.clock import HOUR_S
from hydrology.engine.dated_tables import Dated
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import Tailwater
from plants.engine.spec import Unit
from simulation.addresses import Address, address_of
from simulation.engine.model import Model
from simulation.engine.validity import dated_tables
from simulation.models import Run, System
from simulation.result_store import stored_results

MOST_POINTS = 2000
_RUNS_SEARCHED = 10


@dataclass
class ElementPage:
    facts: Facts
    plots: list[Plot] = field(default_factory=list)
    neighbours: dict[str, list[Address | None]] = field(default_factory=dict)  # None is outside the system
    dated: dict[str, Dated] = field(default_factory=dict)  # its curves that have a period
    parts: dict[str, dict[Address, Facts]] = field(default_factory=dict)

    def rows_of(self, section: str) -> list[tuple[Facts, list[Address]]]:
        """Neighbours with the same facts share a row."""
        parts = self.parts[section]
        return [(own, list(alike)) for own, alike in groupby(parts, parts.__getitem__)]


def element_page(system: System, model: Model, address: Address) -> ElementPage:
    page = ElementPage(_facts(model, address), _plots(system, model, address))
    for path, table in dated_tables(address.spec_in(model)):
        if table.is_dated:
            page.dated[" ".join(map(str, path)).replace("_", " ") or "discharge"] = table
    if not address.owner:
        page.neighbours = {
            label: [address_of(model, name) if name else None for name in dict.fromkeys(names)]
            for label, names in _neighbours(model, address).items()
            if names
        }
    for section in address.kind.parts:
        parts = [address.part(section, name) for name in getattr(address.spec_in(model), section)]
        page.parts[section] = {part: _facts(model, part) for part in parts}
    return page


def _facts(model: Model, address: Address) -> Facts:
    element, owner = address.spec_in(model), (address.owner or address).spec_in(model)
    match address.section:
        case "reservoirs":
            return facts.of_reservoir(element) | _river_below(
                model, element.tailwater, model.topology.exit(address.name)
            )
        case "nodes":
            return facts.of_node(element)
        case "reaches":
            return facts.of_reach(element)
        case "users":
            return facts.of_user(element)
        case "plants":
            tailwater = model.tailwater(element)
            return facts.of_plant(element, tailwater) | _river_below(model, tailwater, model.topology.outlet(element))
        case "units":
            return facts.of_unit(element, address.name, owner)
        case "conduits":
            return facts.of_conduit(element)
    return facts.of_structure(element, owner)


def _river_below(model: Model, tailwater: Tailwater | None, outlet: str | None) -> Facts:
    is_river = tailwater is None and model.topology.is_unsteady(outlet)
    return {"Tailwater": f"the river's level at {outlet}"} if is_river else {}


def _plots(system: System, model: Model, address: Address) -> list[Plot]:
    element, owner = address.spec_in(model), (address.owner or address).spec_in(model)
    match address.section:
        case "reservoirs":
            return reservoir_plots(element)
        case "nodes":
            return node_plots(element)
        case "reaches":
            return reach_plots(element)
        case "users":
            return []
        case "plants":
            return tailwater_plots(model.tailwater(element)) + conduit_plots(list(element.conduits), element)
        case "units":
            return unit_plots(element, operating_points(system, address, element) if element.has_turbine else None)
        case "conduits":
            return conduit_plots([address.name], owner)
    return [structure_plot("Discharge by level", element, owner)]


def _neighbours(model: Model, address: Address) -> dict[str, list[str | None]]:
    topology, name = model.topology, address.name
    if plant := model.plants.get(name):
        return {
            "Reservoir": [plant.reservoir],
            "Flows to": [topology.outlet(plant)] * bool(plant.turbines),
            "Pumps from": [topology.pump_source(plant)] * bool(plant.pumps),
        }
    if user := model.users.get(name):
        return {
            "Takes from": [user.source],
            "Returns to": [link.target for link in topology.links if link.owner == name],
            "Supplied by": [user.supplied_by] * bool(user.supplied_by),
        }
    feeders = [link for link in topology.links_to[name] if link.kind != "pump"]
    return {
        "Fed by": [link.source if link.kind == "branch" else link.owner for link in feeders],
        "Flows to": [*topology.branches(name)] or [topology.exit(name)],
        "Plants": [*topology.plants_on.get(name, ())],
        "Water users": [*topology.users_at[name]],
    }


def operating_points(system: System, address: Address, unit: Unit) -> OperatingPoints | None:
    """Of the latest run that has the unit: its flow while the plant ran, in each step in which it generated."""
    plant = address.path[1]
    for run in system.runs.filter(status=Run.Status.DONE)[:_RUNS_SEARCHED]:
        results = stored_results(run.pk)
        columns = results.columns
        if not (
            names := [f"{plant}.{own}" for own in unit.names(address.name) if f"{plant}.{own}.power_mw" in columns]
        ):
            continue
        duty = columns[f"{plant}.hours_running"][:] * HOUR_S / np.diff(results.edges)
        found = []
        for name in names:
            runs = (columns[f"{name}.power_mw"][:] > 0) & (duty > 0)
            heads_m = columns[f"{plant}.gross_head_m" if unit.grid.over_gross_head else f"{name}.net_head_m"][:]
            found.append(np.column_stack([columns[f"{name}.discharge_m3s"][:][runs] / duty[runs], heads_m[runs]]))
        points = np.vstack(found)
        flows_m3s, heads_m = _spread_out(points[np.isfinite(points).all(axis=1)]).T
        title = f"run {run.pk}: {run.scenario_name}" + " (synthetic)" * results.summary["synthetic"]
        return OperatingPoints(title, flows_m3s, heads_m)
    return None


def _spread_out(points: Floats) -> Floats:
    """Of many, one from each cell of a mesh, so that the rare ones are kept."""
    if len(points) <= MOST_POINTS:
        return points
    side = int(MOST_POINTS**0.5)
    cells = ((points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-9) * (side - 1)).round()
    return points[np.unique(cells[:, 0] * side + cells[:, 1], return_index=True)[1]]
