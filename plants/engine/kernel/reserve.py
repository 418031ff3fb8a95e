"""Operating reserve: what a spinning unit could add at its present head (Awasthi et al., eq. 11)."""

from hydrology.engine.kernel.curves import lookup
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import Floats
from plants.engine.kernel.envelope import ZONE_HIGH, ZONE_LOW, unit_power, zone_edge, zone_is_in_power
from plants.engine.kernel.layout import Unit
from plants.engine.kernel.turbine import MOST_POWERFUL, edge, find_row


@compiled
def most_power(tables: Floats, unit: Unit, gross_head_m: float) -> float:
    """The most that the unit may give at its net head, in MW. A zone that reaches beyond that ends it earlier."""
    find_row(tables, unit, gross_head_m)
    most_m3s = min(lookup(tables, unit.max_discharge, unit.net_head_m), edge(tables, unit, MOST_POWERFUL))
    most_mw = min(unit_power(tables, unit, most_m3s), lookup(tables, unit.max_power, unit.net_head_m))
    for turn in range(unit.zone_count**2):  # Below one zone there may be another.
        zone = turn % unit.zone_count
        low, high = zone_edge(tables, unit, zone, ZONE_LOW), zone_edge(tables, unit, zone, ZONE_HIGH)
        if not zone_is_in_power(tables, unit, zone):
            low, high = unit_power(tables, unit, low), unit_power(tables, unit, high)
        if low < most_mw < high:
            most_mw = low
    return most_mw
