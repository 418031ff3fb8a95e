"""What all layouts of a sheet share: its numbers, its flags, and what its titles and comments declare."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain

import numpy as np

from hydrology.engine.kernel.records import Floats
from hydrology.engine.series import Flag, ReadOptions
from hydrology.formats.entries import plain_number
from hydrology.formats.grid import Grid, Indices
from hydrology.formats.numbers import GAP_NUMBERS, GAP_WORDS, decimal_mark, parse_numbers, telling_cells
from hydrology.formats.sheet import Cell, Row, label
from hydrology.formats.zones import Zone, zone_within

_DECLARED_GAP = re.compile(
    r"(?:missing(?:[ _]?(?:value|data))?s?|miss_?val|no[ _]?data(?:[ _]value)?|_?fill[ _]?value|fehlwert|gap marker)"
    r"(?: (?:is|are|code|marker|marked|as|by|with))*[\s:=;,]+(-?\d{2,}(?:[.,]\d+)?)(?![\d%]| %)"
    r"|(-?\d{2,}(?:[.,]\d+)?) ?(?:=|means|marks|indicates) ?(?:a )?(?:missing|no[ _]?data|gap)",
    re.IGNORECASE,
)
_DECLARED_ZONE = re.compile(r"(?:time[ _]?zone|zeitzone|\btz\b|times? (?:are |is )?in\b)(.{0,40})", re.IGNORECASE)
_WITNESS_COLUMNS = 60
"""So many are asked for a decimal mark, since asking all takes minutes in a file of a thousand members."""
_FLAG_WORDS = {flag.word: flag for flag in Flag} | {
    word: flag
    for flag, words in {
        Flag.GOOD: "ok a g approved valid validated checked",
        Flag.PROVISIONAL: "p raw unchecked preliminary",
        Flag.ESTIMATED: "e interpolated filled",
        Flag.SUSPECT: "s doubtful questionable uncertain poor",
        Flag.BAD: "invalid unreliable error",
    }.items()
    for word in words.split()
}


@lru_cache(256)
def flag_named(cell: Cell) -> Flag | None:
    return Flag.GOOD if cell == "" else _FLAG_WORDS.get(str(cell).lower())


class SheetValues:
    """`titles` are the rows above the data."""

    def __init__(self, grid: Grid, titles: Iterable[Row], options: ReadOptions) -> None:
        self._grid, self._options = grid, options
        self._row = lru_cache(1024)(grid.row)  # Every column's decimal mark is judged on much the same rows.
        words = "\n".join([grid.comments, *(" ".join(map(label, row.cells)) for row in titles)])
        # "Missing values: 12" is a count. A marker is negative, or all nines.
        declared = [one or other for one, other in _DECLARED_GAP.findall(words)]
        numbers = [plain_number(text.replace(",", ".")) for text in declared if re.match("-|999", text)]
        self.markers = GAP_NUMBERS | {number for number in numbers if number is not None}
        self.zone: Zone | None = next(filter(None, map(zone_within, _DECLARED_ZONE.findall(words))), None)

    def numbers(self, columns: list[int], rows: Indices, name: str) -> Floats:
        """Row by row, from columns that hold one series between them and so share a decimal mark."""
        mark = self._options.decimal or self._decimal_mark(columns, rows)
        gaps, grid = GAP_WORDS | {(self._options.missing or "").lower()}, self._grid
        found = parse_numbers(
            self._cells(columns, rows), mark, name, lambda at: grid.spot(rows[at // len(columns)]), gaps
        )
        return np.fromiter(found, np.float64, len(rows) * len(columns))

    def _cells(self, columns: list[int], rows: Indices) -> Iterator[Cell]:
        each = [self._grid.cells(column, rows) for column in columns]
        return each[0] if len(each) == 1 else chain.from_iterable(zip(*each, strict=True))

    def _decimal_mark(self, columns: list[int], rows: Indices) -> str:
        """From the cells that tell most, and a sample of the rest. Each is put at the head of its row."""
        count, sample = len(rows) * len(columns), []
        telling, is_open = telling_cells(self._cells(columns, rows))
        for at in sorted({*telling, *range(0, count * is_open, max(1, count // 200))}):
            row = self._row(int(rows[at // len(columns)]))
            sample.append(Row(row.line, [row[columns[at % len(columns)]], *row.cells[:_WITNESS_COLUMNS]]))
        return decimal_mark(self._grid.head, sample, 0)
