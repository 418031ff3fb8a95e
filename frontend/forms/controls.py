"""The controls of a form that edits part of a model. Each shows the keys at one path, and gives them back."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django import forms

from hydrology.engine.faults import Fault, KeyPath
from hydrology.engine.measures import Measure
from hydrology.engine.series import Series
from hydrology.formats.numbers import GAP_WORDS
from hydrology.rows import Keys

Choices = Sequence[tuple[str, str]]
_STAMPS = [("", "as stored"), ("start", "its step's start"), ("end", "its step's end"), ("instant", "an instant")]


@dataclass(frozen=True)
class When:
    """Shown, and read, only while another field has one of these values; with none given, any but the empty one."""

    field: str
    values: tuple[str, ...] = ()
    is_next_row: bool = False  # a spare row: read whenever it is filled in, and then also shown


@dataclass
class Group:
    """Fields, by name, and further groups, as the page lays them out."""

    items: list["str | Group"] = field(default_factory=list)
    title: str = ""
    when: When | None = None
    folded: bool = False  # behind its title until opened
    size: str = ""

    def field_names(self) -> Iterator[str]:
        for item in self.items:
            yield from [item] if isinstance(item, str) else item.field_names()


def typed_number(text: str) -> str:
    """A decimal comma is taken as one, unless it could be a thousands mark. The spec refuses what is no number."""
    text = text.replace("−", "-")
    is_decimal = re.fullmatch(r"[+-]?\d+,\d+", text) and not re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text)
    return text.replace(",", ".") if is_decimal else text


def shown_number(value: Any) -> str:
    return "" if value is None else str(value).removesuffix(".0")


class ModelPartForm(forms.Form):
    """Knows for each field the path of the key that it edits, so that a fault is shown where it can be mended."""

    def __init__(self, data: Any) -> None:
        super().__init__(data, label_suffix="")
        self.paths: dict[KeyPath, str] = {}
        self.files_typed: dict[str, bytes] = {}

    def text(self, name: str, label: str, initial: Any, help_text: str = "", rows: int = 0, **attributes: str) -> str:
        widget = forms.Textarea(attributes | {"rows": rows}) if rows else forms.TextInput(attributes)
        self.fields[name] = forms.CharField(
            label=label, initial=initial, help_text=help_text, required=False, widget=widget
        )
        return name

    def choice(self, name: str, label: str, initial: Any, choices: Choices, help_text: str = "") -> str:
        self.fields[name] = forms.ChoiceField(
            label=label, initial=initial, help_text=help_text, required=False, choices=choices
        )
        return name

    @cached_property
    def touched(self) -> set[str]:
        """The fields that were changed or are at fault, which must not come back folded away."""
        return {*self.changed_data, *self.errors} if self.is_bound else set()

    def typed(self, name: str) -> str:
        return str(self.cleaned_data.get(name) or "").replace("\r\n", "\n")

    def report(self, fault: Fault) -> None:
        """Put a fault on the field that is nearest to its path, or else on the whole form."""
        path = fault.path
        for length in range(len(path), 0, -1):
            if path[:length] in self.paths:
                rest = [f"value {key + 1}" if isinstance(key, int) else key for key in path[length:]]
                place = ", ".join(filter(None, [*(key for key in rest if key not in ("value", "values")), fault.spot]))
                self.add_error(self.paths[path[:length]], str(Fault((), fault.reason, place)))
                return
        self.add_error(None, str(fault))


class SeriesControl:
    """A series: nothing, a number, a list, or a stored one with its options."""

    _OPTIONS = ("stamp", "unit", "scale", "fill_gaps", "step")

    def __init__(
        self, form: ModelPartForm, name: str, label: str, keys: Any, stored: Choices, measure: Measure | None
    ) -> None:
        self.form, self.name = form, name
        keys = {} if keys is None else Series.prepare(keys, None)
        source = next((kind for kind in ("value", "values") if kind in keys), "")
        if "series" in keys:
            source = f"series:{keys['series']}"
        choices = [("", "none"), ("value", "a number"), ("values", "a list, one value a step"), *stored]
        # A kind of series that has no control here can be kept or replaced, but is never dropped unasked.
        self.kept = {} if source else {key: value for key, value in keys.items() if key not in self._OPTIONS}
        if self.kept:
            source = "kept"
            choices.append((source, f"as in the model file ({', '.join(self.kept)})"))
        unit = f", {measure.unit}" if measure and measure.unit else ""
        per_day = " a day" * bool(measure and measure.over_step == "total")
        values = " ".join(shown_number(value) or "-" for value in keys.get("values", []))
        options: list[str | Group] = [
            form.choice(f"{name}-stamp", "A row's time names", keys.get("stamp"), _STAMPS),
            form.text(f"{name}-unit", "Unit", keys.get("unit"), "if other: cm, cfs, kW"),
            form.text(f"{name}-scale", "Multiply by", shown_number(keys.get("scale")), inputmode="decimal"),
            form.text(f"{name}-fill_gaps", "Fill gaps up to", keys.get("fill_gaps"), "such as 6h or 2d"),
            form.text(f"{name}-step", "A row lasts", keys.get("step"), "if its times do not tell"),
        ]
        number = form.text(
            f"{name}-value", f"Value{unit}{per_day}", shown_number(keys.get("value")), inputmode="decimal"
        )
        listed = form.text(f"{name}-values", f"Values{unit}", values, "apart by spaces or lines; - for a gap", rows=2)
        self.group = Group(
            [
                Group([form.choice(name, label, source, choices)], size="wide"),
                Group([number], when=When(name, ("value",)), size="slim"),
                Group([listed], when=When(name, ("values",)), size="wide"),
                Group(options, "Options", When(name), folded=not keys.keys() & set(self._OPTIONS)),
            ]
        )

    def read(self, path: KeyPath) -> Keys | None:
        form, source = self.form, self.form.typed(self.name)
        form.paths[path] = self.name if source not in ("value", "values") else f"{self.name}-{source}"
        form.paths |= {(*path, option): f"{self.name}-{option}" for option in self._OPTIONS}
        if not source:
            return None
        keys: Keys = {option: text for option in self._OPTIONS if (text := form.typed(f"{self.name}-{option}"))}
        if "scale" in keys:
            keys["scale"] = typed_number(keys["scale"])
        if source == "kept":
            return keys | self.kept
        if source == "value":
            return keys | {"value": typed_number(form.typed(f"{self.name}-value"))}
        if source == "values":
            return keys | {"values": _typed_list(form.typed(f"{self.name}-values"))}
        return keys | {"series": source.removeprefix("series:")}


def _typed_list(text: str) -> list[str | None]:
    words = re.split(r"[,;]?\s+|;", text.strip("[], "))
    if len(words) == 1 and text.count(",") > 1:
        words = words[0].split(",")
    return [None if word.lower() in GAP_WORDS else typed_number(word) for word in words]


class TableControl:
    """A table as text, which can be pasted from a spreadsheet."""

    def __init__(
        self, form: ModelPartForm, name: str, label: str, keys: Keys, columns: list[str], help_text: str
    ) -> None:
        self.form, self.name = form, name
        present = [column for column in columns if column in keys] or columns
        text = io.StringIO()
        cells = [[column, *map(shown_number, keys.get(column, []))] for column in present]
        aligned = [[cell.rjust(max(map(len, own)) + (place > 0)) for cell in own] for place, own in enumerate(cells)]
        csv.writer(text, lineterminator="\n").writerows(zip(*aligned, strict=True))
        beyond = [("hold", "use the nearest"), ("error", "stop the run")]
        height = min(max(len(cells[0]) + 1, 5), 16)
        table = form.text(name, label, text.getvalue(), help_text, rows=height, spellcheck="false", wrap="off")
        self.group = Group(
            [
                Group([table], size="broad"),
                form.choice(f"{name}-beyond", "Beyond its levels", keys.get("beyond"), beyond),
            ]
        )

    def read(self, path: KeyPath) -> Keys:
        file = f"table {len(self.form.files_typed) + 1}"
        self.form.files_typed[file] = self.form.typed(self.name).encode()
        self.form.paths[path] = self.name
        return {"file": file, "beyond": self.form.typed(f"{self.name}-beyond") or "hold"}
