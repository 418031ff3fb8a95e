"""Head lost in a tree of tunnels and penstocks."""

from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import NONE, Records
from plants.engine.kernel.layout import Conduit, Unit


@compiled
def conduit_loss(k_s2m5: float, discharge_m3s: float) -> float:
    """Head lost in a conduit, in m (Vukosavić et al., eq. 1)."""
    return k_s2m5 * discharge_m3s**2


@compiled
def update_losses(conduits: Records[Conduit], units: Records[Unit]) -> None:
    """Give each conduit the flow of all the units that it feeds, and the loss from the intake to its end (eq. 2)."""
    for conduit in conduits:
        conduit.discharge_m3s = 0.0
    for unit in units:
        if unit.conduit != NONE:
            conduits[unit.conduit].discharge_m3s += unit.discharge_m3s
    pass_flow_upstream(conduits)


@compiled
def pass_flow_upstream(conduits: Records[Conduit]) -> None:
    """From each conduit's own machines' flow, find its whole flow and its loss."""
    for index in range(len(conduits) - 1, -1, -1):
        conduit = conduits[index]
        if conduit.fed_by != NONE:
            conduits[conduit.fed_by].discharge_m3s += conduit.discharge_m3s
    for conduit in conduits:
        upstream_m = 0.0 if conduit.fed_by == NONE else conduits[conduit.fed_by].loss_m
        conduit.loss_m = upstream_m + conduit_loss(conduit.k_s2m5, conduit.discharge_m3s)


@compiled
def head_lost(conduits: Records[Conduit], conduit: int) -> float:
    """Between the intake and a conduit's end, in m."""
    return 0.0 if conduit == NONE else conduits[conduit].loss_m


@compiled
def net_head(conduits: Records[Conduit], unit: Unit, gross_head_m: float) -> float:
    """The head across a turbine, in m (eq. 3)."""
    return gross_head_m - head_lost(conduits, unit.conduit)
