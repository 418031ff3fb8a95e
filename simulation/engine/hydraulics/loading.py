"""Loads the compiled code of rivers in unsteady flow, as far as a model needs it."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from hydrology.engine.kernel.jit import load
from hydrology.engine.kernel.records import Records, records
from hydrology.engine.kernel.unsteady.layout import Pace, Rivers
from hydrology.engine.kernel.unsteady.steady import fill_sections, guess_flows, settle
from hydrology.engine.kernel.unsteady.stepping import run_rivers
from simulation.engine.arrays import blank_network
from simulation.engine.kernel.joined.layout import Joints
from simulation.engine.kernel.joined.stepping import run_joined

COMPILING = "Compiling the engine for unsteady flow. This happens once, and takes up to half a minute."


def load_rivers(tell: Callable[[str], None], *, are_joined: bool) -> None:
    announce = cache(lambda: tell(COMPILING))
    load(settle, _start_nothing, announce)
    if are_joined:
        joints = partial(_blank, Joints, run_steps=0)
        load(run_joined, lambda: run_joined(blank_network({}), _no_rivers(), joints(), 0, 0), announce)
    else:
        load(run_rivers, lambda: run_rivers(_no_rivers(), 0, 0), announce)


def _start_nothing() -> None:
    rivers = _no_rivers()
    fill_sections(rivers.tables, rivers.sections)
    guess_flows(rivers)
    settle(rivers)


def _no_rivers() -> Any:
    return _blank(Rivers, paces=records(Pace, 1), inputs=np.zeros((0, 0)), outputs=np.zeros((0, 0)))


def _blank(layout: Any, **given: Any) -> Any:
    kinds = get_type_hints(layout).values()
    parts = (records(get_args(kind)[0], 0) if get_origin(kind) is Records else np.zeros(0) for kind in kinds)
    return layout(*parts)._replace(**given)
