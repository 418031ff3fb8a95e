"""Fills the kernel's sections from a reach's spec."""

import numpy as np

from hydrology.engine.kernel.records import NONE, Records
from hydrology.engine.kernel.unsteady.layout import Section
from hydrology.engine.record_columns import field
from hydrology.engine.saint_venant import RoughnessByFlow, SaintVenant
from hydrology.engine.shapes import shape_of
from hydrology.engine.table_store import TableStore

_FRICTIONLESS_N = 1e-12

# Closer sections than these do not shorten the steps, so that they cost time only in proportion.
_GRAINS = 50
_COARSEST_GRAIN_M = 1500.0


def pack_sections(routing: SaintVenant, sections: Records[Section], store: TableStore) -> None:
    """Between two given sections, each property at a depth is a blend of theirs at that depth."""
    x_m, given_x_m = routing.x_m, routing.given_x_m
    roughnesses = [routing.manning_n, *(stretch.manning_n for stretch in routing.stretches)]
    usual_n = np.array([np.mean(n.manning_n) if isinstance(n, RoughnessByFlow) else n for n in roughnesses])
    usual_n, starts_m = np.maximum(usual_n, _FRICTIONLESS_N), [stretch.x_m for stretch in routing.stretches]
    eases = usual_n[np.searchsorted(starts_m, given_x_m, "right")] / (routing.floodplain_n or np.inf)
    shapes = np.array(
        [store.block(shape_of(own, ease or 1.0)) for own, ease in zip(routing.sections, eases.tolist(), strict=True)]
    )
    above = np.searchsorted(given_x_m, x_m, "right") - 1
    below = np.minimum(above + 1, len(given_x_m) - 1)
    blends = (x_m - given_x_m[above]) / np.maximum(given_x_m[below] - given_x_m[above], 1e-300)
    cells_m = np.append(np.diff(x_m), x_m[-1] - x_m[-2])
    stretches = np.searchsorted(starts_m, x_m + cells_m / 2)
    curves = np.array([store.curve(n) if isinstance(n, RoughnessByFlow) else NONE for n in roughnesses])
    columns = {
        "bed_m": routing.bed_m,
        "shape": shapes[above],
        "next_shape": shapes[below],
        "blend": np.where(shapes[above] == shapes[below], 0.0, blends),
        "dx_m": cells_m,
        "grain_m": np.maximum(cells_m, min(routing.length_m / _GRAINS, _COARSEST_GRAIN_M)),
        "smoothness": 1 / usual_n[stretches],
        "roughness": curves[stretches],
        "output": NONE,
    }
    for name, values in columns.items():
        field(sections, name)[:] = values
