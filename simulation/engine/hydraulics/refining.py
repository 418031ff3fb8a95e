"""Runs again with closer sections where a river seems to go dry or supercritical, as a steep front can make it."""

from collections.abc import Callable
from dataclasses import replace
from types import SimpleNamespace
from typing import TypeVar, cast

from hydrology.engine.faults import Fault
from hydrology.engine.saint_venant import SaintVenant
from simulation.engine.hydraulics.troubles import RiverError
from simulation.engine.inputs import Inputs
from simulation.engine.topology import Elements, Topology

Made = TypeVar("Made")

_CLOSER = 4
_MOST_TIMES = 2
_MOST_SECTIONS = 2000


def with_sections_enough(run: Callable[[Inputs], Made], inputs: Inputs) -> Made:
    """Trouble that closer sections do not cure is the river's own, and is raised as they found it."""
    refined: list[str] = []
    tried = inputs
    while True:
        try:
            return run(tried)
        except RiverError as error:
            count = len(tried.topology.unsteady_reaches[error.reach].x_m)
            if refined.count(error.reach) == _MOST_TIMES or count * _CLOSER > _MOST_SECTIONS:
                raise
            refined.append(error.reach)
            tried = _refined(inputs, refined)


def _refined(inputs: Inputs, refined: list[str]) -> Inputs:
    reaches, warnings = dict(inputs.elements.reaches), list(inputs.warnings)
    for name in dict.fromkeys(refined):
        routing = inputs.topology.unsteady_reaches[name]
        dx_m = min(routing.longest_cell_m, routing.length_m / (len(routing.x_m) - 1)) / _CLOSER ** refined.count(name)
        closer = SaintVenant.model_construct(
            **{key: getattr(routing, key) for key in SaintVenant.model_fields} | {"dx_m": dx_m}
        )
        reaches[name] = reaches[name].model_copy(update={"routing": closer})
        reason = f"was too long to follow the flow, so the sections are {dx_m:.4g} m apart."
        warnings.append(str(Fault(("reaches", name, "routing", "dx_m"), reason)))
    kept = {key: getattr(inputs.elements, key) for key in ("reservoirs", "nodes", "plants", "users")}
    elements = cast(Elements, SimpleNamespace(reaches=reaches, **kept))
    return replace(inputs, topology=Topology(elements, inputs.topology.edges), warnings=warnings)
