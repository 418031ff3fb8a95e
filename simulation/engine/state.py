"""The water in a system at one time: how a run ends, and what another can start from."""

import json

import numpy as np

from hydrology.engine.clock import MomentText
from hydrology.engine.faults import refusal
from hydrology.engine.schema import Amount, Number, Spec, Text, keys_of, validate
from hydrology.engine.series import SeriesSource
from hydrology.formats.text import decode


class ReachState(Spec):
    """The inflows that are still in the delay, the oldest first; and each cell's content and flow.

    A saint_venant reach has instead its level and discharge at each of `x_m`, joined by straight lines.
    """

    delayed_s: list[Amount] = []
    delayed_m3s: list[Number] = []
    cells_m3: list[Number] = []
    cells_m3s: list[Number] = []
    x_m: list[Number] = []
    level_m: list[Number] = []
    discharge_m3s: list[Number] = []

    def check(self) -> None:
        pairs = ("delayed_m3s", "delayed_s"), ("cells_m3s", "cells_m3"), ("level_m", "x_m"), ("discharge_m3s", "x_m")
        for key, partner in pairs:
            if len(getattr(self, key)) != len(getattr(self, partner)):
                raise refusal(f"must be as long as {partner}.", key)
        if np.any(np.diff(self.x_m) <= 0):
            raise refusal("must grow downstream.", "x_m")

    def keys_in_use(self) -> dict[str, list[float]]:
        profile = ("x_m", "level_m", "discharge_m3s")
        return {key: values for key, values in self if (key in profile) == bool(self.x_m)}

    @property
    def volume_m3(self) -> float:
        return float(np.dot(self.delayed_s, self.delayed_m3s) + sum(self.cells_m3))


class State(Spec):
    """Written in place, or the `file` that holds it: an earlier run's summary.json."""

    file: Text | None = None
    time: MomentText | None = None
    level_m: dict[Text, Number] = {}
    reaches: dict[Text, ReachState] = {}

    def check(self) -> None:
        if self.file is not None and (self.time or self.level_m or self.reaches):
            raise refusal("has both a file and a state of its own; give one or the other.")

    def loaded(self, source: SeriesSource) -> "State":
        """The file is read only when the scenario is run, since another scenario of the model may have to write it."""
        if self.file is None:
            return self
        try:
            data = keys_of(json.loads(decode(self.file, source.content(self.file)))).get("state")
        except (json.JSONDecodeError, RecursionError):
            data = None
        if not isinstance(data, dict) or "file" in data:
            raise refusal("is not the summary.json of a run.", spot=self.file)
        return validate(State, data)
