"""Series as CSV or XLSX: a column of times, and for each series one of values and one of flags."""

import csv
import io
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hydrology.engine.clock import Times, iso_texts
from hydrology.engine.faults import refusal
from hydrology.engine.series import Flag, Readings
from hydrology.formats.sheet import Row, stated_unit
from hydrology.formats.writing import TIME_HEADING, as_text

_WORKSHEET_ROWS = 1_048_576
_ROWS_AT_ONCE = 50_000


def write_csv(columns: Mapping[str, Readings], *, synthetic: bool = False) -> bytes:
    text = io.StringIO()
    text.write("# Synthetic data\n" * synthetic)
    writer = csv.writer(text, lineterminator="\n")
    # Quoted, since a spreadsheet that splits at semicolons would find a formula after one in a name.
    headings = [as_text(heading) for heading in _headings(columns)]
    has_separator = any(mark in heading for heading in headings for mark in ";|")
    csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL if has_separator else csv.QUOTE_MINIMAL).writerow(
        headings
    )
    writer.writerows(_rows(columns))
    return text.getvalue().encode()


def write_xlsx(columns: Mapping[str, Readings], *, synthetic: bool = False) -> bytes:
    """Times are text with their offsets, which a spreadsheet's own dates cannot hold."""
    import xlsxwriter

    if len(_all_times(columns)) + 1 + synthetic > _WORKSHEET_ROWS:
        raise refusal(f"a worksheet holds {_WORKSHEET_ROWS:,} rows at most; take a shorter period, or CSV.")
    content, headings = io.BytesIO(), _headings(columns)
    settings = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, settings) as book:
        page = book.add_worksheet("Series")
        page.set_column(0, 0, 26)
        page.set_column(1, len(headings) - 1, 16)
        page.freeze_panes(1 + synthetic, 1)
        if synthetic:
            page.write_string(0, 0, "# Synthetic data")
        for column, heading in enumerate(headings):
            page.write_string(int(synthetic), column, heading)
        for line, cells in enumerate(_rows(columns), start=1 + synthetic):
            page.write_row(line, 0, cells)
    return content.getvalue()


def _headings(columns: Mapping[str, Readings]) -> list[str]:
    stamps = {readings.stamp or "start" for readings in columns.values()}
    if len(stamps) > 1:
        raise refusal("these series differ in what their times name, so they cannot share a column of times.")
    headings = [TIME_HEADING if stamps <= {"start"} else f"{TIME_HEADING} ({stamps.pop()})"]
    for name, readings in columns.items():
        name = " ".join(name.split())
        has_unit = not readings.unit or stated_unit([Row(0, [name])], 0) == readings.unit
        headings += [name if has_unit else f"{name} [{readings.unit}]", f"{name} flag" if len(columns) > 1 else "flag"]
    return headings


def _all_times(columns: Mapping[str, Readings]) -> Times:
    return np.unique(np.concatenate([np.zeros(0, np.int64), *(readings.times for readings in columns.values())]))


def _rows(columns: Mapping[str, Readings]) -> Iterator[tuple[Any, ...]]:
    """A time that only other series have is a gap."""
    all_times, words = _all_times(columns), [flag.word for flag in Flag]
    for first in range(0, len(all_times), _ROWS_AT_ONCE):
        times = all_times[first : first + _ROWS_AT_ONCE]
        cells: list[list[Any]] = [iso_texts(times, next(iter(columns.values())).zone)]
        for readings in columns.values():
            own = slice(*np.searchsorted(readings.times, [times[0], times[-1] + 1]))
            places = np.searchsorted(times, readings.times[own])
            values, flags = np.full(len(times), np.nan), np.full(len(times), Flag.MISSING)
            values[places], flags[places] = readings.values[own], readings.quality[own]
            cells.append([None if math.isnan(value) else value for value in values.tolist()])
            cells.append([words[flag] for flag in flags.tolist()])
        yield from zip(*cells, strict=True)
