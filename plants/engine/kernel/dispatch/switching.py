"""What starts and stops lose, and which units are not yet free to switch."""

from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.records import NONE, Floats, Records
from plants.engine.kernel.dispatch.workspace import has
from plants.engine.kernel.layout import Outlook, Site, Unit


@compiled
def switching_losses(units: Records[Unit], started: int, stopped: int) -> tuple[float, float]:
    """The water in m³, and the energy in MWh that is worth their cost."""
    water_m3 = energy_mwh = 0.0
    for index in range(len(units) if started | stopped else 0):
        unit = units[index]
        water_m3 += unit.start_m3 * has(started, index) + unit.stop_m3 * has(stopped, index)
        energy_mwh += unit.start_mwh * has(started, index) + unit.stop_mwh * has(stopped, index)
    return water_m3, energy_mwh


@compiled
def ready_after(unit: Unit, time_s: float, runs: bool) -> float:
    """When a unit that is started or stopped now may be switched again."""
    return time_s + (unit.min_up_s if runs else unit.min_down_s)


@inlined
def begin_step(site: Site, outlook: Outlook, ready_s: Floats) -> None:
    """A step may be dispatched several times, so what it did counts only once the next has begun."""
    plant = site.plant
    if plant.dispatched_step != outlook.step:
        for index in range(len(site.units)):
            if has(plant.ran ^ plant.runs_on, index):
                unit = site.units[index]
                unit.ready_s = ready_after(unit, outlook.times_s[plant.dispatched_step], has(plant.runs_on, index))
        plant.ran, plant.dispatched_step = plant.runs_on, outlook.step
        plant.owed_m3, plant.released_m3 = max(plant.owed_m3 - plant.released_m3, 0.0), 0.0
        if plant.volume_row != NONE and outlook.inputs[plant.volume_row, outlook.step] >= 0.0:
            plant.owed_m3, plant.plan_end = outlook.inputs[plant.volume_row, outlook.step], outlook.step
    for index in range(len(site.units)):
        ready_s[index] = site.units[index].ready_s


@compiled
def charge_switching(site: Site, more_starts: float, more_stops: float) -> None:
    """Have the trials draw the water of the step's starts and stops: those at its beginning, and so many more."""
    for index in range(len(site.units)):
        unit, ran = site.units[index], has(site.plant.ran, index)
        unit.on_m3s = (unit.start_m3 * (more_starts + (not ran)) + unit.stop_m3 * more_stops) / site.pool.step_s
        unit.off_m3s = unit.stop_m3 * ran / site.pool.step_s


@inlined
def settle_switching(site: Site) -> float:
    """Book that water to the units of the kept trial, as far as there is any. Returns the total, in m³/s."""
    plant, total_m3s = site.plant, 0.0
    for unit in site.units:
        total_m3s += unit.on_m3s if unit.kept_running else unit.off_m3s
    lacking_m3s = min(max(plant.kept_mean_m3s - site.intake.available_m3s, 0.0), total_m3s)
    plant.kept_mean_m3s -= lacking_m3s
    for unit in site.units:
        unit.switching_m3s = unit.on_m3s if unit.kept_running else unit.off_m3s
        unit.switching_m3s *= 1.0 - lacking_m3s / total_m3s if lacking_m3s > 0.0 else 1.0
        unit.on_m3s = unit.off_m3s = unit.order = 0.0
    return total_m3s - lacking_m3s
