"""What the rivers need of a curve besides its value (see curves.py for its layout)."""

from hydrology.engine.kernel.curves import HEADER, segment
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import Floats


@compiled
def value_and_slope(tables: Floats, curve: int, x: float) -> tuple[float, float]:
    count = int(tables[curve])
    left = curve + HEADER + segment(tables, curve + HEADER, count, x)
    if tables[curve + 1] == 0.0 and not tables[left] <= x <= tables[left + 1]:
        return tables[left + count + int(x > tables[left])], 0.0
    slope = (tables[left + count + 1] - tables[left + count]) / (tables[left + 1] - tables[left])
    return tables[left + count] + slope * (x - tables[left]), slope


@compiled
def integral_to(tables: Floats, curve: int, x: float) -> float:
    """Of a curve that is followed by its integral up to each of its points."""
    count = int(tables[curve])
    left = curve + HEADER + segment(tables, curve + HEADER, count, x)
    along = x - tables[left]
    slope = (tables[left + count + 1] - tables[left + count]) / (tables[left + 1] - tables[left])
    return float(tables[left + 2 * count] + along * (tables[left + count] + 0.5 * slope * along))
