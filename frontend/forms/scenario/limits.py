"""The rows of the scenario form for limits on results."""

from frontend.forms.controls import Group, TableControl, When, shown_number, typed_number
from frontend.forms.scenario.fields import ScenarioFields, section_of_rows
from frontend.forms.scenario.series import SeriesControl
from hydrology.engine.faults import KeyPath
from hydrology.rows import Keys

_BOUNDS = {"max": "At most", "min": "At least", "max_change": "Changing by at most"}
_OF = [("", "each step"), ("mean", "the mean"), ("total", "the total"), ("min", "the lowest"), ("max", "the highest")]
_BY_RESULT = [("table", "depending on another result")]
_BEYOND = "Beyond its rows", [("hold", "use the nearest"), ("extend", "extend the line"), ("error", "stop the run")]
_TABLE_HELP = "A row for each value of that result, under at, with the limit there."


class _Bound:
    def __init__(self, form: ScenarioFields, name: str, label: str, given: object) -> None:
        self.form, self.name, self.is_given = form, name, given is not None
        table = given if isinstance(given, dict) and "by" in given else {}
        self.series = SeriesControl(
            form, name, label, None if table else given, None, _BY_RESULT, "table" if table else ""
        )
        self.table = TableControl(form, f"{name}-table", "Limits", table, ["at", "limit"], _TABLE_HELP, _BEYOND)
        self.by = form.result_choice(f"{name}-by", "Depending on", table.get("by"))
        by_result = Group([Group([self.by], size="wide"), self.table.group], when=When(name, ("table",)), size="inner")
        self.group = Group([self.series.group, by_result], size="run-in")

    def typed(self, path: KeyPath) -> Keys | None:
        if self.form.typed(self.name) != "table":
            return self.series.typed(path)
        self.form.paths[(*path, "by")] = self.by
        if not self.form.typed(self.by):
            self.form.refuse(self.by, "Choose the result that the limit depends on.")
        return self.table.read(path) | {"by": self.form.typed(self.by)}


class LimitRows:
    def __init__(self, form: ScenarioFields) -> None:
        self.form, self.bounds, rows = form, dict[str, dict[str, _Bound]](), []
        for name, given, when in form.rows("limit", form.keys.get("limits", [])):
            limit = given or {}
            quantity = Group([form.result_choice(name, "Limit the result", limit.get("quantity"))], size="wide")
            bounds = {key: _Bound(form, f"{name}-{key}", label, limit.get(key)) for key, label in _BOUNDS.items()}
            window: list[str | Group] = [
                form.choice(f"{name}-of", "Limit", limit.get("of"), _OF),
                form.text(f"{name}-over", "Over", limit.get("over"), "such as 6h, 1d or 1mo"),
                form.text(f"{name}-penalty", "Penalty", shown_number(limit.get("penalty")), "marks a soft limit"),
            ]
            shown = [key for key, bound in bounds.items() if bound.is_given] or ["max", "min"]
            rest: list[str | Group] = [
                Group([bound.group for key, bound in bounds.items() if key not in shown], "Other bounds", folded=True),
                Group(window, "Window and penalty", folded=not limit.keys() & {"of", "over", "penalty"}),
            ]
            details = Group([*(bounds[key].group for key in shown), Group(rest)], when=When(name), size="run-in")
            rows.append(Group([quantity, details], when=when, size="ruled"))
            self.bounds[name] = bounds
        self.section = section_of_rows(
            "Limits", "bounds on levels, flows and other results", rows, list(self.bounds)[-1]
        )

    def read(self, keys: Keys) -> None:
        form, limits = self.form, keys.setdefault("limits", [])
        for name in filter(form.typed, self.bounds):
            path = ("limits", len(limits))
            fields = {"quantity": name} | {key: f"{name}-{key}" for key in ("of", "over", "penalty")}
            form.paths |= {path: name} | {(*path, key): field for key, field in fields.items()}
            limit: Keys = {key: text for key, field in fields.items() if (text := form.typed(field))}
            if "penalty" in limit:
                limit["penalty"] = typed_number(limit["penalty"])
            limits.append(limit | {key: bound.typed((*path, key)) for key, bound in self.bounds[name].items()})
