"""Settings as they are read from environment variables."""

import math
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from hydrology.engine.faults import refusal


def listed(variable: str) -> list[str]:
    return [item.strip() for item in os.environ.get(variable, "").split(",") if item.strip()]


def number(variable: str, default: float) -> float:
    if not (given := os.environ.get(variable, "").strip()):
        return default
    with suppress(ValueError):
        if 0 < float(given) < math.inf:
            return float(given)
    raise refusal(f"must be a number above 0, found {given!r}.", spot=variable)


def count(variable: str, default: int, least: int = 1) -> int:
    given = os.environ.get(variable, "").strip() or str(default)
    if not given.isdecimal() or int(given) < least:
        raise refusal(f"must be a whole number of {least} or more, found {given!r}.", spot=variable)
    return int(given)


def choice(variable: str, choices: Sequence[str]) -> str:
    """The first is the default."""
    given = os.environ.get(variable, "").strip().lower() or choices[0]
    if given not in choices:
        raise refusal(f"must be one of {', '.join(choices)}; found {given!r}.", spot=variable)
    return given


def machine_memory_mb() -> float:
    """Or its container's, if that is less."""
    size = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(OSError, ValueError):
        size = min(size, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return size / 2**20
