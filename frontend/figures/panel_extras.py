"""An element's panels, with what a task adds to them."""

from collections.abc import Callable
from dataclasses import replace

from frontend.figures.dispatch_panels import add_dispatch
from frontend.figures.panel_choice import Panel, Panels
from frontend.figures.schedule_panels import add_schedule
from frontend.figures.study_panels import add_before, add_fans

_EXTRAS: list[Callable[[Panels, str, list[Panel]], None]] = [
    # Each may add to a subject's panels, or append some. Links count on the order of those that are there.
    add_schedule,
    add_dispatch,
    add_before,
    add_fans,
]


def panels_with_extras(panels: Panels, subject: str) -> list[Panel]:
    own = [replace(one, lines=[*one.lines], bounds=[*one.bounds], fans=[*one.fans]) for one in panels.of(subject)]
    for add in _EXTRAS:
        add(panels, subject, own)
    return own
