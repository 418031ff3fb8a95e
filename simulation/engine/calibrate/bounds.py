"""Where a parameter is sought if the scenario does not say."""

from hydrology.engine.clock import HOUR_S, Duration
from hydrology.engine.faults import KeyPath
from plants.engine.grid import ANY_DISCHARGE_M3S
from simulation.engine.scenario import Scenario
from simulation.engine.topology import Elements

SHIFT_M = 5.0
LEVEL_KEYS = ("tailwater", "tailwater_m", "rise_m", "bed_m", "level_m", "min_level_m", "max_level_m")

_MOST_LOSS_M = 30.0
_FIXED = {"x": (0.0, 0.5), "own_consumption": (0.0, 0.2), "return_share": (0.0, 1.0)}
_USUAL = {"manning_n": (0.01, 0.2), "chezy_c": (10.0, 100.0), "side_slope": (0.0, 10.0)}


def usual_bounds(path: KeyPath, value: float, elements: Elements, scenario: Scenario) -> tuple[float, float] | None:
    """They always hold the value. None where a value of 0 gives no hint of the size."""
    key = str(path[-1])
    if key == "value":
        key = next((str(own) for own in path if str(own).endswith(("level_m", "inflow_m3s"))), key)
    low, high = _by_key(key, path, value, elements, scenario)
    return (min(low, value), max(high, value)) if low < high else None


def _by_key(key: str, path: KeyPath, value: float, elements: Elements, scenario: Scenario) -> tuple[float, float]:
    if path[1] == "initial_level_m":
        reservoir = elements.reservoirs.get(key)
        return (reservoir.min_level_m, reservoir.max_level_m) if reservoir else (value - SHIFT_M, value + SHIFT_M)
    if key in _FIXED:
        return _FIXED[key]
    if key in _USUAL:
        return min(_USUAL[key][0], value / 2), max(_USUAL[key][1], min(2 * value, 1.0))
    if key.endswith("efficiency"):
        return min(0.5, value / 2), 1.0
    if key in ("k_h", "lag_h"):
        return 0.0, max(10 * value, 48.0, 5 * Duration.parse(scenario.step).longest_s / HOUR_S)
    if key == "k_s2m5":
        most_m3s = max((unit.load_bounds[3] for unit in elements.plants[str(path[1])].turbines.values()), default=0.0)
        return 0.0, max(20 * value, _MOST_LOSS_M / most_m3s**2 if 0 < most_m3s < ANY_DISCHARGE_M3S else 0.01)
    if key in LEVEL_KEYS:
        return value - SHIFT_M, value + SHIFT_M
    if key == "inflow_m3s":
        reach_m3s = max(10 * abs(value), 100.0)
        return 0.0 if path[2] in elements.reaches else value - reach_m3s, value + reach_m3s
    return min(value / 10, 10 * value), max(value / 10, 10 * value)
