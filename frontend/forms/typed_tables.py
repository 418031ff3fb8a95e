"""An element's table, typed, pasted from a spreadsheet or uploaded, and read as any table file is."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, get_args

from django import forms

from frontend.forms.controls import Group, shown_number
from frontend.forms.key_controls import Items, Site
from hydrology.engine.faults import InputError, refusal
from hydrology.engine.tables import Table
from hydrology.formats.files import UploadedFiles
from hydrology.formats.limits import MOST_CURVE_BYTES
from hydrology.formats.numbers import is_number
from hydrology.formats.sheet import Row, Sheet
from hydrology.formats.table_files import read_table
from hydrology.formats.text import read_text
from hydrology.row_keys import Keys

TYPED = "typed"
"""The name that a typed table has in the reader's messages."""

_BEYOND = {"hold": "keep the nearest value", "extend": "extend the last piece", "error": "stop the run"}
_MARKS = [("", "tell from the numbers"), (".", "full stop: 1.5"), (",", "comma: 1,5")]


@dataclass(frozen=True)
class Rows:
    """The columns of a table. As long as its text is untouched, the stored numbers are kept as they are."""

    table: type[Table]
    label: str
    help_text: str = ""
    order: tuple[str, ...] = ()  # of the columns, if not the spec's

    @property
    def _columns(self) -> list[str]:
        return list(self.order or self.table.column_names())

    @property
    def _required(self) -> list[str]:
        return [column for column in self._columns if self.table.model_fields[column].is_required()]

    @property
    def _is_open(self) -> bool:
        return self.table.model_config["extra"] == "allow"

    @property
    def _ways_beyond(self) -> list[str]:
        """The default first."""
        field = self.table.model_fields.get("beyond")
        return list(dict.fromkeys([field.default, *get_args(field.annotation)])) if field else []

    def _stored(self, given: Keys) -> Keys:
        columns = {column: given[column] for column in self._columns if column in given}
        return columns | given if self._is_open else columns

    def owns(self, given: Keys) -> Iterable[str]:
        return [*self._stored(given), *["beyond"] * bool(self._ways_beyond)]

    def show(self, site: Site) -> Items:
        form, name, text = site.form, f"{site.prefix}rows", _as_text(self._stored(site.given))
        help_text = self.help_text or f"Columns: {', '.join(self._columns)}."
        height = min(max(text.count("\n") + 1, 6), 14)
        form.text(name, self.label, text, help_text, rows=height, spellcheck="false", wrap="off")
        form.fields[f"{name}-file"] = forms.FileField(label="Or a CSV or Excel file", required=False)
        options: Items = [f"{name}-file", form.choice(f"{name}-decimal", "Decimal mark", "", _MARKS)]
        if len(self._ways_beyond) > 1:
            ways = [(way, _BEYOND[way]) for way in self._ways_beyond]
            options.append(form.choice(f"{site.prefix}beyond", "Beyond its ends", site.given.get("beyond"), ways))
        return [Group([name], size="table"), Group(options, size="beside")]

    def read(self, site: Site) -> Keys:
        form, name = site.form, f"{site.prefix}rows"
        form.paths[site.path] = name
        keys = {"beyond": way} if len(self._ways_beyond) > 1 and (way := site.typed("beyond")) else {}
        stored, upload = self._stored(site.given), form.cleaned_data.get(f"{name}-file")
        if stored and not upload and form.typed(name) == _as_text(stored).strip():
            return keys | stored
        try:
            sheet = self._headed(self._upload(site, upload) if upload else self._typed(form.typed(name)))
            optional = None if self._is_open else self._columns
            self._require_known_columns(sheet, is_typed=not upload)
            return keys | read_table(sheet, self._required, optional, form.typed(f"{name}-decimal") or None)
        except InputError as error:
            for fault in error.faults:
                form.report(replace(fault, path=site.path))
            return keys | {column: [] for column in self._required}

    def _typed(self, text: str) -> Sheet:
        """Rows may be pasted with tabs under a heading that has commas."""
        if not text:
            raise refusal("is required: type or paste its rows, or choose a file.")
        first, _, rest = text.partition("\n")
        names = re.split(r"[\s,;]+", first.strip())
        if set(names) <= set(self._columns):
            sheet = read_text(TYPED, f"\n{rest}".encode())
            return replace(sheet, rows=[Row(1, list(names)), *sheet.rows])
        return read_text(TYPED, text.encode())

    def _upload(self, site: Site, upload: Any) -> Sheet:
        """Its rows go into the text, since a browser forgets the file if the form comes back."""
        if upload.size > MOST_CURVE_BYTES:
            raise refusal(f"a table's file can have {MOST_CURVE_BYTES >> 20} MB at most.", spot=upload.name)
        sheet, text = UploadedFiles({upload.name: upload.read()}).sheet(upload.name), io.StringIO()
        csv.writer(text, delimiter=sheet.separator or "\t", lineterminator="\n").writerows(
            row.cells for row in sheet.rows
        )
        site.form.data = {**site.form.data, f"{site.prefix}rows": text.getvalue()}
        return sheet

    def _headed(self, sheet: Sheet) -> Sheet:
        """Bare numbers are taken in the order that the form names."""
        if self._is_open or not sheet.rows or not all(is_number(cell) for cell in sheet.rows[0].cells if cell != ""):
            return sheet
        width = sheet.rows[0].width
        for names in (self._required, self._columns):
            if len(names) == width:
                return replace(sheet, rows=[Row(0, list(names)), *sheet.rows])
        raise sheet.refusal(f"has {width} values; the columns are {', '.join(self._columns)}.", sheet.rows[0])

    def _require_known_columns(self, sheet: Sheet, *, is_typed: bool) -> None:
        """A misspelt opening_m or head_m would be passed over, and make another kind of table."""
        if self._is_open or not is_typed or not sheet.rows:
            return
        header = sheet.rows[0]
        known = {column for name in self._columns for column in header.find(name)}
        lacking = [name for name in self._columns if not header.find(name)]
        others = [str(cell) for column, cell in enumerate(header.cells) if cell != "" and column not in known]
        if known and lacking and others:
            raise sheet.refusal(f"has a column {others[0]}, and no {' or '.join(lacking)}.", header)


def _as_text(columns: Keys) -> str:
    cells = [[_quoted(name), *map(shown_number, values)] for name, values in columns.items()]
    widths = [max(map(len, own)) + 2 for own in cells]
    rows = zip(*cells, strict=True)
    lines = ("".join(f"{cell},".ljust(width) for cell, width in zip(row, widths, strict=True)) for row in rows)
    return "".join(f"{line.rstrip()[:-1]}\n" for line in lines)


def _quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""')) if re.search('[,"]', name) else name
