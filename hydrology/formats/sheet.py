"""The cells of a user's file, whatever its format."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from difflib import SequenceMatcher
from itertools import permutations
from typing import TypeAlias

from hydrology.engine.faults import InputError, refusal
from hydrology.engine.measures import is_unit
from hydrology.formats.unit_words import known_spelling

Cell: TypeAlias = str | float | int | bool | datetime | date | time | timedelta

CODE_PAGES = ("cp1250", "cp1251", "cp1252")

_BRACKETED = re.compile(r"\s*(?:[\[(]|, (?=[^\s,()\[\]]+$))([^\[\]()]*)[\])]?$")
_PRICE_UNIT = re.compile(r"[A-Z]{3} ?/ ?[Mk]Wh")
_FORMULA_ERROR = re.compile(r"#([A-Z][A-Z/0]+[!?]|N/[AV]\b|NV\b|#{3,}\s*[,;\t]\s*-?\d)")
_TOTALS = re.compile(
    r"(grand |sub-?)?(total\w*|sum\w*|mean|average|avg|median|min\w*|ma(x|ks)\w*|count|std\w*|ukup\w+|zbir|zbroj|Σ|"
    r"pros[ij]*e[kč]\w*|sred\w*|skupaj|gesamt\w*|mittel\w*|durchschnitt|celkem|spolu|průměr|razem|średni\w|összesen|"
    r"átlag|moyenne|m[eé]dia|promedio|jumlah|rata|укупно|збир|просек|сред\w*|итого|всего|общо|сум\w+|мин\w*|макс\w*)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[Cell]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """Up to the last cell that holds anything."""
        return next((column + 1 for column in reversed(range(len(self.cells))) if self.cells[column] != ""), 0)

    @property
    def is_footnote(self) -> bool:
        """Whether a row under the data is a total or a remark, rather than data that is spoilt."""
        filled = [str(cell) for cell in self.cells if cell != ""]
        return bool(_TOTALS.match(filled[0])) or (len(filled) == 1 and not looks_like_data(filled[0]))

    def find(self, name: str) -> list[int]:
        """The columns headed `name`. Case, and a unit in brackets, count only where they tell columns apart."""
        found = [column for column, cell in enumerate(self.cells) if label(cell) == name]
        for wanted in ({_plain(name)}, set(map(_plain, _misreadings(name)))):
            found = found or [column for column, cell in enumerate(self.cells) if _plain(label(cell)) in wanted]
        return found


@dataclass(frozen=True)
class Sheet:
    """Blank rows and `#` comments are left out, and text is trimmed."""

    name: str
    rows: list[Row]
    separator: str = ""  # of a text file
    title: str = ""  # of a worksheet

    def spot(self, row: Row) -> str:
        return f"{self.name}, line {row.line}"

    def refusal(self, reason: str, row: Row | None = None) -> InputError:
        return refusal(reason, spot=self.spot(row) if row else self.name)

    def column(self, header: Row, name: str) -> int:
        columns = header.find(name)
        if len(columns) > 1:
            raise self.refusal(f"{len(columns)} columns are called {name}; rename all but one.", header)
        return columns[0]

    def require_fit(self, header: Row, rows: list[Row]) -> None:
        """Refuse a row whose cells may have slipped into the wrong columns."""
        width = max(header.width, len(header.cells))
        for row in rows:
            if self.separator == " " and row.width < header.width:
                raise self.refusal(
                    f"has {row.width} values under {header.width} headings; between spaces it cannot be told which is "
                    "missing. Write NaN for a gap, and no space within a heading.",
                    row,
                )
            if len(row.cells) > width and row.width > width:
                hint = "; a number with a decimal comma needs quotes here" if self.separator == "," else ""
                raise self.refusal(f"has {row.width} values under {width} headings{hint}.", row)


def is_comment(text: str) -> bool:
    """A spreadsheet's #DIV/0! or #N/A starts as a comment does, but its row is data that is spoilt."""
    return text.startswith("#") and not _FORMULA_ERROR.match(text)


def looks_like_data(cell: Cell) -> bool:
    """Whether a cell that cannot be read was meant as a number or a time, rather than as a heading or a remark."""
    return str(cell)[:1].isdigit() or bool(_FORMULA_ERROR.match(str(cell)))


def label(cell: Cell) -> str:
    return f"{cell:g}" if isinstance(cell, float) else str(cell)


def stated_unit(heading: list[Row], column: int) -> str:
    """The unit that a column's heading gives in brackets, or in a row of its own under the names."""
    for place, row in enumerate(heading):
        text = label(row[column])
        if bracketed := _BRACKETED.search(text):
            text = bracketed[1]
        if bracketed or place > 0:
            if is_unit(text) or _PRICE_UNIT.fullmatch(text):
                return text
            if spelling := known_spelling(text):
                return spelling
    return ""


def _misreadings(name: str) -> Iterator[str]:
    """A file does not state its code page, so its heading rivière may have been read as rivičre."""
    for written, read in permutations(CODE_PAGES, 2):
        with suppress(UnicodeError):
            yield name.encode(written).decode(read)


def without_unit(name: str) -> str:
    bracketed = _BRACKETED.search(name)
    return name[: bracketed.start()] if bracketed and stated_unit([Row(0, [name])], 0) else name


def resembles(heading: str, name: str) -> bool:
    """Whether a heading was probably meant as a column's name: `Gate opening (m)` or `openning_m` as `opening_m`."""
    quantity = name.rpartition("_")[0] or name
    return f"_{quantity}_" in f"_{_plain(heading)}_" or SequenceMatcher(None, _plain(heading), name).ratio() >= 0.85


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", without_unit(name).strip()).casefold()
