"""Series from a sheet that has a row for each time: CSV, TSV and text, or a worksheet."""

import re
from collections.abc import Iterable
from functools import cached_property, partial
from itertools import groupby

import numpy as np

from hydrology.engine.clock import HOUR_S, Duration, Times
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import is_unit
from hydrology.engine.series import Flag, ReadOptions
from hydrology.formats.entries import Entries
from hydrology.formats.grid import Grid, Indices
from hydrology.formats.limits import MOST_SERIES, require_within
from hydrology.formats.numbers import GAP_WORDS, is_number
from hydrology.formats.series_file import Column
from hydrology.formats.sheet import Cell, Row, label, stated_unit
from hydrology.formats.sheet_titles import only_unit
from hydrology.formats.sheet_values import SheetValues, flag_named
from hydrology.formats.time_layout import find_times, is_called
from hydrology.formats.zones import Zone, zone_within

_FLAG = re.compile(r"(?:(.*?)[ _.-])?(?:flags?|quality(?:[ _]code)?|qualifiers?|status|qc)", re.IGNORECASE)
# A column called gauge or sensor may hold what it reads.
_KEY = re.compile(
    r"(station|site|location|stanica|postaja|parameter|variable|(gauge|series|sensor|pegel)(?=.))"
    r"([ _]?(id|no|nr|name|code|number))?",
    re.IGNORECASE,
)
_ROW_NUMBER = re.compile(r"|no\.?|nr\.?|№|r\. ?br\.?|rb|row|record|index|id", re.IGNORECASE)
_UNIT = re.compile(r"units?|uom|jedinica|einheit|unité", re.IGNORECASE)
_STAGES = ("H", "h", "W")  # more often the names of a stage than hours and watts
_WORDS = re.compile(r"[^\W\d]{3}\D*")
_STAMP = re.compile(r"time \((start|end|instant)\)")


def _is_words(cell: Cell) -> bool:
    return bool(_WORDS.fullmatch(str(cell))) and str(cell).lower() not in GAP_WORDS


