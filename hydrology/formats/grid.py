"""A sheet's cells kept by column, so that a million rows take tens of megabytes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, repeat, zip_longest
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hydrology.formats.limits import MOST_CELLS, MOST_ROWS, require_within
from hydrology.formats.sheet import Cell, Row, Sheet

Indices: TypeAlias = NDArray[np.intp]
NumberedRows: TypeAlias = Iterable[tuple[int, list[Any]]]

HEAD_ROWS = 100
"""How far down a sheet its data may begin."""
_ROWS_AT_ONCE = 500


@dataclass(frozen=True)
class Grid:
    head: Sheet  # the first rows
    lines: NDArray[np.int64]
    lengths: NDArray[np.int64]
    columns: list[NDArray[Any]]
    comments: str = ""

    @classmethod
    def of(cls, sheet: Sheet, rows: NumberedRows, comments: str = "") -> "Grid":
        """`sheet` gives the name, the separator and the title, and `rows` the cells with their lines."""
        kind: Any = np.dtypes.StringDType() if sheet.separator else object
        lines, lengths, parts = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)], list[list[NDArray[Any]]]()
        head: list[Row] = []
        for numbers, batch in _batches(sheet.name, rows):
            head += [Row(*row) for row in zip(numbers[: HEAD_ROWS - len(head)], batch, strict=False)]
            lines.append(np.array(numbers))
            lengths.append(np.array([len(cells) for cells in batch]))
            parts.append([np.array(cells, kind) for cells in zip_longest(*batch, fillvalue="")])
        columns = [
            np.concatenate([part.pop(0) if part else np.full(len(own), "", kind) for part, own in pairs])
            for pairs in [list(zip(parts, lines[1:], strict=True))] * max(map(len, parts), default=0)
        ]
        first = Sheet(sheet.name, head, sheet.separator, sheet.title)
        return cls(first, np.concatenate(lines), np.concatenate(lengths), columns, comments)

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, at: int) -> Row:
        return Row(int(self.lines[at]), [column[at] for column in self.columns[: self.lengths[at]]])

    def cells(self, column: int, rows: Indices) -> Iterator[Cell]:
        if column >= len(self.columns):
            return repeat("", len(rows))
        batches = (rows[first : first + _ROWS_AT_ONCE] for first in range(0, len(rows), _ROWS_AT_ONCE))
        return chain.from_iterable(self.columns[column][some].tolist() for some in batches)

    def spot(self, at: int) -> str:
        return self.head.spot(Row(int(self.lines[at]), []))


def _batches(name: str, rows: NumberedRows) -> Iterator[tuple[list[int], list[list[Cell]]]]:
    numbers, batch, width = list[int](), list[list[Cell]](), 0
    for count, (line, cells) in enumerate(rows, start=1):
        numbers.append(line)
        batch.append(cells)
        if len(cells) > width:
            width = len(cells)
        if count > MOST_ROWS or count * width > MOST_CELLS:
            require_within(name, count, MOST_ROWS, "rows")
            require_within(name, count * width, MOST_CELLS, "cells")
        if len(batch) == _ROWS_AT_ONCE:
            yield numbers, batch
            numbers, batch = [], []
    if batch:
        yield numbers, batch
