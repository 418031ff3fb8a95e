"""A made-up flood wave, run through a reach alone by the simulator itself."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from frontend.figures.curves import Plot
from frontend.figures.reach_sections import SHOWN_DEPTH_M
from frontend.figures.river_curves import FLOW, flow_range_m3s, full_flow_m3s
from hydrology.engine.faults import InputError
from hydrology.engine.reaches import MuskingumCunge, Reach
from hydrology.engine.saint_venant import RoughnessByFlow, SaintVenant
from hydrology.engine.schema import validate
from hydrology.engine.sections import Friction
from hydrology.formats.files import UploadedFiles
from simulation.engine.gathering import gather
from simulation.engine.model import Model
from simulation.engine.tasks import perform
from simulation.engine.watch import Watch

_STEPS_A_PASSAGE = 12
_SLOW_M_S, _LONG_WAVE_M_S = 0.3, 7.0
"""A flow that hardly tilts a pool, and the speed √(g·h) of a wave in 5 m of water."""
_FLOOD_WAVE_M_S = 1.5


@dataclass(frozen=True)
class _Trial:
    base_m3s: float
    peak_m3s: float
    travel_s: float
    foot: dict[str, Any] = field(default_factory=dict)  # the node at the lower end
    held_m: float | None = None
    remark: str = ""


def pulse_plot(reach: Reach) -> Plot:
    if isinstance(routing := reach.routing, SaintVenant):
        if routing.sections[0].bed_m > routing.sections[-1].bed_m:
            with suppress(InputError):  # too steep or too uneven to run freely
                return _plot(reach, _running_freely(routing))
        return _plot(reach, _as_a_pool(routing))
    low_m3s, peak_m3s = flow_range_m3s(routing) if isinstance(routing, MuskingumCunge) else (0.0, 100.0)
    base_m3s = low_m3s + (peak_m3s - low_m3s) / 5
    return _plot(reach, _Trial(base_m3s, peak_m3s, reach.travel_s((base_m3s + peak_m3s) / 2)))


def _running_freely(routing: SaintVenant) -> _Trial:
    """A reach in unsteady flow has no answer without a lower boundary, so it is lent one."""
    roughness, last = routing.manning_n, routing.sections[-1]
    manning_n = float(np.mean(roughness.ys)) if isinstance(roughness, RoughnessByFlow) else roughness
    keys = {"slope": (routing.sections[0].bed_m - last.bed_m) / routing.length_m, "manning_n": manning_n}
    peak_m3s = min(full_flow_m3s(validate(Friction, keys), own) for own in (routing.sections[0], last))
    foot = {"rating": keys | {"section": last.model_dump()}}
    return _Trial(
        peak_m3s / 3, peak_m3s, routing.length_m / _FLOOD_WAVE_M_S, foot, remark="uniform flow at the lower end"
    )


def _as_a_pool(routing: SaintVenant) -> _Trial:
    level_m = max(own.bed_m for own in routing.sections) + SHOWN_DEPTH_M
    peak_m3s = _SLOW_M_S * min(float(own.wetted(np.array([level_m]))[0].sum()) for own in routing.sections)
    remark = f"lower end held at {level_m:.6g} m"
    return _Trial(peak_m3s / 3, peak_m3s, 4 * routing.length_m / _LONG_WAVE_M_S, held_m=level_m, remark=remark)


def _plot(reach: Reach, trial: _Trial) -> Plot:
    minutes = min(max(round(trial.travel_s / 60 / _STEPS_A_PASSAGE), 1), 500_000)
    steps = np.arange(8 * _STEPS_A_PASSAGE)
    wave = np.sin(np.pi * np.clip((steps - 3) / (3 * _STEPS_A_PASSAGE), 0, 1)) ** 2
    start = np.datetime64("2000-01-01T00:00")
    scenario = {
        "start": str(start),
        "end": str(start + np.timedelta64(minutes * len(steps), "m")),
        "step": f"{minutes}min",
        "inflow_m3s": {"top": (trial.base_m3s + (trial.peak_m3s - trial.base_m3s) * wave).tolist()},
        "level_m": {} if trial.held_m is None else {"foot": trial.held_m},
    }
    river = {"from": "top", "to": "foot", "routing": reach.routing.model_dump()}
    keys = {"nodes": {"top": {}, "foot": trial.foot}, "reaches": {"river": river}, "scenarios": {"pulse": scenario}}
    columns = perform(gather(validate(Model, keys), "pulse", UploadedFiles({})), Watch()).columns
    plot = Plot("", " · ".join(filter(None, [f"Time, h (in steps of {minutes} min)", trial.remark])), FLOW)
    for name, role, dash in (("inflow", "inflow", "dot"), ("outflow", "simulated", "solid")):
        style = {"shape": "hv", "width": 2, "dash": dash}
        plot.line(steps * minutes / 60, columns[f"river.{name}_m3s"], name, role, line=style)
    return plot
