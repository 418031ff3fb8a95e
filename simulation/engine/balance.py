"""The water balance, summed from the inputs and the result columns rather than taken from the kernel's own sums."""

from typing import TypedDict

import numpy as np

from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from simulation.engine.arrays import Arrays
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import PoolOutput


class Balance(TypedDict):
    """One reservoir over the whole run."""

    start_hm3: float
    local_inflow_hm3: float
    from_upstream_hm3: float
    restarts_hm3: float
    turbines_hm3: float
    spill_hm3: float
    end_hm3: float
    unexplained_hm3: float


def water_balance(inputs: Inputs, arrays: Arrays, columns: dict[str, Floats]) -> tuple[dict[str, Balance], float]:
    """Each reservoir's terms, and all the unexplained water as a share of the water handled."""
    model = inputs.model

    def volume_hm3(flow_m3s: Floats) -> float:
        return float(np.sum(flow_m3s * arrays.timeline.step_s)) / HM3

    spills = {name: volume_hm3(columns[f"{name}.spill_m3s"]) for name in model.reservoirs}
    turbines = dict.fromkeys(model.reservoirs, 0.0)
    arrivals: dict[str | None, float] = dict.fromkeys([*model.reservoirs, None], 0.0)
    for name, reservoir in model.reservoirs.items():
        arrivals[reservoir.to] += spills[name]
    for name, plant in model.plants.items():
        used_hm3 = sum(volume_hm3(columns[f"{name}.{unit}.discharge_m3s"]) for unit in plant.each_unit)
        turbines[plant.reservoir] += used_hm3
        arrivals[model.outlet(plant)] += used_hm3

    balances, handled_hm3 = {}, 0.0
    for name, reservoir in model.reservoirs.items():
        start = float(reservoir.level_volume.volume_m3(inputs.initial_level_m[name])) / HM3
        inflow_m3s = inputs.series.get(("inflow_m3s", name), np.zeros(1))
        local, restarts = volume_hm3(inflow_m3s), float(arrays.output(name, PoolOutput.RESTART_M3).sum()) / HM3
        end = float(columns[f"{name}.volume_hm3"][-1])
        balances[name] = Balance(
            start_hm3=start,
            local_inflow_hm3=local,
            from_upstream_hm3=arrivals[name],
            restarts_hm3=restarts,
            turbines_hm3=turbines[name],
            spill_hm3=spills[name],
            end_hm3=end,
            unexplained_hm3=start + local + arrivals[name] + restarts - turbines[name] - spills[name] - end,
        )
        handled_hm3 += start + volume_hm3(np.abs(inflow_m3s)) + abs(restarts)
    unexplained_hm3 = sum(abs(balance["unexplained_hm3"]) for balance in balances.values())
    return balances, unexplained_hm3 / handled_hm3 if handled_hm3 else unexplained_hm3
