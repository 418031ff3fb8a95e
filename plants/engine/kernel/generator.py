"""A generator between the turbine's shaft and its terminals. Its efficiency is a curve over terminal power."""

import math

from hydrology.engine.kernel.curves import HEADER, lookup
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import Floats


@compiled
def power_at_shaft(tables: Floats, curve: int, terminal_mw: float) -> float:
    """What the turbine must give for a power at the terminals, in MW (Vukosavić et al., eq. 5)."""
    return terminal_mw / lookup(tables, curve, terminal_mw)


@compiled
def power_at_terminals(tables: Floats, curve: int, shaft_mw: float) -> float:
    """The exact inverse of `power_at_shaft`."""
    count = int(tables[curve])
    first, last = curve + HEADER, curve + HEADER + count - 1
    if count == 1 or shaft_mw * tables[first + count] <= tables[first]:
        return float(shaft_mw * tables[first + count])
    for right in range(first + 1, last + 1):
        if shaft_mw * tables[right + count] <= tables[right]:
            slope = (tables[right + count] - tables[right + count - 1]) / (tables[right] - tables[right - 1])
            return float(shaft_mw * (tables[right + count] - slope * tables[right]) / (1.0 - shaft_mw * slope))
    return float(shaft_mw * tables[last + count])


@compiled
def motor_power(tables: Floats, curve: int, shaft_mw: float) -> float:
    """What the machine takes at its terminals to give `shaft_mw` as a motor."""
    count = int(tables[curve])
    first, last = curve + HEADER, curve + HEADER + count - 1
    if count == 1 or shaft_mw <= tables[first] * tables[first + count]:
        return float(shaft_mw / tables[first + count])
    for right in range(first + 1, last + 1):
        if shaft_mw <= tables[right] * tables[right + count]:
            slope = (tables[right + count] - tables[right + count - 1]) / (tables[right] - tables[right - 1])
            at_zero = tables[right + count] - slope * tables[right]
            return float(2.0 * shaft_mw / (at_zero + math.sqrt(at_zero**2 + 4.0 * slope * shaft_mw)))
    return float(shaft_mw / tables[last + count])
