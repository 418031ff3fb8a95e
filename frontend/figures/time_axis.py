"""Times as places on a Plotly axis, which knows no zones and so shows the system's wall clock."""

import numpy as np

from hydrology.engine.clock import HOUR_S, Times, to_wall


def axis_places(times: Times, zone: str) -> list[str]:
    """When the clocks go back, the two hours that share a wall time share its width, so the axis never runs back."""
    wall = to_wall(times, zone)
    offsets_before, offsets_after = (to_wall(times + shift, zone) - times - shift for shift in (-HOUR_S, HOUR_S - 1))
    repeated = offsets_before - offsets_after == HOUR_S
    is_second = wall - times == offsets_after
    into_hour_s = wall % HOUR_S
    wall = np.where(repeated, wall - into_hour_s + (into_hour_s + is_second * HOUR_S) // 2, wall)
    places: list[str] = np.datetime_as_string(wall.astype("datetime64[s]")).tolist()
    return places
