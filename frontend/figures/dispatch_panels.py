"""What the dispatcher adds to a plant's panels."""

from frontend.figures.panel_choice import Panel, Panels


def add_dispatch(panels: Panels, subject: str, own: list[Panel]) -> None:
    if subject in panels.summary.get("dispatch", {}):
        columns = (f"{subject}.{quantity}" for quantity in ("units_running", "reserve_mw", "saved_m3s"))
        shown = {panel.key for panel in own}
        own += [
            panels.single(column) for column in columns if panels.results.extremes.get(column) and column not in shown
        ]
