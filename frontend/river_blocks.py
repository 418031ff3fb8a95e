"""What a run shows of rivers in unsteady flow: the long profile, and the control profiles (Divac et al., figure 4)."""

from collections.abc import Iterator

import numpy as np

from frontend.blocks import Block, Chart, Custom, Item, Table
from frontend.figures.long_profile import long_profile
from frontend.figures.panel_choice import Panel, Panels
from frontend.figures.panel_extras import panels_with_extras
from frontend.figures.run_panels import draw
from frontend.wording import fixed, moment, number
from hydrology.engine.clock import local
from simulation.engine.breaches import judged_key
from simulation.engine.control_profiles import level_limits_m, margin_m, river_places, watched_columns
from simulation.engine.results import Readable

_MOST_PANELS, _MOST_POINTS = 8, 1500
_HEADINGS = ["Place", "Lowest, m", "Highest, m", "Least margin, m", "At", "Bias, m", "RMSE, m"]
_NOTE = (
    "The margin is the distance to the nearer limit of the level at a step's end; ▲ marks one that is passed. "
    "Limits on means and on changes do not count in it."
)


def river_blocks(results: Readable) -> Iterator[Block]:
    if results.summary.get("profiles"):
        slider = [Custom("long_profile.html", long_profile(results))]
        yield Block("Long profile", "long-profile", slider, "", ["long_profile.js"], ["river.css"], leads=True)
        yield from _control_profiles(results)


def _control_profiles(results: Readable) -> Iterator[Block]:
    summary, panels, watched = results.summary, Panels(results), watched_columns(results)
    keys = watched | {judged_key(bound["limit"], bound["rule"]) for bound in summary["limits"]}
    shown: dict[str, list[Panel]] = {}
    for place in river_places(summary):
        own = keys | ({f"{place}.level_m"} if place in summary["reservoirs"] else set())
        if found := [panel for panel in panels_with_extras(panels, place) if panel.key in own]:
            shown[place] = found
    if not shown:
        return
    drawn = [panel for own in shown.values() for panel in own]
    drawn = [panel for panel in drawn if panel.key in keys] or drawn
    items: list[Item] = [Table(_HEADINGS, [_row(results, place) for place in shown], note=_NOTE)]
    rest = f"These are the first {_MOST_PANELS} of {len(drawn)}; each element's own plots have the others."
    items.append(
        Chart(draw(results, drawn[:_MOST_PANELS], None, _MOST_POINTS), note=rest * (len(drawn) > _MOST_PANELS))
    )
    yield Block("Control profiles", "control-profiles", items, "the dams, and where the river is limited or measured")


def _row(results: Readable, place: str) -> list[str]:
    column = f"{place}.level_m"
    level_m, nearest, errors = results.columns[column][:], ["–", "–"], ["–", "–"]
    if limits_m := level_limits_m(results, place):
        margins_m = margin_m(level_m, limits_m)
        step = int(np.nanargmin(margins_m))
        least = fixed(margins_m[step], 3)
        nearest = [
            "▲ " * least.startswith("−") + least,
            moment(local(results.edges[step + 1], results.summary["timezone"])),
        ]
    if scores := results.summary["scores"].get(column):
        errors = [number(error, digits=2) for error in (scores["bias"], scores["rmse"])]
    return [place, fixed(level_m.min(), 3), fixed(level_m.max(), 3), *nearest, *errors]
