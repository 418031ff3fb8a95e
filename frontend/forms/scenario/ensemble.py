"""The section of the scenario form for an ensemble, or a plan that is checked on one."""

import re

from frontend.forms.controls import Group, shown_number, typed_number
from frontend.forms.scenario.fields import ScenarioFields, Section
from frontend.forms.scenario.numbers import NumberAt
from hydrology.rows import Keys
from simulation.engine.ensemble.keys import MEMBER_TASKS

_NOTE = "Give an inflow below as members of an ensemble, or take a member from each year of the stored inflows."


class EnsembleSection:
    tasks: tuple[str, ...] = MEMBER_TASKS

    def __init__(self, form: ScenarioFields) -> None:
        self.form, keys = form, form.keys
        years = keys.get("years") or ""
        self.reliability = NumberAt(form, ("reliability",), "Reliability", "of firm energy and of a plan; 0.95")
        form.text(
            "years",
            "Years of the record",
            years if isinstance(years, str) else " ".join(map(str, years)),
            "all, or as in 1991-2000 2003",
        )
        form.text(
            "quantiles", "Quantiles", " ".join(map(shown_number, keys.get("quantiles", []))), "0.05 0.25 0.5 0.75 0.95"
        )
        form.text(
            "bands",
            "Results with quantiles",
            "\n".join(keys.get("bands") or []),
            "one a line; empty: the usual ones",
            rows=2,
        )
        form.paths |= {(key,): key for key in ("years", "quantiles", "bands")}
        group = Group(["years", self.reliability.name, "quantiles", Group(["bands"], size="wide")], note=_NOTE)
        self.section = Section("Ensemble", group, "ensemble")

    def read(self, keys: Keys) -> None:
        form = self.form
        self.reliability.read(keys)
        if years := form.typed("years").lower():
            keys["years"] = years if years == "all" else [year for word in _words(years) for year in _years(word)]
        if quantiles := form.typed("quantiles"):
            keys["quantiles"] = list(map(typed_number, _words(quantiles)))
        if bands := form.typed("bands"):
            keys["bands"] = list(filter(None, map(str.strip, bands.splitlines())))


def _words(text: str) -> list[str]:
    return re.split(r"[,;]?\s+|;", text)


def _years(word: str) -> list[str]:
    span = re.fullmatch(r"(\d{4})[-–](\d{4})", word)
    return (span and [str(year) for year in range(int(span[1]), int(span[2]) + 1)]) or word.split(",")
