"""A day's volume through one, two, up to all of the units (Awasthi et al., "Constant discharge operation")."""

from hydrology.engine.clock import DAY_S, HOUR_S
from simulation.engine.dispatch.bench import Bench, Conditions, Outcome
from simulation.engine.dispatch.facts import Release


def releases(bench: Bench, volume_hm3: float, conditions: Conditions, best: Outcome, **keys: float) -> list[Release]:
    """A number of units that cannot run at all has no row."""
    counts = range(1, len(bench.plant.turbines) + 1)
    outcomes = {count: bench.most_energy(volume_hm3, conditions, count, **keys) for count in counts}
    return [
        _release(bench, outcome, count == best.get("units_running"))
        for count, outcome in outcomes.items()
        if outcome["units_running"][0] == count
    ]


def _release(bench: Bench, outcome: Outcome, is_best: bool) -> Release:
    hours, switching_m3 = float(outcome["hours_running"][0]), float(outcome["switching_m3s"][0] * DAY_S)
    return Release(
        units=int(outcome["units_running"][0]),
        running=[key for key in bench.plant.turbines if outcome[f"{key}.power_mw"][0] > 0],
        hours=hours,
        power_mw=float(outcome["running_power_mw"][0]),
        discharge_m3s=float(outcome["discharge_m3s"][0] * DAY_S - switching_m3) / (hours * HOUR_S),
        switching_m3=switching_m3,
        released_hm3=float(outcome["water_hm3"][0]),
        energy_mwh=float(outcome["energy_mwh"][0]),
        is_best=is_best,
    )