class RowsDown:
    """Finds the times and the headings once; each column is then read on demand."""

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.grid, self._options = grid, options
        self.layout = find_times(grid.head)
        above = grid.head.rows[: self.layout.first]
        self.heading = self._find_heading(above)
        self.names = self.heading[0] if self.heading else Row(0, [])
        if grid.head.separator == " " and self.layout.clock == 1 and self._has_one_name_for_date_and_time():
            self.heading = [Row(row.line, [row[0], "", *row.cells[1:]]) for row in self.heading]
            self.names = self.heading[0]
        self._values = SheetValues(grid, above, options)
        self.rows = self._data_rows()
        if self.heading:
            self._require_fit()

    def _find_heading(self, above: list[Row]) -> list[Row]:
        """The row of names, and any rows of units under it."""
        times, count = self.layout.columns, 1
        while count < min(3, len(above)) and above[-count - 1].width >= max(2, above[-count].width):
            row = above[-count]
            cells = [at for at in range(times[-1] + 1, len(row.cells)) if row[at] not in _STAGES]
            has_unit = any(is_unit(label(row[at]).strip("[]()")) or stated_unit([Row(0, []), row], at) for at in cells)
            is_named = any(re.search(r"\w ?[(\[]", label(row[at])) for at in cells)
            if not ((has_unit and not is_named) or row[times[0]] in ("", "-")):
                break
            count += 1
        return above[-count:]

    def _has_one_name_for_date_and_time(self) -> bool:
        return self.names.width == self.grid.row(self.layout.first).width - 1 and not is_called(self.names[1], "hour")

    def _data_rows(self) -> Indices:
        grid, date, end = self.grid, self.layout.date, len(self.grid)
        repeats = [row.cells for row in self.heading]
        while end > self.layout.first + 1 and not self.layout.is_dated(last := grid.row(end - 1)):
            if not (last.is_footnote or last[date] == "" or _is_words(last[date]) or last.cells in repeats):
                break
            end -= 1
        rows = np.arange(self.layout.first, end)
        for row in self.heading:
            alike = rows[grid.columns[date][rows] == row[date]]
            rows = np.setdiff1d(rows, [at for at in alike if grid.row(at).cells == row.cells], assume_unique=True)
        return rows

    def _require_fit(self) -> None:
        grid = self.grid
        odd = (grid.lengths < self.names.width) & (grid.head.separator == " ")
        for column in grid.columns[len(self.names.cells) :]:
            odd |= column != ""
        grid.head.require_fit(self.names, [grid.row(at) for at in self.rows[odd[self.rows]][:1]])

    @property
    def _are_spans(self) -> bool:
        """Whether the hours are written like 06-07."""
        return self.layout.hour is not None and bool(
            re.search("[-–]", str(self.grid.row(self.rows[0])[self.layout.hour]))
        )

    @cached_property
    def _times(self) -> tuple[Times, Floats, Times | None]:
        """With the hours of the day, where a column numbers them from 1."""
        wall, offsets = self.layout.read(self.grid, self.rows).resolve(self._options.date_order)
        hours = self.layout.hours(self.grid, self.rows)
        if hours is not None and (0 in hours or 1 not in hours) and not self._are_spans:
            return wall + hours * HOUR_S, offsets, None
        return wall, offsets, hours

    def columns(self, groups: dict[str, Indices] | None = None) -> list[Column]:
        """`groups` part the rows into series, by their places in `rows`."""
        others = [at for at in range(len(self.grid.columns)) if at not in self.layout.columns]
        require_within(self.grid.head.name, len(others), MOST_SERIES, "columns")
        numeric = [at for at in others if self._has_numbers(at, self.rows)]
        keys = [at for at in others if _KEY.fullmatch(label(self.names[at])) and set(numeric) - {at}]
        listed = [at for at in numeric if at not in keys and not self._is_aside(at)] or numeric
        groups = groups or self._stations(keys, [at for at in others if at not in numeric])
        require_within(self.grid.head.name, len(groups) * len(others), MOST_SERIES, "series")
        zone, stamp, found = self._zone(), self._stamp(), []
        for group, own in groups.items():
            for at in others:
                written = label(self.names[at]) or f"column {at + 1}"
                name = re.sub(r"^'(?=[=+@-])", "", written)
                found.append(
                    Column(
                        f"{group} / {name}" if group else name,
                        partial(self._entries, at, own, name, self._flag_column(at, listed)),
                        stated_unit(self.heading, at) or (self._unit_beside(self.rows[own]) if listed == [at] else ""),
                        zone,
                        stamp,
                        Duration(HOUR_S, "s") if self.layout.hour is not None and stamp else None,
                        aliases=(written, name, group, *group.split(" / ")),
                        is_listed=at in listed and self._has_numbers(at, self.rows[own]),
                    )
                )
        return found

    def _has_numbers(self, column: int, rows: Indices) -> bool:
        return any(is_number(cell) for cell, _ in groupby(self.grid.cells(column, rows)))

    def _unit_beside(self, rows: Indices) -> str:
        """From a column of units."""
        columns = [at for at, cell in enumerate(self.names.cells) if _UNIT.fullmatch(label(cell))]
        return only_unit(self.grid.head, {cell for at in columns for cell in self.grid.cells(at, rows)})

    def _is_aside(self, column: int) -> bool:
        """Whether a column of numbers holds quality codes, or counts the rows."""
        name = label(self.names[column])
        if column < self.layout.date and _ROW_NUMBER.fullmatch(name):
            numbers = [label(cell) for cell in self.grid.cells(column, self.rows[:3])]
            return all(map(str.isdecimal, numbers)) and set(np.diff([float(own) for own in numbers])) <= {1}
        return bool(_FLAG.fullmatch(name))

    def _stations(self, keys: list[int], texts: list[int]) -> dict[str, Indices]:
        """Stations may stand one under the other, told apart by a column that is named so or makes times unique."""
        if len(groups := self.grouped(self.grid.cells(at, self.rows) for at in keys)) > 1:
            return groups
        for at in [at for at in texts if not _FLAG.fullmatch(label(self.names[at]))][:5]:
            if 1 < len(set(self.grid.cells(at, self.rows))) <= min(len(self.rows) / 2, 1000):
                wall, _, hours = self._times
                times = wall if hours is None else wall + hours
                if len(np.unique(times)) < 0.75 * len(times):
                    groups = self.grouped([self.grid.cells(at, self.rows)])
                    if sum(len(np.unique(times[own])) for own in groups.values()) > 0.95 * len(times):
                        return groups
        return self.grouped([])

    def grouped(self, keys: Iterable[Iterable[object]]) -> dict[str, Indices]:
        """The places in `rows` for each set of keys. A key that never changes tells nothing apart."""
        codes: dict[tuple[object, ...], int] = {}
        code = np.fromiter((codes.setdefault(key, len(codes)) for key in zip(*keys, strict=True)), np.intp)
        if len(codes) < 2:
            return {"": np.arange(len(self.rows))}
        require_within(self.grid.head.name, len(codes), MOST_SERIES, "series")
        varies = [len(set(values)) > 1 for values in zip(*codes, strict=True)]
        names = [
            " / ".join(str(part).removesuffix(".0") or "-" for part, tells in zip(key, varies, strict=True) if tells)
            for key in codes
        ]
        places = np.split(np.argsort(code, kind="stable"), np.cumsum(np.bincount(code))[:-1])
        return dict(zip(names, places, strict=True))

    def _zone(self) -> Zone | None:
        words = " ".join(label(row[at]) for row in self.heading for at in self.layout.columns)
        return zone_within(words) or self._values.zone

    def _stamp(self) -> str:
        if stated := _STAMP.fullmatch(label(self.names[self.layout.date])):
            return stated[1]
        if self.layout.hour is not None and self._times[2] is not None:
            return "end"
        return "start" if self.layout.dash else ""

    def _flag_column(self, column: int, listed: list[int]) -> int | None:
        """The next column, or any where there is one series."""
        for at in [column + 1, *(range(len(self.names.cells)) if listed == [column] else [])]:
            if at not in listed and _FLAG.fullmatch(label(self.names[at])):
                return at
        return None

    def _entries(self, column: int, own: Indices, name: str, flag_column: int | None) -> Entries:
        grid, rows, flags, notes = self.grid, self.rows[own], None, []
        values = self._values.numbers([column], rows, name)
        wall, offsets, hours = self._times
        if flag_column is not None:
            flags = np.fromiter((flag_named(cell) or Flag.GOOD for cell in grid.cells(flag_column, rows)), np.uint8)
            if unknown := sorted(
                label(cell) for cell in set(grid.cells(flag_column, rows)) if flag_named(cell) is None
            ):
                notes.append(f"Quality codes whose meaning is not known were passed over: {', '.join(unknown[:10])}.")
        if (after := self.rows[-1] + 1) < len(grid):
            notes.append(f"From line {grid.lines[after]} on, the rows were taken for totals or remarks.")
        if hours is not None:
            hours = hours[own]
            notes.append("Hour 1 was taken to last from 00:00 to 01:00.")
        return Entries(
            wall[own],
            offsets[own],
            values,
            lambda at: grid.spot(rows[at]),
            flags,
            self._values.markers,
            tuple(notes),
            hours,
        )
