"""The plots of a reach in unsteady flow: its bed, its cross-sections and its roughness."""

import numpy as np

from frontend.figures.curves import Plot
from hydrology.engine.kernel.records import Floats
from hydrology.engine.saint_venant import RoughnessByFlow, SaintVenant
from hydrology.engine.sections import Survey, Trapezoid

SHOWN_DEPTH_M = 5.0
"""Of a trapezoid, which has no top."""
ELEVATION = "Elevation, m"
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
_MOST_PLOTS = 12
_PER_PLOT = len(_DASHES)


def outline(section: Trapezoid | Survey, top_m: float) -> tuple[Floats, Floats]:
    """Stations and elevations. A trapezoid is drawn up to `top_m`."""
    if isinstance(section, Survey):
        return np.array(section.station_m), np.array(section.elevation_m)
    side_m = section.side_slope * (top_m - section.bed_m)
    return np.cumsum([0, side_m, section.width_m, side_m]), np.array([top_m, section.bed_m, section.bed_m, top_m])


def mark_banks(plot: Plot, sections: list[Trapezoid | Survey]) -> None:
    banks_m = [
        (bank_m, np.interp(bank_m, own.station_m, own.elevation_m))
        for own in sections
        if isinstance(own, Survey)
        for bank_m in own.banks_m or ()
    ]
    if banks_m:
        marker = {"symbol": "triangle-down", "size": 12}
        stations_m, elevations_m = np.array(banks_m).T
        plot.line(stations_m, elevations_m, "banks", "demanded", mode="markers", marker=marker)


def bed_plot(routing: SaintVenant, before: SaintVenant | None = None) -> Plot:
    plot = Plot("Bed along the reach", "Distance downstream, km", ELEVATION, "The deepest point of each section.")
    if before:
        dashed = {"dash": "dash", "width": 2}
        plot.line(before.given_x_m / 1000, [own.bed_m for own in before.sections], "present bed", "quiet", line=dashed)
    plot.table(routing.given_x_m / 1000, [own.bed_m for own in routing.sections], "new bed" if before else "bed", "ink")
    ends_m = [
        min(own.elevation_m[0], own.elevation_m[-1]) if isinstance(own, Survey) else np.nan for own in routing.sections
    ]
    if np.isfinite(ends_m).any():
        plot.table(routing.given_x_m / 1000, ends_m, "top of the lower side", "inflow", line={"dash": "dot"})
    return plot


def section_plots(routing: SaintVenant) -> list[Plot]:
    """A few to a plot, so that each has a style of its own."""
    count, most = len(routing.sections), _MOST_PLOTS * _PER_PLOT
    shown = [routing.sections[at] for at in np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))]
    parts = np.array_split(np.arange(len(shown)), -(-len(shown) // _PER_PLOT))
    plots = [_section_plot([shown[at] for at in part]) for part in parts]
    plots[0].note += f" {len(shown)} of the {count:,} sections are drawn, evenly chosen." * (count > most)
    return plots


def _section_plot(sections: list[Trapezoid | Survey]) -> Plot:
    kms = [f"{round(own.x_m or 0.0) / 1000:.7g}" for own in sections]
    plot = Plot(f"Cross-sections, km {kms[0]} to {kms[-1]}", "Station, m", ELEVATION)
    top_m = max(own.top_m if isinstance(own, Survey) else own.bed_m + SHOWN_DEPTH_M for own in sections)
    for at, (km, section) in enumerate(zip(kms, sections, strict=True)):
        plot.line(*outline(section, top_m), name=f"km {km}", role=f"part-{at}", line={"dash": _DASHES[at], "width": 2})
    if any(isinstance(own, Trapezoid) for own in sections):
        plot.note = "A trapezoid's sides go on above what is drawn."
    mark_banks(plot, sections)
    return plot


def roughness_plots(routing: SaintVenant) -> list[Plot]:
    starts = [(routing.given_x_m[0], routing.manning_n), *((own.x_m, own.manning_n) for own in routing.stretches)]
    plot = Plot("Roughness by discharge", "Discharge, m³/s", "Manning's n")
    for x_m, table in starts:
        if isinstance(table, RoughnessByFlow):
            at = len(plot.traces) % _PER_PLOT
            name = f"from km {x_m / 1000:.7g}" * bool(routing.stretches)
            plot.table(table.xs, table.ys, name, f"part-{at}", line={"dash": _DASHES[at], "width": 2})
    return [plot] * bool(plot.traces)
