"""The levels and water values of a long-term run, from which a shorter one takes its end."""

import json
from typing import Literal

import numpy as np

from hydrology.engine.clock import MomentText, instant, say
from hydrology.engine.faults import refusal
from hydrology.engine.schema import Number, Spec, Text, keys_of, validate
from hydrology.engine.series import SeriesSource
from hydrology.formats.text import decode


class Outlook(Spec):
    """Written in place, or the `file` that holds it: a long-term run's summary.json.

    Levels stand at the `times`, and water values hold between them, so there is one fewer of those.
    """

    take: Literal["water_values", "levels"] = "water_values"
    file: Text | None = None
    times: list[MomentText] = []
    level_m: dict[Text, list[Number]] = {}
    water_value_eur_m3: dict[Text, list[Number]] = {}

    def check(self) -> None:
        if (self.file is None) == (len(self.times) < 2):
            raise refusal("needs either the file of a long-term run, or at least two times of its own.")
        for key, count in (("level_m", len(self.times)), ("water_value_eur_m3", len(self.times) - 1)):
            for name, values in getattr(self, key).items():
                if len(values) != count:
                    raise refusal(f"has {len(values)} values, and the times call for {max(count, 0)}.", key, name)

    def loaded(self, source: SeriesSource) -> "Outlook":
        """The file is read only when the scenario is run, since another scenario of the model may have to write it."""
        if self.file is None:
            return self
        try:
            data = keys_of(json.loads(decode(self.file, source.content(self.file)))).get("outlook")
        except (json.JSONDecodeError, RecursionError):
            data = None
        if not isinstance(data, dict) or "file" in data:
            raise refusal("is not the summary.json of an optimised run in steps of a day or more.", spot=self.file)
        return validate(Outlook, data | {"take": self.take})

    def at(self, time: int, zone: str) -> dict[str, float]:
        """What is to be taken, by reservoir."""
        times = np.array([instant(text, zone) for text in self.times])
        if (np.diff(times) <= 0).any():
            raise refusal("must rise.", "times")
        if not times[0] <= time <= times[-1]:
            covered = f"{say(times[0], zone)} to {say(times[-1], zone)}"
            raise refusal(f"covers {covered}, and the scenario ends at {say(time, zone)}.")
        if self.take == "levels":
            return {name: float(np.interp(time, times, levels_m)) for name, levels_m in self.level_m.items()}
        if not self.water_value_eur_m3:
            raise refusal("has no water values, which only a run for revenue gives; take: levels.")
        step = min(int(np.searchsorted(times, time, "right")), len(times) - 1) - 1
        return {name: values[step] for name, values in self.water_value_eur_m3.items()}
