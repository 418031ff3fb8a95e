"""What a calibration and an ensemble add to an element's panels."""

from dataclasses import replace

from frontend.figures.panel_choice import Fan, Line, Panel, Panels
from simulation.engine.calibrate.facts import before_key
from simulation.engine.ensemble.facts import quantile_name


def add_before(panels: Panels, subject: str, own: list[Panel]) -> None:
    """To each measured column's panel, the model as it was."""
    for panel in own:
        if (key := before_key(panel.key)) in panels.results.guides:
            _call_simulated(panel, "Fitted")
            panel.lines.insert(0, Line("part-3", "Before the fit", key, panels.results.guides[key]))


def add_fans(panels: Panels, subject: str, own: list[Panel]) -> None:
    """Around each mean, the bands between the outermost quantiles, the next, and so on. A middle one is a line."""
    if not (report := panels.summary.get("ensemble")):
        return
    shown, quantiles = {panel.key for panel in own}, report["quantiles"]
    asked = (column for column in report["bands"] if column.startswith(f"{subject}.") and column.count(".") > 1)
    own += [panels.single(column) for column in asked if column not in shown]
    for panel in own:
        column = next((line.column for line in panel.lines if line.role == "simulated"), "")
        _call_simulated(panel, "Mean")
        if column not in report["bands"]:
            continue
        for low, high in list(zip(quantiles, reversed(quantiles), strict=True))[: len(quantiles) // 2]:
            name = f"{100 * low:g} to {100 * high:g} %"
            panel.fans.append(Fan(*(panels.line("part-0", name, quantile_name(column, end)) for end in (low, high))))
        if len(quantiles) % 2:
            middle = quantiles[len(quantiles) // 2]
            panel.lines.append(panels.line("part-5", f"{100 * middle:g} %", quantile_name(column, middle)))


def _call_simulated(panel: Panel, name: str) -> None:
    panel.lines = [replace(line, name=name) if line.name == "Simulated" else line for line in panel.lines]
