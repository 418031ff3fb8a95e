"""The section of the scenario form for a calibration: parameters to tick, their bounds, and how to judge a fit."""

from collections import defaultdict
from typing import Any

from django import forms

from frontend.forms.controls import Group, When, shown_number, typed_number
from frontend.forms.scenario.fields import ScenarioFields, Section, field_name
from hydrology.rows import Keys
from simulation.engine.calibrate.catalogue import Catalogue
from simulation.engine.model import Model

_TITLES = {
    "k_h": "Muskingum K",
    "x": "Muskingum X",
    "lag_h": "lag",
    "manning_n": "Manning's n",
    "floodplain_n": "floodplain n",
    "chezy_c": "Chézy's C",
    "celerity": "wave speed",
    "efficiency": "efficiency",
    "k_s2m5": "conduit loss",
    "tailwater": "tailwater",
    "rise": "tailwater rise",
    "leakage": "leakage",
    "level_volume": "volume curve",
    "rating": "rating",
}
"""The parameters that can be ticked, by their last key. Any other is typed."""
_SEARCHES = [("local", "local"), ("global", "global")]
_MISFITS = [("squares", "squared errors"), ("percent", "errors in percent")]
_AXES = [("discharge_m3s", "discharge"), ("power_mw", "power")]
_NOTE = "Tick what to fit. It is fitted to the series under Measured."


