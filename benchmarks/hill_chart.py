"""How well a gridded hill chart finds the contours that it was not given."""

from pathlib import Path

import numpy as np

from benchmarks import reference_data
from hydrology.engine.kernel.records import Floats
from hydrology.engine.schema import validate
from hydrology.formats.files import UploadedFiles
from plants.engine.characteristics import EfficiencyTable
from plants.engine.grid import Grid
from plants.engine.kernel.turbine import WATER_WEIGHT_MN_M3

LEFT_OUT = (78, 82, 86, 89, 91, 93, 95)


def efficiency_at(grid: Grid, head_m: float, discharge_m3s: float = np.nan, power_mw: float | None = None) -> float:
    """At a discharge or at a shaft power. NaN outside the chart."""
    low, high = (np.interp(head_m, grid.heads_m, edge, np.nan, np.nan) for edge in (grid.lowest_m3s, grid.highest_m3s))
    if np.isnan(low):
        return np.nan
    flows_m3s = low + (high - low) * grid.positions
    row = np.array([np.interp(head_m, grid.heads_m, column) for column in grid.values.T])
    if power_mw is None:
        return float(np.interp(discharge_m3s, flows_m3s, row, np.nan, np.nan))
    return float(np.interp(power_mw, WATER_WEIGHT_MN_M3 * head_m * flows_m3s * row, row, np.nan, np.nan))


def left_out_errors(folder: Path, without: str = "", *, at_power: bool) -> Floats:
    """In points of efficiency, for each left-out point that lies within the chart."""
    heading, *lines = (folder / "hill_charts/colina_1.csv").read_text().splitlines()
    points = np.array([line.split(";") for line in lines], np.float64)
    is_left_out = np.isin(points[:, 3], LEFT_OUT)
    files = UploadedFiles({"kept": "\n".join([heading, *np.array(lines)[~is_left_out]]).encode()})
    grid = validate(EfficiencyTable, {"file": "kept", "columns": {without: ""} if without else {}}, files).grid
    errors = [
        100 * efficiency_at(grid, head_m, flow_m3s, power_mw if at_power else None) - value
        for head_m, power_mw, flow_m3s, value in points[is_left_out]
    ]
    return np.abs([error for error in errors if not np.isnan(error)])


if __name__ == "__main__":
    for without, at_power in (("", True), ("", False), ("power_mw", False)):
        found = left_out_errors(reference_data.FOLDER, without, at_power=at_power)
        title = f"{f'without {without}' if without else 'all columns'}, at a given {'power' if at_power else 'flow'}"
        print(f"{title}: {len(found)} points, mean error {found.mean():.3f}, largest {found.max():.2f}")
