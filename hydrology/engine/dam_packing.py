"""Fills the kernel's records from a reservoir's spec."""

import numpy as np

from hydrology.engine.kernel.pools import Drive, Pool, Structure
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3, KM2, Reservoir
from hydrology.engine.structures import STEP_M, Leakage
from hydrology.engine.structures import Structure as StructureSpec
from hydrology.engine.table_store import TableStore

_FAR_M = 1000.0
"""The grid reaches this far beyond all tables, so that its outer pieces say how they go on."""


class DamPacker:
    """Puts every flow that depends on the level on one grid of volumes. Nothing flows out of an empty pool."""

    def __init__(self, reservoir: Reservoir, store: TableStore) -> None:
        self.reservoir, self.store = reservoir, store

    def pack_pool(self, pool: Pool, level_m: float, *, has_weather: bool) -> None:
        reservoir, table = self.reservoir, self.reservoir.level_volume
        extends = table.beyond != "hold"
        pool.level_by_volume = self.store.line(np.array(table.volume_hm3) * HM3, table.level_m, extends=extends)
        pool.min_volume_m3, pool.max_volume_m3 = reservoir.min_volume_m3, reservoir.max_volume_m3
        pool.volume_m3 = float(table.volume_m3(level_m))
        pool.level_m = level_m if extends else min(max(level_m, table.level_m[0]), table.level_m[-1])
        pool.spills_freely = not reservoir.structures
        if reservoir.structures or reservoir.leakage or has_weather:
            self._lay_grid()
            pool.grid_count, pool.grid = len(self.levels_m), self.store.block(self.volumes_m3)
            area_km2 = reservoir.level_area.area_at(self.levels_m) if reservoir.level_area else 0.0
            pool.areas = self.store.block(area_km2 * KM2 * self.is_wet)

    def _lay_grid(self) -> None:
        reservoir, table = self.reservoir, self.reservoir.level_volume
        bottom_m = table.level_m[0] if table.beyond == "hold" else table.empty_level_m
        bends = [np.array([*table.level_m, bottom_m, bottom_m + STEP_M])]
        bends += [part.bends_m() for part in (*reservoir.structures.values(), reservoir.leakage) if part]
        bends += [np.array(reservoir.level_area.level_m)] if reservoir.level_area else []
        levels_m = np.unique(np.concatenate(bends))
        top_m = table.level_m[-1] if table.beyond == "hold" else np.inf
        levels_m = levels_m[(levels_m >= bottom_m) & (levels_m <= top_m)]
        volumes_m3, distinct = np.unique(table.volume_m3(levels_m), return_index=True)
        far_m3 = _FAR_M * HM3 * (table.ys[-1] - table.ys[-2]) / (table.xs[-1] - table.xs[-2])
        self.volumes_m3: Floats = np.concatenate([[volumes_m3[0] - far_m3], volumes_m3, [volumes_m3[-1] + far_m3]])
        self.levels_m: Floats = np.concatenate([[bottom_m], levels_m[distinct], [min(levels_m[-1] + _FAR_M, top_m)]])
        self.is_wet = self.levels_m > bottom_m

    def pack_structure(self, record: Structure, spec: Leakage, drive: Drive, fields: int) -> None:
        """A structure with a gate, or with an order for a discharge, has a first row for when it is shut."""
        flows_m3s, openings_m = spec.flows_m3s(self.levels_m) * fields * self.is_wet, list(spec.lines)
        has_gates = isinstance(spec, StructureSpec) and spec.has_gates
        if openings_m[0] > 0 if has_gates else drive == Drive.ORDER:
            flows_m3s, openings_m = np.vstack([np.zeros(len(self.levels_m)), flows_m3s]), [0.0, *openings_m]
        record.drive, record.opening_count = drive, len(openings_m)
        record.openings, record.flows = self.store.block(openings_m), self.store.block(flows_m3s)
