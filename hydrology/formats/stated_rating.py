"""A rating as an agency's file gives it, before it is made into a table."""

import math
from contextlib import suppress
from dataclasses import dataclass, field

from hydrology.engine.faults import refusal


@dataclass
class StatedRating:
    """In the file's units. With offsets it is logarithmic, and a row's offset holds up to the next row."""

    name: str
    stage_unit: str
    discharge_unit: str
    valid_from: str | None = None
    valid_until: str | None = None
    stages: list[float] = field(default_factory=list)
    discharges: list[float] = field(default_factory=list)
    offsets: list[float] | None = None
    spots: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unreadable: str = ""  # why, if it is so: the other ratings of its file can still be used


def number(text: str | None, what: str, spot: str) -> float:
    with suppress(ValueError):
        if math.isfinite(value := float(text or "")):
            return value
    raise refusal(f"{what} is {(text or '')[:40]!r}, which is not a number.", spot=spot)
