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
from hydrology.rows import Keys

Choices = Sequence[tuple[str, str]]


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
    note: str = ""  # a line of text before its items
    button: tuple[str, str] | None = None  # the label of one that shows the form again, and the anchor to show it at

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
        self.unreadable: set[str] = set()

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
        return {*filter(self.is_changed, self.fields), *self.errors} if self.is_bound else set()

    def is_changed(self, name: str) -> bool:
        """A browser sends line ends of its own, and the first choice where none was made."""
        field, sent = self.fields[name], self[name].data
        if not isinstance(sent or "", str) or not isinstance(field.initial or "", str):
            return field.has_changed(field.initial, sent)
        first = next(iter(getattr(field, "choices", ())), [""])[0]
        return (sent or first).replace("\r\n", "\n").strip() != (field.initial or first).strip()

    def typed(self, name: str) -> str:
        return str(self.cleaned_data.get(name) or "").replace("\r\n", "\n")

    def refuse(self, name: str, reason: str) -> None:
        """What was typed cannot be made into keys, so what the spec would say of those is beside the point."""
        self.add_error(name, reason)
        self.unreadable.add(name)

    def report(self, fault: Fault) -> None:
        """Put a fault on the field that is nearest to its path, or else on the whole form."""
        path = fault.path
        for length in range(len(path), 0, -1):
            if path[:length] in self.paths:
                if self.paths[path[:length]] in self.unreadable:
                    return
                rest = [f"value {key + 1}" if isinstance(key, int) else key for key in path[length:]]
                rest = [key for key in rest if key not in ("value", "values", "yearly")]
                place = ", ".join(filter(None, [*rest, re.sub(r"\btable \d+(, |$)", "", fault.spot)]))
                self.add_error(self.paths[path[:length]], str(Fault((), fault.reason, place)))
                return
        self.add_error(None, str(fault))


class TableControl:
    """A table as text, which can be pasted from a spreadsheet."""

    def __init__(
        self,
        form: ModelPartForm,
        name: str,
        label: str,
        keys: Keys,
        columns: list[str],
        help_text: str,
        beyond: tuple[str, Choices] = ("Beyond its levels", (("hold", "use the nearest"), ("error", "stop the run"))),
    ) -> None:
        self.form, self.name = form, name
        self.shown = {column: keys[column] for column in columns if column in keys}
        present = [column for column in columns if column in keys] or columns
        text = io.StringIO()
        cells = [[column, *map(shown_number, keys.get(column, []))] for column in present]
        aligned = [[cell.rjust(max(map(len, own)) + (place > 0)) for cell in own] for place, own in enumerate(cells)]
        csv.writer(text, lineterminator="\n").writerows(zip(*aligned, strict=True))
        height = min(max(len(cells[0]) + 1, 5), 16)
        table = form.text(name, label, text.getvalue(), help_text, rows=height, spellcheck="false", wrap="off")
        self.group = Group(
            [
                Group([table], size="broad"),
                form.choice(f"{name}-beyond", beyond[0], keys.get("beyond"), beyond[1]),
            ]
        )

    def read(self, path: KeyPath) -> Keys:
        """An untouched table is not read again from its text, in which -999 would be a gap."""
        self.form.paths[path] = self.name
        beyond = {"beyond": self.form.typed(f"{self.name}-beyond") or "hold"}
        if self.shown and not self.form.is_changed(self.name):
            return self.shown | beyond
        file = f"table {len(self.form.files_typed) + 1}"
        self.form.files_typed[file] = self.form.typed(self.name).encode()
        return {"file": file} | beyond