def _tickable(model: Model) -> dict[str, dict[str, str]]:
    """By element, each path with its label."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for path in Catalogue(model, None).usual:
        element, *inner, key = path.split(".")
        is_only_unit = inner[:1] == ["units"] and len(inner) == 2 and len(model.plants[element].units) == 1
        if key in _TITLES and not (is_only_unit and key == "efficiency"):
            part = " ".join(own for own in inner if own not in ("routing", "units", "conduits"))
            found[element][path] = _TITLES[key] + f", {part}" * bool(part)
    for place in model.topology.places:
        found[place][f"inflow_m3s.{place}.scale"] = "inflow factor"
    return found


class CalibrationSection:
    tasks: tuple[str, ...] = ("calibrate",)

    def __init__(self, form: ScenarioFields) -> None:
        self.form, keys = form, form.keys
        self.given = [own if isinstance(own, dict) else {"path": own} for own in keys.get("fit", [])]
        tickable = _tickable(form.model)
        plain = {own["path"] for own in self.given if len(own) == 1}
        self.ticks = [self._ticks(element, own, plain) for element, own in tickable.items()]
        ticked = {path for own in tickable.values() for path in own} & plain
        typed = form.rows("fit", [own for own in self.given if own["path"] not in ticked])
        judged = form.rows("judged", list(keys.get("weights", {}) | keys.get("misfit", {})))
        self.fit_rows, self.judged_rows = ([name for name, _, _ in rows] for rows in (typed, judged))
        validation = keys.get("validation") or {}
        how: list[str | Group] = [
            form.text("validation-start", "Keep apart from", validation.get("start"), "to validate the fit on"),
            form.text("validation-end", "until", validation.get("end"), "empty: the end"),
            form.choice("search", "Search", keys.get("search", "local"), _SEARCHES, "local: from the present values"),
        ]
        form.paths |= {("validation", end): f"validation-{end}" for end in ("start", "end")}
        form.paths |= {("validation",): "validation-start", ("search",): "search", ("fit",): self.ticks[0]}
        form.paths |= {(key,): self.judged_rows[0] for key in ("weights", "misfit")}
        groups: list[str | Group] = [
            Group([*self.ticks]),
            Group(how),
            self._rows("Bounds, curves and other parameters", [self._fit_row(*row) for row in typed], typed),
            self._rows("Weights", [self._judged_row(*row) for row in judged], judged),
        ]
        self.section = Section("Calibration", Group(groups, note=_NOTE), "calibration")

    def _ticks(self, element: str, paths: dict[str, str], plain: set[str]) -> str:
        name, initial = field_name(("tick", element)), [path for path in paths if path in plain]
        self.form.fields[name] = forms.MultipleChoiceField(
            label=element, choices=paths, initial=initial, required=False
        )
        return name

    def _rows(self, title: str, groups: list[Group], rows: list[tuple[str, Any, When | None]]) -> Group:
        more = Group(when=When(rows[-1][0]), button=("More rows", "calibration"))
        return Group([*groups, more], title, folded=rows[0][1] is None)

    def _fit_row(self, name: str, given: Keys | None, when: When | None) -> Group:
        form, own = self.form, given or {}
        path = form.text(name, "Parameter", own.get("path"), "its path, as gorge.routing.k_h")
        options: list[str | Group] = [
            form.text(f"{name}-min", "Least", shown_number(own.get("min")), inputmode="decimal"),
            form.text(f"{name}-max", "Most", shown_number(own.get("max")), inputmode="decimal"),
            form.text(f"{name}-points", "Points", shown_number(own.get("points")), "of a smooth curve"),
            form.text(f"{name}-at", "or points at", " ".join(map(shown_number, own.get("at", []))), "2500 6000 10000"),
            form.choice(f"{name}-over", "An efficiency over", own.get("over", "discharge_m3s"), _AXES),
            form.text(
                f"{name}-head_m", "and heads, m", " ".join(map(shown_number, own.get("head_m", []))), "lowest highest"
            ),
        ]
        return Group([Group([path], size="wide"), Group(options, when=When(name))], when=when)

    def _judged_row(self, name: str, column: str | None, when: When | None) -> Group:
        form = self.form
        options: list[str | Group] = [
            form.text(
                f"{name}-weight",
                "Weight",
                shown_number(form.given(("weights", column or ""))),
                "1; with 0 it is only scored",
            ),
            form.choice(f"{name}-misfit", "Judged by", form.given(("misfit", column or "")) or "squares", _MISFITS),
        ]
        result = Group([form.result_choice(name, "Measured result", column)], size="wide")
        return Group([result, Group(options, when=When(name), size="wide")], when=when)

    def read(self, keys: Keys) -> None:
        form = self.form
        keys["search"] = form.typed("search") or "local"
        if validation := {end: text for end in ("start", "end") if (text := form.typed(f"validation-{end}"))}:
            keys["validation"] = validation
        self._read_fit(keys)
        for name in filter(form.typed, self.judged_rows):
            column = form.typed(name)
            form.paths |= {("weights", column): f"{name}-weight", ("misfit", column): name}
            if weight := form.typed(f"{name}-weight"):
                keys.setdefault("weights", {})[column] = typed_number(weight)
            if form.typed(f"{name}-misfit") == "percent":
                keys.setdefault("misfit", {})[column] = "percent"

    def _read_fit(self, keys: Keys) -> None:
        """A row takes the place of the same path's tick. What was there keeps its order."""
        form, order = self.form, {own["path"]: at for at, own in enumerate(self.given)}
        found = {path: (name, {"path": path}) for name in self.ticks for path in form.cleaned_data.get(name, [])}
        for name in filter(form.typed, self.fit_rows):
            own: Keys = {
                key: typed_number(text)
                for key in ("min", "max", "points", "over")
                if (text := form.typed(f"{name}-{key}"))
            }
            own |= {
                key: list(map(typed_number, text.split()))
                for key in ("at", "head_m")
                if (text := form.typed(f"{name}-{key}"))
            }
            found[form.typed(name)] = name, own | {"path": form.typed(name)}
        keys["fit"] = []
        for index, path in enumerate(sorted(found, key=lambda path: order.get(path, len(order)))):
            name, own = found[path]
            form.paths |= {("fit", index): name} | {
                ("fit", index, key): f"{name}-{key}" for key in own if key != "path"
            }
            keys["fit"].append(own)
