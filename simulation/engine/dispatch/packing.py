"""What the dispatcher needs beyond a plant's ordinary records."""

import math
from collections.abc import Callable

import numpy as np

from hydrology.engine.clock import HOUR_S
from hydrology.engine.kernel.jit import load
from hydrology.engine.kernel.linking import address_of
from hydrology.engine.kernel.pools import Intake, Pool, Structure
from hydrology.engine.kernel.records import NONE, Floats, Records, records
from plants.engine import spec
from plants.engine.grid import ANY_DISCHARGE_M3S
from plants.engine.kernel.dispatch.outputs import DispatchOutput
from plants.engine.kernel.layout import Conduit, Outlook, Plant, Site, Unit
from plants.engine.kernel.turbine import WATER_WEIGHT_MN_M3
from plants.engine.operation import Dispatched, FixedVolume
from simulation.engine.arrays import Arrays
from simulation.engine.dispatch.periods import Periods
from simulation.engine.inputs import Inputs

USUAL_VALUE_EUR_MWH = 100.0
COMPILING = "Compiling the dispatcher. This happens once, and takes half a minute."


def load_dispatcher(tell: Callable[[str], None] = lambda _: None) -> int:
    """Returns its address."""
    from plants.engine.kernel.dispatch.entry import dispatch

    def call_without_units() -> None:
        plant, pool, intake = records(Plant, 1)[0], records(Pool, 1)[0], records(Intake, 1)[0]
        site = Site(np.zeros(0), plant, records(Unit, 0), records(Conduit, 0), pool, records(Structure, 0), intake)
        dispatch(site, Outlook(np.zeros((0, 0)), np.zeros((0, 0)), np.zeros(1), 0))

    load(dispatch, call_without_units, lambda: tell(COMPILING))
    return address_of(dispatch)


def needs_dispatcher(inputs: Inputs) -> bool:
    return any(isinstance(operation, Dispatched) for operation in inputs.scenario.operation.values())


def dispatch_rows(plant: str) -> str:
    """Its key among the outputs, which no unit can have."""
    return f"{plant}..dispatch"


def energy_value_eur_mwh(inputs: Inputs, plant: str) -> float:
    """As the mode gives it; or the mean of the plant's prices, if that is above 0."""
    operation = inputs.scenario.operation[plant]
    if isinstance(operation, Dispatched) and operation.energy_value_eur_mwh:
        return operation.energy_value_eur_mwh
    prices = inputs.series.get(("price_eur_mwh", plant), inputs.series.get(("price_eur_mwh",), np.zeros(1)))
    return float(prices.mean()) if prices.mean() > 0 else USUAL_VALUE_EUR_MWH


def rated_m3s(unit: spec.Unit, head_m: float) -> float:
    """As given; or the most that its limits let it take. 0 for a unit without any."""
    most_m3s = unit.load_bounds[3]
    if most_m3s >= ANY_DISCHARGE_M3S:
        most_mw = spec.extremes(unit.max_power_mw or 0.0)[1]
        most_m3s = most_mw / (
            WATER_WEIGHT_MN_M3 * head_m * (unit.efficiency if isinstance(unit.efficiency, float) else 1)
        )
    return unit.rated_discharge_m3s or most_m3s


def pack_switching(arrays: Arrays, name: str, units: Records[Unit], head_m: float) -> None:
    inputs = arrays.inputs
    value_eur_mwh = energy_value_eur_mwh(inputs, name)
    always_loses = isinstance(inputs.scenario.operation[name], FixedVolume)
    for unit, record in zip(inputs.elements.plants[name].turbines.values(), units, strict=True):
        record.rated_m3s = rated_m3s(unit, head_m)
        record.start_m3, record.stop_m3 = unit.switching_water_m3(record.rated_m3s * always_loses)
        record.start_mwh, record.stop_mwh = unit.start_cost_eur / value_eur_mwh, unit.stop_cost_eur / value_eur_mwh
        record.min_up_s, record.min_down_s = unit.min_up_h * HOUR_S, unit.min_down_h * HOUR_S


def pack_dispatcher(arrays: Arrays, name: str) -> None:
    inputs, network, at = arrays.inputs, arrays.network, arrays.plants[name]
    record, links = network.plants[at], network.plant_links[at]
    record.dispatcher, record.most_mean_m3s, record.only_count = load_dispatcher(), math.inf, NONE
    record.power_row, record.reserve_row = links.power_row, arrays.series_row(("reserve_mw", name))
    record.dispatch_outputs = arrays.add_outputs(dispatch_rows(name), len(DispatchOutput))
    record.volume_row = record.dispatched_step = NONE
    if isinstance(inputs.scenario.operation[name], FixedVolume):
        record.volume_row, record.period_end_row = map(arrays.add_row, _volume_rows(arrays, name))

    ran = 0
    for index, key in enumerate(inputs.elements.plants[name].turbines):
        unit, state = network.units[links.first_unit + index], inputs.scenario.state_at_start(f"{name}.{key}")
        unit.outage_row = network.unit_links[links.first_unit + index].outage_row
        unit.must_run_row = _must_run_row(arrays, f"{name}.{key}")
        unit.ready_s = (unit.min_up_s if state.discharge_m3s > 0 else unit.min_down_s) - state.for_h * HOUR_S
        ran |= (state.discharge_m3s > 0) << index
        costs = unit.start_m3, unit.stop_m3, unit.start_mwh, unit.stop_mwh, unit.min_up_s, unit.min_down_s
        record.plans_ahead |= any(costs)
    record.ran = record.runs_on = ran


def _must_run_row(arrays: Arrays, unit: str) -> int:
    """A unit runs in every step that its period touches."""
    edges, inputs = arrays.inputs.clock.edges, arrays.inputs
    periods = [entry.period(inputs.clock.zone) for entry in inputs.scenario.must_run if entry.unit == unit]
    if not periods:
        return 0
    must = np.any([(start < edges[1:]) & (edges[:-1] < end) for start, end in periods], axis=0)
    return arrays.add_row(arrays.timeline.spread(must.astype(np.float64)))


def _volume_rows(arrays: Arrays, name: str) -> tuple[Floats, Floats]:
    periods, edges = Periods.of(arrays.inputs, name), arrays.inputs.clock.edges
    owed_m3 = np.full(len(edges) - 1, np.nan)
    owed_m3[periods.firsts[:-1]] = periods.volumes_m3
    ends_s = periods.spread(edges[periods.firsts[1:]] - edges[0]).astype(np.float64)
    return arrays.timeline.at_starts(owed_m3), arrays.timeline.spread(ends_s)
