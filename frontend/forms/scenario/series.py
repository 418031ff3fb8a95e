"""The control for a series."""

import re

from frontend.forms.controls import Choices, Group, When, shown_number, typed_number
from frontend.forms.scenario.fields import ScenarioFields, field_name
from frontend.forms.scenario.members import shared_form, typed_members
from hydrology.engine.faults import KeyPath
from hydrology.engine.measures import FLOW, Measure, measure_of
from hydrology.engine.series import Series
from hydrology.formats.numbers import GAP_WORDS
from hydrology.rows import Keys
from simulation.systems import put

STAMPS = [("start", "its step's start"), ("end", "its step's end"), ("instant", "an instant")]
LONGEST_SHOWN = 20_000
"""A longer list can be kept or replaced, but is not sent to the browser and back."""

_TYPED = {
    "value": "a number",
    "values": "a list, one value a step",
    "yearly": "the same every year",
    "members": "members of an ensemble",
}
_OPTIONS = ("stamp", "unit", "scale", "fill_gaps", "step", "rating")
_DAY_AND_VALUE = re.compile(r"(?:(\d{1,2})-(\d{1,2})|(\d{1,2})\.(\d{1,2})\.)[\s:;,=]+(\S+?)[,;]?")


class SeriesControl:
    """Nothing, a number, a list, values by the day of the year, or a stored series; with its options.

    `others` are further choices, which the owner of the control reads.
    """

    def __init__(
        self,
        form: ScenarioFields,
        name: str,
        label: str,
        given: object,
        measure: Measure | None,
        others: Choices = (),
        other: str = "",
    ) -> None:
        self.form, self.name = form, name
        self.keys = keys = {} if given is None else shared_form(dict(Series.prepare(given, None)))
        choices = [("", "none"), *_TYPED.items(), *others]
        source = next((kind for kind in _TYPED if kind in keys), other)
        if "series" in keys:
            source = f"series:{keys['series']}"
            if source not in form.lists["Stored series"]:
                choices.append((source, f"{keys['series']} (gone)"))
        elif isinstance(keys.get("members"), list):
            source = "kept"
            choices.append((source, f"its {len(keys['members']):,} members"))
        elif len(keys.get("values", [])) > LONGEST_SHOWN:
            source = "kept"
            choices.append((source, f"its list of {len(keys['values']):,} values"))
        unit = f", {measure.unit}" if measure and measure.unit else ""
        per_day = " a day" * bool(measure and measure.over_step == "total")
        values = "" if source == "kept" else " ".join(shown_number(value) or "-" for value in keys.get("values", []))
        days = "\n".join(f"{day} {shown_number(value)}" for day, value in sorted(keys.get("yearly", {}).items()))
        options = [
            form.choice(f"{name}-stamp", "A row's time names", keys.get("stamp"), [("", "as stored"), *STAMPS]),
            form.text(f"{name}-unit", "Unit", keys.get("unit"), "if other: cm, cfs, kW"),
            form.text(f"{name}-scale", "Multiply by", shown_number(keys.get("scale")), inputmode="decimal"),
            form.text(f"{name}-fill_gaps", "Fill gaps up to", keys.get("fill_gaps"), "such as 6h or 2d"),
            form.text(f"{name}-step", "A row lasts", keys.get("step"), "if its times do not tell"),
        ]
        if measure is FLOW or measure is None or "rating" in keys:
            options.append(form.text(f"{name}-rating", "Stages, rated at", keys.get("rating"), "a node with a rating"))
        number = form.text(
            f"{name}-value", f"Value{unit}{per_day}", shown_number(keys.get("value")), inputmode="decimal"
        )
        listed = form.text(f"{name}-values", f"Values{unit}", values, "apart by spaces or lines; - for a gap", rows=2)
        yearly = form.text(
            f"{name}-yearly",
            f"Days and values{unit}{per_day}",
            days,
            "a line each, month first: 04-15 12.5",
            rows=min(max(days.count("\n") + 1, 2), 6),
        )
        hint = "numbers, or keys of stored series, apart by spaces or lines; * stands for any text"
        members = form.text(f"{name}-members", "Members", "" if source == "kept" else keys.get("members"), hint, rows=2)
        self.is_given = bool(source)
        used: list[str | Group] = [field for key, field in zip(_OPTIONS, options, strict=False) if key in keys]
        has_options = When(name, (*_TYPED, "kept", "series:"))
        self.group = Group(
            [
                Group([form.shared_choice(name, label, source, choices, "Stored series")], size="wide"),
                Group([number], when=When(name, ("value",)), size="slim"),
                Group([listed], when=When(name, ("values",)), size="wide"),
                Group([yearly], when=When(name, ("yearly",)), size="wide"),
                Group([members], when=When(name, ("members",)), size="wide"),
                Group(used, when=has_options, size="run-in"),
                Group([field for field in options if field not in used], "Options", has_options, folded=True),
            ],
            size="series",
        )

    def typed(self, path: KeyPath) -> Keys | None:
        form, source = self.form, self.form.typed(self.name)
        form.paths[path] = own = f"{self.name}-{source}" if source in _TYPED else self.name
        form.paths |= {(*path, option): f"{self.name}-{option}" for option in _OPTIONS}
        if not source:
            return None
        keys: Keys = {option: text for option in _OPTIONS if (text := form.typed(f"{self.name}-{option}"))}
        if "scale" in keys:
            keys["scale"] = typed_number(keys["scale"])
        if source in _TYPED and not form.typed(own):
            form.refuse(own, "is required.")
        match source:
            case "kept":
                return keys | {key: self.keys[key] for key in ("values", "members") if key in self.keys}
            case "members":
                return keys | {"members": typed_members(form, own)}
            case "value":
                return keys | {"value": typed_number(form.typed(own))}
            case "values":
                return keys | {"values": _typed_list(form.typed(own))}
            case "yearly":
                return keys | {"yearly": self._typed_days(own)}
        return keys | {"series": source.removeprefix("series:")}

    def _typed_days(self, name: str) -> dict[str, str]:
        days = {}
        for line in filter(None, map(str.strip, self.form.typed(name).splitlines())):
            if not (match := _DAY_AND_VALUE.fullmatch(line)):
                self.form.refuse(name, f"{line[:40]!r} is not a day and a value, as in 04-15 12.5 or 15.04. 12,5.")
            elif (day := f"{match[1] or match[4]:0>2}-{match[2] or match[3]:0>2}") in days:
                self.form.refuse(name, f"the day {day} comes twice.")
            else:
                days[day] = typed_number(match[5])
        return days


class SeriesAt(SeriesControl):
    """The series at one path of the scenario. `key` is the key on that path which says what it measures."""

    def __init__(
        self, form: ScenarioFields, path: KeyPath, label: str, key: str = "", *, is_given: bool = True
    ) -> None:
        given = form.given(path) if is_given else None
        super().__init__(form, field_name(path), label, given, measure_of(key or str(path[0])))
        self.path = path
        form.offered.add(path)

    def read(self, keys: Keys) -> None:
        if series := self.typed(self.path):
            put(keys, self.path, series)


def _typed_list(text: str) -> list[str | None]:
    words = re.split(r"[,;]?\s+|;", text.strip("[], "))
    if len(words) == 1 and text.count(",") > 1:
        words = words[0].split(",")
    return [None if word.lower() in GAP_WORDS else typed_number(word) for word in words]
