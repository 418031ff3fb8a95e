"""Turns the kernel's outputs into the result columns, with a value for each of the scenario's steps."""

import numpy as np

from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import MM
from simulation.engine.arrays import Arrays
from simulation.engine.columns import BY_SCENARIO
from simulation.engine.drives import gates_of
from simulation.engine.hydraulics.readout import river_columns
from simulation.engine.kernel.layout import NodeOutput, PlantOutput, PoolOutput, ReachOutput, StructureOutput
from simulation.engine.packing.dams import leakage_of
from simulation.engine.plant_readout import fulfilment, plant_and_unit_columns, spilled_energy_mwh

Columns = dict[str, Floats]


def read_columns(arrays: Arrays) -> Columns:
    elements, found = arrays.inputs.elements, dict[str, Columns]()
    for name in elements.reservoirs:
        found |= {name: _reservoir(arrays, name)} | _structures(arrays, name)
    for name in elements.plants:
        found |= plant_and_unit_columns(arrays, name)
    unsteady = river_columns(arrays.river) if arrays.river else {}
    for name, node in elements.nodes.items():
        if name in unsteady:
            found |= {
                key: unsteady[key]
                for key in (name, *(f"{name}.{way}" for way in arrays.inputs.topology.branches(name)))
            }
            continue
        found[name] = {"discharge_m3s": arrays.mean(name, NodeOutput.DISCHARGE_M3S)} | _given(arrays, name)
        if node.rating:
            found[name]["level_m"] = node.rating.level_at(found[name]["discharge_m3s"])
        found |= {f"{name}.{key}": {"discharge_m3s": arrays.mean(f"{name}.{key}")} for key in node.branches}
    found |= {name: unsteady.get(name) or _reach(arrays, name) for name in elements.reaches}
    found |= {name: _user(arrays, name) for name in elements.users}
    return {f"{name}.{quantity}": values for name, own in found.items() for quantity, values in own.items()}


def _given(arrays: Arrays, name: str) -> Columns:
    """The scenario's own limits, to be seen beside the results."""
    series = arrays.inputs.series
    return {
        key: series[key, name] for key in ("guaranteed_flow_m3s", "min_level_m", "max_level_m") if (key, name) in series
    }


def _reservoir(arrays: Arrays, name: str) -> Columns:
    timeline, inputs, topology = arrays.timeline, arrays.inputs, arrays.inputs.topology
    columns = {
        "level_m": timeline.last(arrays.output(name, PoolOutput.LEVEL_M)),
        "volume_hm3": timeline.last(arrays.output(name, PoolOutput.VOLUME_HM3)),
        "inflow_m3s": arrays.mean(name, PoolOutput.INFLOW_M3S),
        "spill_m3s": arrays.mean(name, PoolOutput.SPILL_M3S),
        "outflow_m3s": arrays.mean(name, PoolOutput.OUTFLOW_M3S),
    }
    if plants := [plant for plant in topology.plants_on[name] if inputs.elements.plants[plant].turbines]:
        columns["spill_mwh"] = spilled_energy_mwh(arrays, plants, columns["spill_m3s"])
    if topology.side_plants(name):
        columns["tailrace_m3s"] = columns["outflow_m3s"] - _side_flow_m3s(arrays, name)
    if inputs.elements.reservoirs[name].leakage:
        columns["leakage_m3s"] = arrays.mean(leakage_of(name))
    if users := topology.users_at[name]:
        columns["withdrawal_m3s"] = np.sum([arrays.mean(user) for user in users], axis=0)
    if ("lock_m3s", name) in inputs.series:
        columns["lock_m3s"] = arrays.mean(name, PoolOutput.LOCK_M3S)
    for key in ("evaporation_mm", "rain_mm"):
        if (depth_mm := inputs.series.get((key, name))) is not None:
            columns[BY_SCENARIO[key]] = depth_mm * MM / timeline.step_s * arrays.mean(name, PoolOutput.AREA_M2)
    return columns | _given(arrays, name)


def _side_flow_m3s(arrays: Arrays, name: str) -> Floats:
    topology, total_m3s = arrays.inputs.topology, np.zeros(len(arrays.timeline.step_s))
    for key in topology.side_plants(name):
        plant = topology.elements.plants[key]
        if topology.diverts(plant):
            total_m3s += arrays.mean(key, PlantOutput.DISCHARGE_M3S)
        if plant.pumps:
            total_m3s -= arrays.mean(key, PlantOutput.PUMP_M3S)
    return total_m3s


def _structures(arrays: Arrays, name: str) -> dict[str, Columns]:
    """A structure whose fields are driven one by one has their total discharge and their mean opening."""
    found = {}
    for whole, gates in gates_of(name, arrays.inputs.elements.reservoirs[name], arrays.inputs.scenario).items():
        rows = list(StructureOutput)[: 1 + gates[0].structure.has_gates]
        own = {gate.name: {row.name.lower(): arrays.mean(gate.name, row) for row in rows} for gate in gates}
        if whole not in own:
            found[whole] = {key: np.sum([each[key] for each in own.values()], axis=0) for key in own[gates[0].name]}
            if "opening_m" in found[whole]:
                found[whole]["opening_m"] /= len(gates)
        found |= own
    return found


def _reach(arrays: Arrays, name: str) -> Columns:
    return {
        "inflow_m3s": arrays.mean(name, ReachOutput.INFLOW_M3S),
        "outflow_m3s": arrays.mean(name, ReachOutput.OUTFLOW_M3S),
        "volume_hm3": arrays.timeline.last(arrays.output(name, ReachOutput.VOLUME_HM3)),
    }


def _user(arrays: Arrays, name: str) -> Columns:
    demand_m3s, withdrawal_m3s = arrays.inputs.series["demand_m3s", name], arrays.mean(name)
    return {
        "demand_m3s": demand_m3s,
        "withdrawal_m3s": withdrawal_m3s,
        "return_m3s": withdrawal_m3s * arrays.inputs.elements.users[name].return_share,
        "fulfilment": fulfilment(withdrawal_m3s, demand_m3s),
    }
