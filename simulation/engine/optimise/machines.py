"""A plant's turbines and pumps, in groups that can stand in for each other, and their curves at given heads."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, cast

import numpy as np

from hydrology.engine.clock import DAY_S
from hydrology.engine.kernel.jit import load
from hydrology.engine.kernel.records import NONE, Floats
from plants.engine.kernel.layout import Mode
from plants.engine.kernel.turbine import hydraulic_power
from plants.engine.spec import Plant, Unit, extremes
from simulation.engine.arrays import Arrays, blank_network
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.probes import Probe, trace_pump, trace_tailwater, trace_turbine
from simulation.engine.unit_violations import must_run, share_in_service

LEAST_LOAD = 1e-3
"""Where it matters that a unit runs, and it has no minimum of its own, it takes this share of its most discharge."""

Band = tuple[int, int]
"""A range of loads, as the forbidden zones that it lies above and below."""


@dataclass(frozen=True)
class Group:
    """The turbines, or the pumps, of like units. Discharges and powers are positive for both."""

    plant: str
    units: list[str]  # as PLANT.UNIT
    spec: Unit
    sign: int  # -1 for pumps
    record: Any  # a copy of the kernel's, alone in its array
    k_s2m5: float  # of the conduits that each unit has to itself
    shared: tuple[str, ...]  # the other conduits on its way
    service: Floats  # the share of each step for which it can be planned
    must_run: Floats
    is_watched: bool  # something depends on whether a unit runs, whatever its load

    @cached_property
    def is_straight(self) -> bool:
        """Whether its power is in proportion to its discharge."""
        has_curve = self.sign > 0 and not isinstance(self.spec.efficiency, float)
        return not (has_curve or self.k_s2m5) and isinstance(self.spec.generator_efficiency, float)

    def bands(self, head_m: float) -> list[Band]:
        """From the lowest up. The head serves only to put zones in MW and zones in m³/s in one order."""
        lows_m3s = [
            extremes(zone.min_discharge_m3s)[0]
            if zone.min_discharge_m3s is not None
            else extremes(zone.min_power_mw or 0.0)[0] / hydraulic_power(max(head_m, 1.0), 0.9)
            for zone in (self.spec.forbidden_zones if self.sign > 0 else ())
        ]
        return list(pairwise([NONE, *np.argsort(lows_m3s).tolist(), NONE]))


def load_curves(tell: Callable[[str], None] = lambda _: None) -> None:
    """Load the compiled readers of curves, and `tell` the user if they have to be compiled first."""
    network, row, table = blank_network({}), np.zeros(0), np.zeros((0, 0))
    probe = Probe(0.0, 0.0, 0.0, row, row, table, table, table)

    def first_calls() -> None:
        trace_pump(network.tables, network.pumps, probe)
        trace_tailwater(network.tables, network.intakes, row, table, table)
        trace_turbine(network.tables, network.plants, network.units, probe)

    load(
        trace_turbine, first_calls, lambda: tell("Compiling the scheduler. This happens once, and takes some seconds.")
    )


class Machines:
    def __init__(self, arrays: Arrays, limited: set[str], ceiling_m3s: float) -> None:
        """`limited` are the columns that have a limit, and no unit is to take more than `ceiling_m3s`."""
        load_curves()
        self.arrays, self.limited, self.ceiling_m3s = arrays, limited, ceiling_m3s
        self._plant: Any = cast(Any, arrays.network.plants)[:1].copy().view(np.recarray)
        self._plant.mode, self._plant.cap_m3s = Mode.UNIT_POWER, math.inf
        self.groups = {name: self._groups(name, plant) for name, plant in arrays.inputs.elements.plants.items()}

    def curve(
        self, group: Group, band: Band, gross_head_m: Floats, inlet_head_m: Floats, positions: Floats
    ) -> tuple[Floats, Floats]:
        """One unit's discharge and power at its terminals, by step and position; NaN where it cannot run."""
        positions, tables = np.array(positions, float, order="C"), self.arrays.network.tables
        heads_m = np.array(gross_head_m), np.array(inlet_head_m)
        least = LEAST_LOAD * group.is_watched
        probe = Probe(group.k_s2m5, least, self.ceiling_m3s, *heads_m, positions, positions.copy(), positions.copy())
        if group.sign > 0:
            group.record.above_zone, group.record.below_zone = band
            trace_turbine(tables, self._plant, group.record, probe)
        else:
            trace_pump(tables, group.record, probe)
        return probe.discharge_m3s, probe.power_mw

    def tailwater_m(self, plant: str, pool_below_m: Floats, flows_m3s: Floats) -> Floats:
        """By step and flow."""
        network, at, flows_m3s = self.arrays.network, self.arrays.plants[plant], np.array(flows_m3s, order="C")
        levels_m = np.empty_like(flows_m3s)
        trace_tailwater(network.tables, network.intakes[at : at + 1], np.array(pool_below_m), flows_m3s, levels_m)
        return levels_m

    def _groups(self, name: str, plant: Plant) -> list[Group]:
        network = self.arrays.network
        links = network.plant_links[self.arrays.plants[name]]
        users = Counter(conduit for unit in plant.each_unit.values() for conduit in plant.path_to_intake(unit.conduit))
        alike: dict[Hashable, list[Group]] = defaultdict(list)
        sides: list[tuple[int, list[str], Any]] = [
            (1, list(plant.turbines), network.units[links.first_unit : links.end_unit]),
            (-1, list(plant.pumps), network.pumps[links.first_pump : links.end_pump]),
        ]
        for sign, keys, records in sides:
            for at, key in enumerate(keys):
                alone = self._alone(name, key, sign, records[at : at + 1].copy().view(np.recarray), users)
                alike[self._kind(alone)].append(alone)
        for first, *others in alike.values():
            first.units.extend(other.units[0] for other in others)
        return [groups[0] for groups in alike.values()]

    def _alone(self, name: str, key: str, sign: int, record: Any, users: Counter[str]) -> Group:
        inputs, unit_name = self.arrays.inputs, f"{name}.{key}"
        plant = inputs.elements.plants[name]
        unit = plant.each_unit[key]
        path, bound = plant.path_to_intake(unit.conduit), (must_run(inputs, unit_name) & (sign > 0)).astype(float)
        counted = {f"{name}.{quantity}" for quantity in ("units_running", "hours_running", "reserve_mw")}
        has_rules = any((unit.start_cost_eur, unit.stop_cost_eur, unit.min_up_h, unit.min_down_h, bound.any()))
        is_watched = has_rules or bool(counted & self.limited) or ("reserve_mw", name) in inputs.series
        k_s2m5 = float(sum(plant.conduits[conduit].k_s2m5 for conduit in path if users[conduit] == 1))
        shared = tuple(conduit for conduit in path if users[conduit] > 1)
        service = _service(inputs, unit_name)
        return Group(name, [unit_name], unit, sign, record, k_s2m5, shared, service, bound, is_watched)

    def _kind(self, group: Group) -> Hashable:
        """A unit whose own past or own limits matter is a kind of its own."""
        [name], unit = group.units, group.spec
        is_limited = any(column.startswith(f"{name}.") for column in self.limited)
        if is_limited or unit.max_ramp_m3s_per_h or unit.min_up_h or unit.min_down_h:
            return name, group.sign
        was_running = np.sign(self.arrays.inputs.scenario.state_at_start(name).discharge_m3s)
        design = unit.model_dump_json(exclude={"conduit", "count"})
        orders = group.service.tobytes(), group.must_run.tobytes(), was_running
        return design, group.sign, group.k_s2m5, group.shared, orders


def _service(inputs: Inputs, unit: str) -> Floats:
    """A short step that an outage touches is lost as a whole, rather than be planned with a stop in its midst."""
    share = share_in_service(inputs, unit)
    return share if inputs.clock.step.longest_s >= DAY_S else np.floor(share)
